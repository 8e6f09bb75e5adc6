"""Times a route's duties one after another, each within what the days and people around it leave, and prices them."""

from __future__ import annotations

from milkrun.jit import copy_struct, entry, inline, kernel
from milkrun.problem.tables import DAY, NEVER, NONE
from milkrun.rules import faults
from milkrun.rules.daily_hours import is_locked_out_of_hours, pay_drivers, start_window
from milkrun.rules.draft import DISTANCE, DRIVING_TIME, KEEP, LATENESS, QUICK, VEHICLE_DAYS, Draft, Duty
from milkrun.rules.limits import check_time_on_board, put_off_loads, recall_put_off_loads
from milkrun.rules.ranges import bound_by_other_shifts
from milkrun.rules.start_time import time_duty
from milkrun.rules.verdicts import breach, given_up, pay
from milkrun.rules.weekly_hours import bound_by_people, misses_weekly_rest

# From a seed's start, rides can take more rounds to settle than they did when it was found.
PUT_OFF_ROUNDS, KEPT_PUT_OFF_ROUNDS = 10, 200


@entry
def set_limits(draft: Draft, number: int) -> None:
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


@entry
def add_up(draft: Draft, duty: Duty, shift: int) -> None:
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
    pay_drivers(draft, duty, shift, duty.stays_out)


@inline
def _time_again(draft: Draft, number: int, earliest: int, given_start: int, events: int, violations: int) -> None:
    route, limits = draft.route, draft.limits
    route.penalty, route.blame, route.faults = limits.penalty, limits.blame, limits.faults
    limits.earliest, draft.event_count, draft.violation_count = earliest, events, violations
    time_duty(draft, draft.duties[number], route.shift + number, given_start)


@entry
def _complete_weekly_rest(draft: Draft, number: int, given_start: int, events: int, violations: int) -> None:
    """A later start would make the time off before this duty a weekly rest.

    It is taken if the plan needs that. While the search goes on it is also taken if it costs nothing, so that the
    person's later days can still be filled.
    """
    route, limits, earliest = draft.route, draft.limits, draft.limits.earliest
    last_day = draft.problem.shifts[route.shift].day + route.days - 1
    is_needed = last_day * DAY > limits.weekly_rest_due or misses_weekly_rest(draft, number + 1)
    if not (is_needed or (draft.timing == QUICK and limits.weekly_rest_due < draft.problem.days * DAY)):
        return
    blame, length, lateness = route.blame, draft.trial.length, draft.trial.lateness
    _time_again(draft, number, limits.weekly_rest_over, given_start, events, violations)
    if not is_needed and (route.blame > blame or draft.trial.length > length or draft.trial.lateness > lateness):
        _time_again(draft, number, earliest, given_start, events, violations)


@kernel
def _time_day(draft: Draft, number: int) -> None:
    route, limits, duty = draft.route, draft.limits, draft.duties[number]
    given_start, duty.route = duty.start, route.shift
    set_limits(draft, number)
    if given_up(draft):
        return
    events, violations = draft.event_count, draft.violation_count
    time_duty(draft, duty, route.shift + number, given_start)
    if duty.start < limits.weekly_rest_over <= limits.latest and not given_up(draft):
        _complete_weekly_rest(draft, number, given_start, events, violations)
    add_up(draft, duty, route.shift + number)


@entry
def _time_route(draft: Draft) -> None:
    copy_struct(draft.route, draft.untimed)
    for number in range(draft.route.days):
        if not given_up(draft):
            draft.day = draft.problem.shifts[draft.route.shift].day + number
            _time_day(draft, number)


@kernel
def _time_rides(draft: Draft) -> None:
    """Times the route again for as long as putting a load off can shorten a ride that is too long."""
    _time_route(draft)
    rounds = KEPT_PUT_OFF_ROUNDS if draft.timing == KEEP else PUT_OFF_ROUNDS
    for _ in range(rounds * draft.problem.hurried):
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


@inline
def schedule(draft: Draft) -> None:
    problem = draft.problem
    copy_struct(draft.untimed, draft.route)
    if problem.hurried:
        recall_put_off_loads(draft)
    if problem.hurried or (problem.soft and problem.many_windows):
        _choose_times(draft)
    else:
        _time_route(draft)
