"""Speed settings: what a profile says at each time of day, and the scales that apply to every journey."""

from __future__ import annotations

import numpy as np

from milkrun.schema import DistanceMatrix, Request, SpeedProfile, VehicleProfile
from milkrun.schema.limits import DAY
from milkrun.travel.legs import Floats

RoadSpeeds = tuple[float, ...]  # metres a second on each type of road, motorways first


def covers(span: SpeedProfile | DistanceMatrix, time_of_day: int) -> bool:
    return span.time_from <= time_of_day < span.time_to


def edges(span: SpeedProfile | DistanceMatrix) -> set[int]:
    return {span.time_from % DAY, span.time_to % DAY}


def factor_at(profile: VehicleProfile, time_of_day: int) -> float:
    return next((period.speed_factor for period in profile.speed_profiles if covers(period, time_of_day)), 1.0)


def road_speeds_at(profile: VehicleProfile, time_of_day: int) -> RoadSpeeds | None:
    """Outside all of their periods, the first speeds in the list hold."""
    given = [period for period in profile.speed_profiles if period.speeds_meters_per_second]
    in_force = [period for period in given if covers(period, time_of_day)] or given
    return in_force[0].speeds_meters_per_second if in_force else None


def capped(metres: Floats, seconds: Floats, top_speed_kph: float) -> Floats:
    """No journey averages more than the top speed, if there is one."""
    return np.maximum(seconds, np.ceil(metres * (3.6 / top_speed_kph))) if top_speed_kph else seconds


class SpeedScale:
    """AdjustSpeeds and DistanceStratifiedSpeedVector."""

    def __init__(self, request: Request) -> None:
        self._by_kilometre = np.array(request.distance_stratified_speed_vector or [1.0]) * request.adjust_speeds
        self.highest = float(self._by_kilometre.max())
        self.is_neutral = bool((self._by_kilometre == 1).all())

    def apply(self, metres: Floats, seconds: Floats) -> Floats:
        if self.is_neutral:
            return seconds
        if len(self._by_kilometre) == 1:
            return seconds / float(self._by_kilometre[0])
        # The nth figure is for more than n - 1 and up to n km. fmin also gives a missing distance a band.
        band = np.fmin((metres - 0.5) / 1000, len(self._by_kilometre) - 1).astype(np.intp)
        return seconds / self._by_kilometre[band]
