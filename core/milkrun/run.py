"""One run: from a request and its matrices to the final plans, with progress on the way."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np

from milkrun.plan.statistics import Statistics
from milkrun.plan.writer import Document, PlanWriter
from milkrun.problem.model import build_model
from milkrun.schema import Request, messages
from milkrun.schema.ranking import objective_weights
from milkrun.search.construction.builder import Builder
from milkrun.search.control.monitor import Monitor
from milkrun.search.control.strategy import Strategy
from milkrun.search.engine.instance_stats import InstanceStats
from milkrun.search.engine.searcher import Searcher
from milkrun.search.engine.timer import IterationTimer, Timer, WallTimer
from milkrun.search.parallel.exchange import Exchange
from milkrun.search.parallel.threads import Threads
from milkrun.search.params import NOTIONAL_RATE
from milkrun.search.solutions.archive import Archive
from milkrun.search.solutions.objective import COST, Objective
from milkrun.travel import Travel

WRITING_SECONDS_A_JOB = 5e-5
LIKELY_PLANS = 5
UNREPEATABLE = "TotalRunTime ended the search before MaximumIterations did, so this run cannot be repeated"


@dataclass
class Run:
    request: Request
    travel: Travel
    seeds: Sequence[Mapping[str, Any]]
    warnings: list[str]
    threads: int
    random_seed: int | None
    time_limit: float
    request_id: str | None
    on_progress: Callable[[Document], None] | None
    should_stop: Callable[[], bool]
    exchange: Exchange | None
    warm_starts: Sequence[Mapping[str, Any]] = ()

    def __post_init__(self) -> None:
        request, self.wall = self.request, WallTimer()
        self.timer: Timer = self.wall if request.maximum_iterations is None else IterationTimer()
        self.final = objective_weights(request.final_output_choice, request.final_output_weights)
        self.interim = objective_weights(request.interim_output_choice, request.interim_output_weights)
        self.began = self.statistics_due = self.wall.now()
        self.plans_due = self.began + min(request.early_output_time or 0, request.output_interval)
        writing = WRITING_SECONDS_A_JOB * len(request.jobs) * (1 if self.final else LIKELY_PLANS)
        self.ends = self.began + self.time_limit - min(writing, self.time_limit / 4)

    def solve(self) -> list[Document]:
        counted, paced_from = self.request.maximum_iterations, self.timer.now()
        with ThreadPoolExecutor(self.threads, "milkrun") as executor:
            model = build_model(self.request, self.travel, self.seeds, self.warm_starts)
            for warning in model.warnings:
                self.warnings.append(warning)
                self._send(messages.note(warning, self.request_id))
            stats, objective, weights = InstanceStats(model, executor), Objective(model), self.final or COST
            spare, *searchers = (
                Searcher(stats, objective, random) for random in self._random().spawn(self.threads + 1)
            )
            builder = Builder(spare, objective, weights)
            first, *others = builder.first_plans()
            archive = Archive(objective, weights, first)
            for plan in others:
                archive.admit(plan)
            self.interim_writer = writer = PlanWriter(builder)
            if counted and self.on_progress:  # interim plans come by the clock, so they must leave no trace
                self.interim_writer = PlanWriter(
                    Builder(Searcher(stats, objective, self._random()), objective, weights)
                )
            threads = Threads(searchers, objective, executor, self.timer)
            deadline = counted / self.threads / NOTIONAL_RATE if counted else self.ends
            patience = self.request.continue_without_improvement_time
            self.monitor = Monitor(threads, builder, archive, deadline, patience, self._must_stop, self._report)
            self.statistics = Statistics(self.monitor, paced_from)
            self._report()
            Strategy(threads, self.monitor, None if counted else self.exchange).run()
        plans = self.monitor.final_plans(self.final)
        self._send_statistics()
        return writer.write(plans)

    def _random(self) -> np.random.Generator:
        if self.random_seed is None and self.request.maximum_iterations is None:
            return np.random.default_rng()
        return np.random.default_rng([abs(self.random_seed or 0), self.exchange.worker if self.exchange else 0])

    def _must_stop(self) -> bool:
        if self.request.maximum_iterations and self.wall.now() >= self.ends:
            if UNREPEATABLE not in self.warnings:
                self.warnings.append(UNREPEATABLE)
                self._send(messages.note(UNREPEATABLE, self.request_id))
            return True
        return self.should_stop()

    def _send(self, message: Document) -> None:
        if self.on_progress:
            self.on_progress(message)

    def _send_statistics(self) -> None:
        self._send(messages.stats(self.statistics.after(self.wall.now() - self.began), self.request_id))

    def _report(self) -> None:
        now = self.wall.now()
        if self.on_progress and now >= self.statistics_due:
            self.statistics_due = now + self.request.statistics_interval
            self._send_statistics()
        if self.on_progress and now >= self.plans_due:
            plans = self.interim_writer.write(self.monitor.archive.choose(self.interim))
            self._send(
                messages.schedules(
                    plans, self.request_id, seconds=now - self.began, finished=False, warnings=self.warnings
                )
            )
            # However short the interval, most of the time goes to the search.
            self.plans_due = max(now + self.request.output_interval, now + 4 * (self.wall.now() - now))
