"""The one exact walk along a route. It knows every rule, and what it records is what is printed."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.tables import NEVER, NONE
from milkrun.rules import faults
from milkrun.rules.daily_hours import is_locked_out_of_hours, pay_drivers, start_window
from milkrun.rules.draft import Draft, breach, forbid, given_up, most_stops_for
from milkrun.rules.goods import assign_goods, check_carrying, check_loads
from milkrun.rules.layout import (
    check_access,
    check_overnights,
    check_shifts,
    drop_idle_stops,
    ends_at_base,
    lay_out,
    place_start,
)
from milkrun.rules.order import check_lock, check_order
from milkrun.rules.packing import pack
from milkrun.rules.ranges import bound_by_other_shifts
from milkrun.rules.service import time_stops
from milkrun.rules.start_time import time_duty
from milkrun.rules.ties import check_ties
from milkrun.rules.value import appraise
from milkrun.rules.weekly_hours import bound_by_people, check_people


@inline
def _begin(draft: Draft) -> None:
    problem, route = draft.problem, draft.route
    draft.vehicle = problem.vehicles[problem.shifts[route.shift].vehicle]
    draft.team, draft.roads = problem.teams[route.team], problem.roads[draft.vehicle.roads]
    draft.day, draft.event_count, draft.violation_count = problem.shifts[route.shift].day, 0, 0
    draft.walks += 1
    route.metres = route.seconds = route.overtime = route.faults = 0
    route.cost = route.penalty = route.blame = route.value = route.guidance = 0.0


@entry
def _check_stops(draft: Draft) -> None:
    """Every rule that does not depend on the time."""
    problem, vehicle = draft.problem, draft.vehicle
    place_start(draft)
    check_shifts(draft)
    check_access(draft)
    check_carrying(draft)
    check_overnights(draft)
    if problem.ordered or vehicle.deliveries_first:
        check_order(draft)
    if problem.shifts[draft.route.shift].locked:
        check_lock(draft)
    if len(problem.ties):
        check_ties(draft)
    if given_up(draft):
        return
    if vehicle.packed:
        pack(draft)
    else:
        check_loads(draft)
    time_stops(draft)


@kernel
def _set_limits(draft: Draft, number: int) -> None:
    problem, route, limits = draft.problem, draft.route, draft.limits
    shift = route.shift + number
    limits.earliest, limits.latest = start_window(problem, shift, route.team)
    if number == 0 and draft.stops[0].unbound:
        limits.earliest = max(limits.earliest, draft.stops[0].release)
    bound_by_other_shifts(draft, shift)
    own_earliest = limits.earliest
    bound_by_people(draft, number)
    if number + 1 < route.days:
        next_latest = start_window(problem, shift + 1, route.team)[1]
        limits.rest_by = min(limits.rest_by, next_latest - draft.team.short_rest)
    if own_earliest > limits.latest or is_locked_out_of_hours(problem, shift, route.team):
        breach(draft, faults.START_TIME, NONE)
    if own_earliest <= limits.latest < limits.earliest:
        breach(draft, faults.DAILY_REST, NONE)
    if limits.earliest > limits.latest:
        fixed_start = problem.shifts[shift].fixed_start
        limits.earliest = limits.latest = limits.earliest if fixed_start == NEVER else fixed_start


@kernel
def _schedule(draft: Draft, number: int) -> None:
    route, limits, duty = draft.route, draft.limits, draft.duties[number]
    shift, given_start = route.shift + number, duty.start
    _set_limits(draft, number)
    if given_up(draft):
        return
    events, violations = draft.event_count, draft.violation_count
    time_duty(draft, duty, shift, given_start)
    if duty.end > limits.weekly_rest_due and duty.start < limits.weekly_rest_over <= limits.latest:
        route.penalty, route.blame, route.faults = limits.penalty, limits.blame, limits.faults
        limits.earliest, draft.event_count, draft.violation_count = limits.weekly_rest_over, events, violations
        time_duty(draft, duty, shift, given_start)
    duty.route = route.shift
    route.metres += duty.metres
    route.seconds += duty.end - duty.start
    route.cost += draft.vehicle.per_day + draft.vehicle.per_metre * duty.metres - draft.problem.shifts[shift].idle_cost
    pay_drivers(draft, duty, not ends_at_base(draft, duty))


@entry
def walk(draft: Draft) -> bool:
    """Drops idle stops, then measures the route. False as soon as its blame passes `draft.tolerance`."""
    route, tidy = draft.route, False
    while not tidy:
        _begin(draft)
        lay_out(draft)
        if given_up(draft):
            return False
        if route.jobs == 0:
            draft.count = 0
            return True
        assign_goods(draft)
        tidy = not drop_idle_stops(draft)
    if draft.count > most_stops_for(route.jobs, route.days):
        forbid(draft, faults.RANGE)
    if not given_up(draft):
        _check_stops(draft)
    for number in range(route.days):
        if given_up(draft):
            return False
        draft.day = draft.problem.shifts[route.shift].day + number
        _schedule(draft, number)
    if not given_up(draft):
        check_people(draft)
    appraise(draft.problem, draft.aim, route)
    return not given_up(draft)
