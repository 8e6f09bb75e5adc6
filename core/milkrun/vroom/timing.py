"""Times a route whose order is settled, as VROOM does: the earliest end, and then the latest start that keeps it."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate
from operator import add
from typing import NamedTuple

from milkrun.vroom.models import Window

LAST_MOMENT = 2**53


class Call(NamedTuple):
    """A step of a route, from its start to its end."""

    leg: int  # seconds of travel to it. For a break: of the journey that it interrupts
    work: int
    windows: Sequence[Window]  # in order
    is_break: bool = False
    forced: Window = (0, LAST_MOMENT)  # it begins within these, whatever its windows say


class Timed(NamedTuple):
    arrival: int
    begin: int
    driven: int  # seconds, since the start


def time_route(calls: Sequence[Call]) -> list[Timed] | None:
    """Within the windows if that can be done, or else as near as can be. None if the forced times cannot be kept."""
    earliest = max(calls[0].windows[0][0], calls[0].forced[0])
    if (soonest := _within_windows(calls, earliest)) is None:
        floors = _least_off(calls)
        return None if floors is None else _follow(calls, floors[0], floors)

    def ends_later(start: int) -> bool:
        timed = _within_windows(calls, start)
        return timed is None or timed[-1].begin > soonest[-1].begin

    waited = sum(step.begin - step.arrival for step in soonest)
    return _within_windows(
        calls, earliest + bisect_left(range(earliest, earliest + waited + 1), True, key=ends_later) - 1
    )


def off_by(windows: Sequence[Window], begin: int) -> int:
    """How late that is for the nearest window, or if negative, how early."""
    return min((begin - min(max(begin, opens), closes) for opens, closes in windows), key=abs)


def _within_windows(calls: Sequence[Call], start: int) -> list[Timed] | None:
    timed = _follow(calls, start, None)
    pairs = zip(calls, timed, strict=True)
    return None if any(off_by(c.windows, t.begin) or t.begin > c.forced[1] for c, t in pairs) else timed


def _follow(calls: Sequence[Call], start: int, floors: Sequence[int] | None) -> list[Timed]:
    """Each step begins as soon as it may: in a window, or else at its floor. A break is driven towards until then."""
    now, driven, of_this_leg, timed = start, 0, 0, []
    for number, call in enumerate(calls):
        left = call.leg - of_this_leg
        begin = max(now if call.is_break else now + left, call.forced[0])
        if floors is None:
            begin = next((max(begin, opens) for opens, closes in call.windows if closes >= begin), begin)
        else:
            begin = max(begin, floors[number])
        drive = min(left, begin - now)
        timed.append(Timed(now + drive, begin, driven + drive))
        now, driven, of_this_leg = begin + call.work, driven + drive, (of_this_leg + drive) * call.is_break
    return timed


def _least_off(calls: Sequence[Call]) -> list[int] | None:
    """When each step begins if the sum of earliness and lateness is least.

    A step's shift is its time less that with no waiting from 0. Shifts never fall along a route, and the best ones put
    some step on the edge of a window, so those few are tried by dynamic programming.
    """
    bases, clock = [], 0
    for call in calls:
        clock += 0 if call.is_break else call.leg
        bases.append(clock)
        clock += call.work
    spans = [call.leg * call.is_break for call in calls]  # a break may come anywhere along its journey
    edges = {
        edge
        for call, base, span in zip(calls, bases, spans, strict=True)
        for opens, closes in (*call.windows, call.forced)
        for edge in (opens - base - span, closes - base)
    }
    shifts = sorted({0} | {edge for edge in edges if 0 < edge < LAST_MOMENT // 2})
    costs = [
        [_cost(call, shift + base, span) for shift in shifts]
        for call, base, span in zip(calls, bases, spans, strict=True)
    ]

    total = [0.0] * len(shifts)
    for cost in costs:
        total = list(map(add, accumulate(total, min), cost))
    if min(total) == math.inf:
        return None
    last = total.index(min(total))
    costs[-1] = costs[-1][: last + 1]
    for number in reversed(range(len(calls) - 1)):  # each becomes the cost from that step on
        onward = list(accumulate(reversed(costs[number + 1]), min))
        costs[number] = list(map(add, costs[number], reversed(onward)))
    chosen, floors = last - costs[0][::-1].index(min(costs[0])), []
    for call, base, span, cost in zip(calls, bases, spans, costs, strict=True):
        chosen = cost.index(min(cost[chosen:]), chosen)
        floors.append(_nearest(call, shifts[chosen] + base, span))
    return floors


def _nearest(call: Call, soonest: int, span: int) -> int:
    """The moment within the span, and within the forced times, that is least off a window."""
    earliest, latest = max(soonest, call.forced[0]), min(soonest + span, call.forced[1])
    moments = (min(max(earliest, opens), latest) for opens, _ in call.windows)
    return min(moments, key=lambda moment: abs(off_by(call.windows, moment)))


def _cost(call: Call, soonest: int, span: int) -> float:
    earliest, latest = max(soonest, call.forced[0]), min(soonest + span, call.forced[1])
    if earliest > latest:
        return math.inf
    return min(max(opens - latest, earliest - closes, 0) for opens, closes in call.windows)
