"""Coordinates for the rows of custom matrices, as the model knows every place by its position."""

from __future__ import annotations

import math
from collections.abc import Callable

from milkrun.vroom.reading import Checked

LatLon = tuple[float, float]

_STEP = 1e-7  # degrees: the least that tells two Locations apart
_MADE_UP_SPAN = 0.5  # degrees


def coordinates(checked: Checked) -> list[LatLon]:
    """One for each index up to the highest in use, and no two alike. If any in use has none, all are made up."""
    pairs = [(stop.task.location_index, stop.task.location) for stop in checked.stops.values()]
    pairs += [end for v in checked.problem.vehicles for end in ((v.start_index, v.start), (v.end_index, v.end))]
    used = {index for index, _ in pairs if index is not None}
    given = {index: (location[1], location[0]) for index, location in pairs if index is not None and location}
    size = max(used) + 1
    if len(given) == len(used):
        return _distinct([given.get(index, given[size - 1]) for index in range(size)])
    return _distinct(_laid_out(next(iter(checked.matrices.values())).durations or [], size))


def _distinct(points: list[LatLon]) -> list[LatLon]:
    taken: dict[tuple[int, int], int] = {}  # and how many steps from it the last repeat was put
    moved = []
    for lat, lon in points:
        first = north, east = round(lat / _STEP), round(lon / _STEP)
        while (north, east) in taken:
            taken[first] += 1
            north = first[0] + taken[first] * (1 if lat < 0 else -1)
        taken[north, east] = 0
        moved.append((round(north * _STEP, 7), round(east * _STEP, 7)))
    return moved


def _laid_out(durations: list[list[int]], size: int) -> list[LatLon]:
    """FastMap (Faloutsos and Lin, 1995). The search divides a large plan by position, so near must stay near."""

    def squared(a: int, b: int) -> float:
        return min(durations[a][b], durations[b][a]) ** 2

    east = _axis(squared, size)
    north = _axis(lambda a, b: max(squared(a, b) - (east[a] - east[b]) ** 2, 0), size)
    scale = _MADE_UP_SPAN / (max(map(abs, east + north)) or 1)
    return [(y * scale, x * scale) for x, y in zip(east, north, strict=True)]


def _axis(squared: Callable[[int, int], float], size: int) -> list[float]:
    """Each place's position along the line between two that are far apart."""
    first = max(range(size), key=lambda place: squared(0, place))
    second = max(range(size), key=lambda place: squared(first, place))
    length = squared(first, second)
    return [(squared(first, p) + length - squared(second, p)) / (2 * math.sqrt(length) or 1) for p in range(size)]
