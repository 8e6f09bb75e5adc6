"""Chooses when a duty starts: the earliest of the starts that make it shortest, or cheapest if windows are soft.

A duty's length changes only where a wait is used up, a window is met or a speed changes, so a few tries find it.
"""

from __future__ import annotations

from milkrun.jit import copy_struct, entry, inline, kernel
from milkrun.problem.tables import NEVER, NONE
from milkrun.rules import faults
from milkrun.rules.daily_hours import night_ends
from milkrun.rules.draft import KEEP, POLISH, QUICK, Draft, Duty
from milkrun.rules.timeline import follow_duty
from milkrun.rules.timing import Attempt

RESTS_TRIED = 3
BACK_OFFS = 3
LOOK_AFRESH_EVERY = 17
SAMPLED_STARTS = 12
CLEARLY_SHORTER = 120
SAME_PRICE = 1e-9
BENDS_PASSED = 12


@inline
def _is_better(one: Attempt, other: Attempt) -> bool:
    if one.blame != other.blame:
        return one.blame < other.blame
    if abs(one.price - other.price) > SAME_PRICE:
        return one.price < other.price
    return one.length < other.length or (one.length == other.length and one.start < other.start)


@inline
def _is_same(one: Attempt, other: Attempt) -> bool:
    return (
        one.start == other.start
        and (one.first_stop, one.first_rest) == (other.first_stop, other.first_rest)
        and (one.second_stop, one.second_rest) == (other.second_stop, other.second_rest)
    )


@kernel
def _shorten_rests(draft: Draft, duty: Duty, shift: int) -> None:
    """A rest brought forward may turn out needless, or do as much good as the first part of a split break."""
    trial, kept, part = draft.trial, draft.kept, max(draft.team.qualifying, draft.team.part_one)
    for step in range(0 if kept.second_stop != NONE else 1, 4 if kept.second_stop != NONE else 2):
        second, rest = step >= 2, part * (step & 1)
        if (kept.second_rest if second else kept.first_rest) > rest:
            copy_struct(trial, kept)
            trial.first_rest, trial.second_rest = (kept.first_rest, rest) if second else (rest, kept.second_rest)
            follow_duty(draft, duty, shift)
            if not _is_better(kept, trial):
                copy_struct(kept, trial)


@entry
def _try_start(draft: Draft, duty: Duty, shift: int, start: int) -> None:
    """Breaks go as late as they may, unless a wait can take one and that helps. The outcome is in `draft.kept`."""
    trial, kept = draft.trial, draft.kept
    trial.start, trial.first_stop, trial.second_stop, trial.skip_to = start, NONE, NONE, 0
    follow_duty(draft, duty, shift)
    copy_struct(kept, trial)
    for _ in range(RESTS_TRIED):
        stop, rest = trial.next_stop, trial.next_rest
        if stop == NONE or kept.second_stop != NONE:
            break
        copy_struct(trial, kept)
        if kept.first_stop == NONE:
            trial.first_stop, trial.first_rest = stop, rest
        else:
            trial.second_stop, trial.second_rest = stop, rest
        trial.skip_to = stop + 1
        follow_duty(draft, duty, shift)
        if _is_better(trial, kept):
            copy_struct(kept, trial)
    if kept.first_stop != NONE and not draft.problem.segmented:
        _shorten_rests(draft, duty, shift)
    if _is_better(kept, draft.best):
        copy_struct(draft.best, kept)


@kernel
def _repeat(draft: Draft, duty: Duty, shift: int, start: int) -> None:
    """Times the duty as before. If its neighbours have moved, the same start alone might lead to other rests."""
    trial = draft.trial
    if duty.first_rest or (duty.second_stop != NONE and duty.second_rest):
        trial.start, trial.skip_to, trial.first_stop, trial.first_rest = start, 0, duty.first_stop, duty.first_rest
        trial.second_stop, trial.second_rest = duty.second_stop, duty.second_rest
        follow_duty(draft, duty, shift)
        copy_struct(draft.best, trial)
    if draft.best.blame > draft.limits.blame:
        _try_start(draft, duty, shift, start)


@kernel
def _approach(draft: Draft, duty: Duty, shift: int, start: int) -> None:
    """Tries a later start, and backs off by as much as it makes the duty late."""
    for _ in range(BACK_OFFS):
        if start <= draft.limits.earliest or start == draft.best.start:
            return
        _try_start(draft, duty, shift, start)
        if draft.kept.late_by == 0 or draft.kept.blame <= draft.best.blame:
            return
        start -= draft.kept.late_by


@kernel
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
            _try_start(draft, duty, shift, end - draft.best.length)


@kernel
def _weigh_lateness(draft: Draft, duty: Duty, shift: int) -> None:
    """The price is convex in the start, so this moves on from bend to bend for as long as it falls."""
    for _ in range(BENDS_PASSED if draft.problem.soft else 0):
        start = draft.best.start
        copy_struct(draft.kept, draft.best)
        _use_up_waits(draft, duty, shift)
        if draft.best.start == start:
            return


@kernel
def _polish(draft: Draft, duty: Duty, shift: int, given_start: int) -> None:
    """Samples the start window, then closes in on the best sample by halving the step.

    The given start is tried last and must be clearly better, so that a route gets the same times whatever its history.
    """
    earliest, latest, best = draft.limits.earliest, draft.limits.latest, draft.best
    step = max((latest - earliest) // SAMPLED_STARTS, 1)
    for start in range(latest, earliest, -step):
        _try_start(draft, duty, shift, start)
        _use_up_waits(draft, duty, shift)
    step = 2 * step
    while step > 1:
        step, centre = (step + 1) // 2, best.start
        if centre - step >= earliest:
            _try_start(draft, duty, shift, centre - step)
        if best.start == centre and centre + step <= latest:
            _try_start(draft, duty, shift, centre + step)
    found, length, blame, lateness = best.start, best.length, best.blame, best.lateness
    _try_start(draft, duty, shift, given_start)
    is_no_better = best.blame == blame and best.lateness >= lateness and best.length > length - CLEARLY_SHORTER
    if best.start != found and is_no_better:
        _try_start(draft, duty, shift, found)
        copy_struct(best, draft.kept)


@kernel
def _search_starts(draft: Draft, duty: Duty, shift: int) -> None:
    problem, limits = draft.problem, draft.limits
    _try_start(draft, duty, shift, limits.earliest)
    if limits.latest == limits.earliest or (draft.kept.late_by and draft.kept.blame > draft.tolerance):
        return
    slack = min(draft.kept.slack, draft.kept.bend)
    _use_up_waits(draft, duty, shift)
    if draft.best.waited and draft.best.start > limits.earliest:  # a break that filled a wait has moved out of it
        copy_struct(draft.kept, draft.best)
        _use_up_waits(draft, duty, shift)
    _weigh_lateness(draft, duty, shift)
    if draft.roads.layered or not draft.roads.steady:
        _approach(draft, duty, shift, min(limits.earliest + slack, limits.latest))
    if problem.many_windows and draft.best.waited:
        _approach(draft, duty, shift, min(draft.best.start + draft.best.waited, limits.latest))
    if draft.best.faults & faults.NIGHT_WORK:
        for member in range(draft.team.size):
            dawn = night_ends(problem.driver_rules[problem.team_drivers[draft.route.team, member]], limits.earliest)
            if dawn <= limits.latest:
                _try_start(draft, duty, shift, dawn)
                _use_up_waits(draft, duty, shift)


@kernel
def _is_still_good(draft: Draft, duty: Duty, shift: int, start: int) -> bool:
    """After a small change the old start, or one near it, is nearly always as good as any. Now and then we look."""
    limits, best = draft.limits, draft.best
    if not limits.earliest < start <= limits.latest or draft.walks % LOOK_AFRESH_EVERY == 0:
        return False
    _approach(draft, duty, shift, start)
    if best.blame > limits.blame or best.lateness:
        return False
    if best.waited:
        copy_struct(draft.kept, best)
        _use_up_waits(draft, duty, shift)
    # An earlier start might turn a break into a wait, and the earlier of two equal starts is the one that counts.
    return not (best.breaks and draft.problem.waits_are_rests and best.start > limits.earliest)


@entry
def time_duty(draft: Draft, duty: Duty, shift: int, given_start: int) -> None:
    limits, route, best = draft.limits, draft.route, draft.best
    limits.penalty, limits.blame, limits.faults = route.penalty, route.blame, route.faults
    recording, draft.recording = draft.recording, False
    best.blame, best.start = 2 * faults.IMPOSSIBLE, NEVER
    may_keep = limits.earliest <= given_start <= limits.latest
    if may_keep and draft.timing == KEEP:
        _repeat(draft, duty, shift, given_start)
    if not (
        _is_still_good(draft, duty, shift, given_start) if draft.timing == QUICK else best.blame <= draft.tolerance
    ):
        _search_starts(draft, duty, shift)
    if draft.timing == POLISH:
        _polish(draft, duty, shift, given_start if may_keep else limits.earliest)
    draft.recording = recording
    if recording or not _is_same(draft.trial, best):
        copy_struct(draft.trial, best)
        follow_duty(draft, duty, shift)
    duty.first_stop, duty.first_rest = best.first_stop, 0 if best.first_stop == NONE else best.first_rest
    duty.second_stop, duty.second_rest = best.second_stop, best.second_rest
