"""Driving breaks and work breaks, in the default mode and in Segmented mode."""

from __future__ import annotations

from milkrun.jit import inline, kernel
from milkrun.problem.tables import NEVER, NONE
from milkrun.rules import faults
from milkrun.rules.draft import BREAK, MOST_BREAKS, WAIT, Draft, breach, forbid, given_up, record
from milkrun.rules.service import opening, site_work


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
def _shortfall(draft: Draft, work: int, driving: int, resting: int) -> int:
    """How much longer than `resting` the present rest must be before that much work."""
    clock, team, needed = draft.clock, draft.team, 0
    idled = resting if resting < team.qualifying else 0
    if work + idled == 0:
        return 0
    if clock.worked + idled + work > team.work_threshold1:
        needed = team.work_break1 - clock.rested
    if clock.worked + idled + work > team.work_threshold2:
        needed = max(needed, team.work_break2 - clock.rested)
    if clock.unbroken + idled > 0 and clock.unbroken + idled + work > team.continuous:
        needed = max(needed, team.recovery)
    if driving and clock.driven + driving > team.driving_threshold:
        needed = max(needed, min(team.part_two, team.driving_break) if clock.had_part_one else team.driving_break)
    return max(max(needed, team.qualifying) - resting, 0) if needed > 0 else 0


@inline
def _work_room(draft: Draft) -> int:
    clock, team = draft.clock, draft.team
    room = team.continuous - clock.unbroken
    if clock.rested < team.work_break1:
        room = min(room, team.work_threshold1 - clock.worked)
    if clock.rested < team.work_break2:
        room = min(room, team.work_threshold2 - clock.worked)
    return room


@kernel
def take_break(draft: Draft, length: int) -> None:
    clock, trial, team = draft.clock, draft.trial, draft.team
    if clock.pauses == MOST_BREAKS:
        return forbid(draft, faults.BREAKS)
    if trial.next_stop == NONE and clock.wait_stop != NONE:
        longest_useful = max(team.driving_break, team.work_break1, team.work_break2)
        trial.next_stop, trial.next_rest = clock.wait_stop, min(clock.wait_credit + length, longest_useful)
    if draft.recording:
        record(draft, BREAK, NONE, clock.now, clock.now + length)
    clock.now += length
    clock.resting += length
    clock.pauses += 1
    clock.wait_stop, clock.wait_length = NONE, 0
    trial.breaks += length
    return None


@inline
def spend(draft: Draft, seconds: int) -> None:
    """Time passes at work. The breaks that it needs have been taken; if that was impossible, it is a breach."""
    clock = draft.clock
    clock.now += seconds
    if seconds and not draft.problem.segmented:
        credit_rest(draft)
        clock.worked += seconds
        clock.unbroken += seconds
        if _work_room(draft) < 0:
            breach(draft, faults.BREAKS, NONE)


@kernel
def wait_at(draft: Draft, index: int, seconds: int) -> None:
    clock = draft.clock
    if draft.recording:
        record(draft, WAIT, index, clock.now, clock.now + seconds)
    draft.trial.waited += seconds
    if draft.problem.waits_are_rests:
        clock.now += seconds
        clock.resting += seconds
    else:
        spend(draft, seconds)


@inline
def _note_wait(draft: Draft, index: int, useful: int, credit: int) -> None:
    """Remembers the wait that could best take a later break."""
    clock, is_kept = draft.clock, draft.clock.now <= draft.limits.kept_until
    if useful > 0 and useful >= clock.wait_length and index >= draft.trial.skip_to and not is_kept:
        clock.wait_stop, clock.wait_length, clock.wait_credit = index, useful, credit


@inline
def _brought_forward(draft: Draft, index: int) -> int:
    trial = draft.trial
    return trial.second_rest if index == trial.second_stop else trial.first_rest if index == trial.first_stop else 0


@inline
def _next_segment(draft: Draft) -> tuple[int, int, int]:
    """The earliest and latest start, and the length, of the next Segmented break."""
    team, start = draft.team, draft.trial.start
    if draft.clock.segments == 0:
        return start + team.early_threshold1, start + team.work_threshold1, team.work_break1
    if draft.clock.segments == 1:
        return start + team.early_threshold2, start + team.work_threshold2, team.work_break2
    return 2 * NEVER, 2 * NEVER, 0


@kernel
def _take_segment(draft: Draft) -> None:
    _, latest, length = _next_segment(draft)
    if draft.clock.now > latest:
        breach(draft, faults.BREAKS, NONE)
    take_break(draft, length)
    draft.clock.segments += 1


@inline
def driving_room(draft: Draft) -> int:
    """Takes any break that is due now, and says how long the driver may then drive."""
    clock = draft.clock
    if draft.problem.segmented:
        while _next_segment(draft)[1] <= clock.now and clock.segments < 2:
            _take_segment(draft)
        return _next_segment(draft)[1] - clock.now
    length = _shortfall(draft, 1, 1, clock.resting)
    if length:
        take_break(draft, length)
    credit_rest(draft)
    return max(min(_work_room(draft), draft.team.driving_threshold - clock.driven), 1)


@kernel
def rest_before(draft: Draft, work: int) -> None:
    """Before work that has no window and cannot be interrupted."""
    if draft.problem.segmented:
        while draft.clock.now + work > _next_segment(draft)[1] and draft.clock.segments < 2:
            _take_segment(draft)
        return
    length = _shortfall(draft, work, 0, draft.clock.resting)
    if length:
        take_break(draft, length)


@inline
def _arrive_segmented(draft: Draft, index: int, begin: int) -> None:
    clock, wanted = draft.clock, _brought_forward(draft, index) > 0
    while clock.segments < 2:
        earliest, latest, _ = _next_segment(draft)
        overlap = begin - max(clock.now, earliest)
        if begin + site_work(draft, index, begin) <= latest and not (wanted and overlap > 0):
            _note_wait(draft, index, overlap, 0)
            break
        if clock.now < earliest <= begin:
            wait_at(draft, index, earliest - clock.now)
        _take_segment(draft)
        begin, wanted = opening(draft, index, clock.now)[0], False
    if begin > clock.now:
        wait_at(draft, index, begin - clock.now)


@inline
def _arrive_resting(draft: Draft, index: int, begin: int) -> None:
    """Where a wait counts as rest, a break only makes up what the wait lacks."""
    clock = draft.clock
    wait = begin - clock.now
    length = _shortfall(draft, site_work(draft, index, begin), 0, clock.resting + wait)
    if wait:
        length = max(length, _brought_forward(draft, index) - wait - clock.resting)
    if length:
        later = opening(draft, index, begin + length)[0]
        if later > begin + length:
            wait = later - clock.now
            length = _shortfall(draft, site_work(draft, index, later), 0, clock.resting + wait)
    if length:
        take_break(draft, length)
    if wait:
        wait_at(draft, index, wait)
        _note_wait(draft, index, wait, clock.resting if clock.resting >= draft.team.qualifying else 0)


@kernel
def _break_up_wait(draft: Draft, index: int, wait: int) -> None:
    """Waits for as long as a stretch of work may last, or until a break would end with the wait."""
    clock, team = draft.clock, draft.team
    rest_before(draft, 1)
    credit_rest(draft)
    wait_at(draft, index, max(min(_work_room(draft), wait - team.recovery), 1))
    take_break(draft, max(team.recovery, _shortfall(draft, 1, 0, 0)))
    clock.wait_stop = NONE


@inline
def _arrive_working(draft: Draft, index: int, begin: int) -> None:
    """Where a wait counts as work, a break takes the place of some of it."""
    clock, wanted = draft.clock, _brought_forward(draft, index)
    while not given_up(draft):
        wait, work = begin - clock.now, site_work(draft, index, begin)
        length = max(_shortfall(draft, wait + work, 0, clock.resting), wanted if wait else 0)
        if wait > length and wait - length + work > draft.team.continuous:
            _break_up_wait(draft, index, wait)
        elif length:
            take_break(draft, length)
        else:
            if wait:
                wait_at(draft, index, wait)
                _note_wait(draft, index, wait, clock.resting)
            return
        begin, wanted = opening(draft, index, clock.now)[0], 0


@inline
def arrive(draft: Draft, index: int) -> None:
    """Waits and rests until work at the stop may begin."""
    begin = opening(draft, index, draft.clock.now)[0]
    if draft.problem.segmented:
        _arrive_segmented(draft, index, begin)
    elif draft.problem.waits_are_rests:
        _arrive_resting(draft, index, begin)
    else:
        _arrive_working(draft, index, begin)
