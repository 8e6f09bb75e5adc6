"""Constant-time bounds on a run of stops with time windows, after Vidal et al. (2013).

They leave out breaks and take the fastest speeds of the day, so they never reject what the walk would accept.
"""

from __future__ import annotations

from typing import NamedTuple

from milkrun.jit import inline, kernel
from milkrun.problem.tables import BEST_DEPOT, FULL_PACE, Problem, Task
from milkrun.rules.layout import nearest_end
from milkrun.search.state.structs import Node, Summary

NO_ROAD = 1 << 30


class Segment(NamedTuple):
    """A run's least length, and the range of start times that give it."""

    length: int
    earliest: int
    latest: int


class Hop(NamedTuple):
    metres: int
    seconds: int


@inline
def in_time(first: Segment, seconds: int, second: Segment) -> bool:
    return first.earliest + first.length + seconds <= second.latest


@inline
def join(first: Segment, seconds: int, second: Segment) -> Segment:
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
def own_segment(node: Node) -> Segment:
    return Segment(node.work, node.earliest, node.latest)


@inline
def least_work(summary: Summary, task: Task) -> int:
    return task.least_work + summary.doorstep


@inline
def job_segment(problem: Problem, summary: Summary, job: int, shift: int) -> Segment:
    task = problem.tasks[job]
    if problem.days == 1:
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
