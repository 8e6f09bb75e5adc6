"""One vehicle's route in VROOM's format, with the rules that it breaks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from milkrun.vroom.models import Break, Step, Vehicle
from milkrun.vroom.reading import Checked, Stop, fault
from milkrun.vroom.timing import LAST_MOMENT, Call, Timed, off_by, time_route

Keys = dict[str, Any]
Visit = Stop | Break

_ALWAYS = ((0, LAST_MOMENT),)


class Leg(NamedTuple):
    seconds: int = 0
    metres: int = 0
    cost: int = 0  # from a matrix of costs


class _Entry(NamedTuple):
    keys: Keys  # those that say which step it is, and where
    call: Call
    leg: Leg
    visit: Visit | None = None
    setup: int = 0


def where(location: tuple[float, float] | None, index: int | None) -> Keys:
    return ({} if location is None else {"location": list(location)}) | (
        {} if index is None else {"location_index": index}
    )


def identity(visit: Visit) -> Keys:
    task = visit.task if isinstance(visit, Stop) else visit
    keys = (
        {"type": visit.type, **where(visit.task.location, visit.task.location_index)}
        if isinstance(visit, Stop)
        else {"type": "break"}
    )
    return keys | {"id": task.id} | ({"description": task.description} if task.description else {})


def summed(violations: Iterable[Keys]) -> list[Keys]:
    """One for each cause."""
    seconds: Counter[str] = Counter()
    for violation in violations:
        seconds[violation["cause"]] += violation.get("duration", 0)
    return [{"cause": cause} | ({"duration": total} if total else {}) for cause, total in seconds.items()]


def totals(amounts: Iterable[Sequence[int]], count: int) -> list[int]:
    return [sum(column) for column in zip([0] * count, *amounts, strict=True)]


class Route:
    def __init__(self, checked: Checked, vehicle: Vehicle, visits: Sequence[Visit], legs: Sequence[Leg]) -> None:
        self._checked, self._vehicle = checked, vehicle
        self._stops = [visit for visit in visits if isinstance(visit, Stop)]
        self._entries = self._lay_out(visits, iter(legs))
        matrices = checked.matrices.get(vehicle.profile)
        self._has_distances = matrices is None or matrices.distances is not None
        self._has_costs = matrices is not None and matrices.costs is not None

    def document(self) -> Keys:
        vehicle, count = self._vehicle, self._checked.quantities
        timed = time_route([entry.call for entry in self._entries])
        if timed is None:
            raise fault(
                f"vehicles[{self._checked.problem.vehicles.index(vehicle)}].steps",
                "has service times that cannot all be kept",
            )
        steps = self._steps(timed)
        sums = {key: sum(step[key] for step in steps) for key in ("setup", "service", "waiting_time")}
        legs = [entry.leg for entry in self._entries if not entry.call.is_break]
        seconds, metres, listed = totals(legs, len(Leg._fields))
        prices, task_seconds = vehicle.costs, sums["setup"] + sums["service"]
        cost = (listed if self._has_costs else prices.per_hour * seconds / 3600) + prices.per_km * metres / 1000
        delivery, pickup = totals((s.off for s in self._stops), count), totals((s.on for s in self._stops), count)
        missing = len(vehicle.breaks) > sum(entry.call.is_break for entry in self._entries)
        return {
            "vehicle": vehicle.id,
            "cost": round(prices.fixed + cost + prices.per_task_hour * task_seconds / 3600),
            **({"description": vehicle.description} if vehicle.description else {}),
            **({"delivery": delivery, "amount": delivery.copy(), "pickup": pickup} if count else {}),
            **sums,
            "duration": seconds,
            "priority": sum(stop.priority for stop in self._stops),
            **({"distance": metres} if self._has_distances else {}),
            "steps": steps,
            "violations": summed(
                [*(v for step in steps for v in step["violations"]), *[{"cause": "missing_break"}] * missing]
            ),
        }

    def _lay_out(self, visits: Sequence[Visit], legs: Iterator[Leg]) -> list[_Entry]:
        """An open start is at the first task, and an open end at the last."""
        vehicle, (start, _) = self._vehicle, self._checked.ends_of(self._vehicle)
        opens, closes = vehicle.time_window or _ALWAYS[0]
        forced = {
            (step.type, step.id if step.type not in ("start", "end") else None): _forced(step) for step in vehicle.steps
        }
        forced = forced if self._checked.problem.options.c else {}
        own = [
            where(vehicle.start, vehicle.start_index),
            *(where(s.task.location, s.task.location_index) for s in self._stops),
            where(vehicle.end, vehicle.end_index),
        ]
        located = list(filter(None, own))

        def entry(keys: Keys, leg: Leg, call: Call, visit: Visit | None = None, setup: int = 0) -> _Entry:
            return _Entry(
                keys, call._replace(forced=forced.get((keys["type"], keys.get("id")), _ALWAYS[0])), leg, visit, setup
            )

        entries = [entry({"type": "start", **located[0]}, Leg(), Call(0, 0, [(opens, LAST_MOMENT)]))]
        here, leg = start, next(legs)
        for visit in visits:
            if isinstance(visit, Break):
                entries.append(
                    entry(
                        identity(visit),
                        leg,
                        Call(leg.seconds, visit.service, visit.time_windows or _ALWAYS, True),
                        visit,
                    )
                )
                continue
            setup, service = visit.task.times_for(vehicle.type)
            setup *= visit.place != here
            call = Call(leg.seconds, setup + service, visit.task.time_windows or _ALWAYS)
            entries.append(entry(identity(visit) | {"job": visit.task.id}, leg, call, visit, setup))
            here, leg = visit.place, next(legs)
        return [*entries, entry({"type": "end", **located[-1]}, leg, Call(leg.seconds, 0, [(0, closes)]))]

    def _steps(self, times: Sequence[Timed]) -> list[Keys]:
        vehicle, count = self._vehicle, self._checked.quantities
        load = totals((stop.off for stop in self._stops if stop.type == "job"), count)
        to_come = {stop.name for stop in self._stops}
        served: set[str] = set()
        steps, metres, seconds = [], 0, 0  # the last two as far as the last stop
        for (keys, call, leg, visit, setup), (arrival, begin, driven) in zip(self._entries, times, strict=True):
            distance = metres + (leg.metres * (driven - seconds) // (leg.seconds or 1) if call.is_break else leg.metres)
            metres, seconds = (metres, seconds) if call.is_break else (distance, driven)
            broken = {}
            if isinstance(visit, Stop):
                load = [aboard + on - off for aboard, on, off in zip(load, visit.on, visit.off, strict=True)]
                to_come.remove(visit.name)
                served.add(visit.name)
                broken = {
                    "skills": not set(visit.skills) <= set(vehicle.skills),
                    "precedence": visit.partner is not None
                    and visit.partner not in (to_come if visit.type == "pickup" else served),
                    "max_tasks": _passes([len(served)], [vehicle.max_tasks]),
                }
            elif visit and visit.max_load:
                broken = {"max_load": _passes(load, visit.max_load)}
            broken["load"] = _passes(load, vehicle.capacity)
            broken["max_travel_time"] = _passes([driven], [vehicle.max_travel_time])
            broken["max_distance"] = _passes([distance], [vehicle.max_distance])
            violations: list[Keys] = [{"cause": cause} for cause, is_broken in broken.items() if is_broken]
            if off := off_by(call.windows, begin):
                violations.append({"cause": "delay" if off > 0 else "lead_time", "duration": abs(off)})
            steps.append(
                keys
                | {"setup": setup, "service": call.work - setup, "waiting_time": begin - arrival}
                | ({"load": load.copy()} if count else {})
                | {"arrival": arrival, "duration": driven, "violations": violations}
                | ({"distance": distance} if self._has_distances else {})
            )
        return steps


def _forced(step: Step) -> tuple[int, int]:
    bounds = [time for time in (step.service_at, step.service_before) if time is not None]
    return max(step.service_at or 0, step.service_after or 0), min(bounds, default=LAST_MOMENT)


def _passes(amounts: Sequence[int], limits: Sequence[int | None]) -> bool:
    return any(limit is not None and amount > limit for amount, limit in zip(amounts, limits, strict=True))
