"""Swaps the ends of two copies, near where strings were removed from them: 2-opt*."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import is_job_kind
from milkrun.problem.tables import COLLECT, DELIVER, NONE
from milkrun.search.outlines.bounds import appraise, measure_gap, recount, spread
from milkrun.search.outlines.edit import copy_waypoints, reserve
from milkrun.search.outlines.fit import may_take
from milkrun.search.outlines.structs import Outline, Outlines, onward_from, up_to
from milkrun.search.params import TAIL_REACH
from milkrun.search.routes.segments import NO_ROAD, hop, hop_to, in_time
from milkrun.search.state.rng import below, uniform
from milkrun.search.state.structs import Search


@inline
def _delivered_after(search: Search, outlines: Outlines, outline: Outline, gap: int, quantity: int) -> int:
    total, trip = 0, outlines.waypoints[gap].trip
    for number in range(gap + 1, outline.last):
        here = outlines.waypoints[number]
        if here.kind == DELIVER and here.trip == trip:
            total += search.problem.amounts[here.task, quantity]
    return total


@kernel
def _loads_fit(search: Search, outlines: Outlines, one: Outline, gap: int, other: Outline, other_gap: int) -> bool:
    for quantity in range(search.problem.quantities):
        added = _delivered_after(search, outlines, other, other_gap, quantity)
        added -= _delivered_after(search, outlines, one, gap, quantity)
        spare = outlines.spare[one.first + outlines.waypoints[gap].trip, DELIVER, quantity]
        if not -outlines.spare[other.first + outlines.waypoints[other_gap].trip, DELIVER, quantity] <= added <= spare:
            return False
    return True


@inline
def _added_metres(search: Search, outlines: Outlines, route: int, gap: int, other_gap: int) -> int:
    """NO_ROAD if the gaps cannot be crossed. The estimate takes both vehicles to be alike."""
    problem, waypoints, summary = search.problem, outlines.waypoints, search.summaries[route]
    here, onward, there, beyond = waypoints[gap], waypoints[gap + 1], waypoints[other_gap], waypoints[other_gap + 1]
    across, back = hop(problem, summary, here.place, beyond.place), hop_to(problem, summary, there.place, onward.place)
    holds = (here.takes != 0) & (here.takes == there.takes)
    holds &= (is_job_kind(here.kind) | is_job_kind(there.kind)) & (is_job_kind(onward.kind) | is_job_kind(beyond.kind))
    if outlines.timed:
        holds &= in_time(up_to(here), across.seconds, onward_from(beyond))
        holds &= in_time(up_to(there), back.seconds, onward_from(onward))
    return across.metres + back.metres - here.metres - there.metres if holds else NO_ROAD


@kernel
def _choose_cuts(search: Search, outlines: Outlines, one: Outline, other: Outline) -> tuple[int, int]:
    chosen, least = (NONE, NONE), search.settings.tail_allowance * uniform(search)
    for gap in range(max(one.cut - TAIL_REACH, one.first), min(one.cut + TAIL_REACH + 1, one.last)):
        for other_gap in range(max(other.cut - TAIL_REACH, other.first), min(other.cut + TAIL_REACH + 1, other.last)):
            metres = _added_metres(search, outlines, one.route, gap, other_gap)
            if metres < least and _loads_fit(search, outlines, one, gap, other, other_gap):
                chosen, least = (gap, other_gap), float(metres)
    return chosen


@kernel
def _is_within_limits(search: Search, outlines: Outlines, copy: Outline) -> bool:
    for trip in range(copy.first, copy.first + copy.trips):
        for quantity in range(search.problem.quantities):
            if min(outlines.spare[trip, DELIVER, quantity], outlines.spare[trip, COLLECT, quantity]) < 0:
                return False
    is_short = copy.length <= copy.longest and copy.driving + copy.work <= copy.most_work
    is_near = copy.metres <= copy.most_metres and copy.driving <= copy.most_driving
    return is_short and is_near and copy.jobs <= search.summaries[copy.route].most_jobs


@entry
def _graft(search: Search, outlines: Outlines, copy: Outline, gap: int, first: int, end: int) -> bool:
    """The copy keeps its stops up to the gap, and then makes those from `first` to before `end`."""
    for number in range(first, end):
        here = outlines.waypoints[number]
        if is_job_kind(here.kind) and not (here.loose and may_take(search, copy.route, here.task)):
            return False
    start = reserve(outlines, gap - copy.first + end - first + 1)
    joint = copy_waypoints(outlines, copy.first, gap + 1, start)
    last = copy_waypoints(outlines, first, end, joint)
    copy_waypoints(outlines, copy.last, copy.last + 1, last)
    copy.first, copy.last = start, last
    measure_gap(search, outlines, copy, joint - 1)
    measure_gap(search, outlines, copy, last - 1)
    recount(search, outlines, copy)
    is_timely = not outlines.timed or spread(outlines, copy, start + 1, last)
    outlines.change += appraise(search, outlines, copy)
    return is_timely and _is_within_limits(search, outlines, copy)


@entry
def swap_copies_tails(search: Search, outlines: Outlines) -> bool:
    """False if that has broken a rule."""
    count, shifts = outlines.copy_count, search.problem.shifts
    number = below(search, count)
    one, other = outlines.copies[number], outlines.copies[(number + 1 + below(search, count - 1)) % count]
    if count < 2 or shifts[one.route].day != shifts[other.route].day:
        return True
    gap, other_gap = _choose_cuts(search, outlines, one, other)
    if gap == NONE:
        return True
    last, other_last = one.last, other.last
    holds = _graft(search, outlines, one, gap, other_gap + 1, other_last)
    return holds and _graft(search, outlines, other, other_gap, gap + 1, last)
