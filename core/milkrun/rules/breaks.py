"""The driver's counts of driving, work and rest, and how time passes on them."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.tables import NEVER, NONE
from milkrun.rules import faults
from milkrun.rules.clock_breaks import clock_break, is_owed, most_pressing, next_window, soonest_open
from milkrun.rules.draft import BREAK, MOST_BREAKS, WAIT, Draft, record
from milkrun.rules.verdicts import breach, forbid, given_up


@inline
def credit_rest(draft: Draft) -> None:
    """Work resumes, so the rest in progress is over. One that is too short to count was work."""
    clock, team, rest = draft.clock, draft.team, draft.clock.resting
    clock.resting = 0
    if rest < team.qualifying:
        clock.worked += rest
        clock.unbroken += rest
    elif rest > 0:
        clock.rested += rest
        clock.unbroken = 0
        if rest >= team.driving_break or (clock.had_part_one and rest >= team.part_two):
            clock.driven, clock.had_part_one = 0, False
        elif rest >= team.part_one:
            clock.had_part_one = True


@inline
def work_room(draft: Draft) -> int:
    """How much more work may be done before a rest."""
    clock, team = draft.clock, draft.team
    room = team.continuous - clock.unbroken
    if clock.rested < team.work_break1:
        room = min(room, team.work_threshold1 - clock.worked)
    if clock.rested < team.work_break2:
        room = min(room, team.work_threshold2 - clock.worked)
    return room


@inline
def shortfall(draft: Draft, work: int, driving: int, resting: int) -> int:
    """How much longer than `resting` the present rest must be before that much work."""
    clock, team, needed = draft.clock, draft.team, 0
    if work:
        if clock.worked + work > team.work_threshold1:
            needed = team.work_break1 - clock.rested
        if clock.worked + work > team.work_threshold2:
            needed = max(needed, team.work_break2 - clock.rested)
        if clock.unbroken > 0 and clock.unbroken + work > team.continuous:
            needed = max(needed, team.recovery)
    if driving and clock.driven + driving > team.driving_threshold:
        needed = max(needed, min(team.part_two, team.driving_break) if clock.had_part_one else team.driving_break)
    is_too_short = 0 < resting < team.qualifying and resting + work > work_room(draft)  # it would count as work
    return max(max(needed, team.qualifying) - resting, 0) if needed > 0 or is_too_short else 0


@inline
def next_segment(draft: Draft) -> tuple[int, int, int]:
    """The earliest and latest start, and the length, of the next Segmented break."""
    team, start = draft.team, draft.trial.start
    if draft.clock.segments == 0:
        return start + team.early_threshold1, start + team.work_threshold1, team.work_break1
    if draft.clock.segments == 1:
        return start + team.early_threshold2, start + team.work_threshold2, team.work_break2
    return 2 * NEVER, 2 * NEVER, 0


@inline
def spend(draft: Draft, seconds: int) -> None:
    """Time passes at work. The breaks that it needs have been taken; if that was impossible, it is a breach."""
    clock = draft.clock
    clock.now += seconds
    if seconds and not draft.problem.segmented:
        credit_rest(draft)
        clock.worked += seconds
        clock.unbroken += seconds
        if work_room(draft) < 0:
            breach(draft, faults.BREAKS, NONE)


@inline
def note_idle(draft: Draft, seconds: int) -> None:
    """The longest run of breaks and waits can be the first part of a split daily rest."""
    clock = draft.clock
    clock.idle = seconds + (clock.idle if clock.idle_until == clock.now else 0)
    clock.idle_until, clock.longest_idle = clock.now + seconds, max(clock.longest_idle, clock.idle)


@kernel
def _break(draft: Draft, seconds: int, number: int) -> None:
    """`number` is that of the clock break, if it is one."""
    clock = draft.clock
    if clock.breaks_taken == MOST_BREAKS:
        return forbid(draft, faults.BREAKS)
    if draft.recording:
        record(draft, BREAK, number, clock.now, clock.now + seconds)
    note_idle(draft, seconds)
    clock.now += seconds
    clock.resting += seconds
    clock.breaks_taken += 1
    draft.trial.breaks += seconds
    return None


@inline
def _wait(draft: Draft, seconds: int, index: int) -> None:
    clock = draft.clock
    if draft.recording:
        record(draft, WAIT, index, clock.now, clock.now + seconds)
    note_idle(draft, seconds)
    draft.trial.waited += seconds
    if draft.problem.waits_are_rests:
        clock.now += seconds
        clock.resting += seconds
    else:
        spend(draft, seconds)


@entry
def take_clock_break(draft: Draft, number: int) -> None:
    """Now. In Segmented mode it also stands for the break whose period it meets, if it is as long or leaves no time."""
    clock, own, start = draft.clock, clock_break(draft, number), draft.clock.now
    if start > own.closes or own.opens < start < next_window(draft, number, start)[0]:
        breach(draft, faults.BREAKS, NONE)
    clock.owed &= ~(1 << number)
    _break(draft, own.length, own.number)
    earliest, latest, length = next_segment(draft)
    if draft.problem.segmented and start <= latest and clock.now >= earliest:
        if own.length < length and clock.now > latest:
            _break(draft, length - own.length, NONE)
        if clock.now - start >= length:
            clock.segments, clock.segment_until = clock.segments + 1, clock.now


@entry
def take_break(draft: Draft, seconds: int) -> None:
    """Of at least that length. A clock break that falls due in it, or fits in it, is part of it."""
    clock, end = draft.clock, draft.clock.now + seconds
    while clock.owed:
        number, deadline = most_pressing(draft)
        if deadline >= end:
            number, moment = soonest_open(draft)
            if moment + clock_break(draft, number).length > end:
                break
        moment = next_window(draft, number, clock.now)[0]
        if moment > clock.now:
            _break(draft, moment - clock.now, NONE)
        take_clock_break(draft, number)
    if clock.now < end:
        _break(draft, end - clock.now, NONE)


@entry
def wait_until(draft: Draft, end: int, index: int) -> None:
    """At that stop, or NONE. A clock break that falls due meanwhile is taken as soon as it may be."""
    clock = draft.clock
    while clock.owed and most_pressing(draft)[1] < end:
        number = most_pressing(draft)[0]
        moment = next_window(draft, number, clock.now)[0]
        if moment > clock.now:
            _wait(draft, moment - clock.now, index)
        take_clock_break(draft, number)
    if clock.now < end:
        _wait(draft, end - clock.now, index)


@kernel
def take_segment(draft: Draft) -> None:
    _, latest, length = next_segment(draft)
    if draft.clock.now > latest:
        breach(draft, faults.BREAKS, NONE)
    draft.clock.segments += 1
    take_break(draft, length)


@kernel
def rest_for(draft: Draft, work: int) -> None:
    """Takes the break that the counts of work ask for, before so much more of it."""
    if draft.problem.segmented:
        while draft.clock.now + work > next_segment(draft)[1] and draft.clock.segments < 2:
            take_segment(draft)
        return
    length = shortfall(draft, work, 0, draft.clock.resting)
    if length:
        take_break(draft, length)


@entry
def await_clock_break(draft: Draft, number: int, index: int) -> None:
    """Waits at that stop, or NONE, for the break's next window, and takes it. The wait may need a break of its own."""
    clock, problem = draft.clock, draft.problem
    while is_owed(draft, number) and not given_up(draft):
        moment = next_window(draft, number, clock.now)[0]
        if moment == clock.now:
            take_clock_break(draft, number)
        elif problem.waits_are_rests:
            wait_until(draft, moment, index)
        else:
            before = clock.now
            rest_for(draft, 1)
            if clock.now == before:
                credit_rest(draft)
                room = next_segment(draft)[1] - clock.now if problem.segmented else work_room(draft)
                wait_until(draft, min(moment, clock.now + max(room, 1)), index)
