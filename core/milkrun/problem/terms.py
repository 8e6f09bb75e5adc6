"""Each job's prices and limits, and the compartments that its goods are in already."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from milkrun.problem.printed import Entry, stowage_of
from milkrun.problem.roles import Role
from milkrun.problem.seeds import Tour
from milkrun.problem.tables import NEVER, NONE, Terms
from milkrun.schema import Job, Request


def _longest_rides(jobs: list[Job]) -> list[int]:
    """A courier load has the stricter of its two jobs' limits."""
    limits = {job.id_string: NEVER if job.maximum_time_on_board is None else job.maximum_time_on_board for job in jobs}
    for job in jobs:
        if job.connected:
            limits[job.connected] = limits[job.id_string] = min(limits[job.connected], limits[job.id_string])
    return [min(limit, NEVER) for limit in limits.values()]


def _stowage(
    request: Request, loads: list[str], tours: Sequence[Tour], fixed: Mapping[int, int], compartments: int
) -> Any:
    """`fixed` gives the vehicle of each job that is locked or on board."""
    stowage, shown = np.zeros((len(loads) if fixed and compartments > 1 else 0, compartments)), dict[Any, list[float]]()
    for tour in tours if len(stowage) else ():
        holds = len(request.vehicles[tour.vehicle].holds)
        found = stowage_of([Entry("", tour.steps, None)], holds)
        shown |= {(tour.vehicle, name): shares for name, shares in found.items()}
    for job, vehicle in fixed.items():
        if shares := shown.get((vehicle, loads[job])):
            stowage[job, : len(shares)] = shares
    return stowage


def terms_tables(
    request: Request,
    jobs: list[Job],
    roles: Mapping[str, Role],
    tours: Sequence[Tour],
    fixed: Mapping[int, int],
    compartments: int,
) -> dict[str, Any]:
    terms, own = Terms.zeros(len(jobs)), [roles.get(job.id_string, Role()) for job in jobs]
    terms.seed_shift, terms.whole, terms.share, terms.longest_ride = NONE, NONE, 1.0, _longest_rides(jobs)
    terms.boarded = [role.boarded for role in own]
    loads = [role.load or job.id_string for job, role in zip(jobs, own, strict=True)]
    stowage = _stowage(request, loads, tours, fixed, compartments)
    terms.stowed[: len(stowage)] = stowage.any(axis=1)
    return {"terms": terms, "stowage": stowage, "preferred": [], "hurried": (terms.longest_ride < NEVER).any()}
