"""Road distances and times guessed from straight lines.

Both curves are a straight line plus terms `x / (x + reach)`, which level off beyond their reach. So they are
continuous and concave: a longer journey is faster and more direct, and no detour is ever a short cut.
"""

from __future__ import annotations

import numpy as np

from milkrun.travel.globe import Coordinates, in_space
from milkrun.travel.legs import Floats
from milkrun.travel.speeds import RoadSpeeds

_LONG_DETOUR = 1.3  # road over straight line, for a long journey
_LOCAL_DETOUR, _LOCAL_REACH = 0.22, 8_000.0  # a short one winds this much more

OPEN_ROAD_PACE = 0.045  # seconds a metre: 80 km/h
_DELAYS = ((40.0, 300.0), (820.0, 22_000.0))  # seconds lost in the street and in the town, and their reaches

# How many metres of a very long journey lie on roads of the second rank or lower, the third or lower, and so on.
_MINOR_ROAD_REACHES = (60_000.0, 25_000.0, 10_000.0, 4_000.0, 1_500.0, 400.0)


class Estimator:
    def __init__(self, coordinates: Coordinates) -> None:
        space = in_space(coordinates)
        if len(space):
            space -= np.median(space, axis=0)  # near the origin, 32-bit floats resolve centimetres
        self._axes = np.ascontiguousarray(space.T, np.float32)

    @classmethod
    def in_space(cls, space: Floats) -> Estimator:
        """Of places that are given as metres from some point among them."""
        estimator = cls.__new__(cls)
        estimator._axes = np.ascontiguousarray(space.T, np.float32)
        return estimator

    def metres(self, rows: slice) -> Floats:
        """Road distances from some places to all."""
        line = np.zeros((rows.stop - rows.start, self._axes.shape[1]), np.float32)
        term = np.empty_like(line)
        for axis in self._axes:
            np.subtract(axis[rows, None], axis, out=term)
            term *= term
            line += term
        np.sqrt(line, out=line)
        np.add(line, _LOCAL_REACH, out=term)
        np.divide(_LOCAL_DETOUR * _LOCAL_REACH, term, out=term)
        term += _LONG_DETOUR
        line *= term
        return line


def estimate_seconds(metres: Floats, speeds: RoadSpeeds | None) -> Floats:
    """Times for road distances. Speeds by road type are applied to the mix of roads that such a journey takes."""
    pace, delays = OPEN_ROAD_PACE, list(_DELAYS)
    if speeds:
        paces = [1 / speed for speed in speeds]
        steps = zip(paces, paces[1:], _MINOR_ROAD_REACHES, strict=False)
        pace, delays = paces[0], [((minor - major) * reach, reach) for major, minor, reach in steps if minor != major]
    seconds, term = np.full_like(metres, pace), np.empty_like(metres)
    for delay, reach in delays:
        np.add(metres, reach, out=term)
        np.divide(delay, term, out=term)
        seconds += term
    seconds *= metres
    return seconds
