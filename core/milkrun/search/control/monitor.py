"""Takes in the plans that a run finds, and says when it is over."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from milkrun.search.construction.builder import Builder
from milkrun.search.control.late_prices import LatePrices
from milkrun.search.parallel.threads import Threads
from milkrun.search.params import GLANCE_JOBS, GLANCE_SECONDS, LAST_LOOKS, TINY_JOBS, TINY_PATIENCE
from milkrun.search.solutions.archive import Archive
from milkrun.search.solutions.objective import Weights
from milkrun.search.solutions.solution import Solution


@dataclass
class Monitor:
    threads: Threads
    builder: Builder
    archive: Archive
    final_deadline: float
    patience: float
    should_stop: Callable[[], bool]
    report: Callable[[], None]

    def __post_init__(self) -> None:
        self.deadline, self.glanced, self.improvements = self.final_deadline, self.threads.timer.now(), 0
        self.late_prices = LatePrices(self.builder.searcher.stats)
        self.restart_patience()

    def restart_patience(self) -> None:
        self.improved_at, self.improved_after = self.threads.timer.now(), self.threads.iterations

    def admit(self, solution: Solution) -> None:
        with self.late_prices.at_least(0):
            finished = self.builder.finish(solution)
        if self.archive.admit(finished):
            self.restart_patience()
            self.improvements += 1

    def final_plans(self, weights: Weights) -> list[Solution]:
        """A plan that gains a job at the last look outranks the others, so the choice is made again."""
        for _ in range(LAST_LOOKS):
            plans = self.archive.choose(weights)
            fuller = (new for plan in plans if (new := self.builder.with_all_that_fits(plan)) is not plan)
            if (plan := next(fuller, None)) is None:
                break
            self.admit(plan)
        return self.archive.choose(weights)

    def is_exhausted(self) -> bool:
        """A tiny request has been searched through and through."""
        jobs = self.builder.problem.jobs
        return jobs <= TINY_JOBS and self.threads.iterations - self.improved_after > TINY_PATIENCE * jobs

    def is_over(self) -> bool:
        now = self.threads.timer.now()
        return now >= self.deadline or now - self.improved_at > self.patience or self.should_stop()

    def watch(self, best: Callable[[], Solution]) -> bool:
        """For an annealing to call between epochs."""
        interval = min(GLANCE_SECONDS * max(self.builder.problem.jobs / GLANCE_JOBS, 1), self.patience / 2)
        if self.threads.timer.now() - self.glanced > interval:
            found, rank, weights = best(), self.builder.objective.rank, self.archive.weights
            if rank(found, weights) < rank(self.archive.best, weights):
                self.admit(found)
            self.glanced = self.threads.timer.now()
        with self.late_prices.at_least(0):
            self.report()
        return not self.is_over()
