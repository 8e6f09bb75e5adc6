"""Shares the compartments out among stock types that may not mix, for a load that is all on board at once.

Packing job by job finds a wrong share only when its last jobs fail, and may run out of steps before it is undone.
Totals by type show at once whether any share could do, which one, and by how much the best falls short.
"""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.tables import COMPARTMENT_LEVEL, NONE, UNLIMITED
from milkrun.rules.draft import Aim, Draft

UNDECIDED = -1
MOST_STEPS = 2000


@kernel
def _total_by_type(draft: Draft, first: int, last: int) -> bool:
    """False if totals cannot decide: some of the types may mix, or a job's compartments are given."""
    problem, shares = draft.problem, draft.allotment
    shares.type_count = 0
    for item in range(first, last):
        job, row = draft.stops[draft.items[item]].task, 0
        goods = problem.tasks[job].goods
        while row < shares.type_count and shares.types[row] != goods:
            if problem.may_mix[COMPARTMENT_LEVEL, goods, shares.types[row]]:
                return False
            row += 1
        if problem.terms[job].stowed or row == len(shares.types):
            return False
        is_new, shares.types[row], shares.type_count = row == shares.type_count, goods, max(shares.type_count, row + 1)
        for quantity in range(problem.quantities):
            shares.lacking[row, quantity] = problem.amounts[job, quantity] + (
                0 if is_new else shares.lacking[row, quantity]
            )
    return True


@inline
def _lack_of(draft: Draft, row: int) -> int:
    lack = 0
    for quantity in range(draft.problem.quantities):
        lack += max(draft.allotment.lacking[row, quantity], 0)
    return lack


@inline
def _give(draft: Draft, compartment: int, row: int, sign: int) -> int:
    """Or takes back. Returns the change in what the type lacks."""
    problem, shares, before = draft.problem, draft.allotment, _lack_of(draft, row)
    for quantity in range(problem.quantities):
        capacity = problem.capacity[draft.vehicle.first_compartment + compartment, shares.types[row], quantity]
        shares.lacking[row, quantity] -= sign * min(max(capacity, 0), UNLIMITED // len(shares.owners))
    return _lack_of(draft, row) - before


@inline
def _next_in_need(draft: Draft, after: int) -> int:
    for row in range(after + 1, draft.allotment.type_count):
        if _lack_of(draft, row):
            return row
    return NONE


@kernel
def _keep_share(draft: Draft, given: int) -> None:
    shares = draft.allotment
    for compartment in range(draft.vehicle.compartments):
        shares.owners[compartment] = shares.types[shares.tried[compartment]] if compartment < given else NONE
    for quantity in range(draft.problem.quantities):
        shares.excess[quantity] = 0
        for row in range(shares.type_count):
            shares.excess[quantity] += max(shares.lacking[row, quantity], 0)


@inline
def is_earmarked(aim: Aim, shift: int) -> bool:
    return aim.earmarked and aim.earmarks[shift, 0] != NONE


@inline
def _whole_lack(draft: Draft) -> int:
    lack = 0
    for row in range(draft.allotment.type_count):
        lack += _lack_of(draft, row)
    return lack


@entry
def allot_by_earmarks(draft: Draft, first: int, last: int) -> int:
    """What they leave over, or UNDECIDED. The `excess` is kept."""
    if not _total_by_type(draft, first, last):
        return UNDECIDED
    for compartment in range(draft.vehicle.compartments):
        for row in range(draft.allotment.type_count):
            if draft.allotment.types[row] == draft.aim.earmarks[draft.route.shift, compartment]:
                _give(draft, compartment, row, 1)
    _keep_share(draft, 0)
    return _whole_lack(draft)


@entry
def allot(draft: Draft, first: int, last: int) -> int:
    """The least that any share leaves over, or UNDECIDED. That share's `owners` and `excess` are kept."""
    shares, count = draft.allotment, draft.vehicle.compartments
    if count < 2 or not _total_by_type(draft, first, last):
        return UNDECIDED
    lack = _whole_lack(draft)
    least, compartment, shares.tried[0] = lack, 0, NONE
    _keep_share(draft, 0)
    for _ in range(MOST_STEPS):
        if least == 0 or compartment < 0:
            return least
        row = shares.tried[compartment]
        if row != NONE:
            lack += _give(draft, compartment, row, -1)
        shares.tried[compartment] = row = _next_in_need(draft, row)
        if row == NONE:
            compartment -= 1
            continue
        lack += _give(draft, compartment, row, 1)
        if lack < least:
            least = lack
            _keep_share(draft, compartment + 1)
        if compartment + 1 < count:
            compartment += 1
            shares.tried[compartment] = NONE
    return UNDECIDED
