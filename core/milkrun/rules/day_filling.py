"""Fills one day of a tour with as many of the stops that are left as it can take."""

from __future__ import annotations

from milkrun.jit import copy_struct, entry, inline, kernel
from milkrun.problem.numbering import is_job_kind
from milkrun.problem.tables import DEPOT, NEVER, NONE, OPEN
from milkrun.rules.day_room import is_overrun
from milkrun.rules.draft import Draft, Duty
from milkrun.rules.journey import period_at
from milkrun.rules.layout import metres_from_home
from milkrun.rules.start_time import time_duty
from milkrun.rules.timeline import close_duty, make_call, open_duty
from milkrun.rules.verdicts import given_up

# Ways to fill the days, as bits. A stretched day uses overtime, a long driving day, a break for the last few
# minutes, and a start that completes a weekly rest. A restful one ends where a long wait begins.
STRETCHED, RESTFUL, WAYS = 1, 2, 4
FAILS, STAYS_OUT, GETS_HOME = range(3)
LONG_WAIT = 3600


@kernel
def _bounds_of_day(draft: Draft, first: int, shift: int) -> tuple[int, int]:
    """The stops before the first number must be done today, and those from the second on cannot be."""
    problem, vehicle = draft.problem, draft.vehicle
    least, most, jobs, reloaded = problem.shifts[shift].locked, draft.count, problem.pasts[shift].jobs, False
    for index in range(first, draft.count):
        task = problem.tasks[draft.stops[index].task]
        reloaded |= task.kind == DEPOT and jobs > 0 and not vehicle.reloads
        if is_job_kind(task.kind) and not task.past:
            jobs += 1
            least = index + 1 if task.day == draft.day else least
            if task.day > draft.day or jobs > vehicle.most_jobs or reloaded:
                most = min(most, index)
    return least, max(least, most)


@inline
def _note_evening(draft: Draft, duty: Duty, last: int, place: int) -> None:
    """The day could end here, unless that and the next place are both too near home."""
    evening, radius = draft.evening, draft.team.night_radius
    onward = draft.stops[last].place if last < draft.count and draft.team.en_route else place
    if radius and max(metres_from_home(draft, place), metres_from_home(draft, onward)) < radius:
        return
    duty.last, duty.destination = last, place
    copy_struct(evening.duty, duty)
    copy_struct(evening.clock, draft.clock)
    copy_struct(evening.trial, draft.trial)
    copy_struct(evening.route, draft.route)
    duty.last = draft.count


@inline
def _could_wait_for_tomorrow(draft: Draft, index: int, arrival: int) -> bool:
    return draft.problem.tasks[draft.stops[index].task].latest >= max(
        arrival + draft.team.short_rest, draft.evening.dawn
    )


@entry
def _follow_day(draft: Draft, duty: Duty, shift: int, start: int, way: int) -> int:
    """Goes on from that start until a stop does not fit. `draft.evening` then has the last state fit for a night."""
    route, evening, may_stay_out = draft.route, draft.evening, draft.evening.dawn != NEVER
    least, most = _bounds_of_day(draft, duty.first, shift)
    draft.trial.start, draft.trial.rests, duty.last, duty.stays_out = start, duty.rests, draft.count, False
    first, place, evening.duty.last = open_duty(draft, duty, shift), duty.origin, NONE
    may_idle = draft.stops[first - 1].night_may_follow if first else draft.vehicle.start != OPEN
    may_idle &= draft.team.en_route or first > duty.first
    if may_stay_out and may_idle and first >= least:
        _note_evening(draft, duty, first, place)
    for index in range(first, draft.count):
        stop, blame, can_stop = draft.stops[index], route.blame, evening.duty.last != NONE
        if index >= most and can_stop:
            evening.idled |= draft.problem.tasks[stop.task].day > draft.day
            return STAYS_OUT
        if NONE < draft.problem.tasks[stop.task].day < draft.day:
            return FAILS
        stop.day = draft.day
        place = make_call(draft, duty, index, first, place)
        begin = draft.placements[index].begin
        latest = draft.problem.tasks[stop.task].latest
        is_lost = route.blame > blame and latest < begin
        if can_stop and index >= least and not (is_lost or (duty.rests_known and latest < evening.dawn)):
            is_restful = stop.waited > LONG_WAIT and index > first
            is_restful &= _could_wait_for_tomorrow(draft, index, begin - stop.waited)
            evening.ways |= RESTFUL if is_restful else 0
            is_home = index + 1 == draft.count and not stop.night_may_follow
            if route.blame > blame or is_overrun(draft, duty, not is_home) or (is_restful and way & RESTFUL):
                evening.idled |= route.blame > blame or stop.waited > 0
                return STAYS_OUT
        if given_up(draft):
            return FAILS
        if may_stay_out and stop.night_may_follow and index + 1 >= least:
            _note_evening(draft, duty, index + 1, place)
    blame = route.blame
    close_duty(draft, duty, shift, place)
    if evening.duty.last != NONE and (route.blame > blame or is_overrun(draft, duty, False)):
        return STAYS_OUT
    return FAILS if given_up(draft) else GETS_HOME


@inline
def _reach(draft: Draft, outcome: int) -> int:
    return NONE if outcome == FAILS else draft.evening.duty.last if outcome == STAYS_OUT else draft.count + 1


@inline
def _before_better_roads(draft: Draft) -> int:
    """A start from which the wait for the next matrix is the first part of a break, so that the second is shorter."""
    limits = draft.limits
    if not (draft.roads.layered and draft.problem.waits_are_rests):
        return limits.earliest
    return min(limits.earliest + period_at(draft, limits.earliest)[1] - draft.team.part_one, limits.latest)


@kernel
def _follow_from_best_start(draft: Draft, duty: Duty, shift: int, way: int) -> int:
    """A later start uses up waits. That may make room for the stop that did not fit, or else for more driving."""
    limits, trial, evening = draft.limits, draft.trial, draft.evening
    start = followed = limits.earliest
    outcome = _follow_day(draft, duty, shift, start, way)
    reach, for_the_rest = _reach(draft, outcome), min(start + min(trial.waited, trial.slack), limits.latest)
    for_the_day = for_the_rest
    if outcome == STAYS_OUT:
        for_the_day = min(start + min(evening.trial.waited, evening.trial.slack), limits.latest)
    for_the_roads = _before_better_roads(draft) if outcome != GETS_HOME and trial.waited else start
    if for_the_roads > start:
        followed, outcome = for_the_roads, _follow_day(draft, duty, shift, for_the_roads, way)
        if _reach(draft, outcome) > reach:
            return outcome
    if for_the_rest > for_the_day and not (way & RESTFUL and reach > duty.first):
        followed, outcome = for_the_rest, _follow_day(draft, duty, shift, for_the_rest, way)
        if _reach(draft, outcome) > reach:
            return outcome
    if for_the_day > start:
        followed, outcome = for_the_day, _follow_day(draft, duty, shift, for_the_day, way)
        if _reach(draft, outcome) >= reach:
            return outcome
    return outcome if followed == start else _follow_day(draft, duty, shift, start, way)


@inline
def _end_of_due_stops(draft: Draft, duty: Duty, shift: int) -> int:
    """Past the last stop that will be too late tomorrow, of those that could be made today."""
    end, dawn = duty.first, draft.evening.dawn
    for index in range(duty.first, _bounds_of_day(draft, duty.first, shift)[1]):
        task = draft.problem.tasks[draft.stops[index].task]
        if task.earliest >= dawn:
            break
        if draft.limits.earliest <= task.latest < dawn:
            end = index + 1
    return end


@kernel
def _time_due_stops(draft: Draft, duty: Duty, shift: int, end: int) -> None:
    """As a day of their own, with every choice of start and rests. The outcome is in `draft.best`."""
    route, limits = draft.route, draft.limits
    route.penalty, route.blame, route.faults = limits.penalty, limits.blame, limits.faults
    for index in range(duty.first, end):
        draft.stops[index].day = draft.day
    duty.last, duty.stays_out, duty.onward = end, True, 0
    time_duty(draft, duty, shift, NEVER)
    duty.onward = 0


@entry
def fill_day(draft: Draft, duty: Duty, shift: int, way: int) -> int:
    """Breaks are first taken as late as they may be. If a window is then missed, other rests and starts are tried."""
    outcome = _follow_from_best_start(draft, duty, shift, way)
    end, start, blame = _end_of_due_stops(draft, duty, shift), draft.trial.start, draft.route.blame
    is_cut_short = outcome == STAYS_OUT and draft.evening.duty.last < end
    if end == duty.first or not (is_cut_short or draft.trial.late_by):
        return outcome
    _time_due_stops(draft, duty, shift, end)
    if given_up(draft):
        return FAILS
    if not (is_cut_short or outcome == FAILS or draft.best.blame < blame):
        return _follow_day(draft, duty, shift, start, way)
    duty.rests, duty.rests_known = draft.best.rests, True
    return _follow_day(draft, duty, shift, draft.best.start, way)
