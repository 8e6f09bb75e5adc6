"""Vehicles, what they hold, and the maps that tie them to depots and drivers."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, ClassVar, Literal, NamedTuple

from pydantic import Discriminator, Field, Tag

from milkrun.schema.limits import DAY, MAX_COMPARTMENTS
from milkrun.schema.places import DayTime, Point, point_of
from milkrun.schema.underway import Underway, WireUnderway
from milkrun.schema.values import (
    Amount,
    Amounts,
    Count,
    Day,
    Days,
    Duration,
    Geohash,
    Groups,
    Hours,
    Integer,
    LatLong,
    Many,
    Maybe,
    Money,
    Ordinal,
    Range,
    Text,
    Texts,
    TimeOfDay,
    one_of,
)
from milkrun.schema.wire import WireModel, key


class AllowedLoad(WireModel):
    """The room for one type of stock."""

    type: Text = key(..., "The stock type, as jobs name it.")
    capacity: Amounts = key(..., "How much of it fits when nothing else is carried, for each quantity.")


class Compartment(WireModel):
    """A part of a vehicle that is loaded on its own."""

    allowed_loads: Many[AllowedLoad] = key(..., "The room for each stock type. A type left out may not go in it.")
    prior_job_type: Maybe[Text] = key(None, "The stock type that it last carried, for StockSequenceRules.")


class Hold(NamedTuple):
    """A compartment, or the whole of a vehicle that has none. A `capacities` key of None is room for any type."""

    capacities: dict[str | None, tuple[float, ...]]
    prior_job_type: str | None = None


class LockStatus(WireModel):
    """How far one day's shift in the seed is frozen."""

    SPELLINGS: ClassVar[Mapping[str, str]] = {"KmPerJobCramFactor": "KmPerJobCramLimit"}

    day: Day = key(1, "The day of the plan.")
    status: Annotated[Literal["Unlocked", "Locking", "Locked"], one_of("Unlocked", "Locking", "Locked")] = key(
        "Unlocked", "Locked keeps the seed's runs. Locking fills the shift ahead of the others."
    )
    end_time: TimeOfDay = key(DAY, "The runs that start before this time are the ones to keep, or to fill.")
    km_per_job_cram_limit: Amount | None = key(None, "Replaces DefaultKmPerJobCramLimit for this shift.")

    @property
    def cram_until(self) -> float:
        """When it is Locking: the runs that start before this moment of the plan are the ones to fill."""
        return (self.day - 1) * DAY + self.end_time if self.given("end_time") else math.inf


def _form_of_capacities(value: object) -> str:
    by_type = isinstance(value, list | tuple) and value and isinstance(value[0], Mapping | AllowedLoad)
    return "<by type>" if by_type else "<plain>"


Capacities = Annotated[
    Annotated[Amounts, Tag("<plain>")] | Annotated[Many[AllowedLoad], Tag("<by type>")],
    Discriminator(_form_of_capacities),
]


class Vehicle(WireModel):
    """One vehicle, or one of the linked shifts of a vehicle."""

    KIND = "Vehicle"

    id_string: Text = key(..., "The vehicle's id, unique among vehicles.")
    type: Text = key("default", "The Type of its entry in VehicleProfiles. Without it, it needs no entry.")
    characteristics: Texts = key((), "Labels that jobs and depots can ask for or rule out.")
    include_driver_characteristics: Groups = key((), "A driver must have every label of one of these groups.")
    exclude_driver_characteristics: Groups = key((), "A driver who has every label of one of these groups is barred.")

    capacities: Capacities = key((), "Its room: a number for each quantity, or such a list for each stock type.")
    compartments: Annotated[tuple[Compartment, ...], Field(max_length=MAX_COMPARTMENTS)] = key(
        (), "Its room, compartment by compartment, in place of Capacities."
    )
    carrying_weight_kg: Amount = key(0.0, "Its weight when empty, for road restrictions.")
    max_load_weight_kg: Amount = key(0.0, "The heaviest load that it takes, for road restrictions.")
    maximum_excess_percent_q1: Amount | None = key(
        None, "How far EnableExcessQ1 or PlanAllJobs may overload the first quantity. By default its depot's."
    )

    cost_per_day: Money = key(0.0, "Paid for each day that it is used.")
    cost_per_day_of_non_use: Money = key(0.0, "Paid for each possible day that it stands.", alias="CostPerDayofNonUse")
    cost_per_km: Money = key(1.0, "Paid for each kilometre.")
    cost_per_driving_hour: Money = key(0.0, "Paid for time on the move.")
    cost_per_service_hour: Money = key(0.0, "Paid for time at work on jobs.")
    carbon_per_km_kg: Money = key(0.0, "The carbon emitted in a kilometre.")

    start_location_geohash: Geohash = key(None, "Where it starts. By default its first depot.")
    start_location_lat_long: LatLong = key(None, "The same as [latitude, longitude]. The geohash wins.")
    end_location_geohash: Geohash = key(None, "Where it ends. By default whichever of its depots is best.")
    end_location_lat_long: LatLong = key(None, "The same as [latitude, longitude]. The geohash wins.")
    open_start: bool = key(False, "The shift starts at its first stop.")
    open_end: bool = key(False, "The shift ends at its last stop.")
    operating_radius_km: Amount = key(1000.0, "How far a job may be from the start location, as the crow flies.")
    range_km: Range = key(None, "How far it may go in one shift. 0 or less is no limit.")

    possible_days: Days = key((), "The days on which it may work. Every day, if none is listed.")
    compromised_days: Days = key((), "Days on which it has been lost. Its jobs in the seed move, or are listed.")
    start_time: TimeOfDay = key(4 * 3600, "Its earliest start, each day.")
    end_time: TimeOfDay | None = key(None, "Its latest end, each day, debriefing included.")
    start_time_array: Many[DayTime] = key((), "StartTime for particular days.")
    maximum_working_time: Hours = key(DAY, "The longest that it may be out in a day, breaks included.")
    maximum_working_time_array: Many[DayTime] = key((), "MaximumWorkingTime for particular days.")
    maximum_jobs: Count | None = key(None, "The most jobs in a shift. A courier pair is two.")
    additional_doorstep_time: Duration = key(0, "Added to each job that this vehicle does.")

    depot_loading_time: Duration = key(0, "A fixed time for each depot visit that loads or unloads.")
    maximum_load_unload_time: Duration = key(12 * 3600, "Caps the time of a depot visit.")
    pre_loaded: bool = key(False, "The first load, made where it starts, takes no time.")
    unload_after_shift: bool = key(True, "The last unload takes no time.")
    suppress_depot_reload: bool = key(False, "It does not go back to a depot in mid-shift.")
    deliveries_first: bool = key(False, "It makes all its deliveries before any collection.")
    organize_as_loads: bool = key(False, "Once it starts delivering, it takes nothing on until it is empty.")
    end_each_day_empty: bool = key(True, "Goods do not stay on board overnight.")
    clean_between_shifts: bool = key(True, "StockSequenceRules start afresh each day.")

    sequence_group_id: Maybe[Text] = key(None, "Vehicles with the same value are shifts of one physical vehicle.")
    sequence_group_order: Integer = key(-1, "This shift's place among those, lowest first.")
    load_priority: Ordinal | None = key(None, "Between plans that are otherwise equal, 1 gets the longest shift.")
    lock_status: Many[LockStatus] = key((), "Freezes its shifts in the seed, by day.")
    underway: WireUnderway | None = key(
        None, "Its state at CurrentDateTime, if it is on the road. AsPlanned takes that from the seed."
    )

    @property
    def state(self) -> Underway | None:
        """Its Underway, where the request spells that out."""
        return self.underway if isinstance(self.underway, Underway) else None

    @cached_property
    def start_point(self) -> Point | None:
        return point_of(self.start_location_geohash, self.start_location_lat_long)

    @cached_property
    def end_point(self) -> Point | None:
        return point_of(self.end_location_geohash, self.end_location_lat_long)

    @property
    def holds(self) -> tuple[Hold, ...]:
        """Its room in one form, however the request wrote it."""
        if self.compartments:
            return tuple(
                Hold({load.type: load.capacity for load in part.allowed_loads}, part.prior_job_type)
                for part in self.compartments
            )
        by_type = [load for load in self.capacities if isinstance(load, AllowedLoad)]
        if by_type:
            return (Hold({load.type: load.capacity for load in by_type}),)
        return (Hold({None: tuple(amount for amount in self.capacities if isinstance(amount, float))}),)


class VehicleDepot(WireModel):
    """A depot that a vehicle may use."""

    vehicle_id: Text = key(..., "The vehicle's IdString.")
    depot_id: Text = key(..., "The depot's IdString.")


class VehicleDriver(WireModel):
    """A driver who is tied to a vehicle. Two on one day are a crew."""

    vehicle_id: Text = key(..., "The vehicle's IdString.")
    driver_id: Text = key(..., "The driver's IdString.")
    day: Day | None = key(None, "The one day on which the pair holds. By default every day.")
