"""Whether a job fits one gap of an outline, and what it adds there."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import needs_depot
from milkrun.problem.tables import COLLECT, DELIVER, NEVER, NONE
from milkrun.search.insertion.fit import blinks
from milkrun.search.insertion.releases import visit_segment
from milkrun.search.outlines.edit import loading_time, visit_for
from milkrun.search.outlines.structs import Outline, Outlines, onward_from, own_of, up_to
from milkrun.search.routes.segments import Hop, Segment, hop, hop_to, in_time, join
from milkrun.search.state.structs import UNBOUNDED, Search


@inline
def has_room(search: Search, outlines: Outlines, outline: Outline, trip: int, job: int) -> bool:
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
    segment = up_to(waypoints[visit - 1])
    own = visit_segment(here.earliest, here.latest, here.work + loading, task.ready)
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
def try_waypoint(search: Search, outlines: Outlines, outline: Outline, gap: int, job: int, value: float) -> float:
    """Chooses the gap if it is the best so far. Takes what the job's distance adds, and returns the least in all."""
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
    if not (holds & (here.takes >> task.kind & 1 == 1) & has_room(search, outlines, outline, here.trip, job)):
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
