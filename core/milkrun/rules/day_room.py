"""How much a day of a tour has left, and how far it can drive on before its night."""

from __future__ import annotations

from milkrun.jit import copy_struct, entry, inline, kernel
from milkrun.problem.tables import ARRIVED, DAY, NEVER
from milkrun.rules.daily_hours import latest_end, night_ends, start_window
from milkrun.rules.draft import Draft, Duty
from milkrun.rules.journey import best_departure, drive_for, layer_for, may_split, seconds_into, top_factor_on
from milkrun.rules.layout import heading_after, metres_from_home
from milkrun.rules.locks import stand_by
from milkrun.rules.pauses import driving_room
from milkrun.rules.timeline import leave_last_stop
from milkrun.rules.verdicts import given_up
from milkrun.rules.weekly_hours import hours_left, rest_tonight

SHORT_OF_HOME = 1000  # metres; a night that is not at base leaves the last day something to drive


@entry
def limit_day(draft: Draft, number: int, is_stretched: bool) -> bool:
    """Sets the day's limits in `draft.evening`. True if stretching the day would raise them."""
    problem, evening, limits, duty = draft.problem, draft.evening, draft.limits, draft.duties[number]
    hours, shift = problem.hours[draft.route.team, draft.day], draft.route.shift + number
    is_due = limits.weekly_rest_due < problem.days * DAY
    completes_weekly_rest = is_due and limits.earliest < limits.weekly_rest_over <= limits.latest
    if is_stretched and completes_weekly_rest:
        limits.earliest = limits.weekly_rest_over
    duty.start = duty.end = limits.earliest
    duty.driving = duty.working = duty.longest_idle = 0
    usual_driving, most_driving, most_work = hours_left(draft, number + 1)
    usual_driving, most_driving = min(usual_driving, draft.team.driving), min(most_driving, draft.team.driving)
    usual_work, most_work = min(hours.normal, most_work), min(hours.allowed, most_work)
    evening.driving, evening.work = (most_driving, most_work) if is_stretched else (usual_driving, usual_work)
    evening.longest, evening.ends_by = problem.shifts[shift].longest, min(limits.rest_by, limits.vehicle_due)
    evening.ends_by, evening.night_by = min(evening.ends_by, latest_end(problem, shift, draft.route.team)), NEVER
    if limits.earliest < limits.weekly_rest_over:
        evening.ends_by = min(evening.ends_by, limits.weekly_rest_due)
    if evening.dawn != NEVER:
        evening.night_by = start_window(problem, shift + 1, draft.route.team)[1] - rest_tonight(draft, number + 1)
    return most_driving > usual_driving or most_work > usual_work or completes_weekly_rest


@kernel
def _time_left(draft: Draft, duty: Duty, stays_out: bool) -> tuple[int, int]:
    """For work, and on the clock, before the debriefing must start."""
    problem, evening, team = draft.problem, draft.evening, draft.team
    end = draft.clock.now + (team.debriefing if stays_out else 0)
    working = end - duty.start - (0 if problem.breaks_are_work else draft.trial.breaks)
    work = evening.work - working
    for member in range(team.size):
        driver = problem.driver_rules[problem.team_drivers[draft.route.team, member]]
        if driver.night_limit < evening.work:
            dusk = night_ends(driver, duty.start) - (driver.night_ends - driver.night_starts)
            work = min(work, max(driver.night_limit - working, dusk - end))
    ends_by = min(duty.start + evening.longest, evening.ends_by, evening.night_by if stays_out else NEVER)
    return work, ends_by - end


@inline
def _metres_left(draft: Draft, duty: Duty) -> int:
    return min(draft.vehicle.range - duty.metres, draft.vehicle.battery - draft.clock.battery_used)


@entry
def is_overrun(draft: Draft, duty: Duty, stays_out: bool) -> bool:
    work, time = _time_left(draft, duty, stays_out)
    return min(work, time, draft.evening.driving - draft.clock.driving, _metres_left(draft, duty)) < 0


@inline
def _furthest(draft: Draft, duty: Duty, target: int, metres: int, behind: int) -> int:
    """How far along the leg the night may be: within range, and outside OvernightRadiusKm."""
    furthest, radius = min(metres, behind + _metres_left(draft, duty)), draft.team.night_radius
    if metres_from_home(draft, target) < radius:
        furthest = min(furthest, metres_from_home(draft, duty.destination) - radius)
        furthest = min(furthest, metres + metres_from_home(draft, target) - radius)
    if duty.last == draft.count:
        furthest = min(furthest, metres - SHORT_OF_HOME)
    return furthest


@kernel
def _drive_while_allowed(draft: Draft, duty: Duty, base: float, top_factor: float, is_stretched: bool) -> float:
    """Returns what is left of the base time. On an unstretched day, a break must be worth the driving after it."""
    clock, evening = draft.clock, draft.evening
    while base > 0:
        copy_struct(evening.clock, clock)
        copy_struct(evening.trial, draft.trial)
        copy_struct(evening.route, draft.route)
        room = driving_room(draft)
        work, time = _time_left(draft, duty, True)
        allowed = min(work, time, evening.driving - clock.driving)
        least = 1 if is_stretched else max(min(clock.now - evening.clock.now, int(base)), 1)
        if allowed < least or given_up(draft):
            copy_struct(clock, evening.clock)
            copy_struct(draft.trial, evening.trial)
            copy_struct(draft.route, evening.route)
            break
        base = drive_for(draft, base, top_factor, draft.roads.steady, min(room, allowed))
    return base


@entry
def drive_on(draft: Draft, duty: Duty, is_stretched: bool) -> None:
    """After the day's last stop. Sets `duty.onward`."""
    duty.onward = ARRIVED * draft.team.en_route  # for a charge in progress to provide for
    leave_last_stop(draft, duty, duty.destination, draft.team.en_route)
    clock, place, target = draft.clock, duty.destination, heading_after(draft, duty, duty.destination)[0]
    duty.onward = behind = clock.behind
    if target == place or behind == ARRIVED or not draft.team.en_route:
        return
    if draft.roads.layered and not behind:
        leaves = best_departure(draft, place, target)
        if leaves - clock.now >= min(_time_left(draft, duty, True)):
            return
        stand_by(draft, leaves)
    duty.layer = layer_for(draft, duty)
    leg = draft.problem.legs[duty.layer, place, target]
    furthest = _furthest(draft, duty, target, leg.metres, behind)
    if leg.metres < 0 or furthest <= behind or not may_split(draft, leg):
        return
    wanted = seconds_into(leg, furthest) - seconds_into(leg, behind)
    left = _drive_while_allowed(draft, duty, float(wanted), top_factor_on(draft, leg), is_stretched)
    if left <= 0:
        duty.onward = ARRIVED if furthest == leg.metres else furthest
    else:
        # The walk must find no more driving than was allowed here, and changing speeds blur the last second.
        reached = seconds_into(leg, behind) + int(wanted - left) - (not draft.roads.steady)
        if reached > seconds_into(leg, behind):
            duty.onward = ((reached + 1) * leg.metres - 1) // leg.seconds
    metres = min(duty.onward, leg.metres) - behind
    duty.metres += metres
    clock.battery_used += metres
