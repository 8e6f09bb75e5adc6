"""Finds a job's best gap in the outlines: in the iteration's copies, and then in the routes near it."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import needs_depot
from milkrun.problem.tables import COLLECT, DELIVER, NEVER, NONE, Problem
from milkrun.rules.prices import shift_price
from milkrun.search.insertion.fit import blinks
from milkrun.search.insertion.releases import visit_segment
from milkrun.search.outlines.edit import loading_time, put_in, segment_for, visit_for
from milkrun.search.outlines.structs import Outline, Outlines, onward_from, own_of, up_to
from milkrun.search.params import MOST_COPIES, NEAR_ROUTES, RELISTING_RATE, SLIGHT_GAIN
from milkrun.search.routes.segments import NO_ROAD, Hop, Segment, hop, hop_to, in_time, join
from milkrun.search.state.rng import any_of, uniform
from milkrun.search.state.structs import UNBOUNDED, Search

GAP_BITS = 20  # a detour and its gap share one number, so that the least is found without a branch


@inline
def _has_room(search: Search, outlines: Outlines, outline: Outline, trip: int, job: int) -> bool:
    problem, kind, fits = search.problem, search.problem.tasks[job].kind, True
    if needs_depot(kind):
        for quantity in range(problem.quantities):
            fits &= problem.amounts[job, quantity] <= outlines.spare[outline.first + trip, kind, quantity]
    return fits


@inline
def may_take(search: Search, route: int, job: int) -> bool:
    problem, summary, task = search.problem, search.summaries[route], search.problem.tasks[job]
    if problem.barred[job, summary.kind] or not problem.team_suits_job[task.driver_rule, search.routes[route].team]:
        return False
    return task.vehicle in (NONE, summary.vehicle) and task.day in (NONE, problem.shifts[route].day)


@kernel
def _peak_fits(search: Search, outlines: Outlines, outline: Outline, gap: int, job: int) -> bool:
    """In a trip with both deliveries and collections. A delivery rides up to the gap, and a collection on from it."""
    problem, trip, kind = search.problem, outlines.waypoints[gap].trip, search.problem.tasks[job].kind
    step, other_kind = (1, COLLECT) if kind == DELIVER else (-1, DELIVER)
    first = visit_for(outlines, gap, kind) + step
    for quantity in range(problem.quantities):
        spare = outlines.spare[outline.first + trip, kind, quantity] - problem.amounts[job, quantity]
        for number in range(first, gap + (kind == DELIVER), step):
            here = outlines.waypoints[number]
            if here.kind in (kind, other_kind):
                spare += problem.amounts[here.task, quantity] * (1 if here.kind == kind else -1)
            if spare < 0:
                return False
    return True


@kernel
def _with_loading(search: Search, outlines: Outlines, outline: Outline, gap: int, job: int) -> tuple[Segment, int]:
    """The day up to the gap once the job's goods are loaded too, and the time that they add: NONE if they cannot be."""
    waypoints, task = outlines.waypoints, search.problem.tasks[job]
    visit, segment = visit_for(outlines, gap, task.kind), up_to(waypoints[gap])
    if not search.problem.handles[job, search.problem.tasks[waypoints[visit].task].depot]:
        return segment, NONE
    loading, here = loading_time(search, outlines, outline, visit, job), waypoints[visit]
    if task.kind == COLLECT or not outlines.timed or (loading == 0 and task.ready <= here.earliest):
        return segment, loading
    segment, own = (
        up_to(waypoints[visit - 1]),
        visit_segment(here.earliest, here.latest, here.work + loading, task.ready),
    )
    for number in range(visit, gap + 1):
        if not in_time(segment, waypoints[number - 1].seconds, own):
            return segment, NONE
        segment, own = join(segment, waypoints[number - 1].seconds, own), own_of(waypoints[number + 1])
    return segment, loading


@inline
def _length_with(head: Segment, there: Hop, own: Segment, onward: Hop, tail: Segment) -> int:
    """Of the day with a new stop in it, or more than any day's if a window is missed."""
    reached = join(head, there.seconds, own)
    holds = in_time(head, there.seconds, own) & in_time(reached, onward.seconds, tail)
    return join(reached, onward.seconds, tail).length if holds else 2 * NEVER


@inline
def _time_value(search: Search, outline: Outline, length: int, driving: int) -> float:
    summary = search.summaries[outline.route]
    return (length - outline.length) * summary.per_second + driving * summary.per_driving_second


@entry
def _try_gap(search: Search, outlines: Outlines, outline: Outline, gap: int, job: int, value: float) -> float:
    """Takes the value of the job's distance there. Returns the least that it adds in all, or UNBOUNDED."""
    problem, summary, task = search.problem, search.summaries[outline.route], search.problem.tasks[job]
    here, after, own = outlines.waypoints[gap], outlines.waypoints[gap + 1], outlines.in_hand
    there, onward = hop_to(problem, summary, here.place, task.place), hop(problem, summary, task.place, after.place)
    driving, work = there.seconds + onward.seconds - here.seconds, own.work
    length = outline.length + driving + work
    if outlines.timed:
        length = _length_with(up_to(here), there, own_of(own), onward, onward_from(after))
    holds = (length <= outline.longest) & (outline.driving + driving <= outline.most_driving)
    holds &= outline.driving + outline.work + driving + work <= outline.most_work
    holds &= outline.metres + there.metres + onward.metres - here.metres <= outline.most_metres
    if not (holds & (here.takes >> task.kind & 1 == 1) & _has_room(search, outlines, outline, here.trip, job)):
        return UNBOUNDED
    least = value + _time_value(search, outline, length, driving)
    if least >= outlines.cutoff:
        return least
    if outlines.minds_visits and needs_depot(task.kind):
        head, loading = _with_loading(search, outlines, outline, gap, job)
        if outlines.timed and task.kind == DELIVER:
            length = _length_with(head, there, own_of(own), onward, onward_from(after))
        else:
            length += loading
        if loading == NONE or length > outline.longest:
            return UNBOUNDED
        least = value + _time_value(search, outline, length, driving)
    if here.takes >> COLLECT & 1 and needs_depot(task.kind) and not _peak_fits(search, outlines, outline, gap, job):
        return UNBOUNDED
    if least < outlines.cutoff and not blinks(search):
        outlines.cutoff, outlines.chosen, outlines.chosen_gap = least, outline, gap
    return least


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


@entry
def _try_gaps(search: Search, outlines: Outlines, outline: Outline, job: int) -> float:
    """Returns a value that no gap of the outline beats."""
    problem, summary, waypoints = search.problem, search.summaries[outline.route], outlines.waypoints
    if outline.jobs >= summary.most_jobs or not may_take(search, outline.route, job):
        return UNBOUNDED
    own, place = segment_for(search, outline, job), problem.tasks[job].place
    outlines.in_hand.work, outlines.in_hand.earliest, outlines.in_hand.latest = own
    entry = outline.entry + own.length * summary.per_service_second
    if problem.choosy:
        entry += search.aim.cost * shift_price(problem, job, outline.route)
    (first, end), nearest = _timely_gaps(outlines, outline, own), NO_ROAD << GAP_BITS
    if first >= end:
        return UNBOUNDED
    onward = _metres(problem, summary.layer, place, waypoints[first].place)
    for gap in range(first, end):
        there = onward if problem.symmetric else _metres(problem, summary.layer, waypoints[gap].place, place)
        onward = _metres(problem, summary.layer, place, waypoints[gap + 1].place)
        outlines.detours[gap - first] = detour = there + onward - waypoints[gap].metres
        nearest = min(nearest, detour << GAP_BITS | gap - first)
    bound, nearest_gap = entry + (nearest >> GAP_BITS) * summary.per_metre, first + (nearest & (1 << GAP_BITS) - 1)
    if bound >= outlines.cutoff:
        return bound
    least = _try_gap(search, outlines, outline, nearest_gap, job, bound)
    if outlines.cutoff - bound < search.traits.hop * SLIGHT_GAIN:
        return least
    for gap in range(first, end):
        value = entry + outlines.detours[gap - first] * summary.per_metre
        if gap != nearest_gap:
            least = min(
                least, value if value >= outlines.cutoff else _try_gap(search, outlines, outline, gap, job, value)
            )
    return least


@inline
def _try_outline(search: Search, outlines: Outlines, outline: Outline, job: int) -> float:
    if outline.trips == 1 and not _has_room(search, outlines, outline, 0, job):
        return UNBOUNDED
    return _try_gaps(search, outlines, outline, job)


@entry
def _list_near_routes(search: Search, outlines: Outlines, job: int) -> None:
    """Those of its neighbours, and then any, which may be passing by."""
    outlines.stamp, listed = outlines.stamp + 1 & 0x7FFFFFFF, 0
    for rank in range(search.near.listed + NEAR_ROUTES // 2):
        is_near = rank < search.near.listed
        route = (
            search.ledger.route_of[search.near.neighbours[job, rank].job] if is_near else any_of(search, search.used)
        )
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
    for position in range(_shortlist(search, outlines, job) if outlines.copy_count < MOST_COPIES else 0):
        memo = outlines.memos[job, outlines.shortlist[position]]
        memo.least = _try_outline(search, outlines, outlines.routes[memo.route], job)
        memo.version = outlines.versions[memo.route]
    if outlines.chosen_gap != NONE:
        put_in(search, outlines, outlines.chosen, outlines.chosen_gap, job)
    return outlines.chosen_gap != NONE
