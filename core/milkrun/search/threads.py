"""Runs one annealing on all the threads: on regions of one plan if it is large, or else as islands."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from typing import Any, NamedTuple

from milkrun.search.annealing import anneal
from milkrun.search.division import Divider
from milkrun.search.judge import Judge, Weights
from milkrun.search.regions import graft, keep_to_region
from milkrun.search.snapshots import save, take_stock
from milkrun.search.solution import Solution
from milkrun.search.state import UNBOUNDED, Signal
from milkrun.search.steering import Steering
from milkrun.search.timer import Timer
from milkrun.search.worker import Worker

MOST_JOBS_TRACKED = 500
EPOCH_SECONDS = 0.03
EPOCH_SECONDS_A_JOB = 4e-5
LONGEST_EPOCH = 0.5
LEAST_EPOCHS = 25
ISLANDS_MEET_AT = (0.4, 0.6, 0.75, 0.9)
MOST_JOBS_ON_ISLANDS, ISLAND_EFFORT = 600, 2000  # the effort is one thread's, in iterations a job
MOST_GRAFT_FAILURES = 0.3
QUENCH = 0.03

# Called between epochs with a way to get the best plan so far. False ends the annealing.
Watcher = Callable[[Callable[[], Solution]], bool]


class Cooling(NamedTuple):
    """Temperatures are in hops: see `Landscape.hop_value`. `first` and `last` pick out a part of the schedule."""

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
            yield progress, 0.0 if progress > 1 - QUENCH else self.hottest * (self.coldest / self.hottest) ** progress


def fixed(solution: Solution) -> Callable[[], Solution]:
    return lambda: solution


class Threads:
    def __init__(self, workers: Sequence[Worker], judge: Judge, executor: Executor, timer: Timer) -> None:
        self.workers, self.judge, self.executor, self.timer = workers, judge, executor, timer
        self.problem, self.random = workers[0].problem, workers[0].random
        self.divider = Divider(judge.model, self.random)
        self.graft_failures = 0.0

    @property
    def iterations(self) -> int:
        return sum(worker.search.iterations for worker in self.workers)

    def each(self, work: Callable[[int, Worker], Any], count: int | None = None) -> list[Any]:
        others = [self.executor.submit(work, *pair) for pair in list(enumerate(self.workers[:count]))[1:]]
        return [work(0, self.workers[0]), *(other.result() for other in others)]

    def epoch(
        self,
        seconds: float,
        temperature: float,
        prepare: Callable[[int, Worker], None] | None = None,
        count: int | None = None,
    ) -> None:
        """A short stretch of an annealing that lasts `seconds`, after which Python has control again."""
        length = min(max(EPOCH_SECONDS, EPOCH_SECONDS_A_JOB * self.problem.jobs), LONGEST_EPOCH, seconds / LEAST_EPOCHS)
        signal, iterations = Signal(), max(int(self.timer.rate * length), 20)

        def run(number: int, worker: Worker) -> tuple[int, float]:
            if prepare:
                prepare(number, worker)
            before, began = worker.search.iterations, self.timer.now()
            # The first thread to finish halts the others, unless the run must be the same every time.
            anneal(worker.search, Signal() if self.timer.repeatable else signal, iterations, temperature * worker.unit)
            return worker.search.iterations - before, self.timer.now() - began

        self.timer.count(*max(self.each(run, count)))

    def begin(self, solutions: Sequence[Solution], weights: Weights, tracking: bool) -> None:
        def load(number: int, worker: Worker) -> None:
            worker.aim_at(weights)
            worker.search.toll = 0.0
            worker.load(solutions[number % len(solutions)])
            worker.search.tracking, worker.search.improved, worker.search.best_value = tracking, False, UNBOUNDED

        self.each(load)

    def best(self, solutions: Sequence[Solution], weights: Weights) -> Solution:
        return min(solutions, key=lambda solution: self.judge.rank(solution, weights))

    def can_divide(self, solution: Solution, weights: Weights, regions: int) -> bool:
        """Balance is a matter of the whole plan, and where stock or drivers are short, regions keep clashing."""
        is_large = self.divider.most_regions(solution, self.divider.everything) >= regions > 1
        return is_large and not weights.get("BalanceMinutes") and self.graft_failures < MOST_GRAFT_FAILURES

    def _suits_islands(self, seconds: float) -> bool:
        """With windows, ample annealings still end far apart, so a choice of plans gains more than more iterations."""
        landscape, jobs = self.workers[0].landscape, self.problem.jobs
        is_ample = jobs <= MOST_JOBS_ON_ISLANDS and self.timer.rate * seconds > ISLAND_EFFORT * jobs
        return bool(is_ample and landscape.timed and landscape.is_plain())

    def anneal(self, solution: Solution, weights: Weights, cooling: Cooling, watch: Watcher) -> list[Solution]:
        if len(self.workers) > 1 and self.can_divide(solution, weights, 2) and not self._suits_islands(cooling.seconds):
            return [self.anneal_within(solution, self.divider.everything, weights, cooling, watch)]
        return self.anneal_apart([solution], weights, cooling, watch, ISLANDS_MEET_AT if len(self.workers) > 1 else ())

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
        self.begin(starts, weights, tracking=self.problem.jobs <= MOST_JOBS_TRACKED and cooling.last == 1)
        steering = Steering(self.workers, starts[0])
        for progress, temperature in cooling.steps(self.timer):
            if meetings and progress > meetings[0]:
                meetings.pop(0)
                leader = self.best([worker.solution() for worker in self.workers], weights)
                for worker in self.workers:
                    worker.load(leader)
            steering.apply(progress)
            self.epoch(cooling.seconds, temperature)
            if not watch(lambda: self.best([worker.best() for worker in self.workers], weights)):
                break
        return [worker.best() for worker in self.workers]

    def anneal_within(
        self, solution: Solution, within: Any, weights: Weights, cooling: Cooling, watch: Watcher
    ) -> Solution:
        """Moves only the jobs that `within` marks. The threads share them out anew in each epoch."""
        regions = min(len(self.workers), self.divider.most_regions(solution, within))
        self.begin([solution], weights, tracking=False)
        steering = Steering(self.workers, solution)
        for progress, temperature in cooling.steps(self.timer):
            steering.apply(progress)
            solution = self._epoch_in_regions(solution, within, regions, cooling.seconds, temperature)
            if not watch(fixed(solution)):
                break
        return solution

    def _epoch_in_regions(
        self, solution: Solution, within: Any, regions: int, seconds: float, temperature: float
    ) -> Solution:
        division, leader = self.divider.divide(solution, regions, within), self.workers[0]

        def prepare(number: int, worker: Worker) -> None:
            if number:
                worker.load(solution)
            keep_to_region(worker.search, division, number)

        self.epoch(seconds, temperature, prepare, regions)
        for number, worker in enumerate(self.workers[1:regions], 1):
            save(worker.search, worker.snapshot)
            failed = not graft(leader.search, worker.snapshot, division, number)
            self.graft_failures += 0.02 * (failed - self.graft_failures)
        take_stock(leader.search)
        return leader.solution()
