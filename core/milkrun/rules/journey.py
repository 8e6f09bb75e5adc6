"""Driving from one place to another, through the day's speeds and any breaks on the way."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.tables import ARRIVED, DAY, FULL_PACE, NEVER, NONE, Leg, Period
from milkrun.rules import faults
from milkrun.rules.breaks import spend
from milkrun.rules.draft import TRAVEL, Draft, Duty, record
from milkrun.rules.locks import kept_driving_room, stand_by
from milkrun.rules.pauses import driving_room, needs_no_pause, set_off, take_due_breaks
from milkrun.rules.verdicts import breach, forbid, given_up

MOST_DELAYS = 3  # of one departure: a wait and a break could each lead to the other for ever


@inline
def period_at(draft: Draft, now: int) -> tuple[Period, int]:
    """The period in force, and how long it has left to run."""
    time_of_day, number = now if 0 <= now < DAY else now % DAY, draft.roads.first_period
    while draft.problem.periods[number].end <= time_of_day:
        number += 1
    return draft.problem.periods[number], draft.problem.periods[number].end - time_of_day


@kernel
def _time_to_cover(draft: Draft, now: int, base: float, top_factor: float) -> int:
    elapsed = 0
    while elapsed < 2 * DAY:
        period, left = period_at(draft, now + elapsed)
        factor = min(period.factor, top_factor)
        if base <= left * factor:
            return elapsed + int(base / factor + 0.5)
        base -= left * factor
        elapsed += left
    return elapsed + int(base)


@kernel
def _covered_in(draft: Draft, now: int, seconds: int, top_factor: float) -> float:
    base, end = 0.0, now + seconds
    while now < end:
        period, left = period_at(draft, now)
        base += min(left, end - now) * min(period.factor, top_factor)
        now += left
    return base


@inline
def _drive_on(draft: Draft, seconds: int) -> None:
    spend(draft, seconds)
    draft.clock.driving += seconds
    draft.clock.driven += seconds


@inline
def _is_unbroken(draft: Draft, seconds: int) -> bool:
    """As most journeys are."""
    clock = draft.clock
    is_within_stint = draft.problem.segmented or clock.driven + seconds <= draft.team.driving_threshold
    return seconds > 0 and is_within_stint and clock.now >= draft.limits.kept_until and needs_no_pause(draft, seconds)


@inline
def drive_for(draft: Draft, base: float, top_factor: float, steady: bool, room: int) -> float:
    """Drives for up to `room`, and returns what is left of the base time."""
    clock = draft.clock
    seconds = int(base) if steady else _time_to_cover(draft, clock.now, base, top_factor)
    part = min(room, seconds)
    left = 0.0 if part == seconds else base - (part if steady else _covered_in(draft, clock.now, part, top_factor))
    _drive_on(draft, part)
    return left


@entry
def _drive_in_parts(draft: Draft, base: float, top_factor: float, steady: bool) -> None:
    while base > 0 and not given_up(draft):
        kept_room = kept_driving_room(draft) if draft.clock.now < draft.limits.kept_until else NEVER
        base = drive_for(draft, base, top_factor, steady, min(driving_room(draft), kept_room))


@inline
def top_factor_on(draft: Draft, leg: Leg) -> float:
    return max(1.0, draft.roads.top_speed * leg.seconds / max(leg.metres, 1))


@kernel
def _arrival(draft: Draft, origin: int, target: int, leaves: int) -> int:
    leg = draft.problem.legs[period_at(draft, leaves)[0].layer, origin, target]
    if leg.metres < 0:
        return NEVER
    seconds = leg.seconds
    if not draft.roads.steady:
        seconds = _time_to_cover(draft, leaves, seconds, top_factor_on(draft, leg))
    return leaves + max(seconds, draft.problem.minimum_travel)


@entry
def best_departure(draft: Draft, origin: int, target: int) -> int:
    """A journey keeps the matrix in force when it leaves, so leaving under a later one may arrive sooner."""
    now = best = draft.clock.now
    leaves, soonest = now + period_at(draft, now)[1], _arrival(draft, origin, target, now)
    while leaves < min(soonest, now + DAY):
        arrival = _arrival(draft, origin, target, leaves)
        if arrival < soonest:
            best, soonest = leaves, arrival
        leaves += period_at(draft, leaves)[1]
    return best


@entry
def _await_departure(draft: Draft, origin: int, target: int) -> None:
    """Its time settles the matrix, so a break that is due then must be taken first."""
    for _ in range(MOST_DELAYS):
        leaves = best_departure(draft, origin, target)
        if leaves > draft.clock.now:
            stand_by(draft, leaves)
        ready = draft.clock.now
        if draft.problem.legs[draft.roads.layer, origin, target].seconds or draft.problem.minimum_travel:
            take_due_breaks(draft)
        if draft.clock.now == ready:
            return


@inline
def seconds_into(leg: Leg, metres: int) -> int:
    """The base time for the first so many metres. The parts of a journey add up to the whole."""
    return leg.seconds if metres >= leg.metres else leg.seconds * metres // leg.metres


@inline
def may_split(draft: Draft, leg: Leg) -> bool:
    """Not one that MinimumTravelTime might lengthen."""
    return leg.metres > 0 and leg.seconds >= max(draft.problem.minimum_travel * top_factor_on(draft, leg), 1)


@inline
def layer_for(draft: Draft, duty: Duty) -> int:
    """A journey keeps its matrix through a night."""
    return duty.layer if draft.clock.behind else period_at(draft, draft.clock.now)[0].layer


@entry
def drive_part(draft: Draft, duty: Duty, origin: int, target: int, until: int) -> None:
    """From where earlier days left the journey, to so many metres along it."""
    clock, event = draft.clock, draft.events[0]
    if draft.roads.layered and not clock.behind:
        _await_departure(draft, origin, target)
    duty.layer = layer_for(draft, duty)
    leg = draft.problem.legs[duty.layer, origin, target]
    base = seconds_into(leg, until) - seconds_into(leg, clock.behind)
    if leg.metres < 0:
        return forbid(draft, faults.UNREACHABLE)
    if base <= 0 or not (clock.behind or may_split(draft, leg)):
        return None
    metres = min(until, leg.metres) - clock.behind
    if draft.recording:
        event = record(draft, TRAVEL, NONE, clock.now, clock.now)
        event.origin, event.target, event.metres, event.share = origin, target, metres, min(until / leg.metres, 1.0)
    _drive_in_parts(draft, base, top_factor_on(draft, leg), draft.roads.steady)
    if draft.recording:
        event.end = clock.now
    duty.metres += metres
    clock.battery_used += metres
    clock.behind = ARRIVED if until >= leg.metres else until
    return None


@inline
def drive(draft: Draft, duty: Duty, origin: int, target: int) -> None:
    problem, clock, roads = draft.problem, draft.clock, draft.roads
    if clock.behind:
        drive_part(draft, duty, origin, target, ARRIVED)
        clock.behind = 0
        return None
    set_off(draft)
    if roads.layered:
        _await_departure(draft, origin, target)
    leg = problem.legs[period_at(draft, clock.now)[0].layer if roads.layered else roads.layer, origin, target]
    if leg.metres < 0:
        return breach(draft, faults.UNREACHABLE, NONE) if draft.aim.elastic else forbid(draft, faults.UNREACHABLE)
    base, steady, top_factor, event = leg.seconds, roads.steady, 1.0, draft.events[0]
    if roads.pace < FULL_PACE and base:  # the top speed can bind only where some factor is over 1
        top_factor = top_factor_on(draft, leg)
    if problem.minimum_travel and (
        (base if steady else _time_to_cover(draft, clock.now, base, top_factor)) < problem.minimum_travel
    ):
        base, steady = problem.minimum_travel, True
    if draft.recording:
        event = record(draft, TRAVEL, NONE, clock.now, clock.now)
        event.origin, event.target, event.metres = origin, target, leg.metres
    seconds = base if steady else _time_to_cover(draft, clock.now, base, top_factor)
    if _is_unbroken(draft, seconds):
        _drive_on(draft, seconds)
    elif base:
        _drive_in_parts(draft, base, top_factor, steady)
    if draft.recording:
        event.end = clock.now
    duty.metres += leg.metres
    clock.battery_used += leg.metres
    return None
