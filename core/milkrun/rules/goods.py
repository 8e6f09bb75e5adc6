"""Where each job's goods come on board and leave, and whether they fit."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.tables import COLLECT, DELIVER, DEPOT, DROP, NIGHT, NONE, PICKUP, QUANTITY_UNIT
from milkrun.rules import faults
from milkrun.rules.draft import QUICK, STOCK_CHARGES, Draft, breach, charge_penalty, forbid, pay, position_of
from milkrun.rules.stock import draw_stock, has_stock, redraw_replaced, stock_charge, undraw_draft

# What counts against a depot visit as the one for a job, least first.
NOT_AS_BEFORE, OUT_OF_ORDER, OUT_OF_STOCK, UNHANDLED = 1, 2, 4, 8


@kernel
def _keeps_depot_order(draft: Draft, index: int, visit: int) -> bool:
    """The visit falls among that day's jobs where the job's DepotRunOrder puts it."""
    tasks = draft.problem.tasks
    wanted = tasks[draft.stops[index].task].depot_order
    for other in range(draft.count):
        order = tasks[draft.stops[other].task].run_order
        same_day = draft.stops[other].day == draft.stops[index].day
        if order and same_day and (order > wanted if other < visit else order < wanted):
            return False
    return True


@inline
def _objections(draft: Draft, index: int, visit: int) -> int:
    problem, job, day = draft.problem, draft.stops[index].task, draft.stops[visit].day
    depot, placement = problem.tasks[draft.stops[visit].task].depot, draft.placements[index]
    found = 0 if problem.handles[job, depot] else UNHANDLED
    if problem.stocked and not has_stock(problem, draft.ledger, job, depot, day):
        found += OUT_OF_STOCK
    if problem.tasks[job].depot_order and not _keeps_depot_order(draft, index, visit):
        found += OUT_OF_ORDER
    if draft.timing != QUICK and placement.depot != NONE and (placement.depot != depot or placement.depot_day != day):
        found += NOT_AS_BEFORE
    return found


@inline
def _price(draft: Draft, index: int, visit: int) -> float:
    problem, stop = draft.problem, draft.stops[visit]
    return stock_charge(problem, draft.stops[index].task, problem.tasks[stop.task].depot, stop.day)


@inline
def _choose_visit(draft: Draft, index: int) -> int:
    """The nearest visit that can handle the job; of visits made back to back, the cheapest."""
    stop, stocked = draft.stops[index], draft.problem.stocked
    backwards = stop.kind == DELIVER
    visit, best, least, last = stop.previous_visit if backwards else stop.next_visit, NONE, 2 * UNHANDLED, NONE
    while visit != NONE and (least > 0 or (stocked and abs(visit - last) == 1)):
        found = _objections(draft, index, visit)
        if found < least or (found == 0 and _price(draft, index, visit) < _price(draft, index, best)):
            best, least = visit, found
        last, visit = visit, draft.stops[visit].previous_visit if backwards else draft.stops[visit].next_visit
    if best == NONE:
        forbid(draft, faults.NO_DEPOT)
    elif least >= OUT_OF_ORDER:
        fault = faults.NO_DEPOT if least >= UNHANDLED else faults.STOCK if least >= OUT_OF_STOCK else faults.ORDER
        breach(draft, fault, index)
    return best


@inline
def _carry_from_depot(draft: Draft, index: int) -> None:
    problem, stop, placement = draft.problem, draft.stops[index], draft.placements[index]
    chosen = _choose_visit(draft, index)
    if chosen == NONE:
        placement.depot = NONE
        return
    visit, task = draft.stops[chosen], problem.tasks[stop.task]
    visit.work += task.load_time
    if stop.kind == DELIVER:
        stop.on, stop.off = chosen, index
        visit.loads += 1
        visit.release = max(visit.release, task.ready)
    else:
        stop.on, stop.off = index, chosen
        visit.unloads += 1
    placement.depot, placement.depot_day = problem.tasks[visit.task].depot, visit.day
    if problem.stocked:
        draw_stock(problem, draft.ledger, stop.task, placement, 1)
        pay(draft, STOCK_CHARGES, _price(draft, index, chosen))


@kernel
def _carry_on(draft: Draft, index: int) -> None:
    """Goods that are on their way can be delivered only by the route that has them."""
    stop = draft.stops[index]
    source = position_of(draft, draft.problem.tasks[stop.task].source)
    if source == NONE or source > index:
        forbid(draft, faults.NO_SHIFT)
    else:
        stop.on, stop.off = source, index
        draft.stops[source].loads += 1


@entry
def assign_goods(draft: Draft) -> None:
    problem = draft.problem
    if problem.stocked:
        redraw_replaced(draft, -1)
    for index in range(draft.count):
        stop = draft.stops[index]
        if stop.kind in (DELIVER, COLLECT):
            _carry_from_depot(draft, index)
        elif stop.kind in (PICKUP, DROP):
            other = position_of(draft, problem.tasks[stop.task].partner)
            if other == NONE or (other > index) != (stop.kind == PICKUP) or draft.stops[other].tour != stop.tour:
                forbid(draft, faults.TIE)
            elif stop.kind == PICKUP:
                stop.on, stop.off = index, other
        elif problem.tasks[stop.task].source != NONE:
            _carry_on(draft, index)
    if problem.stocked:
        undraw_draft(draft)
        redraw_replaced(draft, 1)


@kernel
def check_carrying(draft: Draft) -> None:
    """Reloads, goods on board overnight, and OrganizeAsLoads."""
    vehicle, aboard, emptying, served = draft.vehicle, 0, False, 0
    past = draft.problem.pasts[draft.route.shift]
    for index in range(draft.count):
        stop = draft.stops[index]
        leaving = stop.unloads + (stop.off == index or stop.kind == DROP)
        boarding = stop.loads + (stop.kind in (COLLECT, PICKUP))
        if past.resumed and draft.problem.tasks[stop.task].past:
            aboard, emptying, served = aboard + boarding, past.emptying, served + 1
            continue
        aboard -= leaving
        emptying = aboard > 0 and (emptying or leaving > 0)
        if vehicle.whole_loads and emptying and boarding:
            breach(draft, faults.ORDER, index)
        aboard += boarding
        served += stop.kind < DEPOT
        is_between_jobs = (past.resumed and not past.served) < served < draft.route.jobs
        if stop.kind == DEPOT and leaving + boarding and not vehicle.reloads and is_between_jobs:
            breach(draft, faults.NO_DEPOT, index)
        if stop.kind == NIGHT and aboard and vehicle.ends_day_empty:
            forbid(draft, faults.OVERNIGHT)


@kernel
def charge_overload(draft: Draft, stop: int, excess: float) -> None:
    amount = excess / QUANTITY_UNIT
    charge_penalty(draft, faults.OVERLOAD, stop, amount, amount * draft.vehicle.overweight_penalty)


@inline
def _note_changes(draft: Draft, quantity: int) -> None:
    for index in range(draft.count):
        draft.change[index, quantity] = 0
    for index in range(draft.count):
        stop = draft.stops[index]
        if stop.on != NONE:
            draft.change[stop.on, quantity] += draft.problem.amounts[stop.task, quantity]
            draft.change[stop.off, quantity] -= draft.problem.amounts[stop.task, quantity]


@entry
def check_excess(draft: Draft) -> None:
    """MaximumExcessPercentQ1. Only jobs that cannot go elsewhere may pass it, and then as a last resort."""
    load, peak, is_bound = 0, 0, False
    _note_changes(draft, 0)
    for index in range(draft.count):
        task = draft.problem.tasks[draft.stops[index].task]
        is_bound |= task.locked or task.source != NONE or (task.vehicle != NONE and task.day != NONE)
        load += draft.change[index, 0]
        peak = max(peak, load)
    if peak > draft.problem.room[draft.vehicle.kind, 0] * (1 + draft.vehicle.excess) + 0.5:
        if is_bound:
            draft.route.blame += faults.OVER_CAP_BLAME
        else:
            forbid(draft, faults.OVERLOAD)


@kernel
def check_loads(draft: Draft) -> None:
    """For a vehicle with one plain capacity. Excess is charged at its peak between two depot visits."""
    problem = draft.problem
    for quantity in range(problem.quantities):
        _note_changes(draft, quantity)
        room, load, peak, peak_at = problem.room[draft.vehicle.kind, quantity], 0, 0, 0
        for index in range(draft.count):
            load += draft.change[index, quantity]
            if load > peak:
                peak, peak_at = load, index
            if index + 1 == draft.count or draft.stops[index + 1].kind == DEPOT:
                if peak > room:
                    charge_overload(draft, peak_at, peak - room)
                peak = 0
