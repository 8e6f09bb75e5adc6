"""Chooses where the nights fall on a tour whose drivers may spend them on the road.

The search gives such a tour its stops alone. Each day then takes as many of them as its hours allow, and drives on
towards the next for as long as it may, so a job that joins one day pushes work into the following ones. The days are
followed by the same steps as in the walk, which then checks the result like any other.
"""

from __future__ import annotations

from milkrun.jit import copy_struct, entry, inline, kernel
from milkrun.problem.numbering import is_job_kind
from milkrun.problem.tables import DEPOT, NEVER, NONE, OPEN
from milkrun.rules import faults
from milkrun.rules.daily_hours import start_window
from milkrun.rules.day_filling import FAILS, RESTFUL, STAYS_OUT, STRETCHED, WAYS, fill_day
from milkrun.rules.day_room import drive_on, limit_day
from milkrun.rules.draft import Draft
from milkrun.rules.layout import has_its_people, is_free, nearest_end
from milkrun.rules.order import delivered_together
from milkrun.rules.schedule import add_up, set_limits
from milkrun.rules.service import durations_of
from milkrun.rules.timeline import finish_duty
from milkrun.rules.value import appraise
from milkrun.rules.verdicts import given_up

SAME_VALUE = 1e-5
LATER_START_EVERY = 8  # walks


@kernel
def _mark_places_for_nights(draft: Draft) -> None:
    problem, aboard = draft.problem, 0
    for index in range(draft.count):
        draft.change[index, 0] = 0
    for index in range(draft.count):
        if draft.stops[index].on != NONE:
            draft.change[draft.stops[index].on, 0] += 1
            draft.change[draft.stops[index].off, 0] -= 1
    for index in range(draft.count):
        stop, is_last = draft.stops[index], index + 1 == draft.count
        aboard += draft.change[index, 0]
        stop.night_may_follow = not (aboard and draft.vehicle.ends_day_empty)
        if is_last:
            stop.night_may_follow &= nearest_end(problem, draft.vehicle, stop.place) not in (OPEN, stop.place)
        elif max(stop.kind, draft.stops[index + 1].kind) < DEPOT:
            stop.night_may_follow &= not delivered_together(problem, stop.task, draft.stops[index + 1].task)
        elif stop.kind == DEPOT and stop.unbound and (draft.vehicle.start == OPEN or not draft.team.en_route):
            stop.night_may_follow = False


@kernel
def _dawn_after(draft: Draft, number: int) -> int:
    """The earliest start on the route's next day, or NEVER if there can be no such day."""
    problem, route = draft.problem, draft.route
    nights = number + problem.pasts[route.shift].nights
    if nights >= draft.team.nights or draft.day + 1 >= problem.days:
        return NEVER
    if not is_free(draft, route.shift + number + 1):
        draft.evening.lacks_person |= not has_its_people(draft, route.shift + number + 1)
        return NEVER
    return start_window(problem, route.shift + number + 1, route.team)[0]


@kernel
def _start_day(draft: Draft, number: int) -> None:
    duty, route, limits = draft.duties[number], draft.route, draft.limits
    if number:
        before = draft.duties[number - 1]
        duty.first, duty.origin = before.last, before.destination
    if duty.first < draft.count and draft.stops[duty.first].same_site:  # the fixed time is taken again
        draft.stops[duty.first].same_site = False
        draft.stops[duty.first].work += durations_of(draft, draft.stops[duty.first].task)[0]
    draft.day, route.days = draft.problem.shifts[route.shift].day + number, number + 1
    set_limits(draft, number)
    limits.penalty, limits.blame, limits.faults = route.penalty, route.blame, route.faults
    duty.route, duty.onward, duty.rests, duty.rests_known = route.shift, 0, 0, False
    draft.evening.dawn = _dawn_after(draft, number)


@entry
def _fill_days(draft: Draft, shift: int, way: int) -> bool:
    """From that first shift. The route's value is then near to what the walk will find."""
    route, evening = draft.route, draft.evening
    copy_struct(route, draft.untimed)
    route.shift, outcome, number = shift, STAYS_OUT, 0
    while outcome == STAYS_OUT:
        duty = draft.duties[number]
        _start_day(draft, number)
        if given_up(draft):
            return False
        can_stretch = limit_day(draft, number, way & STRETCHED != 0)
        outcome = fill_day(draft, duty, shift + number, way)
        if outcome == STAYS_OUT:
            evening.ways |= STRETCHED if can_stretch else 0
            copy_struct(duty, evening.duty)
            copy_struct(draft.clock, evening.clock)
            copy_struct(draft.trial, evening.trial)
            copy_struct(route, evening.route)
            duty.stays_out = True
            drive_on(draft, duty, way & STRETCHED != 0)
            finish_duty(draft, duty, shift + number)
        if outcome == FAILS or given_up(draft):
            return False
        add_up(draft, duty, shift + number)
        number += 1
    appraise(draft.problem, draft.aim, route)
    return True


@kernel
def _keep_if_better(draft: Draft) -> bool:
    route, best = draft.route, draft.evening.best
    if best.days and route.blame == best.blame:
        # Of two tours that cost the same, a planner would have the one of fewer days.
        margin = SAME_VALUE * abs(best.value) * (best.days - route.days)
        if route.value >= best.value + margin:
            return False
    elif best.days and route.blame > best.blame:
        return False
    copy_struct(best, route)
    for number in range(route.days):
        copy_struct(draft.evening.best_duties[number], draft.duties[number])
    return True


@kernel
def _try_ways(draft: Draft, shift: int) -> bool:
    """Each way that could make a difference. True if one is the best so far."""
    evening, is_improved, fits = draft.evening, False, False
    evening.ways, evening.idled = 0, False
    for way in range(WAYS):
        is_needless = fits and way & RESTFUL != 0 and draft.team.per_second == 0
        if way & ~evening.ways == 0 and not is_needless and _fill_days(draft, shift, way):
            fits = True
            is_improved |= _keep_if_better(draft)
    return is_improved


@inline
def _may_start_on(draft: Draft, shift: int, day: int) -> bool:
    problem = draft.problem
    if not 0 <= day < problem.days or problem.shifts[draft.untimed.shift].locked:
        return False
    return not problem.shifts[shift].locked and is_free(draft, shift)


@kernel
def _waits_for_first_job(draft: Draft) -> bool:
    """The best tour's first day does no job."""
    jobs = 0
    for index in range(draft.evening.best_duties[0].last):
        jobs += is_job_kind(draft.stops[index].kind)
    return jobs == 0


@entry
def choose_nights(draft: Draft, may_move: bool) -> bool:
    """Sets the draft's duties for its stops, which have no nights among them. False if no way was found.

    With `may_move` the tour starts on an earlier day if it must, and on a later one if it would only wait.
    """
    evening, shift = draft.evening, draft.route.shift
    first_day = draft.problem.shifts[shift].day
    copy_struct(draft.untimed, draft.route)
    _mark_places_for_nights(draft)
    evening.best.days, evening.lacks_person, step = 0, False, 0
    _try_ways(draft, shift)
    while may_move and (evening.best.days == 0 or evening.best.blame > 0) and not evening.idled:
        step -= 1
        if not _may_start_on(draft, shift + step, first_day + step):
            break
        _try_ways(draft, shift + step)
    while may_move and step >= 0 and evening.best.days > 1 and evening.idled:
        step += 1
        is_worth_a_try = _waits_for_first_job(draft) or draft.walks % LATER_START_EVERY == 0
        if not (
            is_worth_a_try and _may_start_on(draft, shift + step, first_day + step) and _try_ways(draft, shift + step)
        ):
            break
    if evening.best.days == 0:
        draft.route.shift, draft.route.blame = shift, faults.IMPOSSIBLE
        draft.route.faults = faults.DAILY_REST if evening.lacks_person else faults.OVERNIGHT
        return False
    draft.route.shift, draft.route.days = evening.best.shift, evening.best.days
    for number in range(evening.best.days):
        copy_struct(draft.duties[number], evening.best_duties[number])
    return True
