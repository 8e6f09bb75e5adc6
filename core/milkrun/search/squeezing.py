"""Makes room: for unplanned jobs, and then for the jobs of a whole route, so that its vehicle is saved.

Cost is set aside here. A plan is taken if the jobs that it leaves out have been left out less often
(Christiaens and Vanden Berghe, 2020), so the jobs that are hard to place get their places first.
"""

from __future__ import annotations

import numpy as np

from milkrun.jit import array
from milkrun.problem.tables import DELIVER
from milkrun.search.annealing import give_up_route
from milkrun.search.judge import Weights
from milkrun.search.solution import Solution
from milkrun.search.threads import Threads, Watcher, fixed
from milkrun.search.worker import Worker

TEMPERATURE = 3.0


def _squeeze(
    threads: Threads, solution: Solution, weights: Weights, until: float, watch: Watcher, drop_route: bool
) -> Solution:
    """Returns the plan with the fewest jobs out. Ends as soon as one has none."""
    threads.begin([solution], weights, tracking=True)

    def prepare(number: int, worker: Worker) -> None:
        if drop_route:
            smallest = np.argsort(solution.routes["jobs"] * worker.random.uniform(1, 1.5, len(solution.routes)))
            give_up_route(worker.search, int(solution.routes["shift"][smallest[number % len(smallest)]]))
            worker.search.most_routes = len(solution.routes) - 1
        worker.search.squeezing, worker.search.best_value = True, worker.search.unplanned.count
        array(worker.search.absences)[:] = 0

    threads.each(prepare)
    seconds = until - threads.timer.now()
    while (
        all(worker.search.unplanned.count for worker in threads.workers)
        and threads.timer.now() < until
        and watch(fixed(solution))
    ):
        threads.epoch(seconds, TEMPERATURE)
    found = [worker.solution() for worker in threads.workers]
    for worker in threads.workers:
        worker.search.squeezing, worker.search.most_routes = False, len(threads.problem.shifts)
        if worker.search.improved:
            found.append(Solution.of(threads.problem, worker.search.best))
    return min(found, key=lambda plan: threads.judge.rank(plan, weights))


def fit_more_jobs(threads: Threads, solution: Solution, weights: Weights, seconds: float, watch: Watcher) -> Solution:
    squeezed = _squeeze(threads, solution, weights, threads.timer.now() + seconds, watch, False)
    return min(solution, squeezed, key=threads.judge.standing)


def _fewest_routes(threads: Threads) -> int:
    problem = threads.problem
    if array(problem.vehicles).reloads.any():
        return 1
    delivered = array(problem.amounts)[array(problem.tasks).kind[: problem.jobs] == DELIVER].sum(axis=0)
    return max(int(np.ceil(delivered / np.maximum(array(problem.room).max(axis=0), 1)).max()), 1)


def save_vehicles(threads: Threads, solution: Solution, weights: Weights, seconds: float, watch: Watcher) -> Solution:
    until, standing = threads.timer.now() + seconds, threads.judge.standing(solution)
    while len(solution.routes) > _fewest_routes(threads) and threads.timer.now() < until:
        smaller = _squeeze(threads, solution, weights, until, watch, True)
        if threads.judge.standing(smaller) > standing or len(smaller.routes) >= len(solution.routes):
            break
        solution = smaller
    return solution
