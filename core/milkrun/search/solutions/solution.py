"""A finished plan in compact form, with its objectives."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from milkrun.jit import array
from milkrun.problem.numbering import is_job
from milkrun.problem.tables import NONE, Problem
from milkrun.rules.draft import Placement
from milkrun.search.state.structs import Snapshot


@dataclass(eq=False)
class Solution:
    routes: Any
    lengths: Any
    duties: Any
    tasks: Any
    placements: Any  # empty unless the problem is tracked

    @classmethod
    def of(cls, problem: Problem, snapshot: Snapshot) -> Solution:
        return cls(
            array(snapshot.routes)[: snapshot.route_count].copy(),
            array(snapshot.lengths)[: snapshot.route_count].copy(),
            array(snapshot.duties)[: snapshot.duty_count].copy(),
            array(snapshot.tasks)[: snapshot.stop_count].copy(),
            array(snapshot.placements)[: snapshot.stop_count if problem.tracked else 0].copy(),
        )

    @cached_property
    def snapshot(self) -> Snapshot:
        counts = {"route_count": len(self.routes), "duty_count": len(self.duties), "stop_count": len(self.tasks)}
        placements = self.placements if len(self.placements) else Placement.zeros(len(self.tasks))
        return Snapshot(**self.arrays() | {"placements": placements}, **counts)

    def planned(self, problem: Problem) -> tuple[Any, Any]:
        """The planned jobs, and the position of each one's route."""
        jobs = is_job(problem, self.tasks)
        return self.tasks[jobs], np.repeat(np.arange(len(self.routes)), self.lengths)[jobs]

    def links(self, problem: Problem) -> tuple[Any, Any]:
        """The stop before each job and the one after it."""
        jobs = problem.jobs
        before, after, ends = np.full(jobs, NONE), np.full(jobs, NONE), np.cumsum(self.lengths)
        earlier, later, served = np.roll(self.tasks, 1), np.roll(self.tasks, -1), is_job(problem, self.tasks)
        earlier[ends - self.lengths] = later[ends - 1] = NONE
        earlier[~is_job(problem, earlier)] = later[~is_job(problem, later)] = NONE
        before[self.tasks[served]], after[self.tasks[served]] = earlier[served], later[served]
        return before, after

    def part(self, positions: Any) -> Solution:
        """Only these routes."""
        kept = np.isin(np.arange(len(self.routes)), positions)
        stops, duties = np.repeat(kept, self.lengths), np.repeat(kept, self.routes["days"])
        placements = self.placements[stops] if len(self.placements) else self.placements
        return Solution(self.routes[kept], self.lengths[kept], self.duties[duties], self.tasks[stops], placements)

    def unplanned(self, problem: Problem) -> Any:
        planned = np.zeros(len(problem.tasks), bool)
        planned[self.tasks] = True
        return np.flatnonzero(~planned[: problem.jobs])

    def arrays(self) -> dict[str, Any]:
        return {field.name: np.asarray(getattr(self, field.name)) for field in fields(self)}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any]) -> Solution:
        parts = [arrays[field.name] for field in fields(cls)]
        return cls(*(part.view(np.recarray) if part.dtype.names else part for part in parts))


def staffed_shifts(problem: Problem) -> int:
    """How many shifts could have a driver."""
    shifts = array(problem.shifts)
    usable = shifts.possible & ~shifts.compromised
    unmapped = np.bincount(shifts.day[usable & (shifts.team < 0)], minlength=problem.days)
    return int((usable & (shifts.team >= 0)).sum() + np.minimum(unmapped, array(problem.on_call).sum(axis=0)).sum())
