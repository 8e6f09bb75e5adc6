"""The roads that a plan's journeys take, for drawing on a map."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
import pygeohash

from milkrun.schema import Request, RoutingFailed
from milkrun.travel.globe import LatLon, in_space
from milkrun.travel.progress import Progress
from milkrun.travel.restrictions import vehicle_restrictions
from milkrun.travel.roads.fetch import understood
from milkrun.travel.roads.routed import negotiate
from milkrun.travel.roads.service import RoadService

Line = list[list[float]]  # [latitude, longitude] pairs
Lines = dict[tuple[int, int], Line]  # by index in Schedule, and in that entry's Actions
_PLACE_KEYS = {
    "StartLatLon": "StartLocationGeohash",
    "EndLatLon": "EndLocationGeohash",
    "OriginLatLon": "OriginGeohash",
    "DestinationLatLon": "DestinationGeohash",
}


class _Trip(NamedTuple):
    shift: int
    vehicle: str
    start: LatLon
    end: LatLon
    parts: dict[int, float]  # the kilometres of each of its actions


def journey_geometry(request: Request, solution: Mapping[str, Any], roads: RoadService) -> Lines:
    """The line of each TRAVEL and TRAVEL_PART that has a route. Raises RoutingFailed."""
    return _lines(request, [list(_trips(solution))], roads)[0]


def add_geometry(request: Request, solutions: Sequence[dict[str, Any]], roads: RoadService | None) -> list[str]:
    """Put `Geometry` on the journeys of a SolutionSet, and return warnings. A failed service costs only the lines."""
    if roads is None:
        return ["OutputGeometry has no effect, because no routing service is set up"]
    trips = [list(_trips(solution)) for solution in solutions]
    try:
        lines = _lines(request, trips, roads)
    except RoutingFailed as failure:
        return [f"OutputGeometry: the journeys have no Geometry, because {failure}"]
    for solution, found in zip(solutions, lines, strict=True):
        for (shift, action), line in found.items():
            solution["Schedule"][shift]["Actions"][action]["Geometry"] = line
        for entry in solution["Schedule"]:
            _move_nights_onto_roads(entry["Actions"])

    warnings = []
    if missing := sum(len(trip.parts) for some in trips for trip in some) - sum(map(len, lines)):
        warnings.append(f"OutputGeometry: {missing} journeys have no Geometry, because {roads.name} has no route")
    if request.distance_matrices:
        warnings.append(f"OutputGeometry: the lines are from {roads.name}, and may differ from DistanceMatrices")
    return warnings


def _is_night_en_route(action: Mapping[str, Any]) -> bool:
    return action["ActionType"] == "OVERNIGHT" and bool(action.get("EnRoute"))


def _move_nights_onto_roads(actions: list[dict[str, Any]]) -> None:
    """A night en route is printed on the straight line, until the road is known."""
    moved, reached = dict[LatLon, list[float]](), None
    for action in actions:
        if "EndLatLon" in action and action["ActionType"] in ("TRAVEL", "TRAVEL_PART"):
            reached = action["Geometry"][-1] if action.get("Geometry") else None
        if reached and _is_night_en_route(action):
            moved[action["StartLatLon"][0], action["StartLatLon"][1]] = reached
    for action in actions if moved else ():
        for key, geohash_key in _PLACE_KEYS.items():
            if key in action and (point := moved.get((action[key][0], action[key][1]))):
                action[key], action[geohash_key] = (
                    point.copy(),
                    pygeohash.encode(point[0], point[1], len(action[geohash_key])),
                )


def _trips(solution: Mapping[str, Any]) -> Iterator[_Trip]:
    """A journey is one trip through its breaks, and through any night on the way."""
    for shift, entry in enumerate(solution["Schedule"]):
        parts: dict[int, float] = {}
        start = None
        nights = [action["StartLatLon"] for action in entry["Actions"] if _is_night_en_route(action)]
        for index, action in enumerate(entry["Actions"]):
            if action["ActionType"] not in ("TRAVEL", "TRAVEL_PART"):
                continue
            start = start or action.get("StartLatLon") or action["OriginLatLon"]
            parts[index] = action.get("DistanceKm", 0)
            if (end := action.get("EndLatLon")) and end not in nights:  # only a day's last part has one
                yield _Trip(shift, entry["VehicleId"], (start[0], start[1]), (end[0], end[1]), parts)
                parts, start = {}, None


def _lines(request: Request, plans: list[list[_Trip]], roads: RoadService) -> list[Lines]:
    trips = [trip for plan in plans for trip in plan]
    if not trips:
        return [{} for _ in plans]
    progress = Progress()
    with understood(roads):
        roads.open(progress)
        kinds = negotiate(roads, vehicle_restrictions(request), np.array([trip.start for trip in trips]), progress)
        questions = list(dict.fromkeys((trip.start, trip.end, kinds[trip.vehicle]) for trip in trips))
        if roads.max_cells is not None and len(questions) > roads.max_cells:
            raise RoutingFailed(
                f"{len(questions):,} routes from {roads.name} are over the limit of {roads.max_cells:,}"
            )
        answers = progress.map(lambda question: roads.journey(*question), questions, roads.parallel)
    journeys = dict(zip(questions, answers, strict=True))
    return [
        {
            (trip.shift, action): line
            for trip in plan
            if (journey := journeys[trip.start, trip.end, kinds[trip.vehicle]]) and journey.line
            for action, line in zip(trip.parts, _cut(journey.line, list(trip.parts.values())), strict=True)
        }
        for plan in plans
    ]


def _cut(line: list[LatLon], lengths: list[float]) -> Iterator[Line]:
    """The line in pieces, in proportion to the lengths."""
    points = np.array(line)
    along = np.append(0, np.linalg.norm(np.diff(in_space(points), axis=0), axis=1).cumsum())
    marks = [along[-1] * done / (sum(lengths) or 1) for done in accumulate(lengths[:-1], initial=0.0)]
    for start, end in zip(marks, [*marks[1:], along[-1]], strict=True):
        stops = [start, *along[(along > start) & (along < end)], end]
        yield np.column_stack([np.interp(stops, along, axis) for axis in points.T]).round(6).tolist()
