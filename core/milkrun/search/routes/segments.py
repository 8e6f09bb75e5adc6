"""Duration segments: constant-time bounds on consecutive stops with time windows, after Vidal et al. (2013).

They leave out breaks and take the fastest speeds of the day, so they never reject what the walk would accept, unless
the route is padded for a sketch.
"""

from __future__ import annotations

from typing import NamedTuple

from milkrun.jit import inline, kernel
from milkrun.problem.tables import BEST_DEPOT, FULL_PACE, Problem, Task
from milkrun.rules.layout import nearest_end
from milkrun.search.state.structs import Node, Summary

NO_ROAD = 1 << 30


class Segment(NamedTuple):
    """Consecutive stops, and the journeys between them."""

    length: int  # the least time from the start of the first one's work to the end of the last one's
    earliest: int  # the first start that gives that length
    latest: int  # the last start that meets every window


class Hop(NamedTuple):
    """A journey, at its quickest."""

    metres: int
    seconds: int


@inline
def in_time(first: Segment, seconds: int, second: Segment) -> bool:
    return first.earliest + first.length + seconds <= second.latest


@inline
def join(first: Segment, seconds: int, second: Segment) -> Segment:
    """The second's windows, moved back by the time that it takes to reach it, narrow the first's starts.

    If even the latest start arrives early, the wait cannot be avoided. It adds to the length, and that start is best.
    """
    lead = first.length + seconds
    wait = max(second.earliest - lead - first.latest, 0)
    earliest = max(second.earliest - lead, first.earliest) - wait
    return Segment(lead + wait + second.length, earliest, min(second.latest - lead, first.latest))


@inline
def head_segment(node: Node) -> Segment:
    return Segment(node.head_length, node.head_earliest, node.head_latest)


@inline
def tail_segment(node: Node) -> Segment:
    return Segment(node.tail_length, node.tail_earliest, node.tail_latest)


@inline
def day_length(node: Node) -> int:
    return join(head_segment(node), node.seconds, tail_segment(node)).length


@inline
def own_segment(node: Node) -> Segment:
    return Segment(node.work, node.earliest, node.latest)


@inline
def least_work(summary: Summary, task: Task) -> int:
    return task.least_work + summary.doorstep


@inline
def job_segment(problem: Problem, summary: Summary, job: int, shift: int) -> Segment:
    task = problem.tasks[job]
    if problem.days == 1 or summary.roams:
        return Segment(least_work(summary, task), task.earliest, task.latest)
    window = problem.day_windows[job, problem.shifts[shift].day]
    return Segment(least_work(summary, task), window.opens, window.closes)


@kernel
def _hop_home(problem: Problem, summary: Summary, origin: int) -> Hop:
    """The nearest depot need not be the quickest, so the time is left out."""
    target = nearest_end(problem, problem.vehicles[summary.vehicle], origin)
    return Hop(max(problem.legs[summary.layer, origin, target].metres, 0), 0)


@inline
def hop(problem: Problem, summary: Summary, origin: int, target: int) -> Hop:
    if origin < 0 or target < 0:
        return _hop_home(problem, summary, origin) if origin >= 0 and target == BEST_DEPOT else Hop(0, 0)
    leg = problem.legs[summary.layer, origin, target]
    if leg.metres < 0:
        return Hop(NO_ROAD, NO_ROAD) if summary.pace else Hop(0, 0)
    seconds = leg.seconds * summary.pace // FULL_PACE
    return Hop(leg.metres, seconds if origin == target else max(seconds, problem.minimum_travel))


@inline
def hop_to(problem: Problem, summary: Summary, origin: int, target: int) -> Hop:
    """As `hop`, but from the target's row of the matrix if that is the same: the row is in the cache already."""
    if problem.symmetric:
        return hop(problem, summary, target, origin)
    return hop(problem, summary, origin, target)
