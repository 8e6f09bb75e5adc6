"""Which stock types may share a compartment or a vehicle, and which may follow which."""

from __future__ import annotations

from milkrun.jit import inline, kernel
from milkrun.problem.tables import COMPARTMENT_LEVEL, NONE, SOLE_COMPARTMENT_LEVEL, VEHICLE_LEVEL, Vehicle
from milkrun.rules.draft import Draft, is_elsewhere

WHOLE_VEHICLE = -1
VEHICLE_BIT = 62


@inline
def _holds(draft: Draft, index: int, compartment: int) -> bool:
    return compartment == WHOLE_VEHICLE or draft.portions[index, compartment] > 0


@inline
def _column(draft: Draft, compartment: int) -> int:
    return len(draft.residue) - 1 if compartment == WHOLE_VEHICLE else compartment


@inline
def _add_prior_goods(draft: Draft, first: Vehicle) -> None:
    """PriorJobType, where nothing has been carried since. A linked shift that gives none has the first one's."""
    prior_goods, own, everything = draft.problem.prior_goods, draft.vehicle, 0
    for compartment in range(own.compartments):
        prior = prior_goods[own.first_compartment + compartment]
        prior = prior or (prior_goods[first.first_compartment + compartment] if compartment < first.compartments else 0)
        draft.residue[compartment], everything = draft.residue[compartment] or prior, everything | prior
    draft.residue[len(draft.residue) - 1] = draft.residue[len(draft.residue) - 1] or everything


@kernel
def inherit_residue(draft: Draft) -> None:
    """What was last in each compartment before this route, on any shift of the physical vehicle."""
    problem, ledger, vehicle = draft.problem, draft.ledger, draft.vehicle
    whole, shift = len(draft.residue) - 1, draft.route.shift
    since = problem.shifts[shift].day if vehicle.cleans_daily else 0
    for column in range(whole + 1):
        draft.residue[column] = 0
    while True:
        is_driven = ledger.duties[shift].route == shift != draft.route.shift and is_elsewhere(draft, shift)
        for column in range(whole + 1):
            left = ledger.residue[shift, column] if is_driven else 0
            draft.residue[column] = draft.residue[column] or left or problem.past_residue[shift, column]
        earlier = problem.shifts[shift].earlier
        if earlier == NONE or problem.shifts[earlier].day < since:
            break
        shift = earlier
    if since == 0:
        _add_prior_goods(draft, problem.vehicles[problem.shifts[shift].vehicle])


@kernel
def may_join(draft: Draft, item: int, compartment: int) -> bool:
    """Checks the item against those loaded before it."""
    problem, stop = draft.problem, draft.stops[draft.items[item]]
    level = COMPARTMENT_LEVEL if draft.vehicle.compartments > 1 else SOLE_COMPARTMENT_LEVEL
    level = VEHICLE_LEVEL if compartment == WHOLE_VEHICLE else level
    goods, last_out, residue = problem.tasks[stop.task].goods, NONE, draft.residue[_column(draft, compartment)]
    cleaned_on = draft.stops[stop.on].day if draft.vehicle.cleans_daily else 0
    residue = 0 if cleaned_on > draft.problem.shifts[draft.route.shift].day else residue
    for earlier in range(draft.first_item, item):
        if not _holds(draft, draft.items[earlier], compartment):
            continue
        other = draft.stops[draft.items[earlier]]
        other_goods = problem.tasks[other.task].goods
        if other.off > stop.on:
            if not problem.may_mix[level, goods, other_goods]:
                return False
        elif other.off >= last_out and draft.stops[other.off].day >= cleaned_on:
            residue = (residue if other.off == last_out else 0) | problem.goods_bit[other_goods]
            last_out = other.off
    return residue & problem.banned_after[level, goods] == 0 or problem.tasks[draft.stops[stop.on].task].past


@kernel
def mark_residue(draft: Draft, items: int) -> None:
    """Notes, for a later shift, which jobs were the last out of each compartment."""
    for index in range(draft.count):
        draft.placements[index].leaves_residue = 0
    for compartment in range(WHOLE_VEHICLE, draft.vehicle.compartments):
        last_out = NONE
        for item in range(items):
            if _holds(draft, draft.items[item], compartment):
                last_out = max(last_out, draft.stops[draft.items[item]].off)
        for item in range(items):
            index = draft.items[item]
            if _holds(draft, index, compartment) and draft.stops[index].off == last_out:
                bit = VEHICLE_BIT if compartment == WHOLE_VEHICLE else compartment
                draft.placements[index].leaves_residue |= 1 << bit
