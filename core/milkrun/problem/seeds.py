"""Reads a printed plan back as tours of this request's vehicles. Whatever no longer exists is left out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from milkrun.problem.printed import PAUSES, SERVICES, Document, Entry, Step, amount, day_of, entries_of
from milkrun.problem.roles import Role
from milkrun.problem.tables import ARRIVED, DAY, NEVER, NONE
from milkrun.schema import Job, Request, Vehicle
from milkrun.schema.times import parse_time


class SeedStop(NamedTuple):
    task: int
    begin: int = -NEVER
    day: int = 0  # of the tour, from 0
    moves: tuple[int, ...] = ()  # the jobs that a depot visit loads or unloads
    rest: int = 0  # the break between arriving and beginning
    wait: int = 0
    step: int = NONE  # among its tour's
    metres: int = NONE  # the range that a charge adds, or what is driven of the next journey before a night


@dataclass
class Tour:
    vehicle: int
    day: int
    stops: list[SeedStop] = field(default_factory=list)
    starts: list[int] = field(default_factory=list)
    driver: int = NONE
    person: int = NONE  # among that driver's people
    steps: list[Step] = field(default_factory=list)


def _metres_of(step: Step, earlier: list[Step]) -> int:
    if step.kind != "OVERNIGHT":
        return NONE if step.get("ChargedKm") is None else round(1000 * amount(step.get("ChargedKm")))
    journeys = list[Step]()
    for before in reversed(earlier):
        if before.kind in (*SERVICES, "LOAD_UNLOAD", "CHARGE"):
            break
        journeys += [before] * (before.kind == "TRAVEL")
    if step.get("EnRoute"):
        return min(sum(journey.metres for journey in journeys), ARRIVED)
    return ARRIVED if journeys else 0


class SeedReader:
    def __init__(self, request: Request, jobs: list[Job], roles: Mapping[str, Role]) -> None:
        self.request, self.job_count = request, len(jobs)
        numbers = {job.id_string: number for number, job in enumerate(jobs)}
        self.jobs = {name: number for name, number in numbers.items() if not roles.get(name, Role()).past}
        couriered = {name for job in jobs if job.connected for name in (job.connected, job.id_string)}
        couriered |= {name for name, role in roles.items() if role.source or role.is_source}
        self.via_depots = {
            name: number
            for name, number in numbers.items()
            if jobs[number].service != "visit" and name not in couriered
        }
        self.pickups: dict[str | None, str] = {job.id_string: job.connected for job in jobs if job.connected}
        self.carried = {*self.via_depots, *self.pickups.values()}
        self.vehicles = {vehicle.id_string: number for number, vehicle in enumerate(request.vehicles)}
        self.drivers = {driver.id_string: number for number, driver in enumerate(request.drivers)}
        self.depots = {depot.id_string: number for number, depot in enumerate(request.depots)}

    def tours(self, solution: Document) -> list[Tour]:
        """In the order that they start."""
        entries = [entry for name, own in entries_of(solution).items() if name in self.vehicles for entry in own]
        tours = [tour for entry in entries for tour in self._tours_of(entry) if 0 <= tour.day < self.request.num_days]
        return self._joined(sorted(tours, key=lambda tour: tour.starts[0]))

    def _joined(self, tours: list[Tour]) -> list[Tour]:
        """Shifts between which goods stay on board are one tour, with a night at base."""
        joined, open_tours = list[Tour](), dict[int, Tour]()
        for tour in tours:
            earlier = open_tours.get(tour.vehicle)
            if earlier and earlier.day + len(earlier.starts) == tour.day and self._ends_loaded(earlier):
                days, steps = len(earlier.starts), len(earlier.steps)
                earlier.stops.append(SeedStop(self.job_count + 2 * len(self.depots) + 1, day=days - 1, step=steps - 1))
                earlier.stops += [stop._replace(day=stop.day + days, step=stop.step + steps) for stop in tour.stops]
                earlier.starts += tour.starts
                earlier.steps += tour.steps
            else:
                joined.append(tour)
                open_tours[tour.vehicle] = tour
        return joined

    def _ends_loaded(self, tour: Tour) -> bool:
        loaded = {name for step in tour.steps for name in step.get("Load", ()) if step.kind == "LOAD_UNLOAD"}
        loaded |= {step.job for step in tour.steps if step.kind == "COLLECT" and step.job in self.carried}
        gone = {name for step in tour.steps for name in step.get("Unload", ()) if step.kind == "LOAD_UNLOAD"}
        gone |= {self.pickups.get(step.job, step.job) for step in tour.steps if step.kind == "DELIVER"}
        return not self.request.vehicles[tour.vehicle].end_each_day_empty and bool(loaded - gone)

    def _tours_of(self, entry: Entry) -> list[Tour]:
        number, tours, pauses = self.vehicles[entry.vehicle], list[Tour](), Counter[str]()
        for step in entry.steps:
            if step.kind == "SHIFTSTART" or not tours:
                tours.append(self._begin(number, step, entry.person))
            tour = tours[-1]
            if (task := self._task(self.request.vehicles[number], step)) != NONE:
                names = [*step.get("Load", ()), *step.get("Unload", ())] if step.kind == "LOAD_UNLOAD" else []
                moves = tuple(self.via_depots[name] for name in names if name in self.via_depots)
                rest, wait = min(pauses["BREAK"], DAY), min(pauses["WAIT"], DAY)
                day, metres = len(tour.starts) - 1, _metres_of(step, tour.steps)
                tour.stops.append(SeedStop(task, step.start, day, moves, rest, wait, len(tour.steps), metres))
            tour.steps.append(step)
            pauses[step.kind] += step.end - step.start
            if step.kind not in PAUSES:
                pauses.clear()
            if step.kind == "OVERNIGHT":
                tour.starts.append(step.end)
        return tours

    def _begin(self, number: int, opening: Step, person: int) -> Tour:
        crew = [self.drivers[name] for name in opening.get("Drivers", ()) if name in self.drivers]
        day, start = day_of(self.request, self.request.vehicles[number], opening), opening.start
        if opening.kind == "SHIFTSTART" and "ShiftStartTime" in opening.get("Underway", ()):
            start = day * DAY + parse_time(opening.get("Underway")["ShiftStartTime"])
        return Tour(number, day, [], [start], crew[0] if crew else NONE, person)

    def _task(self, vehicle: Vehicle, step: Step) -> int:
        jobs, depots = self.job_count, len(self.depots)
        if step.kind in SERVICES:
            return self.jobs.get(step.get("IdString"), NONE)
        if step.kind == "OVERNIGHT":
            return jobs + 2 * depots
        if step.kind in ("LOAD_UNLOAD", "CHARGE") and (own := self.request.depots_of(vehicle)):
            named = [depot for depot in own if depot.id_string == step.get("Depot")]
            where = step.get("StartLatLon")
            if not named and isinstance(where, list) and [type(part) for part in where] == [float, float]:
                named = sorted(own, key=lambda depot: abs(depot.point.lat - where[0]) + abs(depot.point.lon - where[1]))
            return jobs + self.depots[(named or own)[0].id_string] + (depots if step.kind == "CHARGE" else 0)
        return NONE
