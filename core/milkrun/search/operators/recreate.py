"""Puts the removed jobs back, with a few unplanned ones, in one of several orders."""

from __future__ import annotations

from milkrun.jit import entry, kernel
from milkrun.problem.tables import DROP, NONE
from milkrun.search.insertion.best import BY_FORCE, IF_CHEAP, insert, insert_alone, insert_string
from milkrun.search.operators.outsourcing import count_outsourcing, open_pool, place_if_it_pays
from milkrun.search.operators.queue import any_order, enqueue, key_of
from milkrun.search.operators.string_removal import is_movable
from milkrun.search.params import (
    BY_STAKE_RATE,
    STRAY_UNPLANNED_RATE,
    UNPLANNED_TRIED,
    UNPLANNED_TRIED_SQUEEZING,
)
from milkrun.search.routes.edit import repair_all, take_out
from milkrun.search.state.index_set import add, contains
from milkrun.search.state.rng import any_of, below, uniform
from milkrun.search.state.structs import UNBOUNDED, Search, tolled_value


@kernel
def _enlist(search: Search, job: int) -> None:
    """Jobs that are planned all or none are tried together."""
    member = job
    while not contains(search.moved, member) and contains(search.unplanned, member):
        add(search.moved, member)
        member = search.problem.tasks[member].bundle


@entry
def enlist_unplanned(search: Search, centre: int) -> None:
    """Those near the ruin, and one from anywhere."""
    wanted = UNPLANNED_TRIED_SQUEEZING if search.mode.squeezing else UNPLANNED_TRIED
    if search.unplanned.count <= wanted and (search.mode.squeezing or search.settings.thorough):
        for position in range(search.unplanned.count):
            _enlist(search, search.unplanned.items[position])
        return
    for rank in range(-1, search.settings.neighbours):
        job = centre if rank < 0 else search.near.neighbours[centre, rank].job
        if contains(search.unplanned, job) and (rank < 0 or below(search, 2)):
            _enlist(search, job)
            wanted -= 1
            if wanted == 0:
                return
    if uniform(search) < STRAY_UNPLANNED_RATE:
        _enlist(search, any_of(search, search.unplanned))


@kernel
def _line_up(search: Search, by_stake: bool, musts_first: bool, trades: bool) -> int:
    order, count = any_order(search), 0
    for position in range(search.moved.count):
        job = search.moved.items[position]
        if search.problem.tasks[job].kind == DROP or search.ledger.route_of[job] != NONE:
            continue
        key = key_of(search, job, order)
        if by_stake:
            stake = search.stakes[job]
            key = (
                stake.level
                - (contains(search.unplanned, job) + uniform(search) + stake.revenue / (1 + stake.revenue)) / 4
            )
        if musts_first and search.stakes[job].optional:
            key = UNBOUNDED * uniform(search)
        if trades and contains(search.outsourced, job):
            key = -UNBOUNDED * uniform(search)
        count = enqueue(search, count, job, key)
    return count


@kernel
def _is_incomplete(search: Search, job: int) -> bool:
    member = search.problem.tasks[job].bundle
    while member != job:
        if (search.ledger.route_of[member] == NONE) != (search.ledger.route_of[job] == NONE):
            return True
        member = search.problem.tasks[member].bundle
    return False


@entry
def drop_incomplete_bundles(search: Search) -> bool:
    """Jobs that are planned all or none: if one is out, the rest go. False if one cannot."""
    tasks, position = search.problem.tasks, 0
    while position < search.moved.count:
        job = search.moved.items[position]
        position += 1
        if not _is_incomplete(search, job):
            continue
        member = job
        while True:
            if is_movable(search, member):
                take_out(search, member)
            elif search.ledger.route_of[member] != NONE:
                return False
            member = tasks[member].bundle
            if member == job:
                break
        if not repair_all(search):
            return False
    return True


@entry
def recreate(search: Search, threshold: float, trades: bool) -> bool:
    """False if the result is sure to be rejected: a job is left out, or the value has passed the threshold."""
    gainable = search.journal.blame > 1e-9 or search.mode.squeezing
    if search.unplanned.count:
        for position in range(search.moved.count):
            gainable |= contains(search.unplanned, search.moved.items[position])
    count = _line_up(search, gainable and uniform(search) < BY_STAKE_RATE, gainable, trades)
    pool = open_pool(search, trades) if search.traits.has_options else 0.0
    opens = (
        count > 0 and uniform(search) < search.settings.opening_rate and insert_alone(search, search.scratch.queue[0])
    )
    keeps_strings = uniform(search) < search.settings.string_rate
    for position in range(int(opens), count):
        job, is_capped = search.scratch.queue[position], search.traits.insertions_cost and not gainable
        budget = threshold - tolled_value(search) if is_capped else UNBOUNDED
        if search.stakes[job].optional:
            pool, placed = place_if_it_pays(search, job, pool, budget), budget > 0
        else:
            placed = (keeps_strings and insert_string(search, job, budget)) or insert(
                search, job, budget, IF_CHEAP if is_capped else BY_FORCE
            )
        if not (placed or gainable):
            return False
    may_be_incomplete = search.problem.coupled and (gainable or search.traits.has_options)
    is_whole = not may_be_incomplete or drop_incomplete_bundles(search)
    if search.traits.has_options:
        count_outsourcing(search)
    return is_whole
