"""Scores a plan exactly as a planner has it, by the walk that the search uses. Nothing is optimised."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from milkrun.adjusting.reprinting import Reprinter
from milkrun.adjusting.routes import Impossible, Position, Routes
from milkrun.adjusting.splices import Layout
from milkrun.adjusting.steps import Document, VehicleDay, stops_of
from milkrun.jit import array
from milkrun.plan.wording import WORDINGS
from milkrun.problem.model import build_model
from milkrun.problem.tables import NONE
from milkrun.schema import InvalidRequest, MilkrunError, Request
from milkrun.schema.edits import Move
from milkrun.schema.errors import shown
from milkrun.schema.seed import read_seed
from milkrun.search.construction.builder import Builder
from milkrun.search.engine.instance_stats import InstanceStats
from milkrun.search.engine.searcher import Searcher
from milkrun.search.routes.snapshots import record_route
from milkrun.search.solutions.objective import COST, Objective
from milkrun.search.solutions.solution import Solution
from milkrun.search.state.journal import commit, roll_back
from milkrun.travel import Travel

_PLANS_REMEMBERED = 8
_MOST_TRIED, _FEWEST_TRIED = 200, 8  # shifts, for one question
_MOST_JOBS_SETTLED = 20_000  # over all the walks of the whole plan that one question takes


class Lifted(NamedTuple):
    """Jobs that are off their routes, on their way elsewhere."""

    tasks: list[int]
    crew: Layout | None  # the first one's route as it was
    plan: Solution  # without them


class Scorer:
    """Of one request. It is quickest on a plan that it has just made, or has lately seen."""

    def __init__(self, request: Request, travel: Travel) -> None:
        self.request, self.travel = request, travel
        self._vehicles = {vehicle.id_string: number for number, vehicle in enumerate(request.vehicles)}
        self._known = deque[tuple[list[Document], Solution]](maxlen=_PLANS_REMEMBERED)

    def paired(self, jobs: Sequence[str]) -> list[str]:
        """With the other half of each courier's pair."""
        halves = {job.id_string: job.connected for job in self.request.jobs if job.connected}
        halves |= {pickup: drop for drop, pickup in halves.items()}
        return list(dict.fromkeys([*jobs, *(halves[job] for job in jobs if job in halves)]))

    def without(self, plan: Document, jobs: Sequence[str]) -> Document:
        """The plan with these jobs unplanned."""
        with self._holding(plan, jobs):
            self.routes.take_off(self._numbers(self.paired(jobs)))
            return self._written()

    def move(self, plan: Document, move: Move) -> Document:
        with self._holding(plan, move.jobs):
            self._put(move, (move.vehicle_id or "", move.day), self._lift(move))
            return self._written()

    def options(self, plan: Document, move: Move, shifts: Sequence[VehicleDay]) -> list[Document]:
        """What `move` would do with each of these shifts, or in a large plan with the likeliest."""
        with self._holding(plan, move.jobs):
            (*_, penalties), broken = self.routes.totals(), {violation["Message"] for violation in plan["Violations"]}
            left = self._numbers(set(plan["UnplannedJobs"]).difference(self.paired(move.jobs)))
            partly_planned = self.writer.partly_planned({self.model.jobs[job].id_string for job in left})
            lifted, options, offset = self._lift(move), list[Document](), None
            last_pass = self.routes.passes + _MOST_JOBS_SETTLED // self.problem.jobs
            for shift in self._likeliest_first(shifts, lifted.tasks[0])[:_MOST_TRIED]:
                if self.routes.passes > last_pass and len(options) >= _FEWEST_TRIED:
                    break
                options.append(option := {"VehicleId": shift[0], "Day": shift[1]})
                try:
                    self._put(move, shift, lifted)
                except Impossible as impossible:
                    option["Refusal"] = self._refusal(impossible, move.jobs)
                    continue
                totals = np.array(self.routes.totals())
                if offset is None:  # what belongs to no route, such as outsourcing, is the same wherever the jobs go
                    now, before = self.objective.measure(self.searcher.solution()), plan["Objectives"]
                    offset = [
                        now["Cost"] - before["Cost"],
                        now["DistanceKm"] - before["DistanceKm"],
                        totals[2] - penalties,
                    ] - totals
                option.update(
                    zip(("ExtraCost", "ExtraKm", "ExtraPenalties"), (totals + offset).round(6).tolist(), strict=True)
                )
                violations = [*map(self.writer.merger.violation, self._violations()), *partly_planned]
                option["Violations"] = [one for one in violations if one["Message"] not in broken]
            return options

    @contextmanager
    def _holding(self, plan: Document, jobs: Sequence[str]) -> Iterator[None]:
        if solution := next((solution for schedule, solution in self._known if schedule is plan["Schedule"]), None):
            self.searcher.load(solution)
        else:
            self._read(plan)
        try:
            yield
        except Impossible as impossible:
            raise InvalidRequest(self._refusal(impossible, jobs)) from None

    def _read(self, plan: Document) -> None:
        self._known.clear()
        self.model = build_model(self.request, self.travel, self.request.solution_set[:1], read_seed([plan]))
        self.problem, self.objective = self.model.problem, Objective(self.model)
        with ThreadPoolExecutor(1) as executor:
            stats = InstanceStats(self.model, executor)
        self.searcher = Searcher(stats, self.objective, np.random.default_rng(0))
        self.writer, self.routes = Reprinter(Builder(self.searcher, self.objective, COST)), Routes(self.searcher)
        self._tasks = defaultdict[str, list[int]](list)
        for number in np.flatnonzero(~array(self.problem.tasks)["past"][: self.problem.jobs]).tolist():
            self._tasks[self.writer.merger.name(self.model.jobs[number].id_string)].append(number)
        # A route that an edit has put in the wrong can shut out a later one, which was there before it.
        for step in (1, -1):
            self.searcher.load(self.writer.builder.nothing)  # the plan itself has the fixed parts of routes
            self.routes.load(self.model.seeds[-1][::step], self.request.output_seconds)
            lost = [job for job in stops_of(plan) if (self.routes.route_of[self._tasks[job]] == NONE).any()]
            if not lost:
                break
        else:
            raise MilkrunError(
                f"The plan cannot be adjusted, as the route of {shown(lost[0])} cannot be read back", 409
            )
        self._known.append((plan["Schedule"], solution := self.searcher.solution()))
        self.writer.write([solution])  # so that the first edit prints only what it changes

    def _numbers(self, jobs: Iterable[str]) -> list[int]:
        return [number for job in jobs for number in self._tasks[job]]

    def _shift(self, shift: VehicleDay) -> int:
        return self._vehicles[shift[0]] * self.problem.days + shift[1] - 1

    def _lift(self, move: Move) -> Lifted:
        route_of, on = self.routes.route_of, move.parts_on
        is_known = on is not None and on.vehicle_id in self._vehicles and on.day <= self.problem.days
        chosen = self.routes.route_on(self._shift((on.vehicle_id, on.day))) if on and is_known else NONE
        tasks = []
        for job in move.jobs:
            tasks += [task for task in self._tasks[job] if NONE != route_of[task] == chosen] or self._tasks[job]
        source = int(route_of[tasks[0]])
        self.searcher.restart_walks()
        crew = None if source == NONE else self.routes.layout(source)
        self.routes.take_off([*tasks, *self._numbers(self.paired(move.jobs)[len(move.jobs) :])])
        self._lifted_at = self.routes.passes
        return Lifted(tasks, crew, self.searcher.solution())

    def _put(self, move: Move, shift: VehicleDay, lifted: Lifted) -> None:
        """Starts from the plan without the jobs, wherever they were last tried."""
        if self.routes.passes == self._lifted_at:
            roll_back(self.searcher.search)
        else:  # settling has left nothing to roll back to
            self.searcher.load(lifted.plan)
        self._lifted_at = self.routes.passes
        self.searcher.restart_walks()
        number, anchor, position = self._shift(shift), move.after or move.before, None
        if anchor is not None:
            route = self.routes.route_on(number)
            there = [job for job in self._tasks.get(anchor, ()) if NONE != self.routes.route_of[job] == route]
            if there:
                first, *_ = sorted(there, key=self.routes.layout(route).tasks.index, reverse=move.after is not None)
                position = Position(first, after=move.after is not None)
            elif anchor not in self.paired(move.jobs):
                raise InvalidRequest(f"The job to go beside, {shown(anchor)}, is not on {shift[0]} that day.")
        self.routes.put_on(lifted.tasks, number, position, lifted.crew)

    def _likeliest_first(self, shifts: Sequence[VehicleDay], job: int) -> list[VehicleDay]:
        """The nearest routes, with one spare shift of each kind among them, and then the other spares."""
        metres, groups = self.routes.distance_to(job), array(self.problem.shifts)["group"]
        routes = {shift: self.routes.route_on(self._shift(shift)) for shift in shifts}
        used = sorted((shift for shift in shifts if routes[shift] != NONE), key=lambda shift: metres[routes[shift]])
        spare = [shift for shift in shifts if routes[shift] == NONE]
        kinds = sorted({groups[self._shift(shift)]: shift for shift in reversed(spare)}.values(), key=spare.index)
        return list(dict.fromkeys([*used[: _FEWEST_TRIED - 2], *kinds[:2], *used, *kinds, *spare]))

    def _violations(self) -> Iterator[Document]:
        for shift in self.routes.blamed():
            record_route(self.searcher.search, shift)
            yield from self.writer.violations(shift, self.searcher.draft())

    def _written(self) -> Document:
        commit(self.searcher.search)
        solution = self.searcher.solution()
        plan = self.writer.write([solution])[0]
        self._known.append((plan["Schedule"], solution))
        return plan

    def _refusal(self, impossible: Impossible, names: Sequence[str]) -> str:
        number, day = divmod(impossible.shift, self.problem.days)
        vehicle = self.request.vehicles[number]
        tasks = array(self.problem.tasks)
        for task in self._numbers(names):
            job = self.model.jobs[task]
            name = self.writer.merger.name(job.id_string)
            if tasks["locked"][task]:
                return f"{name} cannot move: its vehicle is on its way there, or its trip is locked."
            if tasks["source"][task] != NONE and job.vehicle != vehicle.id_string:
                return f"{name} is already on board {job.vehicle}."
            if job.vehicle not in (None, vehicle.id_string):
                return f"{name} may only go on {job.vehicle}."
            if job.day not in (None, day + 1):
                return f"{name} may only be done on day {job.day}."
        if day + 1 in vehicle.compromised_days:
            return f"{vehicle.id_string} was off the road when this was planned. Plan again to use it."
        if array(self.problem.shifts)["locked"][impossible.shift]:
            return f"That would change what {vehicle.id_string} has loaded, has set out for, or has locked."
        faults = [WORDINGS[fault].why_unplanned for fault in sorted(WORDINGS) if fault & impossible.faults]
        return f"Not possible on {vehicle.id_string}. {faults[-1] if faults else ''}".strip()
