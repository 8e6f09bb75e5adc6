"""A driver's breaks by the clock: which a duty owes, and when each may start.

They are numbered in the order of their deadlines, and `clock.owed` has a bit for each that has not been taken.
"""

from __future__ import annotations

from milkrun.jit import inline, kernel
from milkrun.problem.tables import NEVER, NONE, ClockBreak
from milkrun.rules.draft import Draft


@inline
def clock_break(draft: Draft, number: int) -> ClockBreak:
    return draft.problem.clock_breaks[draft.problem.hours[draft.route.team, draft.day].first_clock_break + number]


@inline
def is_owed(draft: Draft, number: int) -> bool:
    return draft.clock.owed >> number & 1 == 1


@inline
def breaks_owed(draft: Draft, start: int) -> int:
    """By a duty that starts then. One that is over before a break's deadline never comes to take it."""
    owed = 0
    for number in range(draft.team.clock_breaks):
        if clock_break(draft, number).always or start < clock_break(draft, number).opens:
            owed |= 1 << number
    return owed


@kernel
def most_pressing(draft: Draft) -> tuple[int, int]:
    """The owed break that must be taken first, and its deadline."""
    for number in range(draft.team.clock_breaks):
        if is_owed(draft, number):
            return number, clock_break(draft, number).deadline
    return NONE, 2 * NEVER


@kernel
def next_window(draft: Draft, number: int, now: int) -> tuple[int, int]:
    """The first moment from `now` at which the break may start, and when that window closes."""
    own = clock_break(draft, number)
    for position in range(own.first_window, own.first_window + own.windows):
        window = draft.problem.break_windows[position]
        if window.closes >= now:
            return max(now, window.opens), window.closes
    return now, own.closes


@kernel
def soonest_open(draft: Draft) -> tuple[int, int]:
    """The owed break that could be taken first, and when."""
    soonest, moment = NONE, 2 * NEVER
    for number in range(draft.team.clock_breaks):
        if is_owed(draft, number) and next_window(draft, number, draft.clock.now)[0] < moment:
            soonest, moment = number, next_window(draft, number, draft.clock.now)[0]
    return soonest, moment


@kernel
def next_closing(draft: Draft, now: int) -> int:
    """When the next chance to take an owed break passes, from `now` on."""
    closing = most_pressing(draft)[1]
    for number in range(draft.team.clock_breaks):
        if is_owed(draft, number):
            closing = min(closing, next_window(draft, number, now)[1])
    return closing
