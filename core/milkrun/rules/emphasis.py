"""Where an elastic aim keeps its factors on strain: one for each job's lateness, and two for each shift."""

from __future__ import annotations

from typing import Any

import numpy as np

from milkrun.jit import inline
from milkrun.problem.numbering import is_job_kind
from milkrun.problem.tables import NONE, Problem
from milkrun.rules import faults
from milkrun.rules.draft import Draft


def new_emphasis(problem: Problem) -> Any:
    """Row n is job n's."""
    return np.ones(problem.jobs + 2 * len(problem.shifts))


@inline
def load_row(problem: Problem, shift: int) -> int:
    return problem.jobs + shift


@inline
def time_row(problem: Problem, shift: int) -> int:
    """It also serves the rules that have no row of their own."""
    return problem.jobs + len(problem.shifts) + shift


@inline
def row_of(draft: Draft, fault: int, stop: int) -> int:
    if fault == faults.OVERLOAD:
        return load_row(draft.problem, draft.route.shift)
    if fault == faults.LATE and stop != NONE and is_job_kind(draft.stops[stop].kind):
        return int(draft.stops[stop].task)
    return time_row(draft.problem, draft.route.shift)
