"""One duty's limits on work, night work and driving, and what its drivers are paid."""

from __future__ import annotations

from milkrun.jit import inline, kernel
from milkrun.problem.tables import DAY, DEFAULT_LATEST_START, NEVER, NONE, Driver, Problem
from milkrun.rules import faults
from milkrun.rules.draft import DRIVER_DAYS, OVERNIGHTS, OVERTIME, WORKING_TIME, Draft, Duty
from milkrun.rules.verdicts import breach, charge_penalty, overrun, pay


@inline
def allowed_starts(problem: Problem, shift: int, team: int) -> tuple[int, int]:
    own = problem.shifts[shift]
    hours = problem.hours[team, own.day]
    earliest = max(hours.earliest, own.earliest)
    by_default = max(earliest, own.day * DAY + DEFAULT_LATEST_START) if hours.latest_defaults else NEVER
    return earliest, min(hours.latest, by_default)


@inline
def start_window(problem: Problem, shift: int, team: int) -> tuple[int, int]:
    """The allowed starts, after locks and the present time have had their say."""
    own = problem.shifts[shift]
    if own.fixed_start != NEVER:
        return own.fixed_start, own.fixed_start
    earliest, latest = allowed_starts(problem, shift, team)
    return max(earliest, own.locked_until), latest


@inline
def latest_end(problem: Problem, shift: int, team: int) -> int:
    return min(problem.shifts[shift].due, problem.hours[team, problem.shifts[shift].day].due)


@inline
def is_locked_out_of_hours(problem: Problem, shift: int, team: int) -> bool:
    start = problem.shifts[shift].fixed_start
    if start == NEVER or problem.pasts[shift].begun:
        return False
    earliest, latest = allowed_starts(problem, shift, team)
    return not earliest - earliest % 60 <= start <= latest  # a seed's times may be cut to the minute


@kernel
def night_ends(driver: Driver, start: int) -> int:
    """The end of the first night window that is not over at `start`."""
    return ((start - driver.night_ends) // DAY + 1) * DAY + driver.night_ends


@inline
def full_rest_after(problem: Problem, driver: Driver, idle: int) -> int:
    """The daily rest that is not a short one, after a duty with so long a run of breaks and waits."""
    rest = driver.full_rest
    for number in range(driver.first_split, driver.first_split + driver.splits):
        if idle >= problem.split_rests[number].in_shift:
            rest = min(rest, problem.split_rests[number].after)
    return rest


@inline
def check_daily_hours(draft: Draft, duty: Duty, shift: int) -> None:
    problem, team, limits = draft.problem, draft.team, draft.limits
    excess = duty.working - problem.hours[draft.route.team, draft.day].allowed
    if excess > 0:
        charge_penalty(draft, faults.OVERTIME, NONE, excess / 60, excess / 60 * draft.vehicle.overtime_minute_penalty)
    if draft.clock.driving > team.driving:
        overrun(draft, faults.DRIVING, NONE, draft.clock.driving - team.driving)
    vehicle_due = min(duty.start + problem.shifts[shift].longest, limits.vehicle_due)
    if duty.end > vehicle_due:
        overrun(draft, faults.VEHICLE_TIME, NONE, duty.end - vehicle_due)
    rest_by = limits.rest_by
    for member in range(team.size):
        driver = problem.driver_rules[problem.team_drivers[draft.route.team, member]]
        if limits.fully_rested_by != NEVER and member == limits.tired_member:
            rest_by = min(rest_by, limits.fully_rested_by - full_rest_after(problem, driver, duty.longest_idle))
        if duty.working > driver.night_limit:
            dusk = night_ends(driver, duty.start) - (driver.night_ends - driver.night_starts)
            if duty.end > dusk:
                breach(draft, faults.NIGHT_WORK, NONE)
    if duty.end > rest_by:
        breach(draft, faults.DAILY_REST, NONE)


@kernel
def pay_drivers(draft: Draft, duty: Duty, shift: int, stays_out: bool) -> None:
    """For the part of the duty that is not past."""
    problem, route, past, most_overtime = draft.problem, draft.route, draft.problem.pasts[shift], 0
    for member in range(draft.team.size):
        number = problem.team_drivers[route.team, member]
        driver = problem.driver_rules[number]
        overtime = max(duty.working - max(problem.hours[number, draft.day].normal, past.working), 0)
        pay(draft, DRIVER_DAYS, 0.0 if past.begun else driver.per_day)
        pay(draft, OVERNIGHTS, driver.per_night if stays_out else 0.0)
        pay(draft, WORKING_TIME, (duty.working - past.working - overtime) * driver.per_second)
        pay(draft, OVERTIME, overtime * driver.per_overtime_second)
        most_overtime = max(most_overtime, overtime)
    route.overtime += most_overtime
