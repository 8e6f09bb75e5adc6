"""Where breaks and waits fall in a duty: each break as late as it may, unless the attempt has chosen otherwise."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.tables import NEVER, NONE
from milkrun.rules.breaks import (
    await_clock_break,
    credit_rest,
    next_segment,
    rest_for,
    shortfall,
    take_break,
    take_clock_break,
    take_segment,
    wait_until,
    work_room,
)
from milkrun.rules.clock_breaks import clock_break, is_owed, most_pressing, next_closing, next_window, soonest_open
from milkrun.rules.draft import MOST_PAUSES, Draft
from milkrun.rules.rest_choices import AS_DUE, CLOCK_BREAK, pause_here
from milkrun.rules.service import opening, site_work
from milkrun.rules.verdicts import given_up


@entry
def _rest_on_the_road(draft: Draft) -> None:
    clock = draft.clock
    while not given_up(draft):
        while clock.owed and most_pressing(draft)[1] <= clock.now:
            take_clock_break(draft, most_pressing(draft)[0])
        due = 0 if draft.problem.segmented else shortfall(draft, 1, 1, clock.resting)
        purpose, rest = pause_here(draft, 0, 0, due)
        if purpose == CLOCK_BREAK:
            number, moment = soonest_open(draft)
            take_break(draft, moment - clock.now)
            await_clock_break(draft, number, NONE)
            continue
        take_break(draft, max(due, rest - clock.resting))
        if draft.problem.segmented:
            rest_for(draft, 1)
        if most_pressing(draft)[1] > clock.now:
            return


@entry
def _rest_on_leaving(draft: Draft) -> None:
    purpose, rest = pause_here(draft, 0, 0, 0)
    if purpose == CLOCK_BREAK:
        await_clock_break(draft, soonest_open(draft)[0], NONE)
    else:
        take_break(draft, rest - draft.clock.resting)


@inline
def set_off(draft: Draft) -> None:
    """A rest before a journey costs nothing if a wait follows, which can then be the first part of the next break.

    That seldom helps, so a quick walk counts this pause but does not note it.
    """
    clock = draft.clock
    if clock.driven == 0:
        return
    if draft.is_thorough or clock.choices:
        _rest_on_leaving(draft)
    elif clock.pauses < MOST_PAUSES and clock.now >= draft.limits.kept_until:
        draft.pauses[clock.pauses].breaks = NEVER
        clock.pauses += 1


@inline
def needs_no_pause(draft: Draft, work: int) -> bool:
    """So much work can follow at once, and there is no rest to choose or to credit."""
    clock = draft.clock
    if clock.owed and next_closing(draft, clock.now) <= clock.now + work:
        return False
    if draft.problem.segmented:
        return clock.now + work <= next_segment(draft)[1]
    return clock.resting == 0 and work <= work_room(draft)


@inline
def take_due_breaks(draft: Draft) -> None:
    """Those without which the driver may not drive on."""
    clock = draft.clock
    if draft.problem.segmented:
        is_due = next_segment(draft)[1] <= clock.now
    else:
        is_due = shortfall(draft, 1, 1, clock.resting) > 0
    if is_due or (clock.owed != 0 and next_closing(draft, clock.now) <= clock.now):
        _rest_on_the_road(draft)


@inline
def driving_room(draft: Draft) -> int:
    """Takes any break that is due now, and says how long the driver may then drive."""
    clock = draft.clock
    take_due_breaks(draft)
    if draft.problem.segmented:
        room = next_segment(draft)[1] - clock.now
    else:
        credit_rest(draft)
        room = min(work_room(draft), draft.team.driving_threshold - clock.driven)
    if clock.owed:
        room = min(room, next_closing(draft, clock.now + 1) - clock.now)
    return max(room, 1)


@entry
def rest_before(draft: Draft, work: int) -> None:
    """Before work that has no window and cannot be interrupted."""
    rest_for(draft, work)
    while draft.clock.owed and most_pressing(draft)[1] < draft.clock.now + work and not given_up(draft):
        await_clock_break(draft, most_pressing(draft)[0], NONE)
        rest_for(draft, work)


@entry
def take_compulsory_breaks(draft: Draft, may_wait: bool) -> None:
    """The work is done, and the clock breaks that are due on every shift have not all been taken."""
    for number in range(draft.team.clock_breaks):
        if is_owed(draft, number) and clock_break(draft, number).always:
            if not may_wait and next_window(draft, number, draft.clock.now)[0] > draft.clock.now:
                return
            await_clock_break(draft, number, NONE)
            rest_before(draft, 0)  # a rest that is too short to count is work


@inline
def _choice_on_arrival(draft: Draft, index: int, begin: int, due: int) -> tuple[int, int]:
    """With no wait and no break due, a rest can still pay before a clock break's window closes."""
    clock = draft.clock
    stands = begin > clock.now or due > 0 or (clock.resting > 0 and not draft.problem.segmented)
    if stands or (clock.owed != 0 and next_closing(draft, clock.now) < begin + draft.stops[index].work):
        return pause_here(draft, begin - clock.now, 0, due)
    return AS_DUE, 0


@inline
def _arrive_segmented(draft: Draft, index: int, begin: int) -> bool:
    clock, purpose = draft.clock, _choice_on_arrival(draft, index, begin, 0)[0]
    if purpose == CLOCK_BREAK:
        return False
    while clock.segments < 2 and not given_up(draft):
        earliest, latest, _ = next_segment(draft)
        if begin + site_work(draft, index, begin) <= latest and purpose == AS_DUE:
            break
        if clock.now < earliest <= begin:
            wait_until(draft, earliest, index)
        take_segment(draft)
        begin, purpose = opening(draft, index, clock.now)[0], AS_DUE
    if begin > clock.now:
        wait_until(draft, begin, index)
    return True


@inline
def _arrive_resting(draft: Draft, index: int, begin: int) -> bool:
    """Where a wait counts as rest, a break only makes up what the wait lacks."""
    clock, wait = draft.clock, begin - draft.clock.now
    length = shortfall(draft, site_work(draft, index, begin), 0, clock.resting + wait)
    purpose, rest = _choice_on_arrival(draft, index, begin, length)
    if purpose == CLOCK_BREAK:
        return False
    length = max(length, rest - clock.resting - wait)
    if length:
        later = opening(draft, index, begin + length)[0]
        if later > begin + length:  # the break runs past this window, and the wait for the next may do instead
            wait = later - clock.now
            length = shortfall(draft, site_work(draft, index, later), 0, clock.resting + wait)
    end = clock.now + length + wait
    if length:
        take_break(draft, length)
    if wait:
        wait_until(draft, end, index)
    return True


@kernel
def _break_up_wait(draft: Draft, index: int, wait: int) -> None:
    """Waits for as long as a stretch of work may last, or until a break would end with the wait."""
    team = draft.team
    rest_for(draft, 1)
    credit_rest(draft)
    wait_until(draft, draft.clock.now + max(min(work_room(draft), wait - team.recovery), 1), index)
    take_break(draft, max(team.recovery, shortfall(draft, 1, 0, 0)))


@inline
def _break_in_wait(draft: Draft, wait: int, work: int) -> int:
    """Where a wait counts as work. A break in place of all of it may put off a longer one."""
    due = shortfall(draft, wait + work, 0, draft.clock.resting)
    if 0 < wait < due:
        resting = max(draft.clock.resting + wait, draft.team.qualifying)
        return min(due, resting + shortfall(draft, work, 0, resting) - draft.clock.resting)
    return due


@inline
def _arrive_working(draft: Draft, index: int, begin: int) -> bool:
    """Where a wait counts as work, a break takes the place of some of it."""
    clock = draft.clock
    due = _break_in_wait(draft, begin - clock.now, site_work(draft, index, begin))
    purpose, rest = _choice_on_arrival(draft, index, begin, due)
    if purpose == CLOCK_BREAK:
        return False
    while not given_up(draft):
        wait, work = begin - clock.now, site_work(draft, index, begin)
        length = max(_break_in_wait(draft, wait, work), rest - clock.resting)
        if wait > length and wait - length + work > draft.team.continuous:
            _break_up_wait(draft, index, wait)
        elif length:
            take_break(draft, length)
        else:
            if wait:
                wait_until(draft, begin, index)
            break
        begin, rest = opening(draft, index, clock.now)[0], 0
    return True


@kernel
def _pressing_break(draft: Draft, index: int) -> int:
    """The clock break that cannot be left until after the work, if there is one.

    It comes between two jobs at one site only where it would otherwise keep them all waiting.
    """
    (number, deadline), begin = most_pressing(draft), opening(draft, index, draft.clock.now)[0]
    if number == NONE:
        return NONE
    is_open = next_window(draft, number, draft.clock.now)[0] <= begin
    work = site_work(draft, index, begin) if is_open else draft.stops[index].work
    return number if begin + work > deadline else NONE


@inline
def _take_pressing_break(draft: Draft, number: int, index: int) -> None:
    """Where the wait for its window would count as work, a break may take the place of that too."""
    clock, problem = draft.clock, draft.problem
    wait = next_window(draft, number, clock.now)[0] - clock.now
    if wait and not (problem.waits_are_rests or problem.segmented):
        purpose, rest = pause_here(draft, wait + clock_break(draft, number).length, 0, 0)
        take_break(draft, 0 if purpose == CLOCK_BREAK else rest - clock.resting)
    await_clock_break(draft, number, index)


@entry
def _arrive_in_full(draft: Draft, index: int) -> None:
    clock = draft.clock
    while not given_up(draft):
        if clock.owed and _pressing_break(draft, index) != NONE:
            _take_pressing_break(draft, _pressing_break(draft, index), index)
            continue
        owed, begin = clock.owed, opening(draft, index, clock.now)[0]
        if draft.problem.segmented:
            is_ready = _arrive_segmented(draft, index, begin)
        elif draft.problem.waits_are_rests:
            is_ready = _arrive_resting(draft, index, begin)
        else:
            is_ready = _arrive_working(draft, index, begin)
        if not is_ready:
            await_clock_break(draft, soonest_open(draft)[0], index)
        elif owed == 0 or (owed == clock.owed and _pressing_break(draft, index) == NONE):
            return


@inline
def arrive(draft: Draft, index: int) -> int:
    """Waits and rests until work at the stop may begin, which most stops do not need. Says when its window closes."""
    clock, (begin, closes) = draft.clock, opening(draft, index, draft.clock.now)
    if begin > clock.now or not needs_no_pause(draft, site_work(draft, index, begin)):
        _arrive_in_full(draft, index)
        return opening(draft, index, clock.now)[1]
    return closes
