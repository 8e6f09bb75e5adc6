"""Each person's daily and weekly rests, ten-hour days, and weekly, fortnightly and average totals."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.tables import DAY, NEVER, NONE, Driver
from milkrun.rules import faults
from milkrun.rules.daily_hours import full_rest_after
from milkrun.rules.draft import Draft, Duty, is_elsewhere
from milkrun.rules.layout import crew_member
from milkrun.rules.verdicts import breach


@inline
def _duty_on(draft: Draft, person: int, day: int, timed_days: int) -> Duty:
    """The person's duty, counting the first `timed_days` of the draft. Its route is NONE on a day off."""
    ledger, own_day = draft.ledger, day - draft.problem.shifts[draft.route.shift].day
    if 0 <= own_day < timed_days:
        return draft.duties[own_day]
    shift = NONE if person == NONE else ledger.shift_of[person, day]
    return ledger.duties[shift] if shift != NONE and is_elsewhere(draft, ledger.duties[shift].route) else ledger.no_duty


@inline
def _week(draft: Draft, day: int) -> int:
    return (draft.problem.weekday + day) // 7


@inline
def _member(draft: Draft, number: int) -> tuple[Driver, int]:
    """The rules of one of the route's drivers, and which person it is."""
    problem, route = draft.problem, draft.route
    return problem.driver_rules[problem.team_drivers[route.team, number]], crew_member(problem, route, number)


@kernel
def _has_short_rest_left(draft: Draft, driver: Driver, person: int, timed_days: int, week: int) -> bool:
    """The rest before the first duty after `draft.day` depends on that day's, so it is not counted."""
    used, rested_at = driver.short_rests_used if week == 0 else 0, driver.last_ended + driver.full_rest
    for day in range(draft.problem.days):
        duty = _duty_on(draft, person, day, timed_days)
        if day == draft.day and duty.route == NONE:
            rested_at = -NEVER
        if duty.route != NONE:
            used += _week(draft, day) == week and duty.start < rested_at
            rested_at = duty.end + full_rest_after(draft.problem, driver, duty.longest_idle)
    return used < driver.short_rests


@kernel
def _bound_by_person(draft: Draft, member: int, timed_days: int) -> None:
    (driver, person), limits, idle = _member(draft, member), draft.limits, 0
    ended, off_since, rested = driver.last_ended, driver.off_since, driver.weekly_rest_ended
    for day in range(draft.problem.days):
        duty = _duty_on(draft, person, day, timed_days)
        if duty.route != NONE and day > draft.day:
            limits.rest_by = min(limits.rest_by, duty.start - driver.short_rest)
            is_near = duty.start < min(limits.fully_rested_by, (draft.day + 2) * DAY + driver.full_rest)
            if is_near and not _has_short_rest_left(draft, driver, person, timed_days, _week(draft, day)):
                limits.fully_rested_by, limits.tired_member = duty.start, member
            break
        if duty.route != NONE:
            rested = duty.start if duty.start - off_since >= driver.weekly_rest else rested
            ended, off_since, idle = duty.end, duty.end, duty.longest_idle
    rest = full_rest_after(draft.problem, driver, idle)
    if ended + rest > limits.earliest:
        may_be_short = _has_short_rest_left(draft, driver, person, timed_days, _week(draft, draft.day))
        limits.earliest = max(limits.earliest, ended + (driver.short_rest if may_be_short else rest))
    if rested + driver.weekly_rest_interval < limits.weekly_rest_due:
        limits.weekly_rest_due = rested + driver.weekly_rest_interval
        limits.weekly_rest_over = off_since + driver.weekly_rest


@entry
def bound_by_people(draft: Draft, timed_days: int) -> None:
    limits = draft.limits
    limits.rest_by = limits.fully_rested_by = limits.weekly_rest_due = NEVER
    for number in range(draft.team.size):
        _bound_by_person(draft, number, timed_days)


@kernel
def _daily_rests_hold(draft: Draft, driver: Driver, person: int) -> bool:
    week, short_rests, rested_at = 0, driver.short_rests_used, driver.last_ended + driver.full_rest
    for day in range(draft.problem.days):
        duty = _duty_on(draft, person, day, draft.route.days)
        if duty.route == NONE:
            continue
        if _week(draft, day) != week:
            week, short_rests = _week(draft, day), 0
        if duty.start < rested_at:
            short_rests += 1
            if short_rests > driver.short_rests and day >= draft.problem.shifts[draft.route.shift].day:
                return False
        rested_at = duty.end + full_rest_after(draft.problem, driver, duty.longest_idle)
    return True


@kernel
def _weekly_rests_hold(draft: Draft, driver: Driver, person: int, timed_days: int) -> bool:
    off_since, rested = driver.off_since, driver.weekly_rest_ended
    for day in range(draft.problem.days):
        duty = _duty_on(draft, person, day, timed_days)
        if duty.route == NONE:
            continue
        rested = duty.start if duty.start - off_since >= driver.weekly_rest else rested
        if duty.end > rested + driver.weekly_rest_interval and day >= draft.problem.shifts[draft.route.shift].day:
            return False
        off_since = duty.end
    return True


@entry
def misses_weekly_rest(draft: Draft, timed_days: int) -> bool:
    """One of the route's people would, on the days timed so far or on a later duty."""
    for number in range(draft.team.size):
        driver, person = _member(draft, number)
        if not _weekly_rests_hold(draft, driver, person, timed_days):
            return True
    return False


@kernel
def _totals_hold(draft: Draft, driver: Driver, person: int) -> bool:
    week, long_days, left, period_ends = 0, driver.long_days_used, driver.average_work_left, driver.average_weeks_left
    driven, driven_before, worked = driver.driven_this_week, driver.driven_last_week, driver.worked_this_week
    for day in range(draft.problem.days):
        if _week(draft, day) != week:
            week, long_days, driven_before, driven, worked = week + 1, 0, driven, 0, 0
            if week == period_ends:
                left, period_ends = driver.average_work, week + driver.average_weeks
        duty = _duty_on(draft, person, day, draft.route.days)
        if duty.route == NONE:
            continue
        is_long = duty.driving > driver.usual_driving
        long_days, driven, worked = long_days + is_long, driven + duty.driving, worked + duty.working
        left -= duty.working
        if day >= draft.problem.shifts[draft.route.shift].day and (
            (is_long and long_days > driver.long_days)
            or driven > min(driver.week_driving, driver.fortnight_driving - driven_before)
            or worked > driver.week_work
            or left < 0
        ):
            return False
    return True


@entry
def check_people(draft: Draft) -> None:
    for number in range(draft.team.size):
        driver, person = _member(draft, number)
        if not (
            _daily_rests_hold(draft, driver, person) and _weekly_rests_hold(draft, driver, person, draft.route.days)
        ):
            breach(draft, faults.DAILY_REST, NONE)
        if not _totals_hold(draft, driver, person):
            breach(draft, faults.WEEKLY_HOURS, NONE)


@kernel
def _left_to_person(draft: Draft, driver: Driver, person: int, timed_days: int) -> tuple[int, int]:
    """The driving and the work that the person's other duties leave for `draft.day`."""
    week, driven, driven_before, driven_after, worked, long_days = _week(draft, draft.day), 0, 0, 0, 0, 0
    period = (week - driver.average_weeks_left) // driver.average_weeks
    average_left = driver.average_work if period >= 0 else driver.average_work_left
    if week == 0:
        driven, driven_before = driver.driven_this_week, driver.driven_last_week
        worked, long_days = driver.worked_this_week, driver.long_days_used
    elif week == 1:
        driven_before = driver.driven_this_week
    for day in range(draft.problem.days):
        duty, weeks_on = _duty_on(draft, person, day, timed_days), _week(draft, day) - week
        if duty.route == NONE:
            continue
        driven_before += duty.driving * (weeks_on == -1)
        driven_after += duty.driving * (weeks_on == 1)
        average_left -= duty.working * ((week + weeks_on - driver.average_weeks_left) // driver.average_weeks == period)
        if weeks_on == 0:
            driven, worked = driven + duty.driving, worked + duty.working
            long_days += duty.driving > driver.usual_driving
    driving = min(driver.week_driving, driver.fortnight_driving - max(driven_before, driven_after)) - driven
    driving = driving if long_days < driver.long_days else min(driving, driver.usual_driving)
    return driving, min(driver.week_work - worked, average_left)


@entry
def hours_left(draft: Draft, timed_days: int) -> tuple[int, int, int]:
    """For the team on `draft.day`: its driving on a usual day, its driving on a long one, and its work."""
    usual, driving, work = NEVER, NEVER, NEVER
    for number in range(draft.team.size):
        driver, person = _member(draft, number)
        own_driving, own_work = _left_to_person(draft, driver, person, timed_days)
        usual, driving, work = min(usual, driver.usual_driving), min(driving, own_driving), min(work, own_work)
    return min(usual, driving) * draft.team.size, driving * draft.team.size, work


@entry
def rest_tonight(draft: Draft, timed_days: int) -> int:
    """The least between `draft.day` and the next."""
    rest = 0
    for number in range(draft.team.size):
        driver, person = _member(draft, number)
        may_be_short = _has_short_rest_left(draft, driver, person, timed_days, _week(draft, draft.day + 1))
        rest = max(rest, driver.short_rest if may_be_short else driver.full_rest)
    return rest
