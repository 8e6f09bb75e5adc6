"""The actions of a shift, one model for each ActionType."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import Field

from milkrun_aws.replies.shape import Shape, key, optional

LatLon = Annotated[list[float], Field(min_length=2, max_length=2)]
_TIME = r"^\d\d:\d\d:\d\d$"
_KIND = "The kind of action."


class AnyAction(Shape):
    day: int = key("The day on which it starts: 1 is PlanDate, and 0 its eve.")
    start_time: str = key("HH:MM:SS on that day. The seconds are 00 unless OutputSeconds is set.", pattern=_TIME)
    drivers: list[str] = key("The IdString of each driver.")


class Lasting(Shape):
    end_time: str = key("HH:MM:SS.", pattern=_TIME)
    end_day: int | None = optional("The day on which it ends: on a night, on a day or more, and with OutputEndDay.")


class Placed(Shape):
    start_lat_lon: LatLon = key("Where it is, or starts: latitude and longitude.")
    start_location_geohash: str = key("The same place, as a geohash.")


class Laden(Shape):
    on_board: list[list[Any]] | None = optional(
        "With OutputOnboard, a row for each compartment afterwards: its name, each job's id and percentage, its load "
        'and its capacity. The last row is "Overload" and the excess.'
    )
    payload: list[float] | None = optional("With OutputPayloadQuantities, the load afterwards.")


class ShiftStart(Laden, Placed, AnyAction):
    """The first action of a shift or tour."""

    action_type: Literal["SHIFTSTART"] = key(_KIND)
    resumed: bool | None = optional("The shift was already under way, and this is where it goes on from.")
    shift_day: int | None = optional("The day of the plan that the shift belongs to, if resumed or not its Day.")
    underway: dict[str, Any] | None = optional("The state from which it goes on, in the keys of a vehicle's Underway.")


class ShiftEnd(Placed, AnyAction):
    """The last action of a shift or tour."""

    action_type: Literal["SHIFTEND"] = key(_KIND)


class Pause(Placed, Lasting, AnyAction):
    """A briefing, a debriefing, or a wait for a window to open."""

    action_type: Literal["BRIEF", "DEBRIEF", "WAIT"] = key(_KIND)


class Break(Lasting, AnyAction):
    """A driver's break. It has no place, as it may be in mid-journey."""

    action_type: Literal["BREAK"] = key(_KIND)
    break_number: int | None = optional("Which of the driver's Breaks it is, from 1.")


class Overnight(Placed, Lasting, AnyAction):
    """A daily rest away from base."""

    action_type: Literal["OVERNIGHT"] = key(_KIND)
    en_route: bool | None = optional("It is part-way along a journey.")


class Driving(Shape):
    distance_km: float = key("Its length.")
    geometry: list[LatLon] | None = optional("With OutputGeometry, its line on the road.")


class Travel(Driving, Placed, Lasting, AnyAction):
    """A journey. It spans the breaks inside it, which follow it in the list."""

    action_type: Literal["TRAVEL"] = key(_KIND)
    end_lat_lon: LatLon = key("Where it ends.")
    end_location_geohash: str = key("The same place, as a geohash.")


class TravelPart(Driving, Lasting, AnyAction):
    """With ReformatBrokenTravel, the part of a journey before, between or after its breaks."""

    action_type: Literal["TRAVEL_PART"] = key(_KIND)
    start_lat_lon: LatLon | None = optional("On the first part, where the journey starts.")
    start_location_geohash: str | None = optional("The same place, as a geohash.")
    origin_lat_lon: LatLon | None = optional("On a later part, where the journey started.")
    origin_geohash: str | None = optional("The same place, as a geohash.")
    destination_lat_lon: LatLon | None = optional("On a part before the last, where the journey will end.")
    destination_geohash: str | None = optional("The same place, as a geohash.")
    end_lat_lon: LatLon | None = optional("On the last part, where the journey ends.")
    end_location_geohash: str | None = optional("The same place, as a geohash.")


class LoadUnload(Laden, Placed, Lasting, AnyAction):
    """A visit to a depot that moves goods."""

    action_type: Literal["LOAD_UNLOAD"] = key(_KIND)
    depot: str = key("The depot's IdString.")
    load: list[str] = key("The jobs whose goods are loaded.")
    unload: list[str] = key("The jobs whose goods are unloaded.")
    parts: dict[str, list[float]] | None = optional("The quantities that it moves of each job that may be split.")


class Charge(Placed, Lasting, AnyAction):
    """A vehicle regains range at a depot."""

    action_type: Literal["CHARGE"] = key(_KIND)
    depot: str = key("The depot's IdString.")
    charged_km: float | None = optional("With RechargeKmPerHour, the range that is added.")


class Service(Laden, Placed, Lasting, AnyAction):
    """A job. It also has the job's keys that AdditionalServiceActionOutput names."""

    action_type: Literal["DELIVER", "COLLECT", "VISIT"] = key(_KIND)
    id_string: str = key("The job's IdString.")
    job_id: str = key("The same.")
    customer_id_string: str | None = optional("The job's CustomerIdString.")
    quantities: list[float] | None = optional("What is moved: with OutputPayloadQuantities, and on a part of a job.")
    late_second: int | None = optional("How long after a soft window closed the work starts.")
    includes_additional_driver_time: str | None = optional("The driver's AdditionalDoorstepTime, which it includes.")
    includes_additional_vehicle_time: str | None = optional("The vehicle's AdditionalDoorstepTime, which it includes.")


Action = ShiftStart | ShiftEnd | Pause | Break | Overnight | Travel | TravelPart | LoadUnload | Charge | Service
