"""Chooses which jobs to do, where the fleet cannot do them all and some earn more than others.

Lost revenue outranks cost, so the usual annealing never gives any up, and is stuck with its first choice of clusters.
Here revenue is a price for a while, and the plan is annealed on that.
"""

from __future__ import annotations

import numpy as np

from milkrun.jit import array
from milkrun.search.control.monitor import Monitor
from milkrun.search.operators.annealing import give_up_route
from milkrun.search.parallel.threads import Cooling, Threads
from milkrun.search.params import CHOICE_EFFORT, CHOICE_HEATS, CHOICE_HOPS, LESSER_LEVEL
from milkrun.search.solutions.objective import Weights
from milkrun.search.solutions.solution import Solution
from milkrun.search.state.structs import MUST


def _contested_level(monitor: Monitor, solution: Solution) -> int | None:
    """The most important at which revenue is lost that could be earned."""
    stakes = monitor.builder.objective.table
    if not stakes.revenue.any() or not (hopeful := monitor.builder.prospects.hopeful(solution)):
        return None
    level = int(stakes.level[hopeful[0]])
    return level if level != MUST and stakes.revenue[hopeful[0]] > 0 else None


def _each_without_a_route(threads: Threads, solution: Solution, weights: Weights) -> list[Solution]:
    """No heat moves a full route to another district. An empty vehicle goes wherever its first job is."""
    threads.begin([solution], weights, tracking=False)
    for searcher in threads.searchers:
        give_up_route(searcher.search, int(searcher.random.choice(solution.routes["shift"])))
    return [searcher.solution() for searcher in threads.searchers]


def _annealing_length(threads: Threads, solution: Solution) -> float:
    """In seconds. With few routes, where they go matters most, and many short annealings try more districts."""
    routes = solution.routes
    return float(CHOICE_EFFORT * routes["jobs"].sum() * np.sqrt(len(routes)) / threads.timer.rate)


def choose_jobs(monitor: Monitor, solution: Solution, weights: Weights, seconds: float) -> Solution:
    threads, objective = monitor.threads, monitor.builder.objective
    if (level := _contested_level(monitor, solution)) is None:
        return solution
    searcher, stakes, ends = threads.searchers[0], objective.table, threads.timer.now() + seconds
    searcher.aim_at(weights)
    worth = stakes.revenue / stakes.revenue[stakes.level == level].mean()
    worth = np.where(stakes.level == level, worth + LESSER_LEVEL, LESSER_LEVEL * (stakes.weight > 0))
    prices = worth * CHOICE_HOPS * searcher.unit / searcher.aim.outsourcing
    optional = (stakes.level >= level) & ~objective.obliged
    optional &= optional[array(objective.problem.tasks).bundle[: len(optional)]]
    objective.set_prices(optional | stakes.optional, np.where(stakes.optional, stakes.price, prices))
    best, is_first = solution, True
    while (left := ends - threads.timer.now()) > 0 and len(best.routes) and not monitor.is_over():
        length = _annealing_length(threads, best)
        cooling = Cooling(left if left < 2 * length else length, *CHOICE_HEATS)
        if is_first:
            found = threads.anneal(best, weights, cooling, monitor.watch)
        else:
            found = threads.anneal_apart(_each_without_a_route(threads, best, weights), weights, cooling, monitor.watch)
        best, is_first = threads.best([best, *found], weights), False
    objective.set_priorities(objective.strict)
    return best
