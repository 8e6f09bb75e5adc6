"""What a task's number and its kind mean. Jobs come first, then visits to depots, charges, and the two sorts of night.

These work in kernels and in Python, on numpy arrays too.
"""

from __future__ import annotations

from milkrun.jit import inline
from milkrun.problem.tables import COLLECT, DEPOT, NIGHT, Problem


@inline
def is_job(problem: Problem, task: int) -> bool:
    return task < problem.jobs


@inline
def depot_task(problem: Problem, depot: int) -> int:
    return problem.jobs + depot


@inline
def charge_task(problem: Problem, depot: int) -> int:
    return problem.jobs + problem.depots + depot


@inline
def night_task(problem: Problem, at_base: bool) -> int:
    return problem.jobs + 2 * problem.depots + at_base


@inline
def is_job_kind(kind: int) -> bool:
    return kind < DEPOT


@inline
def needs_depot(kind: int) -> bool:
    """A delivery's goods come from a depot, and a collection's go to one."""
    return kind <= COLLECT


@inline
def is_within_day(kind: int) -> bool:
    """Anything but a night, or the head of a route."""
    return kind < NIGHT
