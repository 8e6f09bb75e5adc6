"""Branch and bound over the side that each parcel takes."""

from __future__ import annotations

from milkrun.jit import entry, inline
from milkrun.search.repacking.structs import Repacking


@inline
def _load(packing: Repacking, number: int, side: int, sign: int) -> None:
    for measure in range(packing.measure_count):
        packing.loads[side, measure] += sign * packing.sizes[number, side, measure]


@inline
def _strain_with(packing: Repacking, number: int, side: int) -> float:
    """If the parcel took that side. Later parcels can only add to it."""
    strain, own, other = 0.0, packing.emphasis[side], packing.emphasis[1 - side]
    for measure in range(packing.measure_count):
        load = packing.loads[side, measure] + packing.sizes[number, side, measure]
        excess = own * max(load - packing.room[side, measure], 0)
        excess += other * max(packing.loads[1 - side, measure] - packing.room[1 - side, measure], 0)
        strain += packing.rates[measure] * max(excess, min(own, other) * packing.least_excess[measure])
    return strain


@inline
def _keep(packing: Repacking) -> None:
    for depth in range(packing.parcel_count):
        parcel = packing.parcels[packing.order[depth]]
        parcel.moves = packing.steps[depth].side != parcel.side


@entry
def choose_sides(packing: Repacking, bound: float, most_steps: int) -> bool:
    """Seeks the way with the least strain and cost in which some parcel moves. False if none comes under the bound."""
    depth, is_found, first, most_work = 0, False, packing.steps[0], packing.work + most_steps
    first.tried, first.moves, first.cost = 0, 0, 0.0
    for number in range(packing.parcel_count):  # so that no later choice can lower the cost
        first.cost += min(packing.parcels[number].cost, 0.0)
    while depth >= 0 and packing.work < most_work:
        step, number = packing.steps[depth], packing.order[depth]
        if step.tried == 2:
            depth -= 1
            if depth >= 0:
                _load(packing, packing.order[depth], packing.steps[depth].side, -1)
            continue
        parcel = packing.parcels[number]
        moves = (parcel.cost < 0) != (step.tried == 1)
        cost, step.side = step.cost + step.tried * abs(parcel.cost), parcel.side ^ moves
        step.tried, packing.work = step.tried + 1, packing.work + 1
        total = cost + _strain_with(packing, number, step.side)
        if total >= bound:
            continue
        if depth + 1 < packing.parcel_count:
            _load(packing, number, step.side, 1)
            depth += 1
            following = packing.steps[depth]
            following.tried, following.moves, following.cost = 0, step.moves + moves, cost
        elif step.moves + moves:
            bound, is_found = total, True
            _keep(packing)
    return is_found
