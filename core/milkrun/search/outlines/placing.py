"""Finds a job's best gap in the outlines: in the iteration's copies, and then in the routes near it."""

from __future__ import annotations

from milkrun.jit import entry, inline
from milkrun.problem.tables import DELIVER, NONE, Problem
from milkrun.rules.prices import shift_price
from milkrun.search.outlines.edit import put_in, segment_for
from milkrun.search.outlines.fit import has_room, may_take, try_waypoint
from milkrun.search.outlines.structs import Outline, Outlines
from milkrun.search.params import MOST_COPIES, NEAR_ROUTES, RELISTING_RATE, SLIGHT_GAIN
from milkrun.search.routes.segments import NO_ROAD, Segment
from milkrun.search.state.rng import any_of, uniform
from milkrun.search.state.structs import UNBOUNDED, Search

GAP_BITS = 20  # a detour and its gap share one number, so that the least is found without a branch


@inline
def _metres(problem: Problem, layer: int, origin: int, target: int) -> int:
    """At least. It has no branches, as it runs for every gap."""
    return problem.legs[layer, max(origin, 0), max(target, 0)].metres * ((origin | target) >= 0)


@inline
def _timely_gaps(outlines: Outlines, outline: Outline, own: Segment) -> tuple[int, int]:
    """The range of gaps that overlap the job's window, by bisection."""
    waypoints, first, last, span = outlines.waypoints, outline.first, outline.first, outline.last - outline.first
    if not outlines.timed:
        return first, outline.last
    while span > 1:
        half = span >> 1
        first += half * (waypoints[first + half].tail_latest < own.earliest + own.length)
        last += half * (waypoints[last + half].head_earliest + waypoints[last + half].head_length <= own.latest)
        span -= half
    return first, last + 1


@inline
def _measure_detours(search: Search, outlines: Outlines, layer: int, place: int, first: int, end: int) -> int:
    """Fills in `detours` for these gaps, and returns the gap with the least."""
    problem, waypoints, least = search.problem, outlines.waypoints, NO_ROAD << GAP_BITS
    onward = _metres(problem, layer, place, waypoints[first].place)
    for gap in range(first, end):
        there = onward if problem.symmetric else _metres(problem, layer, waypoints[gap].place, place)
        onward = _metres(problem, layer, place, waypoints[gap + 1].place)
        outlines.detours[gap - first] = detour = there + onward - waypoints[gap].metres
        least = min(least, detour << GAP_BITS | gap - first)
    return first + (least & (1 << GAP_BITS) - 1)


@entry
def _try_gaps(search: Search, outlines: Outlines, outline: Outline, job: int) -> float:
    """The nearest comes first, as it mostly rules the rest out. Returns a value that no gap of the outline beats."""
    problem, summary = search.problem, search.summaries[outline.route]
    own = segment_for(search, outline, job)
    first, end = _timely_gaps(outlines, outline, own)
    if first >= end or outline.jobs >= summary.most_jobs or not may_take(search, outline.route, job):
        return UNBOUNDED
    entry = outline.entry + own.length * summary.per_service_second
    if problem.choosy:
        entry += search.aim.cost * shift_price(problem, job, outline.route)
    nearest = _measure_detours(search, outlines, summary.layer, problem.tasks[job].place, first, end)
    bound = entry + outlines.detours[nearest - first] * summary.per_metre
    if bound >= outlines.cutoff:
        return bound
    outlines.in_hand.work, outlines.in_hand.earliest, outlines.in_hand.latest = own
    least = try_waypoint(search, outlines, outline, nearest, job, bound)
    if outlines.cutoff - bound < search.traits.hop * SLIGHT_GAIN:
        return least
    for gap in range(first, end):
        value = entry + outlines.detours[gap - first] * summary.per_metre
        if value < outlines.cutoff and gap != nearest:
            value = try_waypoint(search, outlines, outline, gap, job, value)
        least = least if gap == nearest else min(least, value)
    return least


@inline
def _try_outline(search: Search, outlines: Outlines, outline: Outline, job: int) -> float:
    if outline.trips == 1 and not has_room(search, outlines, outline, 0, job):
        return UNBOUNDED
    return _try_gaps(search, outlines, outline, job)


@entry
def _list_near_routes(search: Search, outlines: Outlines, job: int) -> None:
    """Those of its neighbours, and then any, which may be passing by."""
    outlines.stamp, listed = outlines.stamp + 1 & 0x7FFFFFFF, 0
    for rank in range(search.near.listed + NEAR_ROUTES // 2):
        if rank < search.near.listed:
            route = search.ledger.route_of[search.near.neighbours[job, rank].job]
        else:
            route = any_of(search, search.used)
        if route == NONE or outlines.routes[route].seen == outlines.stamp:
            continue
        outlines.routes[route].seen = outlines.stamp
        if may_take(search, route, job):
            outlines.memos[job, listed].route, outlines.memos[job, listed].version = route, NONE
            listed += 1
            if listed == NEAR_ROUTES:
                break
    outlines.listed[job] = listed


@inline
def _shortlist(search: Search, outlines: Outlines, job: int) -> int:
    """Lists the job's memos whose routes are worth a look. It has no branches, as they could not be foreseen."""
    count, kind = 0, search.problem.tasks[job].kind
    amount = search.problem.amounts[job, 0] if kind == DELIVER else 0
    for number in range(outlines.listed[job]):
        memo = outlines.memos[job, number]
        may_pay = (memo.version != outlines.versions[memo.route]) | (memo.least < outlines.cutoff)
        outlines.shortlist[count] = number
        count += may_pay & (amount <= outlines.most_spare[memo.route])
    return count


@entry
def place(search: Search, outlines: Outlines, job: int, budget: float) -> bool:
    """Fails unless the job can be placed for less than the budget."""
    outlines.cutoff, outlines.chosen_gap = budget, NONE
    for number in range(outlines.copy_count):
        _try_outline(search, outlines, outlines.copies[number], job)
    if outlines.listed[job] == 0 or uniform(search) < RELISTING_RATE:
        _list_near_routes(search, outlines, job)
    worth_a_look = _shortlist(search, outlines, job) if outlines.copy_count < MOST_COPIES else 0
    for position in range(worth_a_look):
        memo = outlines.memos[job, outlines.shortlist[position]]
        memo.least = _try_outline(search, outlines, outlines.routes[memo.route], job)
        memo.version = outlines.versions[memo.route]
    if outlines.chosen_gap != NONE:
        put_in(search, outlines, outlines.chosen, outlines.chosen_gap, job)
    return outlines.chosen_gap != NONE
