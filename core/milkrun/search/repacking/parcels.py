"""Chooses the parcels that may change sides, and estimates what each would cost there."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.tables import NONE
from milkrun.search.params import MISFIT_TRUST, PARCEL_SHAKE
from milkrun.search.repacking.holds import hold_of
from milkrun.search.repacking.structs import TIME, Repacking, measure_of
from milkrun.search.repacking.trips import company_of, may_take, next_in_trip
from milkrun.search.routes.segments import Hop, hop, job_segment
from milkrun.search.state.index_set import IndexSet
from milkrun.search.state.rng import uniform
from milkrun.search.state.structs import UNBOUNDED, Search


@inline
def _may_move(search: Search, packing: Repacking, side: int, job: int) -> bool:
    task = search.problem.tasks[job]
    is_loose = task.kind == packing.kind and not task.first_drop and search.nodes[job].trip == packing.trips[side]
    return is_loose and may_take(search, packing, 1 - side, job)


@kernel
def _best_gap(search: Search, packing: Repacking, side: int, first: int, last: int) -> tuple[float, int]:
    """The least cost of a row of jobs in the side's trip, and the driving that it adds. Only its ends are counted."""
    problem, summary, trip = search.problem, search.summaries[packing.routes[side]], packing.trips[side]
    gap, least, added = trip, UNBOUNDED, 0
    own = job_segment(problem, summary, first, search.nodes[trip].shift)
    while search.nodes[gap].trip == trip:
        node = search.nodes[gap]
        there = hop(problem, summary, node.place, problem.tasks[first].place)
        onward = hop(problem, summary, problem.tasks[last].place, node.next_place)
        cost = packing.weight * summary.per_metre * (there.metres + onward.metres - node.metres)
        if search.traits.timed:
            begin = max(node.head_earliest + node.head_length + there.seconds, own.earliest)
            late = max(begin - own.latest, 0) + max(min(begin, own.latest) + onward.seconds - node.tail_latest, 0)
            cost += MISFIT_TRUST * packing.rates[TIME] * late
        if cost < least:
            least, added = cost, there.seconds + onward.seconds - node.seconds
        gap, packing.work = node.next, packing.work + 1
        if gap == trip:
            break
    return least, added


@inline
def _saving(search: Search, route: int, first: int, last: int) -> Hop:
    before, after = search.nodes[search.nodes[first].previous], search.nodes[last]
    direct = hop(search.problem, search.summaries[route], before.place, after.next_place)
    return Hop(before.metres + after.metres - direct.metres, before.seconds + after.seconds - direct.seconds)


@inline
def _slot_for(packing: Repacking, cost: float) -> int:
    """A free one, or else that of the dearest parcel if this one is cheaper."""
    if packing.parcel_count < packing.most_parcels:
        packing.parcel_count += 1
        return packing.parcel_count - 1
    dearest = 0
    for number in range(packing.parcel_count):
        dearest = number if packing.parcels[number].cost > packing.parcels[dearest].cost else dearest
    return dearest if cost < packing.parcels[dearest].cost else NONE


@kernel
def _size_up(search: Search, packing: Repacking, number: int, members: IndexSet) -> None:
    problem, parcel, bulk = search.problem, packing.parcels[number], 0.0
    for measure in range(packing.measure_count):
        packing.sizes[number, 0, measure] = packing.sizes[number, 1, measure] = 0
    for position in range(members.count):
        job = members.items[position]
        hold = hold_of(search, packing, job)
        for side in range(2):
            packing.sizes[number, side, TIME] += search.nodes[job].work + problem.tasks[job].load_time
            for quantity in range(problem.quantities):
                packing.sizes[number, side, measure_of(problem, hold, quantity)] += problem.amounts[job, quantity]
        bulk += search.near.bulk[job]
    parcel.rank = hold_of(search, packing, parcel.job) + 1 / (1 + bulk)


@kernel
def _consider(search: Search, packing: Repacking, side: int, members: IndexSet) -> None:
    for position in range(members.count):
        if not _may_move(search, packing, side, members.items[position]):
            return
    route, first, last = packing.routes[side], members.items[0], members.items[members.count - 1]
    cost, added = _best_gap(search, packing, 1 - side, first, last)
    saved = _saving(search, route, first, last)
    cost -= packing.weight * search.summaries[route].per_metre * saved.metres
    cost += PARCEL_SHAKE * packing.heat * (uniform(search) - 0.5)
    number = _slot_for(packing, cost)
    if number != NONE:
        parcel = packing.parcels[number]
        parcel.job, parcel.side, parcel.cost, parcel.moves = first, side, cost, False
        _size_up(search, packing, number, members)
        packing.sizes[number, side, TIME] += saved.seconds
        packing.sizes[number, 1 - side, TIME] += added


@entry
def choose_parcels(search: Search, packing: Repacking) -> None:
    """The cheapest to move. They are taken out of the loads."""
    packing.parcel_count = 0
    for side in range(2):
        job = next_in_trip(search, packing.trips[side])
        while job != NONE:
            if search.nodes[job].kind == packing.kind and company_of(search, job).items[0] == job:
                _consider(search, packing, side, search.scratch.trade.leaving)
            job = next_in_trip(search, job)
    for number in range(packing.parcel_count):
        parcel, hole = packing.parcels[number], number
        for measure in range(packing.measure_count):
            packing.loads[parcel.side, measure] -= packing.sizes[number, parcel.side, measure]
        while hole > 0 and packing.parcels[packing.order[hole - 1]].rank > parcel.rank:
            packing.order[hole], hole = packing.order[hole - 1], hole - 1
        packing.order[hole] = number
