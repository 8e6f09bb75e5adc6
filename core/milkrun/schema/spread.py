"""How a request's places lie, to tell one that does not belong among them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from statistics import median_low

LatLon = tuple[float, float]

_EARTH_RADIUS_KM = 6_371.0
_NEVER_FAR_KM = 100.0  # a wrong sign on a longitude in England is about 150 km
_TIMES_THE_USUAL = 8
_MOST_SAMPLED = 1_000
_FEWEST = 3  # of two places, either could be the odd one


def kilometres(one: LatLon, other: LatLon) -> float:
    """As the crow flies."""
    north, east = (math.sin(math.radians(a - b) / 2) for a, b in zip(one, other, strict=True))
    chord = north**2 + math.cos(math.radians(one[0])) * math.cos(math.radians(other[0])) * east**2
    return 2 * _EARTH_RADIUS_KM * math.asin(math.sqrt(min(max(chord, 0), 1)))


class Spread:
    """Medians are used throughout, so that the slips themselves do not move the measure."""

    def __init__(self, places: Iterable[LatLon]) -> None:
        distinct = list(dict.fromkeys(places))
        self.centre, self._reach = (0.0, 0.0), math.inf
        if len(distinct) >= _FEWEST:
            sample = distinct[:: len(distinct) // _MOST_SAMPLED + 1]
            self.centre = median_low(lat for lat, _ in sample), median_low(lon for _, lon in sample)
            distances = sorted(kilometres(place, self.centre) for place in sample)
            self._reach = max(_NEVER_FAR_KM, _TIMES_THE_USUAL * distances[(len(sample) - 1) * 3 // 4])

    def is_far(self, place: LatLon) -> bool:
        return kilometres(place, self.centre) > self._reach
