"""Passes through plans that are overloaded or late, after the squeeze of Nagata and Bräysy (2009).

Under an elastic aim the walk's blame measures how far the rules are strained. Jobs are forced in, the plan is annealed
until no strain is left, and jobs are ejected from any route that still has some.
"""

from __future__ import annotations

import math

from milkrun.jit import Struct, entry, inline, kernel
from milkrun.problem.numbering import is_job, is_within_day, needs_depot
from milkrun.problem.tables import CHARGE, DELIVER, DEPOT, NONE
from milkrun.rules import faults
from milkrun.rules.emphasis import load_row
from milkrun.rules.walk import walk
from milkrun.search.dealing.structs import Deal
from milkrun.search.insertion.best import insert_alone
from milkrun.search.insertion.tied import list_company
from milkrun.search.operators.cross_exchange import begin_trade, conclude, journal_only_strains, traded_draft, try_trade
from milkrun.search.operators.emphasis import shift_emphasis
from milkrun.search.operators.recreate import drop_incomplete_bundles
from milkrun.search.operators.redeal import try_dealing
from milkrun.search.operators.repack import try_repacking
from milkrun.search.operators.route_moves import change_route
from milkrun.search.operators.string_removal import is_movable, take_out_partners
from milkrun.search.params import (
    DRAFTED_TRADE_WORK,
    EMPHASIS_INTERVAL,
    FAR_TRADE_RATE,
    GOODS_SWAP_RATE,
    LONGEST_TRADE,
    RELIEF_WORK,
    REPACKING_WORK,
    STEPS_A_PROPOSAL,
    STRAINED_PAIR_RATE,
    STRAINED_TRADE_RATE,
    TRADE_REACH,
    TRADE_WEIGHTS,
    WALK_WORK,
)
from milkrun.search.repacking.holds import may_share
from milkrun.search.repacking.structs import Repacking
from milkrun.search.routes.edit import SLIGHT_BLAME, repair_all, take_out
from milkrun.search.state.index_set import IndexSet, add, empty
from milkrun.search.state.journal import touch
from milkrun.search.state.rng import any_of, below, uniform
from milkrun.search.state.structs import HEAD, UNBOUNDED, Search, Signal, head_of

RELOCATE, RELOAD, SWAP, SWAP_TAILS, SWAP_TRIPS, MOVE_TRIP, DROP_VISIT, CHANGE_ROUTE, OPEN_ROUTE, SWAP_GOODS = range(10)
TRADES = tuple(kind for kind, weight in enumerate(TRADE_WEIGHTS) for _ in range(weight))


class Relief(Struct):
    """The working room of relief, and its settings for one turn. `params.py` has the values."""

    packing: Repacking
    deal: Deal
    cost_heat: float  # in hops: the more, the less compact the routes are kept
    trip_share: float  # of the work: what goes to pairs of whole trips, and not to trades
    dealing_rate: float  # that such a pair is dealt, and not repacked
    emphasis_rise: float


@kernel
def _list_strained(search: Search) -> IndexSet:
    strained = search.scratch.strained
    empty(strained)
    for position in range(search.used.count):
        route = search.used.items[position]
        if search.routes[route].blame > 0 and not search.summaries[route].frozen:
            add(strained, route)
    return strained


@kernel
def _job_of(search: Search, route: int) -> int:
    """One at random."""
    number, steps = head_of(search, route), 1 + below(search, search.routes[route].jobs)
    while steps:
        number = search.nodes[number].next
        steps -= is_job(search.problem, number)
    return number


@inline
def _job_near(search: Search, job: int) -> int:
    """Room is where it is, so now and then it is any job."""
    if search.near.listed == 0 or uniform(search) < FAR_TRADE_RATE:
        return any_of(search, search.movable)
    return search.near.neighbours[job, below(search, 1 + below(search, min(search.near.listed, TRADE_REACH)))].job


@inline
def _may_meet(search: Search, job: int, other: int) -> bool:
    """Routes of different families could only swap whole loads."""
    if not (is_movable(search, job) and is_movable(search, other)):
        return False
    tasks, route = search.problem.tasks, search.ledger.route_of[job]
    return not search.mode.keeps_families or may_share(search, route, tasks[job].goods, tasks[other].goods)


@kernel
def _cut_string(search: Search, stops: IndexSet, job: int, kind: int, leaves_route: bool) -> None:
    """A few stops from the job on, the rest of its day, or its whole trip."""
    number, length = job, 1 + below(search, 1 + below(search, LONGEST_TRADE))
    is_trip = kind in (SWAP_TRIPS, MOVE_TRIP)
    if is_trip:
        number = search.nodes[job].trip
        number = number if search.nodes[number].kind == DEPOT else search.nodes[number].next
    elif not leaves_route and search.nodes[search.nodes[job].previous].kind in (DEPOT, CHARGE) and below(search, 2):
        number = search.nodes[job].previous
    while is_within_day(search.nodes[number].kind) and (stops.count < length or is_trip or kind == SWAP_TAILS):
        if is_trip and stops.count and search.nodes[number].kind == DEPOT:
            break
        add(stops, number)
        number = search.nodes[number].next
    if leaves_route and search.problem.coupled:
        list_company(search, stops, search.ledger.route_of[job])


@kernel
def _cut_goods(search: Search, stops: IndexSet, job: int) -> None:
    """The jobs of the job's stock type in its trip. A compartment changes its type only when all of them leave."""
    tasks, trip = search.problem.tasks, search.nodes[job].trip
    number = search.nodes[trip].next
    while is_job(search.problem, number):
        if tasks[number].goods == tasks[job].goods:
            add(stops, number)
        number = search.nodes[number].next
    if search.problem.coupled:
        list_company(search, stops, search.ledger.route_of[job])


@kernel
def _propose_move(search: Search, job: int, other: int, kind: int) -> bool:
    """Stops from the job on go beside the other."""
    route, other_route, nodes = search.ledger.route_of[job], search.ledger.route_of[other], search.nodes
    anchor = other if below(search, 2) else nodes[other].previous
    if kind == MOVE_TRIP and nodes[nodes[other].trip].kind == DEPOT:
        anchor = nodes[nodes[other].trip].previous
    trade = begin_trade(search, route, other_route, anchor)
    trade.reloads, trade.scatters = kind == RELOAD, search.problem.coupled and below(search, 2) == 0
    _cut_string(search, trade.leaving, job, kind, route != other_route)
    if route == other_route:
        for position in range(trade.leaving.count):
            add(trade.coming, trade.leaving.items[position])
    return trade.leaving.count > 0


@kernel
def _propose_swap(search: Search, job: int, other: int, kind: int) -> bool:
    route, other_route = search.ledger.route_of[job], search.ledger.route_of[other]
    trade = begin_trade(search, route, other_route, NONE)
    if route == other_route:
        return False
    for stops, first in ((trade.leaving, job), (trade.coming, other)):
        if kind == SWAP_GOODS:
            _cut_goods(search, stops, first)
        else:
            _cut_string(search, stops, first, kind, True)
    return trade.leaving.count > 0 and trade.coming.count > 0


@inline
def _propose(search: Search, job: int, kind: int) -> bool:
    route, other = search.ledger.route_of[job], _job_near(search, job)
    if kind == DROP_VISIT:
        visit = search.nodes[job].trip
        add(begin_trade(search, route, route, NONE).leaving, visit)
        return search.nodes[visit].kind == DEPOT and search.summaries[route].only_trip == NONE
    if not _may_meet(search, job, other):
        return False
    if below(search, 2):
        job, other = other, job
    if (
        kind in (SWAP, SWAP_TAILS, SWAP_TRIPS, SWAP_GOODS)
        and search.ledger.route_of[other] != search.ledger.route_of[job]
    ):
        return _propose_swap(search, job, other, kind)
    return _propose_move(search, job, other, kind)


@inline
def _deliveries(search: Search, stops: IndexSet, quantity: int) -> int:
    total = 0
    for position in range(stops.count):
        if search.nodes[stops.items[position]].kind == DELIVER:
            total += search.problem.amounts[stops.items[position], quantity]
    return total


@inline
def _overload(search: Search, route: int, quantity: int, added: int) -> float:
    """The least strain, if the route must load all its deliveries at once."""
    summary = search.summaries[route]
    if summary.only_trip == NONE:
        return 0.0
    room = search.problem.room[summary.kind, quantity]
    rate = search.aim.strain_a_unit[quantity] * search.aim.emphasis[load_row(search.problem, route)]
    return max(search.delivered[summary.only_trip, quantity] + added - room, 0) * rate


@kernel
def _overloads_too_far(search: Search, allowance: float) -> bool:
    """In a full fleet nearly every trade does, and this is far quicker than a walk."""
    trade, least, other_least = search.scratch.trade, 0.0, 0.0
    if trade.route == trade.other or trade.reloads or search.nodes[trade.leaving.items[0]].kind == DEPOT:
        return False
    for quantity in range(search.problem.quantities):
        added = _deliveries(search, trade.coming, quantity) - _deliveries(search, trade.leaving, quantity)
        least += _overload(search, trade.route, quantity, added)
        other_least += _overload(search, trade.other, quantity, -added)
    return least + other_least - search.routes[trade.route].blame - search.routes[trade.other].blame > allowance


@kernel
def _change_route(search: Search, route: int, allowance: float, weight: float) -> bool:
    """Its vehicle, drivers, day or other stops."""
    touch(search, route)
    holds = len(search.traits.route_moves) > 0 and change_route(search, route) and journal_only_strains(search)
    rise = search.blame - search.journal.blame + weight * (search.value - search.journal.value)
    return conclude(search, holds and rise <= allowance)


@kernel
def _open_route(search: Search, job: int) -> bool:
    """An idle vehicle may be unfit for the jobs that were forced in, and yet make room for them."""
    task, is_strained = search.problem.tasks[job], search.routes[search.ledger.route_of[job]].blame > 0
    if not is_strained or task.ties or task.partner != NONE or search.used.count == len(search.routes):
        return False
    take_out(search, job)
    holds = repair_all(search) and insert_alone(search, job) and journal_only_strains(search)
    is_in_place = search.moved.count == 1
    return conclude(search, holds and is_in_place and search.blame < search.journal.blame - SLIGHT_BLAME)


@inline
def _any_job(search: Search) -> int:
    """Most changes start from a strained route; the others move the room about."""
    is_aimed = uniform(search) < STRAINED_TRADE_RATE
    return _job_of(search, any_of(search, search.scratch.strained)) if is_aimed else any_of(search, search.movable)


@inline
def _trade(search: Search, heat: float, weight: float) -> int:
    """Returns the work that it took, but for walks."""
    job = _any_job(search)
    kind, allowance = TRADES[below(search, len(TRADES))], -heat * math.log(uniform(search))
    if not is_movable(search, job) or (kind == CHANGE_ROUTE and search.mode.keeps_families):
        return 1
    if search.traits.has_compartments and uniform(search) < GOODS_SWAP_RATE:
        kind = SWAP_GOODS
    if kind == CHANGE_ROUTE:
        is_made = _change_route(search, search.ledger.route_of[job], allowance, weight)
    elif kind == OPEN_ROUTE:
        is_made = _open_route(search, job)
    elif _propose(search, job, kind) and not _overloads_too_far(search, allowance):
        is_made = try_trade(search, allowance, weight)
    else:
        return 1
    if is_made:
        _list_strained(search)
    return DRAFTED_TRADE_WORK


@inline
def _rework_trips(search: Search, relief: Relief) -> int:
    """Returns the work that it took, but for walks."""
    job, joins_strains = _any_job(search), uniform(search) < STRAINED_PAIR_RATE
    other = _job_of(search, any_of(search, search.scratch.strained)) if joins_strains else _job_near(search, job)
    is_a_pair = search.ledger.route_of[job] != search.ledger.route_of[other]
    if not (is_a_pair and _may_meet(search, job, other)):
        return 1
    if uniform(search) < relief.dealing_rate or not needs_depot(search.nodes[job].kind):
        is_made = try_dealing(search, relief.packing, relief.deal, job, other)
    else:
        is_made = try_repacking(search, relief.packing, job, other)
    if is_made:
        _list_strained(search)
    return REPACKING_WORK + relief.packing.work // STEPS_A_PROPOSAL


@entry
def relieve(search: Search, relief: Relief, signal: Signal, iterations: int, heat: float) -> None:
    """Anneals the strain, until there is none. Trades and pairs of trips share the work."""
    strained, packing, work, trip_work = _list_strained(search), relief.packing, 0, 0
    packing.heat, packing.weight = heat, heat / (relief.cost_heat * search.traits.hop)
    for iteration in range(iterations):
        if signal.halt or strained.count == 0:
            break
        search.record.iterations += 1
        while work < RELIEF_WORK * (iteration + 1) and strained.count:
            takes_trips, walks = trip_work < relief.trip_share * work, search.draft.walks + search.kept.walks
            took = _rework_trips(search, relief) if takes_trips else _trade(search, heat, packing.weight)
            took += WALK_WORK * (search.draft.walks + search.kept.walks - walks)
            work, trip_work = work + took, trip_work + took * takes_trips
        if relief.emphasis_rise and search.record.iterations % EMPHASIS_INTERVAL == 0:
            shift_emphasis(search, relief.emphasis_rise)
            _list_strained(search)
    signal.halt = True


@kernel
def _most_to_blame(search: Search, route: int) -> int:
    """The job whose going eases the route most. Of those that cure it, one of the least important."""
    number, worst, least = search.nodes[head_of(search, route)].next, NONE, UNBOUNDED
    while search.nodes[number].kind != HEAD:
        if is_job(search.problem, number) and is_movable(search, number):
            trade = begin_trade(search, route, route, NONE)
            add(trade.leaving, number)
            if search.problem.tasks[number].partner != NONE:
                add(trade.leaving, search.problem.tasks[number].partner)
            draft = traded_draft(search, route, trade.leaving, trade.coming, NONE)
            draft.tolerance = faults.ANY_PENALTY
            walk(draft)
            rank = draft.route.blame or -search.stakes[number].level - uniform(search)
            if rank < least:
                worst, least = number, rank
        number = search.nodes[number].next
    return worst


@entry
def eject(search: Search) -> None:
    """Unplans jobs until no route is strained. A route that cannot be cured is frozen as it is."""
    while _list_strained(search).count:
        route = search.scratch.strained.items[0]
        job = _most_to_blame(search, route)
        if job != NONE:
            take_out(search, job)
            take_out_partners(search)
        if not conclude(search, job != NONE and repair_all(search) and drop_incomplete_bundles(search)):
            search.summaries[route].frozen = True
