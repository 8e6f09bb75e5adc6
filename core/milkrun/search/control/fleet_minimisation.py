"""Makes room: for unplanned jobs, and then for the jobs of a whole route, so that its vehicle is saved.

Cost is set aside here. A plan is taken if the jobs that it leaves out have been left out less often
(Christiaens and Vanden Berghe, 2020), so the jobs that are hard to place get their places first.
"""

from __future__ import annotations

import numpy as np

from milkrun.jit import array
from milkrun.problem.tables import DELIVER
from milkrun.search.engine.searcher import Searcher
from milkrun.search.operators.annealing import give_up_route
from milkrun.search.parallel.threads import Threads, Watcher, fixed
from milkrun.search.params import SQUEEZING_HEAT
from milkrun.search.solutions.objective import Weights
from milkrun.search.solutions.solution import Solution


def _squeeze(
    threads: Threads, solution: Solution, weights: Weights, until: float, watch: Watcher, drop_route: bool
) -> Solution:
    """Returns the plan with the fewest jobs out. Ends as soon as one has none."""
    threads.begin([solution], weights, tracking=True)

    def prepare(number: int, searcher: Searcher) -> None:
        if drop_route:
            smallest = np.argsort(solution.routes["jobs"] * searcher.random.uniform(1, 1.5, len(solution.routes)))
            give_up_route(searcher.search, int(solution.routes["shift"][smallest[number % len(smallest)]]))
            searcher.search.mode.most_routes = len(solution.routes) - 1
        searcher.search.mode.squeezing, searcher.search.record.best_value = True, searcher.search.unplanned.count
        array(searcher.search.scratch.absences)[:] = 0

    threads.each(prepare)
    seconds = until - threads.timer.now()
    while (
        all(searcher.search.unplanned.count for searcher in threads.searchers)
        and threads.timer.now() < until
        and watch(fixed(solution))
    ):
        threads.epoch(seconds, SQUEEZING_HEAT)
    found = [searcher.solution() for searcher in threads.searchers]
    for searcher in threads.searchers:
        searcher.search.mode.squeezing, searcher.search.mode.most_routes = False, len(threads.problem.shifts)
        if searcher.search.record.improved:
            found.append(Solution.of(threads.problem, searcher.search.record.best))
    return min(found, key=lambda plan: threads.objective.rank(plan, weights))


def fit_more_jobs(threads: Threads, solution: Solution, weights: Weights, seconds: float, watch: Watcher) -> Solution:
    squeezed = _squeeze(threads, solution, weights, threads.timer.now() + seconds, watch, False)
    return min(solution, squeezed, key=threads.objective.standing)


def _fewest_routes(threads: Threads) -> int:
    problem = threads.problem
    if array(problem.vehicles).reloads.any():
        return 1
    delivered = array(problem.amounts)[array(problem.tasks).kind[: problem.jobs] == DELIVER].sum(axis=0)
    return max(int(np.ceil(delivered / np.maximum(array(problem.room).max(axis=0), 1)).max()), 1)


def save_vehicles(threads: Threads, solution: Solution, weights: Weights, seconds: float, watch: Watcher) -> Solution:
    until, standing = threads.timer.now() + seconds, threads.objective.standing(solution)
    while len(solution.routes) > _fewest_routes(threads) and threads.timer.now() < until:
        smaller = _squeeze(threads, solution, weights, until, watch, True)
        if threads.objective.standing(smaller) > standing or len(smaller.routes) >= len(solution.routes):
            break
        solution = smaller
    return solution
