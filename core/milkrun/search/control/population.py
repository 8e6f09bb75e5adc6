"""The genetic strategy: plans trade neighbouring routes, and each child is annealed briefly."""

from __future__ import annotations

import numpy as np

from milkrun.search.engine.searcher import Searcher
from milkrun.search.operators.srex import exchange_routes
from milkrun.search.parallel.threads import Cooling, Threads, Watcher
from milkrun.search.params import ALIKE, EDUCATION_HEATS, FOUNDING_SHARE, GENERATIONS, LEAST_EDUCATION, POPULATION
from milkrun.search.solutions.objective import Weights
from milkrun.search.solutions.solution import Solution


class Population:
    def __init__(self, threads: Threads, weights: Weights, watch: Watcher) -> None:
        self.threads, self.weights, self.watch = threads, weights, watch
        self.plans: list[Solution] = []
        self.running = True

    def _anneal(self, starts: list[Solution], cooling: Cooling) -> None:
        def watch(_best: object) -> bool:
            self.running = self.watch(lambda: self.plans[0] if self.plans else starts[0])
            return self.running

        for plan in self.threads.anneal_apart(starts, self.weights, cooling, watch):
            self._admit(plan)

    def _difference(self, one: Solution, other: Solution) -> float:
        """The share of jobs that have a neighbour in one plan which they lack in the other."""
        problem = self.threads.problem
        (before, after), (other_before, other_after) = one.links(problem), other.links(problem)
        return float(
            np.mean(
                (after != other_after) & (after != other_before) | (before != other_before) & (before != other_after)
            )
        )

    def _admit(self, plan: Solution) -> None:
        ranked = sorted([*self.plans, plan], key=lambda found: self.threads.objective.rank(found, self.weights))
        place = ranked.index(plan)
        if all(self._difference(plan, better) >= ALIKE for better in ranked[:place]):
            worse = [other for other in ranked[place + 1 :] if self._difference(plan, other) >= ALIKE]
            self.plans = [*ranked[: place + 1], *worse][: max(POPULATION, len(self.threads.searchers))]

    def _breed(self, _number: int, searcher: Searcher) -> Solution:
        random, count = searcher.random, len(self.plans)
        mother, father = self.plans[random.integers(count, size=2).min()], self.plans[random.integers(count)]
        searcher.load(mother)
        if father is not mother and len(father.routes) > 1:
            centres = self.threads.decomposer.centres(father)
            nearest = np.argsort(((centres - random.choice(centres)) ** 2).sum(axis=1))
            donated = father.part(nearest[: random.integers(1, len(nearest) // 2 + 1)])
            exchange_routes(searcher.search, donated.snapshot)
            searcher.place_unplanned()
        return searcher.solution()

    def evolve(self, start: Solution, cooling: Cooling, founders: list[Solution]) -> Solution:
        for founder in founders:
            self._admit(founder)
        ends, threads = self.threads.timer.now() + cooling.seconds, len(self.threads.searchers)
        batches = -(-POPULATION // threads)
        for _ in range(batches):
            if self.running:
                self._anneal([start], cooling._replace(seconds=FOUNDING_SHARE * cooling.seconds / batches))
        education = max((1 - FOUNDING_SHARE) * cooling.seconds / GENERATIONS, LEAST_EDUCATION / self.threads.timer.rate)
        while self.running and (left := ends - self.threads.timer.now()) > 0:
            children, heat = self.threads.each(self._breed), self.threads.random.choice(EDUCATION_HEATS)
            self._anneal(children, Cooling(min(education, left), heat, cooling.coldest))
        return self.plans[0]
