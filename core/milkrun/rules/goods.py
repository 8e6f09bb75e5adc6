"""Where each job's goods come on board and leave, and whether they fit."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import is_job_kind
from milkrun.problem.tables import COLLECT, DELIVER, DEPOT, DROP, NIGHT, NONE, PICKUP, QUANTITY_UNIT
from milkrun.rules import faults
from milkrun.rules.draft import Draft
from milkrun.rules.stops import position_of
from milkrun.rules.supply import carry_via_depot, choose_visits
from milkrun.rules.verdicts import breach, charge_penalty, forbid, strain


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
    choose_visits(draft)
    for index in range(draft.count):
        stop = draft.stops[index]
        if stop.kind in (DELIVER, COLLECT):
            carry_via_depot(draft, index)
        elif stop.kind in (PICKUP, DROP):
            other = position_of(draft, problem.tasks[stop.task].partner)
            if other == NONE or (other > index) != (stop.kind == PICKUP):
                forbid(draft, faults.TIE)
            elif stop.kind == PICKUP:
                stop.on, stop.off = index, other
        elif problem.tasks[stop.task].source != NONE:
            _carry_on(draft, index)


@inline
def _has_job_after(draft: Draft, index: int) -> bool:
    """On the same day."""
    for later in range(index + 1, draft.count):
        if is_job_kind(draft.stops[later].kind) or draft.stops[later].kind == NIGHT:
            return draft.stops[later].kind != NIGHT
    return False


@kernel
def check_carrying(draft: Draft) -> None:
    """Reloads, goods on board overnight, and OrganizeAsLoads."""
    vehicle, aboard, emptying, served = draft.vehicle, 0, False, False
    past = draft.problem.pasts[draft.route.shift]
    for index in range(draft.count):
        stop = draft.stops[index]
        leaving = stop.unloads + (stop.off == index or stop.kind == DROP)
        boarding = stop.loads + (stop.kind in (COLLECT, PICKUP))
        if past.resumed and draft.problem.tasks[stop.task].past:
            aboard, emptying, served = aboard + boarding, past.emptying, past.served
            continue
        aboard -= leaving
        emptying = aboard > 0 and (emptying or leaving > 0)
        if vehicle.whole_loads and emptying and boarding:
            breach(draft, faults.ORDER, index)
        aboard += boarding
        served = is_job_kind(stop.kind) or (served and stop.kind != NIGHT)
        if (
            stop.kind == DEPOT
            and leaving + boarding
            and not vehicle.reloads
            and served
            and _has_job_after(draft, index)
        ):
            breach(draft, faults.NO_DEPOT, index)
        if stop.kind == NIGHT and aboard and vehicle.ends_day_empty:
            forbid(draft, faults.OVERNIGHT)


@kernel
def charge_overload(draft: Draft, stop: int, excess: float) -> None:
    amount = excess / QUANTITY_UNIT
    charge_penalty(draft, faults.OVERLOAD, stop, amount, amount * draft.vehicle.overweight_penalty)


@kernel
def _note_returns(draft: Draft, quantity: int) -> None:
    """They are left at the next depot visit, or else stay on board to the end."""
    for index in range(draft.count):
        stop = draft.stops[index]
        if stop.kind == DELIVER:
            draft.change[index, quantity] += draft.problem.returns[stop.task, quantity]
            if stop.next_visit != NONE:
                draft.change[stop.next_visit, quantity] -= draft.problem.returns[stop.task, quantity]


@inline
def _note_changes(draft: Draft, quantity: int) -> None:
    for index in range(draft.count):
        draft.change[index, quantity] = 0
    for index in range(draft.count):
        stop = draft.stops[index]
        if stop.on != NONE:
            draft.change[stop.on, quantity] += draft.problem.amounts[stop.task, quantity]
            draft.change[stop.off, quantity] -= draft.problem.amounts[stop.task, quantity]
    if len(draft.problem.returns):
        _note_returns(draft, quantity)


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
                    strain(draft, quantity, peak - room)
                peak = 0
