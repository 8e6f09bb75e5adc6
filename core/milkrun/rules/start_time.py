"""Chooses when a duty starts: the earliest of the starts that make it shortest, or cheapest if windows are soft.

A duty's length changes only where a wait is used up, a window is met, a break is spared or a speed changes, so a few
tries find it. Each try leaves its outcome in `draft.kept`, and the best so far is in `draft.best`.
"""

from __future__ import annotations

from milkrun.jit import copy_struct, entry, inline, kernel
from milkrun.problem.tables import NEVER
from milkrun.rules import faults
from milkrun.rules.clock_breaks import clock_break
from milkrun.rules.daily_hours import night_ends
from milkrun.rules.draft import KEEP, POLISH, QUICK, Draft, Duty
from milkrun.rules.journey import period_at
from milkrun.rules.rest_search import is_beyond_timing, takes_pains, try_start
from milkrun.rules.service import opening
from milkrun.rules.timeline import follow_duty

BACK_OFFS = 3
LOOK_AFRESH_EVERY = 17
SAMPLED_STARTS = 12
SAMPLED_SEGMENTED_STARTS = 48  # a Segmented break moves with the start, so a good range of starts can be narrow
CLEARLY_SHORTER = 120
BENDS_PASSED = 12
SPEED_CHANGES_TRIED = 3


@kernel
def _approach(draft: Draft, duty: Duty, shift: int, start: int) -> None:
    """Tries a later start, and backs off by as much as it makes the duty late."""
    for _ in range(BACK_OFFS):
        if start <= draft.limits.earliest or start == draft.best.start:
            return
        try_start(draft, duty, shift, start)
        if draft.kept.late_by == 0 or draft.kept.blame <= draft.best.blame:
            return
        start -= draft.kept.late_by


@entry
def _use_up_waits(draft: Draft, duty: Duty, shift: int) -> None:
    """Starts later than `draft.kept` by as much as it waits."""
    kept = draft.kept
    start, end, breaks = kept.start, kept.start + kept.length, kept.breaks
    later = min(start + min(kept.waited, kept.slack, kept.bend), draft.limits.latest)
    if later <= start:
        return
    _approach(draft, duty, shift, later)
    if kept.breaks > breaks and draft.problem.waits_are_rests:
        # A wait was serving as a break, so some of it may be worth keeping.
        if later - draft.team.driving_break > start:
            _approach(draft, duty, shift, later - draft.team.driving_break)
        if start < end - draft.best.length < draft.best.start:
            try_start(draft, duty, shift, end - draft.best.length)


@kernel
def _move_on(draft: Draft, duty: Duty, shift: int) -> None:
    """From wait to wait, and bend to bend, for as long as that gains. The price of lateness is convex in the start."""
    for _ in range(BENDS_PASSED):
        start = draft.best.start
        copy_struct(draft.kept, draft.best)
        _use_up_waits(draft, duty, shift)
        if draft.best.start == start:
            return


@kernel
def _try_from(draft: Draft, duty: Duty, shift: int, start: int) -> None:
    """Tries that start if it is allowed, and the later one that its waits suggest."""
    if draft.limits.earliest <= start <= draft.limits.latest:
        try_start(draft, duty, shift, start)
        _use_up_waits(draft, duty, shift)


@kernel
def _try_sparing_starts(draft: Draft, duty: Duty, shift: int) -> None:
    """A duty that starts when the night is over is no night work, and one that starts at lunchtime has no lunch."""
    problem, team = draft.problem, draft.team
    if draft.best.faults & faults.NIGHT_WORK:
        for member in range(team.size):
            driver = problem.driver_rules[problem.team_drivers[draft.route.team, member]]
            _try_from(draft, duty, shift, night_ends(driver, draft.limits.earliest))
    for number in range(team.clock_breaks):
        if clock_break(draft, number).opens > draft.limits.earliest and not clock_break(draft, number).always:
            _try_from(draft, duty, shift, clock_break(draft, number).opens)


@entry
def _try_segmented_starts(draft: Draft, duty: Duty, shift: int) -> None:
    """The start sets the time of a Segmented break. One can fall just before a window opens, or just after the work."""
    team = draft.team
    for index in range(duty.first, duty.last):
        opens = opening(draft, index, draft.limits.earliest)[0]
        for threshold, length in ((team.work_threshold1, team.work_break1), (team.work_threshold2, team.work_break2)):
            _try_from(draft, duty, shift, opens - length - threshold)
            _try_from(draft, duty, shift, opens + draft.stops[index].work - threshold)


@kernel
def _try_changes_of_speed(draft: Draft, duty: Duty, shift: int) -> None:
    """Less driving may spare a break. A short wait for the next matrix is also the first part of one."""
    change = draft.limits.earliest
    for _ in range(SPEED_CHANGES_TRIED):
        change += period_at(draft, change)[1]
        if draft.best.blame <= draft.limits.blame or change - draft.team.part_one > draft.limits.latest:
            return
        _try_from(draft, duty, shift, min(change, draft.limits.latest))
        if draft.roads.layered and draft.problem.waits_are_rests and draft.kept.breaks:
            _try_from(draft, duty, shift, change - draft.team.part_one)


@entry
def _search_starts(draft: Draft, duty: Duty, shift: int) -> None:
    limits, kept, best = draft.limits, draft.kept, draft.best
    try_start(draft, duty, shift, limits.earliest)
    # A later start can mend lateness only by sparing or moving a break, and seldom does.
    is_likelier = draft.team.clock_breaks > 0 or draft.roams or draft.problem.segmented
    may_spare_a_break = kept.breaks > 0 and (takes_pains(draft) or is_likelier)
    is_too_late = kept.late_by > 0 and kept.blame > draft.tolerance and not may_spare_a_break
    if limits.latest == limits.earliest or is_too_late or is_beyond_timing(draft):
        return
    slack = min(kept.slack, kept.bend)
    _use_up_waits(draft, duty, shift)
    if best.waited and best.start > limits.earliest:  # a break that filled a wait has moved out of it
        copy_struct(kept, best)
        _use_up_waits(draft, duty, shift)
    if draft.problem.soft:
        _move_on(draft, duty, shift)
    if draft.roads.layered or not draft.roads.steady:  # the roads may be quicker later
        _approach(draft, duty, shift, min(limits.earliest + slack, limits.latest))
        _try_changes_of_speed(draft, duty, shift)
    if draft.roads.layered and best.waited:
        _move_on(draft, duty, shift)
    if draft.problem.many_windows and best.waited:  # it may be better to miss one window and meet the next
        _approach(draft, duty, shift, min(best.start + best.waited, limits.latest))
    _try_sparing_starts(draft, duty, shift)
    if (
        draft.problem.segmented
        and best.breaks
        and (draft.is_thorough or (best.blame > limits.blame and takes_pains(draft)))
    ):
        _try_segmented_starts(draft, duty, shift)


@kernel
def _close_in(draft: Draft, duty: Duty, shift: int, step: int) -> None:
    """Looks to either side of the best start, by half as far each time."""
    best = draft.best
    while step > 1:
        step, centre = (step + 1) // 2, best.start
        if centre - step >= draft.limits.earliest:
            try_start(draft, duty, shift, centre - step)
        if best.start == centre and centre + step <= draft.limits.latest:
            try_start(draft, duty, shift, centre + step)


@entry
def _polish(draft: Draft, duty: Duty, shift: int, given_start: int) -> None:
    """Samples the start window, then closes in on the best sample.

    The given start is tried last and must be clearly better, so that a route gets the same times whatever its history.
    """
    earliest, latest, best = draft.limits.earliest, draft.limits.latest, draft.best
    samples = SAMPLED_SEGMENTED_STARTS if draft.problem.segmented and best.breaks else SAMPLED_STARTS
    step = max((latest - earliest) // samples, 1)
    for start in range(latest, earliest, -step):
        _try_from(draft, duty, shift, start)
    _close_in(draft, duty, shift, 2 * step)
    found, length, blame, lateness = best.start, best.length, best.blame, best.lateness
    try_start(draft, duty, shift, given_start)
    is_no_better = best.blame == blame and best.lateness >= lateness and best.length > length - CLEARLY_SHORTER
    if best.start != found and is_no_better:
        try_start(draft, duty, shift, found)
        copy_struct(best, draft.kept)


@kernel
def _holds_as_before(draft: Draft, duty: Duty, shift: int, start: int) -> bool:
    """From the same start, and with the same rests if they are known. A seed's are not."""
    if duty.rests_known:
        draft.trial.start, draft.trial.rests = start, duty.rests
        follow_duty(draft, duty, shift)
        copy_struct(draft.best, draft.trial)
    if draft.best.blame > draft.limits.blame:
        try_start(draft, duty, shift, start)
    return draft.best.blame <= draft.tolerance


@kernel
def _is_still_good(draft: Draft, duty: Duty, shift: int, start: int) -> bool:
    """After a small change the old start, or one near it, is nearly always as good as any. Now and then we look."""
    limits, best = draft.limits, draft.best
    if start == limits.earliest or draft.walks % LOOK_AFRESH_EVERY == 0:
        return False
    _approach(draft, duty, shift, start)
    if best.blame > limits.blame or best.lateness:
        return False
    if best.waited:
        copy_struct(draft.kept, best)
        _use_up_waits(draft, duty, shift)
    # An earlier start might turn a break into a wait, or end before a clock break falls due.
    might_spare_a_break = draft.problem.waits_are_rests or draft.team.clock_breaks > 0
    return not (best.breaks and might_spare_a_break and best.start > limits.earliest)


@inline
def _is_settled_by(draft: Draft, duty: Duty, shift: int, given_start: int) -> bool:
    if draft.timing == KEEP or (draft.timing == QUICK and draft.nights_are_new):
        return _holds_as_before(draft, duty, shift, given_start)
    return draft.timing == QUICK and _is_still_good(draft, duty, shift, given_start)


@entry
def time_duty(draft: Draft, duty: Duty, shift: int, given_start: int) -> None:
    """Gives the duty its start and its rests, with as much care as `draft.timing` asks for.

    Most walks follow a small change to a route, or none, so the start that it had is tried first and usually settles
    the matter. Every attempt begins from the blame that the route has so far, and overwrites the duty and its stops'
    times. So the best is followed once more at the end, unless it came last, and only that pass is recorded.
    """
    limits, route, best, trial = draft.limits, draft.route, draft.best, draft.trial
    limits.penalty, limits.blame, limits.faults = route.penalty, route.blame, route.faults
    recording, draft.recording = draft.recording, False
    draft.is_thorough = draft.timing != QUICK
    best.blame, best.start = 2 * faults.IMPOSSIBLE, NEVER
    is_allowed = limits.earliest <= given_start <= limits.latest
    if not (is_allowed and _is_settled_by(draft, duty, shift, given_start)):
        _search_starts(draft, duty, shift)
    if draft.timing == POLISH:
        _polish(draft, duty, shift, given_start if is_allowed else limits.earliest)
    draft.recording = recording
    if recording or trial.start != best.start or trial.rests != best.rests:
        copy_struct(trial, best)
        follow_duty(draft, duty, shift)
    duty.rests, duty.rests_known = best.rests, True
