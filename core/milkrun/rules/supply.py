"""Which of a route's depot visits loads each delivery, and unloads each collection."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import needs_depot
from milkrun.problem.tables import COLLECT, DELIVER, DEPOT, NONE
from milkrun.rules import faults
from milkrun.rules.draft import QUICK, STOCK_CHARGES, Draft, Stop
from milkrun.rules.service import share_of
from milkrun.rules.stock import draw_stock, has_stock, redraw_replaced, stock_charge, undraw_draft
from milkrun.rules.verdicts import breach, forbid, pay

# What counts against a depot visit as the one for a job, least first.
NOT_AS_BEFORE, OUT_OF_ORDER, OUT_OF_STOCK, UNHANDLED = 1, 2, 4, 8
SPARE_MATCHES = 60  # steps back, in matching jobs to stock that may not be enough for them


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
def _further(draft: Draft, stop: Stop, start: int) -> int:
    """The next visit from `start` that could serve the stop: back for a delivery, and on for a collection."""
    return draft.stops[start].previous_visit if stop.kind == DELIVER else draft.stops[start].next_visit


@inline
def _draw(draft: Draft, index: int, visit: int, sign: int) -> None:
    placement = draft.placements[index]
    placement.depot, placement.depot_day = draft.problem.tasks[draft.stops[visit].task].depot, draft.stops[visit].day
    if draft.problem.stocked:
        draw_stock(draft.problem, draft.ledger, draft.stops[index].task, placement, sign)


@inline
def _choose_nearest(draft: Draft, index: int) -> None:
    """The nearest visit that can handle the job; of visits made back to back, the cheapest."""
    stop, stocked = draft.stops[index], draft.problem.stocked
    visit, best, least, last = _further(draft, stop, index), NONE, 2 * UNHANDLED, NONE
    while visit != NONE and (least > 0 or (stocked and abs(visit - last) == 1)):
        found = _objections(draft, index, visit)
        if found < least or (found == 0 and _price(draft, index, visit) < _price(draft, index, best)):
            best, least = visit, found
        last, visit = visit, _further(draft, stop, visit)
    stop.visit, stop.objections = best, least
    if best == NONE:
        draft.placements[index].depot = NONE
    else:
        _draw(draft, index, best, 1)


@inline
def _size(draft: Draft, index: int) -> int:
    size = 0
    for quantity in range(draft.problem.quantities):
        size += draft.problem.amounts[draft.stops[index].task, quantity]
    return size


@kernel
def _list_rivals(draft: Draft, short: int) -> int:
    """The jobs that draw on the same stock as this one, and itself, largest first. Returns how many."""
    problem, count = draft.problem, 0
    for index in range(draft.count):
        stop, is_rival = draft.stops[index], False
        if not needs_depot(stop.kind) or stop.visit == NONE:
            continue
        for depot in range(problem.depots):
            is_rival |= NONE != problem.store_of[stop.task, depot] == problem.store_of[draft.stops[short].task, depot]
        if is_rival:
            hole, count = count, count + 1
            while hole > 0 and _size(draft, draft.items[hole - 1]) < _size(draft, index):
                draft.items[hole], hole = draft.items[hole - 1], hole - 1
            draft.items[hole] = index
    return count


@kernel
def _try_next_visit(draft: Draft, index: int) -> bool:
    """Moves the stop's `choice` on to the next visit that has its goods, and draws them there."""
    stop = draft.stops[index]
    if stop.choice != index:
        _draw(draft, index, stop.choice, -1)
    while _further(draft, stop, stop.choice) != NONE:
        stop.choice = _further(draft, stop, stop.choice)
        if _objections(draft, index, stop.choice) <= NOT_AS_BEFORE:
            _draw(draft, index, stop.choice, 1)
            return True
    stop.choice = index
    return False


@entry
def _match_stock(draft: Draft, short: int) -> bool:
    """The nearest visits have left a job short. Others may do, so this backtracks over its rivals' choices."""
    count, item, spare = _list_rivals(draft, short), 0, SPARE_MATCHES
    for rival in range(count):
        index = draft.items[rival]
        draft.stops[index].choice = index
        _draw(draft, index, draft.stops[index].visit, -1)
    while 0 <= item < count and spare > 0:
        found = _try_next_visit(draft, draft.items[item])
        item, spare = (item + 1, spare) if found else (item - 1, spare - 1)
    for rival in range(count):
        index = draft.items[rival]
        stop = draft.stops[index]
        if item == count:
            stop.visit, stop.objections = stop.choice, 0
            continue
        if stop.choice != index:
            _draw(draft, index, stop.choice, -1)
        _draw(draft, index, stop.visit, 1)
    return item == count


@kernel
def _load_after(draft: Draft, position: int, quantity: int) -> int:
    load = 0
    for index in range(draft.count):
        stop = draft.stops[index]
        if needs_depot(stop.kind) and min(index, stop.visit) <= position < max(index, stop.visit):
            load += draft.problem.amounts[stop.task, quantity]
    return load


@kernel
def _may_ride(draft: Draft, index: int, visit: int) -> bool:
    """From or to a further visit. Its present one must keep some work, or it would be dropped for good."""
    problem, stop, others = draft.problem, draft.stops[index], 0
    first, last = min(visit, stop.visit), max(visit, stop.visit)
    if draft.vehicle.ends_day_empty and draft.stops[first].day != draft.stops[last].day:
        return False
    for other in range(draft.count):
        others += other != index and needs_depot(draft.stops[other].kind) and draft.stops[other].visit == stop.visit
    for position in range(first, last):
        if draft.stops[position].kind in (DEPOT, COLLECT):
            for quantity in range(problem.quantities):
                load = _load_after(draft, position, quantity) + problem.amounts[stop.task, quantity]
                if load > problem.room[draft.vehicle.kind, quantity]:
                    return False
    return others > 0


@entry
def _ride_past(draft: Draft, index: int) -> None:
    """Goods may ride past a dearer depot. If that breaks a rule, the walk tries again without."""
    stop, sealed = draft.stops[index], draft.problem.shifts[draft.route.shift].sealed
    visit = _further(draft, stop, stop.visit)
    while visit != NONE and visit >= sealed:
        is_cheaper = _price(draft, index, visit) < _price(draft, index, stop.visit)
        if is_cheaper and _objections(draft, index, visit) == 0 and _may_ride(draft, index, visit):
            _draw(draft, index, stop.visit, -1)
            stop.visit, draft.rode = visit, True
            _draw(draft, index, visit, 1)
        visit = _further(draft, stop, visit)


@inline
def _improve_on_nearest(draft: Draft) -> None:
    is_matched = True
    for index in range(draft.count):
        stop = draft.stops[index]
        if not needs_depot(stop.kind) or stop.visit == NONE or draft.problem.tasks[stop.task].locked:
            continue
        if stop.objections & OUT_OF_STOCK:
            is_matched = is_matched and _match_stock(draft, index)
        elif draft.may_ride and stop.objections == 0 and _further(draft, stop, stop.visit) != NONE:
            _ride_past(draft, index)


@inline
def choose_visits(draft: Draft) -> None:
    """The draft draws on the ledger's stock only while it chooses."""
    if draft.problem.stocked:
        redraw_replaced(draft, -1)
    for index in range(draft.count):
        if needs_depot(draft.stops[index].kind):
            _choose_nearest(draft, index)
    if draft.problem.stocked:
        _improve_on_nearest(draft)
        undraw_draft(draft)
        redraw_replaced(draft, 1)


@inline
def carry_via_depot(draft: Draft, index: int) -> None:
    """Has the chosen visit load or unload the job."""
    stop, task = draft.stops[index], draft.problem.tasks[draft.stops[index].task]
    if stop.visit == NONE:
        return forbid(draft, faults.NO_DEPOT)
    if stop.objections >= UNHANDLED:
        breach(draft, faults.NO_DEPOT, index)
    elif stop.objections >= OUT_OF_ORDER:
        breach(draft, faults.STOCK if stop.objections >= OUT_OF_STOCK else faults.ORDER, index)
    visit = draft.stops[stop.visit]
    visit.work += share_of(draft, index, task.load_time)
    if stop.kind == DELIVER:
        stop.on, stop.off = stop.visit, index
        visit.loads += 1
        visit.release = max(visit.release, task.ready)
    else:
        stop.on, stop.off = index, stop.visit
        visit.unloads += 1
    if draft.problem.stocked:
        pay(draft, STOCK_CHARGES, _price(draft, index, stop.visit))
    return None
