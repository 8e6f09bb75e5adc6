"""How far a vehicle may go in a shift and on a charge, and how the shifts of one physical vehicle follow each other."""

from __future__ import annotations

import math

from milkrun.jit import inline, kernel
from milkrun.problem.tables import NEVER, NONE
from milkrun.rules import faults
from milkrun.rules.draft import Draft, Duty, is_elsewhere
from milkrun.rules.verdicts import breach, charge_penalty


@inline
def _start_within_a_day_of(draft: Draft, shift: int, last_end: int) -> None:
    """No further than its latest start: two shifts that are too long together would push each other on for ever."""
    limits, needed = draft.limits, last_end - draft.problem.shifts[shift].longest_day
    if needed > limits.latest:
        breach(draft, faults.VEHICLE_TIME, NONE)
    limits.earliest = max(limits.earliest, min(needed, limits.latest))


@kernel
def bound_by_other_shifts(draft: Draft, shift: int) -> None:
    problem, duties, limits = draft.problem, draft.ledger.duties, draft.limits
    limits.vehicle_due, limits.battery_before, limits.battery_after = NEVER, 0, 0
    other, charged = problem.shifts[shift].earlier, False
    while other != NONE and problem.shifts[other].day >= draft.day - 2:
        if is_elsewhere(draft, duties[other].route):
            limits.earliest = max(limits.earliest, duties[other].end)
            if problem.shifts[other].day == draft.day:
                limits.vehicle_due = min(limits.vehicle_due, duties[other].start + problem.shifts[shift].longest_day)
            if problem.shifts[other].day == draft.day and not charged:
                limits.battery_before += duties[other].after_charge
                charged = duties[other].charges
        other = problem.shifts[other].earlier
    other, charged = problem.shifts[shift].later, False
    while other != NONE and problem.shifts[other].day <= draft.day + 2:
        if is_elsewhere(draft, duties[other].route):
            limits.vehicle_due = min(limits.vehicle_due, duties[other].start)
            if problem.shifts[other].day == draft.day:
                _start_within_a_day_of(draft, shift, duties[other].end)
            if problem.shifts[other].day == draft.day and not charged:
                limits.battery_after += duties[other].before_charge
                charged = duties[other].charges
        other = problem.shifts[other].later


@inline
def _check_distance(draft: Draft, metres: int, limit: int) -> None:
    if metres > limit:
        km = (metres - limit) / 1000
        charge_penalty(draft, faults.RANGE, NONE, km, km * draft.vehicle.excess_km_penalty)


@inline
def charge_rate(draft: Draft, task: int) -> float:
    return min(draft.vehicle.charge_rate, draft.problem.charge_rates[draft.problem.tasks[task].depot])


@kernel
def recharge(draft: Draft, duty: Duty, index: int) -> None:
    """A charge at a rate has only begun."""
    _check_distance(draft, draft.clock.battery_used, draft.vehicle.battery)
    if not duty.charges:
        duty.before_charge, duty.charges = duty.metres, True
    if charge_rate(draft, draft.stops[index].task) == math.inf:
        draft.clock.battery_used = 0
    else:
        draft.clock.plugged_in, draft.clock.plug_event = index, draft.event_count - 1


@inline
def check_range(draft: Draft, duty: Duty) -> None:
    if not duty.charges:
        duty.before_charge = duty.metres
    duty.after_charge = draft.clock.battery_used if duty.charges else duty.metres
    _check_distance(draft, draft.clock.battery_used + draft.limits.battery_after, draft.vehicle.battery)
    _check_distance(draft, duty.metres, draft.vehicle.range)
