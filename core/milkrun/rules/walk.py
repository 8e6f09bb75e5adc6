"""The one exact walk along a route. It knows every rule, and what it records is what is printed."""

from __future__ import annotations

from milkrun.jit import copy_struct, entry, inline, kernel
from milkrun.problem.tables import DEPOT, NEVER, NONE
from milkrun.rules import faults
from milkrun.rules.daily_hours import is_locked_out_of_hours, pay_drivers, start_window
from milkrun.rules.draft import (
    DISTANCE,
    DRIVING_TIME,
    LATENESS,
    VEHICLE_DAYS,
    Draft,
    Duty,
    breach,
    forbid,
    given_up,
    most_stops_for,
    pay,
)
from milkrun.rules.goods import assign_goods, check_carrying, check_excess, check_loads
from milkrun.rules.layout import (
    check_access,
    check_overnights,
    check_shifts,
    drop_idle_stops,
    ends_at_base,
    lay_out,
    place_start,
)
from milkrun.rules.limits import check_time_on_board, count_jobs, put_off_loads
from milkrun.rules.locks import check_lock
from milkrun.rules.order import check_order
from milkrun.rules.packing import pack
from milkrun.rules.past import enter_past_duty, is_over
from milkrun.rules.prices import pay_for_shifts
from milkrun.rules.ranges import bound_by_other_shifts
from milkrun.rules.service import time_stops
from milkrun.rules.start_time import time_duty
from milkrun.rules.ties import check_ties
from milkrun.rules.value import appraise
from milkrun.rules.weekly_hours import bound_by_people, check_people

PUT_OFF_ROUNDS = 10


@inline
def _begin(draft: Draft) -> None:
    problem, route = draft.problem, draft.route
    draft.vehicle = problem.vehicles[problem.shifts[route.shift].vehicle]
    draft.team, draft.roads = problem.teams[route.team], problem.roads[draft.vehicle.roads]
    draft.day, draft.event_count, draft.violation_count = problem.shifts[route.shift].day, 0, 0
    draft.walks += 1
    route.metres = route.seconds = route.driving = route.overtime = route.faults = route.crammed = route.calls = 0
    draft.eager = draft.had_the_choice = False
    if draft.recording:
        for part in range(len(draft.costs)):
            draft.costs[part] = 0.0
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
    if problem.split or vehicle.most_jobs < NEVER:
        count_jobs(draft)
    if problem.choosy:
        pay_for_shifts(draft)
    if given_up(draft):
        return
    if vehicle.packed:
        pack(draft)
    else:
        check_loads(draft)
    if vehicle.excess != NONE and draft.route.faults & faults.OVERLOAD:
        check_excess(draft)
    time_stops(draft)


@kernel
def _set_limits(draft: Draft, number: int) -> None:
    problem, route, limits = draft.problem, draft.route, draft.limits
    shift = route.shift + number
    limits.earliest, limits.latest = start_window(problem, shift, route.team)
    limits.kept_until = problem.shifts[route.shift].kept_until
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


@inline
def _add_up(draft: Draft, duty: Duty, shift: int) -> None:
    """Only what is not past counts."""
    route, vehicle, past = draft.route, draft.vehicle, draft.problem.pasts[shift]
    metres, driving = duty.metres - past.metres, draft.clock.driving - past.driving
    duty.elapsed, duty.over = past.free - duty.start if past.begun else 0, False
    route.metres += metres
    route.driving += driving
    route.seconds += duty.end - duty.start - duty.elapsed
    route.cost -= draft.problem.shifts[shift].idle_cost
    pay(draft, VEHICLE_DAYS, 0.0 if past.begun else vehicle.per_day)
    pay(draft, DISTANCE, vehicle.per_metre * metres)
    pay(draft, DRIVING_TIME, vehicle.per_driving_second * driving)
    pay(draft, LATENESS, draft.trial.lateness)
    pay_drivers(draft, duty, shift, not ends_at_base(draft, duty))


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
    _add_up(draft, duty, shift)


@entry
def _time_route(draft: Draft) -> None:
    copy_struct(draft.route, draft.untimed)
    for number in range(draft.route.days):
        if not given_up(draft):
            draft.day = draft.problem.shifts[draft.route.shift].day + number
            _schedule(draft, number)


@kernel
def _time_rides(draft: Draft) -> None:
    """Times the route again for as long as putting a load off can shorten a ride that is too long."""
    _time_route(draft)
    for _ in range(PUT_OFF_ROUNDS if draft.problem.hurried else 0):
        if given_up(draft) or not put_off_loads(draft):
            return
        _time_route(draft)


@entry
def _choose_times(draft: Draft) -> None:
    """Where a job could be late for one window or wait for the next, the route is timed both ways."""
    route, recording = draft.route, draft.recording
    draft.recording = False
    _time_rides(draft)
    is_settled = not recording
    if draft.had_the_choice:
        blame, cost, draft.eager = route.blame, route.cost, True
        _time_rides(draft)
        draft.eager = route.blame < blame or (route.blame == blame and route.cost < cost)
        is_settled &= draft.eager
    draft.recording = recording
    if not is_settled:
        _time_route(draft)
    if draft.problem.hurried and not given_up(draft):
        check_time_on_board(draft)


@kernel
def _count_crammed(draft: Draft) -> None:
    """A run starts with the shift, or at the last depot visit."""
    until, start = draft.problem.shifts[draft.route.shift].cram_until, draft.duties[0].start
    for index in range(draft.count):
        stop = draft.stops[index]
        start = draft.placements[index].begin if stop.kind == DEPOT else start
        draft.route.crammed += stop.kind < DEPOT and start < until and not draft.problem.tasks[stop.task].past


@inline
def _measure(draft: Draft) -> None:
    problem = draft.problem
    _check_stops(draft)
    if given_up(draft):
        return
    copy_struct(draft.untimed, draft.route)
    if problem.hurried or (problem.soft and problem.many_windows):
        _choose_times(draft)
    else:
        _time_route(draft)
    if not given_up(draft):
        check_people(draft)
    if problem.shifts[draft.route.shift].cram_limit:
        _count_crammed(draft)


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
    if is_over(draft):
        enter_past_duty(draft)
    elif not given_up(draft):
        _measure(draft)
    appraise(draft.problem, draft.aim, route)
    return not given_up(draft)
