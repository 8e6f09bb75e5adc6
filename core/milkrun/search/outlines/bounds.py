"""Keeps an outline's totals, room, segments and value in step with its waypoints."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import is_job_kind, needs_depot
from milkrun.problem.tables import COLLECT, DELIVER, DEPOT, VISIT
from milkrun.rules.prices import shift_price
from milkrun.rules.value import eased_off
from milkrun.search.outlines.structs import Outline, Outlines, onward_from, own_of, up_to
from milkrun.search.routes.segments import hop, in_time, join
from milkrun.search.state.structs import Search


@inline
def measure_gap(search: Search, outlines: Outlines, outline: Outline, gap: int) -> None:
    here, onward = outlines.waypoints[gap], outlines.waypoints[gap + 1]
    here.metres, here.seconds = hop(search.problem, search.summaries[outline.route], here.place, onward.place)
    outline.metres += here.metres
    outline.driving += here.seconds


@inline
def forget_gap(outlines: Outlines, outline: Outline, gap: int) -> None:
    outline.metres -= outlines.waypoints[gap].metres
    outline.driving -= outlines.waypoints[gap].seconds


@inline
def count_job(search: Search, outlines: Outlines, outline: Outline, job: int, trip: int, sign: int) -> None:
    problem, kind = search.problem, search.problem.tasks[job].kind
    outline.jobs += sign
    if needs_depot(kind):
        for quantity in range(problem.quantities):
            outlines.spare[outline.first + trip, kind, quantity] -= sign * problem.amounts[job, quantity]
    if problem.choosy:
        outline.prices += sign * search.aim.cost * shift_price(problem, job, outline.route)


@inline
def _begin_trip(search: Search, outlines: Outlines, outline: Outline) -> None:
    for quantity in range(search.problem.quantities):
        room = search.problem.room[search.summaries[outline.route].kind, quantity]
        outlines.spare[outline.first + outline.trips, DELIVER, quantity] = room
        outlines.spare[outline.first + outline.trips, COLLECT, quantity] = room
    outline.trips += 1


@inline
def note_most_spare(outlines: Outlines, outline: Outline) -> None:
    most = 0
    for trip in range(outline.first, outline.first + outline.trips):
        most = max(most, outlines.spare[trip, DELIVER, 0])
    outline.most_spare = outlines.most_spare[outline.route] = most


@inline
def _mark_gaps(outlines: Outlines, outline: Outline) -> None:
    """A collection needs a visit after it. A job after the last unloading would change how the day ends."""
    waypoints, is_received = outlines.waypoints, False
    for gap in range(outline.last - 1, outline.first - 1, -1):
        here = waypoints[gap]
        here.takes |= is_received << COLLECT
        if here.closed or (here.kind == DEPOT and gap + 1 == outline.last and gap > outline.first + 1):
            here.takes = 0
        is_received |= here.kind == DEPOT


@entry
def recount(search: Search, outlines: Outlines, outline: Outline) -> None:
    """All but the segments and the value."""
    outline.trips = outline.jobs = outline.metres = outline.driving = outline.work = 0
    outline.prices, visit, jobs_before = 0.0, outlines.waypoints[outline.first], 0
    _begin_trip(search, outlines, outline)
    for number in range(outline.first, outline.last + 1):
        here = outlines.waypoints[number]
        if here.kind == DEPOT:
            if outline.jobs > jobs_before and number + 1 < outline.last:
                _begin_trip(search, outlines, outline)
            visit, jobs_before, here.earliest = here, outline.jobs, here.opens
        here.trip, here.takes = outline.trips - 1, 1 << VISIT | (visit.kind == DEPOT) << DELIVER
        outline.metres += here.metres
        outline.driving += here.seconds
        outline.work += here.work
        if is_job_kind(here.kind):
            count_job(search, outlines, outline, here.task, here.trip, 1)
        if search.traits.releases and here.kind == DELIVER and visit.kind == DEPOT:
            visit.earliest = min(max(visit.earliest, search.problem.tasks[here.task].ready), visit.latest)
    _mark_gaps(outlines, outline)


@kernel
def spread(outlines: Outlines, outline: Outline, first: int, last: int) -> bool:
    """Renews the segments after a change to the waypoints from `first` to `last`. False if a window is missed."""
    waypoints, holds = outlines.waypoints, True
    segment = up_to(waypoints[first - 1])
    for number in range(first, outline.last + 1):
        here, seconds = waypoints[number], waypoints[number - 1].seconds
        holds &= in_time(segment, seconds, own_of(here))
        segment = join(segment, seconds, own_of(here))
        here.head_length, here.head_earliest, here.head_latest = segment
    last = min(last, outline.last - 1)
    segment = onward_from(waypoints[last + 1])
    for number in range(last, outline.first, -1):
        here = waypoints[number]
        segment = join(own_of(here), here.seconds, segment)
        here.tail_length, here.tail_earliest, here.tail_latest = segment
    return holds


@inline
def worth(search: Search, outlines: Outlines, outline: Outline) -> float:
    """As if it had jobs. Sets its length."""
    summary = search.summaries[outline.route]
    outline.length = outlines.waypoints[outline.last].head_length if outlines.timed else outline.driving + outline.work
    value = outline.fixed + outline.prices + outline.metres * summary.per_metre + outline.length * summary.per_second
    value += outline.driving * summary.per_driving_second + outline.work * summary.per_service_second
    return value - eased_off(search.problem, search.aim, search.routes[outline.route], outline.jobs)


@inline
def appraise(search: Search, outlines: Outlines, outline: Outline) -> float:
    """Returns the change in its value. One that has lost all its jobs is worth nothing until it gets another."""
    problem, route, before = search.problem, search.routes[outline.route], outline.value
    value = worth(search, outlines, outline)
    outline.value, outline.entry = (value, 0.0) if outline.jobs else (0.0, value)
    if search.aim.easing:
        eased = eased_off(problem, search.aim, route, outline.jobs)
        outline.entry += eased - eased_off(problem, search.aim, route, outline.jobs + 1)
    return outline.value - before
