"""Puts goods into compartments, by a backtracking search over the jobs in the order that they come on board."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.tables import NONE
from milkrun.rules import faults
from milkrun.rules.allotment import UNDECIDED, allot, allot_by_earmarks, is_earmarked
from milkrun.rules.draft import Draft
from milkrun.rules.goods import charge_overload
from milkrun.rules.mixing import WHOLE_VEHICLE, inherit_residue, mark_residue, may_join
from milkrun.rules.verdicts import breach, forbid, given_up, strain

ROUNDING = 1e-12
PRINTED_ROUNDING = 1e-4  # of a share that was read from a seed
SPARE_STEPS = 200  # beyond one for each job; bounds the search on a load that cannot be packed


@inline
def _goes_before(draft: Draft, index: int, other: int) -> bool:
    """Of jobs loaded together, large ones are placed first and those that can be split last."""
    problem, one, two = draft.problem, draft.stops[index], draft.stops[other]
    if one.on != two.on:
        return one.on < two.on
    if problem.terms[one.task].stowed != problem.terms[two.task].stowed:
        return problem.terms[one.task].stowed
    if problem.tasks[one.task].splittable != problem.tasks[two.task].splittable:
        return problem.tasks[two.task].splittable
    difference = problem.amounts[one.task, 0] - problem.amounts[two.task, 0]
    return difference > 0 or (difference == 0 and one.task < two.task)


@kernel
def _list_items(draft: Draft) -> int:
    items = 0
    for index in range(draft.count):
        if draft.stops[index].on != NONE:
            slot = items
            while slot > 0 and _goes_before(draft, index, draft.items[slot - 1]):
                draft.items[slot] = draft.items[slot - 1]
                slot -= 1
            draft.items[slot] = index
            items += 1
    return items


@inline
def _capacity(draft: Draft, job: int, compartment: int, quantity: int) -> int:
    problem = draft.problem
    return problem.capacity[draft.vehicle.first_compartment + compartment, problem.tasks[job].goods, quantity]


@kernel
def _measure(draft: Draft, item: int, compartment: int) -> bool:
    """Sets `used` to the compartment's share taken of each quantity when the item boards. False if it is empty."""
    problem, on, occupied = draft.problem, draft.stops[draft.items[item]].on, False
    for quantity in range(problem.quantities):
        draft.used[quantity] = 0.0
    for earlier in range(draft.first_item, item):
        other, portion = draft.stops[draft.items[earlier]], draft.portions[draft.items[earlier], compartment]
        if other.off > on and portion > 0:
            occupied = True
            for quantity in range(problem.quantities):
                capacity = max(_capacity(draft, other.task, compartment, quantity), 1)
                draft.used[quantity] += portion * problem.amounts[other.task, quantity] / capacity
    return occupied


@kernel
def _portion_that_fits(draft: Draft, item: int, compartment: int) -> float:
    """Call `_measure` first. Negative if the item may not go there at all."""
    problem, job, portion = draft.problem, draft.stops[draft.items[item]].task, 1.0
    if _capacity(draft, job, compartment, 0) < 0 or not may_join(draft, item, compartment):
        return -1.0
    if draft.allotment.binds and draft.allotment.owners[compartment] not in (NONE, problem.tasks[job].goods):
        return -1.0
    for quantity in range(problem.quantities):
        if problem.amounts[job, quantity]:
            free = (1 + ROUNDING - draft.used[quantity]) * _capacity(draft, job, compartment, quantity)
            portion = min(portion, max(free, 0.0) / problem.amounts[job, quantity])
    return portion


@inline
def _nth_smallest(draft: Draft, number: int) -> int:
    return draft.problem.packing_order[draft.vehicle.first_compartment + number]


@inline
def _take_out(draft: Draft, item: int) -> None:
    for compartment in range(draft.vehicle.compartments):
        draft.portions[draft.items[item], compartment] = 0.0


@kernel
def _split(draft: Draft, item: int, first: int) -> bool:
    """Fills one compartment after another, starting from the `first` smallest."""
    count, left = draft.vehicle.compartments, 1.0
    for step in range(count):
        compartment = _nth_smallest(draft, (first + step) % count)
        _measure(draft, item, compartment)
        portion = min(left, _portion_that_fits(draft, item, compartment))
        if portion > 1e-9:
            draft.portions[draft.items[item], compartment] = portion
            left -= portion
    if left > ROUNDING:
        _take_out(draft, item)
    return left <= ROUNDING


@kernel
def _stow_as_loaded(draft: Draft, item: int) -> bool:
    index, fits = draft.items[item], True
    for compartment in range(draft.vehicle.compartments):
        portion = draft.problem.stowage[draft.stops[index].task, compartment]
        _measure(draft, item, compartment)
        fits &= portion == 0 or _portion_that_fits(draft, item, compartment) >= portion - PRINTED_ROUNDING
        draft.portions[index, compartment] = portion
    return fits


@kernel
def _place_next_way(draft: Draft, item: int) -> bool:
    """Ways are tried in order: topping up a compartment, an empty one, then splitting."""
    stop, count = draft.stops[draft.items[item]], draft.vehicle.compartments
    _take_out(draft, item)
    if draft.problem.terms[stop.task].stowed:
        stop.choice += 1
        return stop.choice == 1 and _stow_as_loaded(draft, item)
    while stop.choice < (3 if draft.problem.tasks[stop.task].splittable else 2) * count:
        way = stop.choice
        stop.choice += 1
        if way >= 2 * count:
            if _split(draft, item, way - 2 * count):
                return True
            continue
        compartment = _nth_smallest(draft, way if way < count else way - count)
        if _measure(draft, item, compartment) == (way < count) and _portion_that_fits(draft, item, compartment) == 1:
            draft.portions[draft.items[item], compartment] = 1.0
            return True
    return False


@entry
def _search(draft: Draft, first: int, last: int, spare: int) -> bool:
    item = first
    draft.stops[draft.items[first]].choice = 0
    while item < last:
        if _place_next_way(draft, item):
            item += 1
            if item < last:
                draft.stops[draft.items[item]].choice = 0
        elif item == first or spare == 0:
            return False
        else:
            item, spare = item - 1, spare - 1
    return True


@kernel
def _end_of_load(draft: Draft, first: int, items: int) -> tuple[int, int]:
    """The next item to board an empty vehicle, and a hash of those before it: 0 unless all are on board at once."""
    key, first_off, last_off = draft.vehicle.kind + 1, draft.count, draft.count if draft.problem.sequenced else NONE
    for item in range(first, items):
        stop = draft.stops[draft.items[item]]
        if item > first and stop.on >= last_off:
            return item, key
        key ^= key << 13
        key ^= (key >> 7) & ((1 << 57) - 1)
        key = 0 if key == 0 or stop.on >= first_off else key ^ (key << 17) ^ draft.job_keys[stop.task]
        first_off, last_off = min(first_off, stop.off), max(last_off, stop.off)
    return items, key


@kernel
def _find_packing(draft: Draft, first: int, last: int, at_once: bool) -> bool:
    """Most loads go in with no step back. For the rest, totals by type are quicker and surer than backtracking."""
    if _search(draft, first, last, 0):
        return True
    left_over = allot(draft, first, last) if at_once else UNDECIDED
    if left_over == 0:
        draft.allotment.binds = True
        fits, draft.allotment.binds = _search(draft, first, last, SPARE_STEPS), False
        if fits:
            return True
    return left_over <= 0 and _search(draft, first, last, SPARE_STEPS)


@kernel
def _fits(draft: Draft, first: int, last: int, key: int) -> bool:
    """The search meets the same loads again and again, so the verdicts are remembered."""
    slot, known = (key >> 1) & (len(draft.packings) - 1), key != 0 and not draft.problem.sequenced
    if known and not draft.recording and draft.packings[slot] | 1 == key | 1:
        return draft.packings[slot] & 1 == 1
    fits = _find_packing(draft, first, last, key != 0)
    if known:
        draft.packings[slot] = (key & ~1) | fits
    return fits


@kernel
def _force(draft: Draft, item: int) -> None:
    """Puts the item where most of it fits, and charges for the rest."""
    index, best, most = draft.items[item], 0, -1.0
    job, excess = draft.stops[index].task, 0.0
    _take_out(draft, item)
    for compartment in range(draft.vehicle.compartments):
        if draft.problem.terms[job].stowed and draft.problem.stowage[job, compartment] == 0:
            continue
        _measure(draft, item, compartment)
        portion = _portion_that_fits(draft, item, compartment)
        if portion > most:
            best, most = compartment, portion
    draft.portions[index, best] = 1.0
    if most < 0:
        return breach(draft, faults.PACKING, index)
    _measure(draft, item, best)
    for quantity in range(draft.problem.quantities):
        free = max(1 - draft.used[quantity], 0.0) * _capacity(draft, job, best, quantity)
        over = max(draft.problem.amounts[job, quantity] - free, 0.0)
        excess += over
        strain(draft, quantity, over)
    return charge_overload(draft, index, excess)


@kernel
def _strains_by_totals(draft: Draft, first: int, left_over: int) -> bool:
    """Unlike the excess of a forced packing, this falls with each step towards a load that fits."""
    if left_over > 0:
        charge_overload(draft, draft.items[first], left_over)
        for quantity in range(draft.problem.quantities):
            strain(draft, quantity, draft.allotment.excess[quantity])
    return left_over > 0


@kernel
def _pack_load(draft: Draft, first: int, last: int, key: int) -> None:
    draft.first_item = first
    for item in range(first, last):
        if not may_join(draft, item, WHOLE_VEHICLE):
            breach(draft, faults.PACKING, draft.items[item])
    has_totals = draft.aim.elastic and key != 0 and not draft.problem.sequenced
    keeps_earmarks = has_totals and is_earmarked(draft.aim, draft.route.shift)
    if keeps_earmarks and _strains_by_totals(draft, first, allot_by_earmarks(draft, first, last)):
        return None
    if given_up(draft) or _fits(draft, first, last, key):
        return
    if draft.tolerance < faults.BREACH_BLAME:
        return forbid(draft, faults.PACKING)
    if has_totals and _strains_by_totals(draft, first, allot(draft, first, last)):
        return None
    for item in range(first, last):
        draft.stops[draft.items[item]].choice = 0
        if not _place_next_way(draft, item):
            _force(draft, item)
    return None


@entry
def pack(draft: Draft) -> None:
    items, first = _list_items(draft), 0
    if draft.problem.sequenced:
        inherit_residue(draft)
    while first < items and not given_up(draft):
        last, key = _end_of_load(draft, first, items)
        _pack_load(draft, first, last, key)
        first = last
    if draft.vehicle.stays_dirty and not given_up(draft):
        mark_residue(draft, items)
