"""Each job's prices and limits, and the compartments that its goods are in already."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from milkrun.jit import array
from milkrun.problem.parts import Part
from milkrun.problem.printed import Document, Entry, stowage_of
from milkrun.problem.remaining import Remaining
from milkrun.problem.roles import Role
from milkrun.problem.seeds import Tour
from milkrun.problem.suitability import numbered
from milkrun.problem.tables import GONE, NEVER, NONE, Problem, Terms
from milkrun.schema import Job, Request
from milkrun.schema.ranking import optional_jobs


def _longest_rides(jobs: list[Job]) -> list[int]:
    """A courier load has the stricter of its two jobs' limits."""
    limits = {job.id_string: NEVER if job.maximum_time_on_board is None else job.maximum_time_on_board for job in jobs}
    for job in jobs:
        if job.connected:
            limits[job.connected] = limits[job.id_string] = min(limits[job.connected], limits[job.id_string])
    return [min(limit, NEVER) for limit in limits.values()]


def stow(problem: Problem, loads: list[str], tours: Sequence[Tour], holds: list[int], fixed: Mapping[int, int]) -> None:
    """`fixed` gives the vehicle of each job that is locked or on board, and `holds` each vehicle's compartments."""
    stowage: Any = np.zeros((problem.jobs if fixed and problem.compartments > 1 else 0, problem.compartments))
    shown: dict[tuple[int, str], list[float]] = {}
    for tour in tours if len(stowage) else ():
        found = stowage_of([Entry("", tour.steps, None)], holds[tour.vehicle])
        shown |= {(tour.vehicle, name): shares for name, shares in found.items()}
    for job, vehicle in fixed.items():
        if shares := shown.get((vehicle, loads[job])):
            stowage[job, : len(shares)] = shares
    problem.stowage = stowage
    array(problem.terms).stowed[: len(stowage)] = stowage.any(axis=1)


def _seed_shifts(request: Request, jobs: list[Job], tours: Sequence[Tour], reference: Document | None) -> Any:
    seeded = {action.get("IdString") for entry in (reference or {}).get("Schedule", ()) for action in entry["Actions"]}
    shifts = np.array([GONE if job.id_string in seeded else NONE for job in jobs])
    for tour in tours:
        for stop in tour.stops:
            if stop.task < len(jobs) and tour.day + stop.day < request.num_days:
                shifts[stop.task] = tour.vehicle * request.num_days + tour.day + stop.day
    return shifts


def _set_prices(request: Request, jobs: list[Job], terms: Any) -> list[int]:
    """Returns the table of preferred vehicles. A part has its share of each of its job's prices."""
    numbers = {vehicle.id_string: number for number, vehicle in enumerate(request.vehicles)}
    soft, optional = [request.soft_terms(job) for job in jobs], optional_jobs(request)
    preferred = [[numbers[name] for name in job.preferred_vehicles if job.not_preferred_cost] for job in jobs]
    terms.soft, terms.optional = [own is not None for own in soft], [job.id_string in optional for job in jobs]
    terms.per_late_second = terms.share * [own[0] / 60 if own else 0.0 for own in soft]
    terms.unplanned_cost = terms.share * [job.unplanned_cost or 0.0 for job in jobs]
    terms.preferred = [len(own) for own in preferred]
    terms.first_preferred = np.cumsum(terms.preferred) - terms.preferred
    terms.not_preferred = terms.share * [job.not_preferred_cost for job in jobs] * (terms.preferred > 0)
    return [vehicle for own in preferred for vehicle in own]


def terms_tables(
    remaining: Remaining, parts: Mapping[str, Part], jobs: list[Job], tours: Sequence[Tour], reference: Document | None
) -> dict[str, Any]:
    request, terms = remaining.request, Terms.zeros(len(jobs))
    roles, own = (
        [remaining.roles.get(job.id_string, Role()) for job in jobs],
        [parts.get(job.id_string) for job in jobs],
    )
    wholes, _ = numbered(part and part.whole.id_string for part in own)
    terms.whole = [
        whole if part and not role.past else NONE for whole, part, role in zip(wholes, own, roles, strict=True)
    ]
    terms.share = [part.share if part else 1.0 for part in own]
    terms.longest_ride, terms.boarded = _longest_rides(jobs), [role.boarded for role in roles]
    terms.seed_shift = np.where([role.past for role in roles], NONE, _seed_shifts(request, jobs, tours, reference))
    preferred, changes = _set_prices(request, jobs, terms), request.change_cost * (terms.seed_shift != NONE).any()
    return {
        "terms": terms,
        "preferred": preferred,
        "change_cost": changes,
        "soft": terms.soft.any(),
        "choosy": bool(preferred or changes),
        "hurried": (terms.longest_ride < NEVER).any(),
        "split": bool(parts),
    }


def named_vehicles(tables: Mapping[str, Any], days: int) -> set[int]:
    """Those that a price tells from vehicles that are otherwise like them."""
    seeded = tables["terms"].seed_shift // days
    return {*tables["preferred"], *(seeded.tolist() if tables["change_cost"] else ())}
