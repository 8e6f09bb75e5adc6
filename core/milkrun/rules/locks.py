"""Locked runs keep their stops, their times, their breaks and their way back to base."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.tables import DEPOT, NEVER, NONE, KeptBreak, LockedStop
from milkrun.rules import faults
from milkrun.rules.breaks import next_segment, take_break, wait_until
from milkrun.rules.draft import Draft
from milkrun.rules.pauses import arrive
from milkrun.rules.verdicts import forbid


@inline
def locked_stop(draft: Draft, index: int) -> LockedStop:
    return draft.problem.locked_tasks[draft.problem.shifts[draft.route.shift].first_locked + index]


@entry
def check_lock(draft: Draft) -> None:
    """The route opens with the locked stops, and no other goods are loaded at them."""
    problem = draft.problem
    shift, past = problem.shifts[draft.route.shift], problem.pasts[draft.route.shift]
    if draft.count < shift.locked or (past.closed and draft.count > shift.locked):
        return forbid(draft, faults.NO_SHIFT)
    for index in range(draft.count):
        stop = draft.stops[index]
        if index < shift.locked:
            if stop.task != locked_stop(draft, index).task:
                forbid(draft, faults.NO_SHIFT)
        elif NONE < stop.on < shift.sealed and draft.stops[stop.on].kind == DEPOT:
            forbid(draft, faults.NO_SHIFT)
    return None


@inline
def _breaks_left(draft: Draft) -> int:
    shifts = draft.problem.shifts
    return shifts[draft.route.shift + draft.day - shifts[draft.route.shift].day].kept_breaks - draft.clock.kept_breaks


@inline
def _next_break(draft: Draft) -> KeptBreak:
    shifts = draft.problem.shifts
    shift = shifts[draft.route.shift + draft.day - shifts[draft.route.shift].day]
    return draft.problem.kept_breaks[shift.first_kept_break + draft.clock.kept_breaks]


@kernel
def _take_next_break(draft: Draft) -> None:
    """A Segmented break with a clock break in it is printed in pieces, and counts once."""
    clock, kept, owed, start = draft.clock, _next_break(draft), draft.clock.owed, draft.clock.now
    is_piece = kept.start + draft.problem.shifts[draft.route.shift].rounding < clock.segment_until
    if not (is_piece and start >= clock.segment_until):
        take_break(draft, kept.length)
    clock.kept_breaks += 1
    if draft.problem.segmented and clock.segments < 2 and clock.owed == owed and not is_piece:
        clock.segment_until = start + next_segment(draft)[2]
        clock.segments += 1


@entry
def kept_driving_room(draft: Draft) -> int:
    """Takes the seed's break in mid-journey if it is due, and says how long it is until the next."""
    rounding = draft.problem.shifts[draft.route.shift].rounding
    while _breaks_left(draft) and _next_break(draft).en_route:
        room = _next_break(draft).start - draft.clock.now
        if room > rounding:
            return room
        _take_next_break(draft)
    return NEVER


@kernel
def take_kept_breaks(draft: Draft, index: int, moment: int) -> None:
    while _breaks_left(draft) and _next_break(draft).start < moment:
        if _next_break(draft).start > draft.clock.now:
            wait_until(draft, _next_break(draft).start, index)
        _take_next_break(draft)


@kernel
def count_as_kept(draft: Draft, taken: int) -> None:
    """So many breaks have just fallen due, and they stand for those that the seed had by now."""
    for _ in range(taken):
        if _breaks_left(draft) and _next_break(draft).start < draft.clock.now:
            draft.clock.kept_breaks += 1


@entry
def keep_time(draft: Draft, index: int) -> None:
    """Rests and waits at a locked stop as the seed does."""
    clock, locked = draft.clock, locked_stop(draft, index)
    # Times that were cut to the minute must not cut a rest to less than it needs to count.
    latest = locked.begin + draft.problem.shifts[draft.route.shift].rounding
    begin = max(locked.begin, min(clock.now + locked.pause, latest))
    take_kept_breaks(draft, index, begin)
    if begin > clock.now:
        wait_until(draft, begin, index)


@entry
def stand_by(draft: Draft, until: int) -> None:
    """Waits where the vehicle is, with any breaks that fall due. The spare stop past the route's end stands for it."""
    index, stop = draft.count, draft.stops[draft.count]
    take_kept_breaks(draft, index, until)
    if until > draft.clock.now:
        stop.task, stop.work, stop.release, stop.unbound = len(draft.problem.tasks) - 1, 0, until, True
        arrive(draft, index)
