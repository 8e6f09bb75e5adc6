"""Sets up the sharing of a strained fleet's vehicles, or its compartments, among stock types that may not mix."""

from __future__ import annotations

from typing import Any

import numpy as np

from milkrun.jit import array
from milkrun.problem.tables import (
    COMPARTMENT_LEVEL,
    DELIVER,
    NONE,
    SOLE_COMPARTMENT_LEVEL,
    UNLIMITED,
    VEHICLE_LEVEL,
    Problem,
)
from milkrun.search.operators.annealing import give_up_route
from milkrun.search.operators.earmarks import Earmarking, earmark
from milkrun.search.operators.fleet_shares import Claim, FleetShares, choose_heirs, hand_over
from milkrun.search.params import EARMARKING_PROPOSALS, EVEN_WORK_RATE, MOST_SHARING_PROPOSALS
from milkrun.search.state.structs import Search


def _families(problem: Problem, goods: Any) -> Any:
    """For each of these stock types. A chain of types that may mix makes one family."""
    present, positions = np.unique(goods, return_inverse=True)
    levels = np.array([VEHICLE_LEVEL] + [SOLE_COMPARTMENT_LEVEL] * (problem.compartments == 1))
    may_mix = array(problem.may_mix)[np.ix_(levels, present, present)].all(axis=0) | np.eye(len(present), dtype=bool)
    first = np.arange(len(present))
    while (first != (spread := np.where(may_mix, first, len(present)).min(axis=1))).any():
        first = spread
    return np.unique(first, return_inverse=True)[1][positions]


def _single_loads(search: Search) -> Any:
    """The deliveries on the routes that have one trip, and a limit to their room."""
    problem, summaries, route_of = search.problem, array(search.summaries), array(search.ledger.route_of)
    tasks, room = array(problem.tasks)[: problem.jobs], array(problem.room)
    is_open = (summaries.only_trip != NONE) & ~summaries.frozen & (room[summaries.kind] < UNLIMITED).all(axis=1)
    is_open &= array(problem.shifts).locked == 0
    return np.flatnonzero((route_of != NONE) & is_open[route_of] & (tasks.kind == DELIVER))


def _even_out_work(claims: Any, jobs: Any, random: np.random.Generator) -> bool:
    """A family with many jobs for each vehicle may be short of time. It gets a vehicle from one with few."""
    spare = np.bincount(claims.family, minlength=len(jobs)) - len(claims) * jobs / jobs.sum()
    if min(spare.max(), -spare.min()) <= 1 / 2 or random.random() >= EVEN_WORK_RATE:
        return False
    claims.heir[random.choice(np.flatnonzero(claims.family == spare.argmax()))] = spare.argmin()
    return True


def _claims(search: Search, wanted: Any, random: np.random.Generator) -> tuple[FleetShares, Any] | None:
    """On the routes that deliver one load, with each job's family. None unless one lacks what the others have."""
    problem, summaries, route_of = search.problem, array(search.summaries), array(search.ledger.route_of)
    tasks, room, loaded = array(problem.tasks)[: problem.jobs], array(problem.room), _single_loads(search)
    if not len(loaded):
        return None
    jobs, families = np.concatenate([loaded, wanted[tasks.kind[wanted] == DELIVER]]), np.full(problem.jobs, NONE)
    families[jobs] = _families(problem, tasks.goods[jobs])
    routes, firsts = np.unique(route_of[loaded], return_index=True)
    claims, lacking = Claim.zeros(len(routes)), np.zeros((families.max() + 1, problem.quantities), np.int64)
    claims.route, claims.kind = routes, summaries.kind[routes]
    claims.family = claims.heir = families[loaded[firsts]]
    np.add.at(lacking, families[jobs], array(problem.amounts)[jobs])
    is_uneven = _even_out_work(claims, np.bincount(families[jobs]), random)
    np.subtract.at(lacking, claims.heir, room[claims.kind])
    is_ill_shared = (is_uneven or (lacking > 0).any()) and (lacking.sum(axis=0) <= 0).all()
    return (FleetShares(claims=claims, lacking=lacking), families) if is_ill_shared else None


def share_fleet(search: Search, wanted: Any, proposals: int, random: np.random.Generator) -> list[Any]:
    """Under an elastic aim. Nothing changes unless a share is found that gives every family room enough.

    Returns the jobs to force, in batches. Those of a family that is to get an emptied vehicle come first.
    """
    found = _claims(search, wanted, random) if proposals else None
    search.mode.keeps_families = bool(
        found and choose_heirs(search, found[0], proposals) and hand_over(search, found[0])
    )
    if not (found and search.mode.keeps_families):
        return [wanted]
    claims, families, route_of = array(found[0].claims), found[1], array(search.ledger.route_of)
    emptied = claims[claims.family != claims.heir]
    displaced, is_first = np.flatnonzero(np.isin(route_of, emptied.route)), np.isin(families[wanted], emptied.heir)
    for route in emptied.route.tolist():
        give_up_route(search, route)
    return [wanted[is_first], np.concatenate([wanted[~is_first], displaced])]


def share_compartments(search: Search) -> None:
    """Under an elastic aim, where the stock types may share a vehicle, and no two of them a compartment."""
    problem, loaded = search.problem, _single_loads(search)
    types, owners = np.unique(array(problem.tasks).goods[loaded], return_inverse=True)
    routes, rows = np.unique(array(search.ledger.route_of)[loaded], return_inverse=True)
    pairs = array(problem.may_mix)[:, types[:, None], types][:, ~np.eye(len(types), dtype=bool)]
    if len(types) < 2 or pairs[COMPARTMENT_LEVEL].any() or not pairs[VEHICLE_LEVEL].all():
        return
    lacking = np.zeros((len(routes) + 1, len(types), problem.quantities), np.int64)
    np.add.at(lacking, (rows, owners), array(problem.amounts)[loaded])
    lacking[-1] = lacking.sum(axis=0)
    unmarked: Any = np.full((len(problem.shifts), problem.compartments), NONE)
    search.aim.earmarks = unmarked
    marking = Earmarking(
        routes=routes, types=types, owners=np.zeros((len(routes), problem.compartments)), lacking=lacking
    )
    earmark(search, marking, min(EARMARKING_PROPOSALS * len(routes), MOST_SHARING_PROPOSALS))
