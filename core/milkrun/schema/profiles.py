"""Vehicle types: their size, speed and battery."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from milkrun.schema.limits import DAY
from milkrun.schema.times import format_time
from milkrun.schema.values import Amount, Duration, Factor, Many, Range, Speed, Text, TimeOfDay, listed, one_of
from milkrun.schema.wire import WireModel, key

ROAD_TYPES = 7
Avoidable = Annotated[
    Literal["TOLL_ROAD", "MOTORWAY", "TUNNEL", "BOAT_FERRY", "PARK", "DIRT_ROAD"],
    one_of("TOLL_ROAD", "MOTORWAY", "TUNNEL", "BOAT_FERRY", "PARK", "DIRT_ROAD"),
]


class Period(WireModel):
    """Something that holds for a part of every day."""

    time_from: TimeOfDay = key(0, "When it comes into force, each day.")
    time_to: TimeOfDay = key(DAY, "When it ends, each day.")

    @model_validator(mode="after")
    def _within_a_day(self) -> Self:
        if not 0 <= self.time_from <= self.time_to <= DAY:
            raise ValueError(
                f"has TimeFrom {format_time(self.time_from)} and TimeTo {format_time(self.time_to)}, which should be "
                "in order from 00:00:00 to 24:00:00; split a period that crosses midnight in two"
            )
        return self


class SpeedProfile(Period):
    """Speeds for a part of the day: either a factor or speeds by road type."""

    speed_factor: Factor = key(1.0, "Multiplies the speed of the part of a journey that lies in the period.")
    speeds_meters_per_second: Annotated[tuple[Speed, ...], Field(max_length=ROAD_TYPES)] = key(
        (), "Speeds on up to seven road types, fastest type first, for distances given by road type."
    )


class ChargingParameters(WireModel):
    """An electric vehicle's battery."""

    SPELLINGS: ClassVar[Mapping[str, str]] = {"RechargeRankeKm": "RechargeRangeKm"}

    recharge_range_km: Range = key(
        None, "How far one physical vehicle goes in a day on a charge. 0 or less is no limit."
    )
    recharge_time: Duration | None = key(None, "With it, a stop of this length at a depot restores the whole range.")
    recharge_km_per_hour: Speed | None = key(
        None, "With it, a charge adds only the range that the day needs, at this rate, on top of RechargeTime."
    )

    @property
    def can_charge(self) -> bool:
        return self.recharge_range_km is not None and (self.recharge_time, self.recharge_km_per_hour) != (None, None)


class VehicleProfile(WireModel):
    """What the vehicles of one type have in common."""

    KIND = "VehicleProfile"
    ID_KEY = "Type"
    SPELLINGS: ClassVar[Mapping[str, str]] = {"SpeedProfile": "SpeedProfiles"}

    type: Text = key(..., "The type's name, as vehicles give it.")
    transport_mode: Annotated[Literal["truck", "car"], one_of("truck", "car")] = key(
        "truck", "Which roads and speeds the routing service uses."
    )
    avoid_road: Annotated[Many[Avoidable], BeforeValidator(listed)] = key((), "Kinds of road to stay off.")
    height_metre: Amount = key(0.0, "The height, for road restrictions. 0 is not given.")
    width_metre: Amount = key(0.0, "The width, for road restrictions. 0 is not given.")
    length_metre: Amount = key(0.0, "The length, for road restrictions. 0 is not given.")
    weight_kg: Amount = key(0.0, "The weight, for road restrictions. 0 is not given.")
    weight_per_axle_kg: Amount = key(0.0, "The load on an axle, for road restrictions. 0 is not given.")
    maximum_speed_kph: Speed = key(
        100.0,
        "Caps what a SpeedFactor above 1 gains. If it is given, no routing service or estimate goes faster; if not, a "
        "truck of over 3.5 t is timed at up to 90.",
        alias="MaximumSpeedKPH",
    )
    speed_profiles: Annotated[
        Many[SpeedProfile], BeforeValidator(lambda value: [value] if isinstance(value, dict) else value)
    ] = key((), "Speeds by time of day. The periods do not overlap, and are all of one kind.")
    charging_parameters: ChargingParameters = Field(
        default_factory=lambda: ChargingParameters.model_validate({}), description="The battery's range and charging."
    )
