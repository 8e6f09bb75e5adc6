"""A model of a session's jobs with a searcher on it, and the way from stored routes into that and back."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from milkrun.booking.log import AlteredRoutes, Document, Routes, names_on
from milkrun.booking.setting import Setting
from milkrun.jit import array
from milkrun.plan.writer import PlanWriter
from milkrun.problem.model import build_model
from milkrun.problem.tables import CHARGE, DEPOT, NONE
from milkrun.rules import faults
from milkrun.rules.draft import Duty, Placement, Route
from milkrun.schema import Job
from milkrun.schema.ranking import objective_weights
from milkrun.search.construction.builder import Builder
from milkrun.search.construction.warm_start import is_within_excess
from milkrun.search.engine.instance_stats import InstanceStats
from milkrun.search.engine.searcher import Searcher
from milkrun.search.routes.edit import SLIGHT_BLAME
from milkrun.search.routes.snapshots import add_saved, polish_route, record_route, recount
from milkrun.search.solutions.objective import COST, Objective
from milkrun.search.solutions.solution import Solution
from milkrun.search.state.journal import clear, commit
from milkrun.travel.growing import GrowingTravel


class Workbench:
    """A stored route names its stops, so it outlasts the model that made it.

    Its duties and placements are stored by field, and only guide the walk to the same times: any may be missing.
    """

    def __init__(
        self,
        setting: Setting,
        places: GrowingTravel,
        jobs: list[Job],
        *,
        warm_starts: Sequence[Document] = (),
        seed: int = 0,
        **keys: Any,
    ) -> None:
        """`keys` replace those of the request."""
        if not jobs:  # the tables need one
            jobs, keys = setting.request.jobs[-1:], keys | {"done_jobs": (setting.request.jobs[-1].id_string,)}
        self.request = request = setting.request.model_copy(update={"jobs": jobs, **keys})
        self.model = build_model(request, places.travel(jobs), setting.seeds, warm_starts)
        self.problem, self.objective = self.model.problem, Objective(self.model)
        self.weights = objective_weights(request.final_output_choice, request.final_output_weights) or COST
        with ThreadPoolExecutor(1) as executor:
            self.searcher = Searcher(InstanceStats(self.model, executor), self.objective, np.random.default_rng(seed))
        self.builder, self.search = Builder(self.searcher, self.objective, self.weights), self.searcher.search
        self.rows = {job.id_string: row for row, job in enumerate(self.model.jobs)}
        self.route_of, self.routes = array(self.search.ledger.route_of), np.asarray(array(self.search.routes))
        others = array(self.problem.tasks)[self.problem.jobs :]
        self._labels = [self._label(task) for task in others]
        self._tasks = {tuple(label): self.problem.jobs + number for number, label in enumerate(self._labels)}

    def load(self, routes: Mapping[int, Document | None]) -> None:
        self.install(routes)
        recount(self.search)

    def install(self, altered: Mapping[int, Document | None]) -> None:
        """Follow with `recount` before any search."""
        for shift in altered:
            clear(self.search, shift)
        if routes := {shift: route for shift, route in altered.items() if route}:
            solution = self._solution(routes)
            add_saved(self.search, solution.snapshot)
        for shift, route in routes.items():
            if self.routes["days"][shift] and not self.holds(shift, route):
                polish_route(self.search, shift)
        commit(self.search)

    def holds(self, shift: int, route: Document) -> bool:
        """Whether a route that was installed is there, and breaks no more than it did."""
        return bool(self.routes["days"][shift] and self.routes["blame"][shift] <= route.get("Blame", 0) + SLIGHT_BLAME)

    def stored(self, shifts: Iterable[int] | None = None) -> AlteredRoutes:
        return {shift: self._stored(shift) for shift in (self.searcher.used_routes() if shifts is None else shifts)}

    def planned(self) -> set[str]:
        return {self.model.jobs[row].id_string for row in np.flatnonzero(self.route_of != NONE).tolist()}

    def is_sound(self, shifts: Iterable[int], old_faults: int) -> bool:
        """The search would trade one penalty for another. A booking may meet no fault but an allowed excess."""
        tasks = array(self.problem.tasks)
        for shift in (shift for shift in shifts if self.routes["days"][shift] and self.routes["blame"][shift] > 0):
            draft = self.searcher.draft()
            record_route(self.search, shift)
            is_forced = tasks.may_break_rules[array(draft.stops).task[: draft.count]].any()
            allowed = old_faults if is_forced else old_faults & ~faults.OVERLOAD
            if draft.route.faults & ~allowed and not is_within_excess(self.problem, draft):
                return False
        return True

    def printed(self, stranded: dict[str, int]) -> Document:
        self.model.stranded = {self.rows[name]: shift for name, shift in stranded.items()}
        (plan,) = PlanWriter(self.builder).write([self.searcher.solution()])
        return {key: value for key, value in plan.items() if key not in ("DoneJobs", "ScheduleSoFar")}

    def _label(self, task: Any) -> list[str]:
        if task.kind in (DEPOT, CHARGE):
            return ["Depot" if task.kind == DEPOT else "Charge", self.request.depots[task.depot].id_string]
        return ["Night", "Base" if task.at_base else "Away"]

    def _stored(self, shift: int) -> Document | None:
        route, nodes, ledger = self.routes[shift], np.asarray(array(self.search.nodes)), self.search.ledger
        if not route["days"]:
            return None
        following, tasks, head = nodes["next"], list[int](), self.problem.jobs + shift
        node = following[head]
        while node != head:
            tasks.append(int(nodes["task"][node]))
            node = following[node]
        jobs = self.problem.jobs
        stored = {
            "Stops": [self.model.jobs[task].id_string if task < jobs else self._labels[task - jobs] for task in tasks],
            "Team": int(route["team"]),
            "Person": int(route["person"]),
            "Duties": _by_field(array(ledger.duties)[shift : shift + route["days"]]),
        }
        if self.problem.tracked:
            stored["Placements"] = _by_field(array(ledger.placements)[[task for task in tasks if task < jobs]])
        return stored | ({"Blame": float(route["blame"])} if route["blame"] else {})

    def _solution(self, routes: Routes) -> Solution:
        rows, mapped = Route.zeros(len(routes)), array(self.problem.shifts).team[list(routes)]
        rows.shift, rows.person = list(routes), [route["Person"] for route in routes.values()]
        rows.team = np.where(mapped == NONE, [route["Team"] for route in routes.values()], mapped)
        rows.days = [len(route["Duties"]) for route in routes.values()]
        rows.blame = [route.get("Blame", 0.0) for route in routes.values()]
        duties = _from_fields(Duty, [duty for route in routes.values() for duty in route["Duties"]])
        duties.route = np.repeat(rows.shift, rows.days)
        stops = [stop for route in routes.values() for stop in route["Stops"]]
        tasks = np.array([self.rows[stop] if isinstance(stop, str) else self._tasks[*stop] for stop in stops], np.int32)
        placements = Placement.zeros(len(tasks) if self.problem.tracked else 0)
        if self.problem.tracked:
            placements.depot = NONE
            placed = [one for route in routes.values() for one in _placements_of(route)]
            placements[tasks < self.problem.jobs] = _from_fields(Placement, placed)
        lengths = np.array([len(route["Stops"]) for route in routes.values()], np.int32)
        return Solution(rows, lengths, duties, tasks, placements)


def _placements_of(route: Document) -> list[Document]:
    """A route that was stored before any job needed tracking has none."""
    return route.get("Placements") or [{"depot": NONE} for _ in names_on(route)]


def _by_field(rows: Any) -> list[Document]:
    return [{name: value for name, value in zip(rows.dtype.names, row, strict=True) if value} for row in rows.tolist()]


def _from_fields(struct: Any, rows: list[Document]) -> Any:
    values = [tuple(row.get(name, 0) for name in struct.dtype.names) for row in rows]
    return np.array(values, struct.dtype).view(np.recarray)
