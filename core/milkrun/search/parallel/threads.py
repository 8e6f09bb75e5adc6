"""Runs one annealing on all the threads: on regions of one plan if it is large, or else as islands."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from typing import Any, NamedTuple

import numpy as np

from milkrun.search.engine.fixed_cost_schedule import FixedCostSchedule, has_long_timed_routes
from milkrun.search.engine.outlining import outlined_share
from milkrun.search.engine.searcher import Searcher
from milkrun.search.engine.timer import Timer
from milkrun.search.operators.subproblem import keep_to_region, merge_region
from milkrun.search.parallel.decomposition import Decomposer
from milkrun.search.params import (
    EPOCH_SECONDS,
    EPOCH_SECONDS_A_JOB,
    ISLAND_EFFORT,
    ISLANDS_MEET_AT,
    LEAST_EPOCHS,
    LEAST_OUTLINED,
    LONGEST_EPOCH,
    MOST_JOBS_ON_ISLANDS,
    MOST_JOBS_TRACKED,
    MOST_MERGE_FAILURES,
    OUTLINE_EFFORTS,
    OUTLINE_RATE,
    PLAIN_OUTLINE_RATE,
    QUENCH,
    THOROUGH_JOBS,
)
from milkrun.search.routes.snapshots import recount, save
from milkrun.search.solutions.objective import Objective, Weights
from milkrun.search.solutions.solution import Solution
from milkrun.search.solutions.trade_offs import share_for_saving_vehicles
from milkrun.search.state.structs import UNBOUNDED, Signal

# Called between epochs with a way to get the best plan so far. False ends the annealing.
Watcher = Callable[[Callable[[], Solution]], bool]


def temperature_at(progress: float, hottest: float, coldest: float) -> float:
    return 0.0 if progress > 1 - QUENCH else hottest * (coldest / hottest) ** progress


class Cooling(NamedTuple):
    """Temperatures are in hops: see `InstanceStats.hop_value`. `first` and `last` pick out a part of the schedule."""

    seconds: float
    hottest: float
    coldest: float
    first: float = 0.0
    last: float = 1.0

    def steps(self, timer: Timer) -> Iterator[tuple[float, float]]:
        """The progress and the temperature, until the time is up."""
        began = timer.now()
        while (elapsed := timer.now() - began) < self.seconds:
            progress = self.first + (self.last - self.first) * elapsed / self.seconds
            yield progress, temperature_at(progress, self.hottest, self.coldest)


def fixed(solution: Solution) -> Callable[[], Solution]:
    return lambda: solution


class Threads:
    def __init__(self, searchers: Sequence[Searcher], objective: Objective, executor: Executor, timer: Timer) -> None:
        self.searchers, self.objective, self.executor, self.timer = searchers, objective, executor, timer
        self.problem, self.random = searchers[0].problem, searchers[0].random
        self.decomposer = Decomposer(objective.model, self.random)
        self.merge_failures = 0.0

    @property
    def iterations(self) -> int:
        return sum(searcher.search.record.iterations for searcher in self.searchers)

    def each(self, work: Callable[[int, Searcher], Any], count: int | None = None) -> list[Any]:
        others = [self.executor.submit(work, *pair) for pair in list(enumerate(self.searchers[:count]))[1:]]
        return [work(0, self.searchers[0]), *(other.result() for other in others)]

    def epoch(
        self,
        seconds: float,
        temperature: float,
        prepare: Callable[[int, Searcher], None] | None = None,
        count: int | None = None,
        step: Callable[[Searcher, Signal, int, float], None] = Searcher.anneal,
    ) -> None:
        """A short stretch of an annealing that lasts `seconds`, after which Python has control again."""
        length = min(max(EPOCH_SECONDS, EPOCH_SECONDS_A_JOB * self.problem.jobs), LONGEST_EPOCH, seconds / LEAST_EPOCHS)
        signal, iterations = Signal(), max(int(self.timer.rate * length), 20)

        def run(number: int, searcher: Searcher) -> tuple[int, float]:
            if prepare:
                prepare(number, searcher)
            before, began = searcher.search.record.iterations, self.timer.now()
            # The first thread to finish halts the others, unless the run must be the same every time.
            step(searcher, Signal() if self.timer.repeatable else signal, iterations, temperature)
            return searcher.search.record.iterations - before, self.timer.now() - began

        made, took = max(self.each(run, count))
        # The rate is the annealing's.
        self.timer.count(made, took if step is Searcher.anneal else made / self.timer.rate)

    def has_wandering_routes(self, solution: Solution, weights: Weights) -> bool:
        """Long plain routes with windows, which no fixed cost holds together. With reloads, a wider look harms."""
        is_long = self.searchers[0].stats.is_plain and has_long_timed_routes(self.searchers[0], solution)
        return is_long and not share_for_saving_vehicles(self.objective, solution, weights)

    def _outline_rate(self, searcher: Searcher, solution: Solution, seconds: float) -> float:
        """Outlines only lower a cost, so they wait while there are penalties or unplanned jobs."""
        stats, jobs = searcher.stats, self.problem.jobs
        if not (seconds and searcher.search.traits.insertions_cost and jobs > THOROUGH_JOBS):
            return 0.0
        may_be_left = self.objective.table.optional | stats.jobs.hopeless
        if solution.routes["blame"].any() or not may_be_left[solution.unplanned(self.problem)].all():
            return 0.0
        effort = self.timer.rate * len(self.searchers) * seconds / jobs
        rate = PLAIN_OUTLINE_RATE if stats.is_plain else float(np.interp(effort, OUTLINE_EFFORTS, (0, OUTLINE_RATE)))
        share = outlined_share(stats, solution.routes)
        return rate * share if share > LEAST_OUTLINED else 0.0

    def begin(self, solutions: Sequence[Solution], weights: Weights, tracking: bool, seconds: float = 0.0) -> None:
        """`seconds` is the length of the annealing that follows, if one does."""
        self.searchers[0].stats.weigh_fleet(solutions[0].routes)
        wander = self.has_wandering_routes(solutions[0], weights)

        def load(number: int, searcher: Searcher) -> None:
            searcher.aim_at(weights)
            searcher.suit_routes(wander, self._outline_rate(searcher, solutions[0], seconds))
            searcher.search.mode.toll = 0.0
            searcher.load(solutions[number % len(solutions)])
            searcher.search.record.tracking, searcher.search.record.improved, searcher.search.record.best_value = (
                tracking,
                False,
                UNBOUNDED,
            )

        self.each(load)

    def best(self, solutions: Sequence[Solution], weights: Weights) -> Solution:
        return min(solutions, key=lambda solution: self.objective.rank(solution, weights))

    def can_divide(self, solution: Solution, weights: Weights, regions: int) -> bool:
        """Balance is a matter of the whole plan, and where stock or drivers are short, regions keep clashing."""
        is_large = self.decomposer.most_regions(solution, self.decomposer.everything) >= regions > 1
        return is_large and not weights.get("BalanceMinutes") and self.merge_failures < MOST_MERGE_FAILURES

    def _suits_islands(self, seconds: float) -> bool:
        """With windows, ample annealings still end far apart, so a choice of plans gains more than more iterations."""
        stats, jobs = self.searchers[0].stats, self.problem.jobs
        is_ample = jobs <= MOST_JOBS_ON_ISLANDS and self.timer.rate * seconds > ISLAND_EFFORT * jobs
        return bool(is_ample and stats.timed)

    def anneal(self, solution: Solution, weights: Weights, cooling: Cooling, watch: Watcher) -> list[Solution]:
        if (
            len(self.searchers) > 1
            and self.can_divide(solution, weights, 2)
            and not self._suits_islands(cooling.seconds)
        ):
            return [self.anneal_within(solution, self.decomposer.everything, weights, cooling, watch)]
        return self.anneal_apart(
            [solution], weights, cooling, watch, ISLANDS_MEET_AT if len(self.searchers) > 1 else ()
        )

    def anneal_apart(
        self,
        starts: Sequence[Solution],
        weights: Weights,
        cooling: Cooling,
        watch: Watcher,
        meet_at: Sequence[float] = (),
    ) -> list[Solution]:
        """Each thread has a plan of its own. When they meet, all go on from the best."""
        meetings = [progress for progress in meet_at if progress > cooling.first]
        self.begin(starts, weights, self.problem.jobs <= MOST_JOBS_TRACKED and cooling.last == 1, cooling.seconds)
        schedule = FixedCostSchedule(self.searchers, starts[0], cooling.hottest)
        for progress, temperature in cooling.steps(self.timer):
            if meetings and progress > meetings[0]:
                meetings.pop(0)
                leader = self.best([searcher.solution() for searcher in self.searchers], weights)
                for searcher in self.searchers:
                    searcher.load(leader)
            schedule.apply(progress)
            self.epoch(cooling.seconds, temperature)
            if not watch(lambda: self.best([searcher.best() for searcher in self.searchers], weights)):
                break
        return [searcher.best() for searcher in self.searchers]

    def anneal_within(
        self, solution: Solution, within: Any, weights: Weights, cooling: Cooling, watch: Watcher
    ) -> Solution:
        """Moves only the jobs that `within` marks. The threads share them out anew in each epoch."""
        regions = min(len(self.searchers), self.decomposer.most_regions(solution, within))
        self.begin([solution], weights, tracking=False, seconds=cooling.seconds)
        schedule = FixedCostSchedule(self.searchers, solution, cooling.hottest)
        for progress, temperature in cooling.steps(self.timer):
            schedule.apply(progress)
            solution = self._epoch_in_regions(solution, within, regions, cooling.seconds, temperature)
            if not watch(fixed(solution)):
                break
        return solution

    def _epoch_in_regions(
        self, solution: Solution, within: Any, regions: int, seconds: float, temperature: float
    ) -> Solution:
        decomposition, leader = self.decomposer.divide(solution, regions, within), self.searchers[0]

        def prepare(number: int, searcher: Searcher) -> None:
            if number:
                searcher.load(solution)
            keep_to_region(searcher.search, decomposition, number)

        self.epoch(seconds, temperature, prepare, regions)
        for number, searcher in enumerate(self.searchers[1:regions], 1):
            save(searcher.search, searcher.snapshot)
            failed = not merge_region(leader.search, searcher.snapshot, decomposition, number)
            self.merge_failures += 0.02 * (failed - self.merge_failures)
        recount(leader.search)
        return leader.solution()
