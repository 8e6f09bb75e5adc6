"""Changes copies of outlines: strings of jobs come out, and single jobs go in."""

from __future__ import annotations

from milkrun.jit import copy_struct, entry, inline
from milkrun.problem.numbering import needs_depot
from milkrun.problem.tables import COLLECT, DELIVER, DEPOT, NONE
from milkrun.search.outlines.bounds import appraise, count_job, forget_gap, measure_gap, recount, spread
from milkrun.search.outlines.structs import Outline, Outlines
from milkrun.search.params import MOST_WAITING
from milkrun.search.routes.job_prices import due_and_limit
from milkrun.search.routes.segments import Segment, job_segment, least_work
from milkrun.search.routes.strings import String, is_spared
from milkrun.search.state.index_set import add
from milkrun.search.state.structs import HEAD, Search


@inline
def discard_copies(outlines: Outlines) -> None:
    for number in range(outlines.copy_count):
        original = outlines.routes[outlines.copies[number].route]
        original.copied, outlines.most_spare[original.route] = False, original.most_spare
    outlines.copy_count, outlines.scratch_end, outlines.change = 0, outlines.first_scratch, 0.0


@inline
def reserve(outlines: Outlines, span: int) -> int:
    """The first of so many waypoints and one more, with room after them for every job that waits."""
    first = outlines.scratch_end
    outlines.scratch_end += span + 1 + MOST_WAITING
    return first


@inline
def copy_waypoints(outlines: Outlines, first: int, end: int, target: int) -> int:
    """Returns the waypoint after the last that it has written."""
    for number in range(first, end):
        copy_struct(outlines.waypoints[target + number - first], outlines.waypoints[number])
    return target + end - first


@inline
def copy_spare(search: Search, outlines: Outlines, source: Outline, target: Outline) -> None:
    spare = outlines.spare
    for trip in range(source.trips):
        for quantity in range(search.problem.quantities):
            spare[target.first + trip, DELIVER, quantity] = spare[source.first + trip, DELIVER, quantity]
            spare[target.first + trip, COLLECT, quantity] = spare[source.first + trip, COLLECT, quantity]


@inline
def _begin_copy(search: Search, outlines: Outlines, original: Outline) -> Outline:
    """All but its waypoints."""
    copy, span = outlines.copies[outlines.copy_count], original.last - original.first
    copy_struct(copy, original)
    outlines.copy_count, outlines.most_spare[original.route] = outlines.copy_count + 1, NONE
    original.copied, copy.copied, copy.first = True, True, reserve(outlines, span)
    copy.last, copy.cut = copy.first + span, NONE
    copy_spare(search, outlines, original, copy)
    return copy


@inline
def visit_for(outlines: Outlines, gap: int, kind: int) -> int:
    """The waypoint that would load a delivery in the gap, or unload a collection. Failing that, an end of the day."""
    step = -1 if kind == DELIVER else 1
    number = gap + (kind != DELIVER)
    while outlines.waypoints[number].kind not in (DEPOT, HEAD):
        number += step
    return number


@inline
def loading_time(search: Search, outlines: Outlines, outline: Outline, visit: int, job: int) -> int:
    """What the job adds to the visit."""
    vehicle, here = search.problem.vehicles[search.summaries[outline.route].vehicle], outlines.waypoints[visit]
    if here.kind != DEPOT or outlines.waypoints[visit - 1].closed or here.work >= vehicle.longest_loading:
        return 0
    return 0 if visit + 1 == outline.last and vehicle.unloads_after_shift else search.problem.tasks[job].load_time


@inline
def segment_for(search: Search, outline: Outline, job: int) -> Segment:
    """A soft window ends where lateness begins, or where the job is if it is late already."""
    problem = search.problem
    own = job_segment(problem, search.summaries[outline.route], job, outline.route)
    if not (problem.soft and problem.terms[job].soft):
        return own
    due = due_and_limit(problem, job, outline.route)[0]
    at_present = search.nodes[job].latest if search.ledger.route_of[job] == outline.route else due
    return Segment(own.length, own.earliest, min(own.latest, max(due, at_present)))


@inline
def _add_work(outlines: Outlines, outline: Outline, number: int, seconds: int) -> None:
    outlines.waypoints[number].work += seconds
    outline.work += seconds


@inline
def _lift_job(search: Search, outlines: Outlines, copy: Outline, number: int, previous: int) -> int:
    """Takes it off the copy's totals, to wait in `moved`. Returns its depot visit if that changes, or else itself."""
    here, task = outlines.waypoints[number], search.problem.tasks[outlines.waypoints[number].task]
    add(search.moved, here.task)
    count_job(search, outlines, copy, here.task, here.trip, -1)
    copy.work -= here.work
    if previous != copy.first:  # a break stays when a job goes
        _add_work(outlines, copy, previous, here.work - least_work(search.summaries[copy.route], task))
    if not (outlines.minds_visits and needs_depot(here.kind)):
        return number
    visit = visit_for(outlines, previous if here.kind == DELIVER else number, here.kind)
    loading = min(loading_time(search, outlines, copy, visit, here.task), outlines.waypoints[visit].work)
    _add_work(outlines, copy, visit, -loading)
    return visit


@entry
def copy_without(search: Search, outlines: Outlines, original: Outline, string: String, offset: int) -> None:
    """The string's positions count from so many waypoints after the first. Only its loose jobs are removed."""
    copy, waypoints = _begin_copy(search, outlines, original), outlines.waypoints
    copy_waypoints(outlines, original.first, original.last + 1, copy.first)
    origin = copy.first + offset
    first, end = origin + string.first, origin + string.end
    lowest, highest, kept = first, end, first
    for number in range(first - 1, end):
        forget_gap(outlines, copy, number)
    for number in range(first, end):
        if waypoints[number].loose and not is_spared(string, number - origin) and search.moved.count < MOST_WAITING:
            changed = _lift_job(search, outlines, copy, number, kept - 1)
            lowest, highest = min(lowest, changed), max(highest, changed)
            continue
        if kept != number:
            copy_struct(waypoints[kept], waypoints[number])
        kept += 1
    if kept != end:
        copy.last = copy_waypoints(outlines, end, copy.last + 1, kept) - 1
    copy.cut = first - 1
    for gap in range(first - 1, kept):
        measure_gap(search, outlines, copy, gap)
    if search.traits.releases:
        recount(search, outlines, copy)
    if outlines.timed:
        spread(outlines, copy, max(lowest - 1, copy.first + 1), highest - (end - kept))
    outlines.change += appraise(search, outlines, copy)


@entry
def put_in(search: Search, outlines: Outlines, outline: Outline, gap: int, job: int) -> None:
    waypoints, task, copy = outlines.waypoints, search.problem.tasks[job], outline
    if not outline.copied:
        copy = _begin_copy(search, outlines, outline)
        copy_waypoints(outlines, outline.first, outline.last + 1, copy.first)
        gap += copy.first - outline.first
    forget_gap(outlines, copy, gap)
    for number in range(copy.last, gap - 1, -1):
        copy_struct(waypoints[number + 1], waypoints[number])
    copy.last += 1
    new, visit = waypoints[gap + 1], gap + 1
    new.task, new.kind, new.place, new.loose = job, task.kind, task.place, True
    new.work, new.earliest, new.latest = segment_for(search, copy, job)
    copy.work += new.work
    count_job(search, outlines, copy, job, new.trip, 1)
    measure_gap(search, outlines, copy, gap)
    measure_gap(search, outlines, copy, gap + 1)
    if outlines.minds_visits and needs_depot(task.kind):
        visit = visit_for(outlines, gap, task.kind)
        _add_work(outlines, copy, visit, loading_time(search, outlines, copy, visit, job))
        if task.kind == DELIVER:
            waypoints[visit].earliest = max(waypoints[visit].earliest, task.ready)
    if outlines.timed:
        spread(outlines, copy, min(visit, gap + 1), max(visit, gap + 1))
    outlines.change += appraise(search, outlines, copy)
