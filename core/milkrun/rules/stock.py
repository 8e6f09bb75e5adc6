"""Depots' stock and storage: whether there is enough on a day, and what it costs."""

from __future__ import annotations

from milkrun.jit import inline, kernel
from milkrun.problem.numbering import is_job_kind
from milkrun.problem.tables import NONE, UNLIMITED, Problem
from milkrun.rules.draft import Draft, Ledger, Placement


@kernel
def has_stock(problem: Problem, ledger: Ledger, job: int, depot: int, day: int) -> bool:
    """Taking the job's goods on that day leaves no later day short."""
    store = problem.store_of[job, depot]
    if store == NONE:
        return True
    for quantity in range(problem.quantities):
        wanted, left = problem.amounts[job, quantity], 0
        for today in range(problem.days if wanted else 0):
            if problem.stores[store, today].resets:
                if today > day:
                    break
                left = 0
            left = min(left + problem.store_amounts[store, today, quantity], UNLIMITED)
            left -= ledger.drawn[store, today, quantity]
            if today >= day and left < wanted:
                return False
    return True


@kernel
def stock_charge(problem: Problem, job: int, depot: int, day: int) -> float:
    store, units = problem.store_of[job, depot], 0.0
    if store == NONE:
        return 0.0
    for quantity in range(problem.quantities):
        units += problem.priced_share[store, quantity] * problem.amounts[job, quantity]
    return units * problem.stores[store, day].price


@kernel
def draw_stock(problem: Problem, ledger: Ledger, job: int, placement: Placement, sign: int) -> None:
    store = NONE if placement.depot == NONE else problem.store_of[job, placement.depot]
    if store != NONE:
        for quantity in range(problem.quantities):
            ledger.drawn[store, placement.depot_day, quantity] += sign * problem.amounts[job, quantity]


@inline
def redraw_replaced(draft: Draft, sign: int) -> None:
    """Returns to the depots, or takes again, what the draft's jobs draw in the route that it replaces."""
    ledger = draft.ledger
    for index in range(draft.count if draft.replaces != NONE else 0):
        job = draft.stops[index].task
        if is_job_kind(draft.stops[index].kind) and ledger.route_of[job] == draft.replaces:
            draw_stock(draft.problem, ledger, job, ledger.placements[job], sign)


@inline
def undraw_draft(draft: Draft) -> None:
    for index in range(draft.count):
        if is_job_kind(draft.stops[index].kind):
            draw_stock(draft.problem, draft.ledger, draft.stops[index].task, draft.placements[index], -1)
