"""Each job's nearest jobs. Waiting and lateness count as distance, after Vidal et al. (2013)."""

from __future__ import annotations

from milkrun.jit import Grid, Int32, Struct, Table, entry, inline
from milkrun.problem.tables import Problem, Task

NO_ROAD = 1e15


class Neighbour(Struct):
    job: Int32
    metres: Int32  # the shorter way, there or back


class Nearness(Struct):
    places: Table[Int32]  # by job
    layer: int  # of the matrices
    wait_weight: float  # in metres a second
    late_weight: float  # the same
    neighbours: Grid[Int32]  # job, rank
    distances: Grid[float]  # job, rank


@inline
def _time_apart(near: Nearness, first: Task, seconds: int, second: Task) -> float:
    wait = max(second.earliest - seconds - first.least_work - first.due, 0)
    late = max(first.earliest + first.least_work + seconds - second.due, 0)
    return near.wait_weight * wait + near.late_weight * late


@inline
def _consider(problem: Problem, near: Nearness, job: int, other: int, count: int) -> None:
    leg = problem.legs[near.layer, near.places[job], near.places[other]]
    distance, hole = leg.metres if leg.metres >= 0 else NO_ROAD, count - 1
    if distance >= near.distances[job, hole]:
        return
    one, two = problem.tasks[job], problem.tasks[other]
    distance += min(_time_apart(near, one, leg.seconds, two), _time_apart(near, two, leg.seconds, one))
    if distance >= near.distances[job, hole]:
        return
    while hole > 0 and near.distances[job, hole - 1] > distance:
        near.distances[job, hole], near.neighbours[job, hole] = (
            near.distances[job, hole - 1],
            near.neighbours[job, hole - 1],
        )
        hole -= 1
    near.distances[job, hole], near.neighbours[job, hole] = distance, other


@entry
def find_neighbours(problem: Problem, near: Nearness, first: int, last: int, count: int) -> None:
    """Jobs with near numbers are near, so looking outwards from the job finds most of the list at once."""
    for job in range(first, last):
        for step in range(1, max(job + 1, problem.jobs - job)):
            if job >= step:
                _consider(problem, near, job, job - step, count)
            if job + step < problem.jobs:
                _consider(problem, near, job, job + step, count)
