"""Ruin and recreate under simulated annealing: SISR, after Christiaens and Vanden Berghe (2020)."""

from __future__ import annotations

import math

from milkrun.jit import entry, inline, kernel
from milkrun.problem.tables import DROP, NONE
from milkrun.search.insertion.best import IF_CHEAP, insert
from milkrun.search.insertion.vehicle_type import downsize_touched
from milkrun.search.operators.acceptance import BETTER, LEVEL, imbalance, note_best, settle, standing_of
from milkrun.search.operators.outlined import looks_good
from milkrun.search.operators.outsourcing import count_outsourcing, enlist_outsourced
from milkrun.search.operators.recreate import drop_incomplete_bundles, enlist_unplanned, recreate
from milkrun.search.operators.reversals import reverse_stops
from milkrun.search.operators.route_moves import change_route, shed_needless_stops
from milkrun.search.operators.string_removal import is_movable, next_centre, ruin, take_out_partners
from milkrun.search.operators.swap_tails import split_route, swap_tails
from milkrun.search.outlines.adoption import catch_up, keep_unwalked, walk_copies
from milkrun.search.outlines.drawing import draw_plan
from milkrun.search.outlines.structs import Outlines
from milkrun.search.params import (
    BARE_ROUTE_MOVE_RATE,
    OUTLINE_TRIES,
    OUTLINE_TURN,
    PENALISED_CENTRE_RATE,
    PENALISED_DRAWS,
    PENALISED_ROUTE_MOVE_RATE,
    SLIGHT_GAIN,
    SQUEEZING_CENTRE_RATE,
    TRADE_RATE,
    UNPLANNED_CENTRE_RATE,
)
from milkrun.search.routes.edit import repair_all, take_out_all, walk_sketches
from milkrun.search.routes.propagate import ease_penalties, propagate
from milkrun.search.routes.sketches import has_changed
from milkrun.search.state.index_set import add, contains
from milkrun.search.state.journal import commit, roll_back, touch
from milkrun.search.state.rng import any_of, uniform
from milkrun.search.state.structs import UNBOUNDED, Search, Signal, tolled_value


@kernel
def _finish(search: Search) -> bool:
    if search.traits.sheds:
        for saved in range(search.journal.route_count):
            shed_needless_stops(search, search.journal.routes[saved].shift)
    if search.blame > 1e-9:
        ease_penalties(search)
    return not search.traits.ties_routes or propagate(search)


@kernel
def _penalised_job(search: Search, fallback: int) -> int:
    for _ in range(PENALISED_DRAWS):
        job = any_of(search, search.movable)
        route = search.ledger.route_of[job]
        if route != NONE and search.routes[route].blame > 0:
            return job
    return fallback


@inline
def _propose(search: Search, threshold: float) -> bool:
    unplanned_rate = SQUEEZING_CENTRE_RATE if search.mode.squeezing else UNPLANNED_CENTRE_RATE
    near_unplanned = search.unplanned.count > 0 and uniform(search) < unplanned_rate
    centre = any_of(search, search.unplanned) if near_unplanned else next_centre(search)
    changes_route = len(search.traits.route_moves) > 0 and uniform(search) < search.settings.route_move_rate
    if search.blame > 1e-9 and uniform(search) < PENALISED_CENTRE_RATE:
        centre, changes_route = (
            _penalised_job(search, centre),
            len(search.traits.route_moves) > 0 and uniform(search) < PENALISED_ROUTE_MOVE_RATE,
        )
    trades = search.outsourced.count > 0 and is_movable(search, centre) and uniform(search) < TRADE_RATE
    if trades:
        take_out_all(search, search.ledger.route_of[centre])
    if changes_route and search.ledger.route_of[centre] != NONE and uniform(search) < BARE_ROUTE_MOVE_RATE:
        touch(search, search.ledger.route_of[centre])
    else:
        ruin(search, centre)
    if not repair_all(search):
        return False
    if changes_route and search.journal.route_count and not change_route(search, search.journal.routes[0].shift):
        return False
    if uniform(search) < search.settings.tail_swap_rate and not swap_tails(search, centre):
        return False
    reverses = search.traits.reversible and uniform(search) < search.settings.reversal_rate
    if reverses and not reverse_stops(search, centre):
        return False
    if uniform(search) < search.settings.route_split_rate and not split_route(search, centre):
        return False
    if search.traits.mixed_fleet and uniform(search) < search.settings.downsizing_rate:
        downsize_touched(search)
    search.mode.upsizing = search.traits.mixed_fleet and uniform(search) < search.settings.upsizing_rate
    if search.unplanned.count:
        enlist_unplanned(search, centre)
    if search.outsourced.count:
        enlist_outsourced(search, any_of(search, search.outsourced) if trades else centre, trades)
    return recreate(search, threshold, trades)


@inline
def _looks_good(search: Search, threshold: float) -> bool:
    standing = standing_of(search)
    return standing == BETTER or (standing == LEVEL and tolled_value(search) < threshold and has_changed(search))


@inline
def _change(search: Search, threshold: float) -> bool:
    """Sketches the change if it may. Jobs that a sketch has misplaced are placed again, by the walk."""
    sketches = search.traits.sketches and search.blame < 1e-9 and uniform(search) < search.settings.sketch_rate
    search.mode.sketching = search.mode.padding = sketches
    is_made = _propose(search, threshold)
    search.mode.sketching = False
    if is_made and sketches:
        if not _looks_good(search, threshold):
            return False
        if not walk_sketches(search):
            is_made = repair_all(search) and recreate(search, threshold, False)
    return is_made and _finish(search)


@inline
def _allowance(search: Search, temperature: float) -> float:
    return -temperature * math.log(uniform(search))


@kernel
def _catch_up(search: Search, outlines: Outlines) -> bool:
    is_behind = outlines.unwalked.count > 0
    holds = catch_up(search, outlines)
    if is_behind and search.record.tracking:
        note_best(search, search.value + search.outsourcing, LEVEL)
    return holds


@entry
def _try_on_outlines(search: Search, outlines: Outlines, allowance: float) -> None:
    if not looks_good(search, outlines, allowance):
        return
    if keep_unwalked(search, outlines):
        is_best = search.value + outlines.unwalked_change < search.record.best_value - SLIGHT_GAIN * search.traits.hop
        if search.record.tracking and is_best and not search.aim.easing:
            _catch_up(search, outlines)
    elif _catch_up(search, outlines):
        threshold, is_made = tolled_value(search) + allowance, walk_copies(search, outlines)
        if search.traits.has_options:
            count_outsourcing(search)
        settle(search, outlines, is_made and _finish(search), threshold, 0.0)


@inline
def _is_on_outlines(search: Search, outlines: Outlines) -> bool:
    """The two sorts of iteration take long turns, as the plan must catch up at each change of sort."""
    is_their_turn = search.record.iterations % OUTLINE_TURN < search.settings.outline_rate * OUTLINE_TURN
    return is_their_turn and outlines.usable_count > 0


@entry
def anneal(search: Search, outlines: Outlines, signal: Signal, iterations: int, temperature: float) -> None:
    """Runs until it has made that many iterations, or another thread has."""
    balance = imbalance(search) if search.aim.balance else 0.0
    if search.settings.outline_rate:
        draw_plan(search, outlines)
    for _ in range(iterations):
        if signal.halt or search.movable.count == 0 or (search.mode.squeezing and search.unplanned.count == 0):
            break
        search.record.iterations += 1
        if _is_on_outlines(search, outlines):
            for _ in range(OUTLINE_TRIES):
                _try_on_outlines(search, outlines, _allowance(search, temperature))
            continue
        _catch_up(search, outlines)
        threshold = tolled_value(search) + balance + _allowance(search, temperature)
        balance = settle(search, outlines, _change(search, threshold), threshold, balance)
        if search.mode.squeezing:
            for position in range(search.unplanned.count):
                search.scratch.absences[search.unplanned.items[position]] += 1
    _catch_up(search, outlines)
    signal.halt, search.mode.padding = True, False


@entry
def place_job(search: Search, job: int, need: int) -> None:
    """Adds a job that is left for good, with all that must be planned with it. IF_CHEAP is for an optional one."""
    tasks, member, before = search.problem.tasks, job, search.value
    left = search.outsourced if search.stakes[job].optional else search.unplanned
    while contains(left, member) and not contains(search.moved, member):
        add(search.moved, member)
        member = tasks[member].bundle
    for position in range(search.moved.count):
        if tasks[search.moved.items[position]].kind != DROP:
            insert(search, search.moved.items[position], UNBOUNDED, need)
    is_whole = not search.problem.coupled or drop_incomplete_bundles(search)
    pays = need != IF_CHEAP or search.value - before <= search.stakes[job].budget * search.aim.outsourcing
    if is_whole and pays and search.ledger.route_of[job] != NONE and _finish(search):
        commit(search)
    else:
        roll_back(search)


@entry
def drop_bundle(search: Search, job: int) -> None:
    """For a job that is left: a seed may have some of those that are planned with it or not at all."""
    add(search.moved, job)
    if drop_incomplete_bundles(search) and _finish(search):
        commit(search)
    else:
        roll_back(search)


@entry
def give_up_route(search: Search, number: int) -> None:
    """Unplans the route's jobs."""
    take_out_all(search, number)
    take_out_partners(search)
    if repair_all(search) and drop_incomplete_bundles(search) and _finish(search):
        commit(search)
    else:
        roll_back(search)
