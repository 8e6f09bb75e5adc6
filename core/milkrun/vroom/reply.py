"""The reply in VROOM's format. The plan settles each route's order, unless in plan mode its steps do."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

import polyline

from milkrun.schema import RoutingFailed
from milkrun.schema.limits import DAY
from milkrun.schema.times import parse_time
from milkrun.vroom.models import Matrices, Vehicle
from milkrun.vroom.reading import Checked, Stop
from milkrun.vroom.routes import Keys, Leg, Route, Visit, identity, summed, totals

Actions = Sequence[Mapping[str, Any]]

_SUMMED = ("cost", "setup", "service", "duration", "waiting_time", "priority")
_JOB_ACTIONS = ("DELIVER", "COLLECT", "VISIT")


def write_reply(checked: Checked, result: Mapping[str, Any] | None, seconds: float) -> Keys:
    """`result` is the SCHEDULES document of the translated request, if that had to be run."""
    schedule = result["Data"]["SolutionSet"][0]["Schedule"] if result else ()
    actions_of = {shift["VehicleId"]: shift["Actions"] for shift in schedule}
    routes, served = [], set()
    for vehicle in checked.problem.vehicles:
        actions = actions_of.get(str(vehicle.id), ())
        visits = checked.steps_of(vehicle) if checked.problem.options.c else list(_planned(checked, vehicle, actions))
        if visits:
            stops = [visit for visit in visits if isinstance(visit, Stop)]
            routes.append(Route(checked, vehicle, visits, _legs(checked, vehicle, stops, actions)).document())
            served |= {stop.name for stop in stops}
            if checked.problem.options.g:
                routes[-1]["geometry"] = _geometry(actions, routes[-1]["steps"][0]["location"][::-1])
    unassigned = [identity(stop) for name, stop in checked.stops.items() if name not in served]
    summary: Keys = {key: sum(route[key] for route in routes) for key in _SUMMED}
    summary |= {"routes": len(routes), "unassigned": len(unassigned)}
    for key in ("delivery", "amount", "pickup") if checked.quantities else ():
        summary[key] = totals((route[key] for route in routes), checked.quantities)
    if all(matrices.distances for matrices in checked.matrices.values()):
        summary["distance"] = sum(route["distance"] for route in routes)
    summary["violations"] = summed(violation for route in routes for violation in route["violations"])
    summary["computing_times"] = {"loading": 0, "solving": round(1000 * seconds), "routing": 0}
    reply = {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}
    warnings = list(dict.fromkeys([*checked.warnings, *(result["Data"]["Warnings"] if result else ())]))
    return reply | ({"warnings": warnings} if warnings else {})


def _planned(checked: Checked, vehicle: Vehicle, actions: Actions) -> Iterator[Visit]:
    for action in actions:
        if action["ActionType"] in _JOB_ACTIONS:
            yield checked.stops[action["IdString"]]
        elif "BreakNumber" in action:
            yield vehicle.breaks[action["BreakNumber"] - 1]


def _legs(checked: Checked, vehicle: Vehicle, stops: Sequence[Stop], actions: Actions) -> list[Leg]:
    """To each stop, and then to the end."""
    if matrices := checked.matrices.get(vehicle.profile):
        start, end = checked.ends_of(vehicle)
        pairs = pairwise([start, *(stop.place for stop in stops), end])
        return [
            _listed(matrices, vehicle, a, b) if isinstance(a, int) and isinstance(b, int) else Leg() for a, b in pairs
        ]
    legs = [Leg()]
    for action in actions:
        if action["ActionType"] in _JOB_ACTIONS:
            legs.append(Leg())
        elif action["ActionType"].startswith("TRAVEL"):
            days = action.get("EndDay", action["Day"]) - action["Day"]
            seconds = days * DAY + parse_time(action["EndTime"]) - parse_time(action["StartTime"])
            legs[-1] = Leg(legs[-1].seconds + seconds, legs[-1].metres + round(1000 * action["DistanceKm"]))
    if len(legs) != len(stops) + 1:
        raise RoutingFailed(f"There is no route through all of the steps of vehicle {vehicle.id}")
    return legs


def _listed(matrices: Matrices, vehicle: Vehicle, start: int, end: int) -> Leg:
    tables = (matrices.durations, matrices.distances, matrices.costs)
    seconds, metres, cost = (rows[start][end] if rows else 0 for rows in tables)
    return Leg(int(seconds * vehicle.pace + 0.5), metres, cost)


def _geometry(actions: Actions, start: Any) -> str:
    """A journey that has no line along the roads is straight."""
    line: list[Any] = []
    for action in (action for action in actions if action["ActionType"].startswith("TRAVEL")):
        line += action.get("Geometry") or [action[key] for key in ("StartLatLon", "EndLatLon") if key in action]
    encoded: str = polyline.encode([point for before, point in pairwise([None, *line]) if point != before] or [start])
    return encoded
