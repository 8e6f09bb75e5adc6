"""One turn of relief, on all the threads.

Some requests are relieved quickly or never, by the luck of the first plan. So in a long turn that seeks a full plan,
every other thread makes short attempts, each from a new first plan.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from milkrun.search.engine.families import share_compartments
from milkrun.search.engine.searcher import Searcher
from milkrun.search.engine.straining import end_strain, force, plan_afresh, work_off
from milkrun.search.parallel.threads import Threads, Watcher, fixed, temperature_at
from milkrun.search.params import (
    AFRESH_EFFORTS,
    EARMARKED_RELIEF,
    EARMARKING_EFFORT,
    FLEET_SHARING_RATE,
    FLEET_SHARING_WORK,
    LATE_RELIEFS,
    MOST_SHARING_PROPOSALS,
    TIMED_RELIEF,
    TOUR_RELIEF,
    UNMARKED_ROUTES,
    USUAL_RELIEF,
    Regime,
)
from milkrun.search.solutions.solution import Solution
from milkrun.search.state.structs import Signal


def usual_regime(searcher: Searcher) -> Regime:
    return TIMED_RELIEF if searcher.stats.timed else TOUR_RELIEF if searcher.problem.roaming else USUAL_RELIEF


@dataclass
class _Attempt:
    """Its moments are counts of the thread's iterations."""

    regime: Regime
    began: int
    length: float | None  # None if it lasts as long as the turn
    earmarks_due: float


@dataclass
class ReliefTurn:
    threads: Threads  # they have begun on the solution
    solution: Solution
    hopeful: list[int]
    seconds: float
    all_at_once: bool  # else one job is forced in
    is_late: bool  # several turns have gained nothing
    may_start_afresh: bool

    def __post_init__(self) -> None:
        self.timer, self.jobs = self.threads.timer, self.threads.problem.jobs
        self.attempts = dict[Searcher, _Attempt]()
        self.found = {searcher: list[Solution]() for searcher in self.threads.searchers}

    def _regime(self, searcher: Searcher, earmarks: bool) -> Regime:
        regime = usual_regime(searcher)
        if regime is USUAL_RELIEF and self.is_late:
            return LATE_RELIEFS[searcher.random.integers(len(LATE_RELIEFS))]
        return EARMARKED_RELIEF if regime is TIMED_RELIEF and earmarks else regime

    def _attempt(self, searcher: Searcher, jobs: list[int], length: float | None = None) -> None:
        random, search = searcher.random, searcher.search
        earmarks = search.traits.has_compartments and random.random() * search.used.count > UNMARKED_ROUTES
        regime, now = self._regime(searcher, earmarks), search.record.iterations
        shares_fleet = search.traits.keeps_apart and random.random() < FLEET_SHARING_RATE
        proposals = int(min(FLEET_SHARING_WORK * (length or self.timer.rate * self.seconds), MOST_SHARING_PROPOSALS))
        if not (self.all_at_once or length or shares_fleet):
            jobs = [jobs[int(random.integers(len(jobs), size=2).min())]]
        force(searcher, jobs, regime, proposals * shares_fleet)
        earmarks_due = now + EARMARKING_EFFORT * self.jobs if earmarks else np.inf
        self.attempts[searcher] = _Attempt(regime, now, length, earmarks_due)

    def _attempt_afresh(self, searcher: Searcher) -> None:
        hopeless = np.setdiff1d(self.solution.unplanned(searcher.problem), self.hopeful)
        plan_afresh(searcher)
        effort = np.exp(searcher.random.uniform(*np.log(AFRESH_EFFORTS)))
        self._attempt(searcher, np.setdiff1d(searcher.unplanned(), hopeless).tolist(), effort * self.jobs)

    def _begin(self, number: int, searcher: Searcher) -> None:
        is_its_part = number % 2 if len(self.threads.searchers) > 1 else searcher.random.integers(2)
        is_long = self.seconds * self.timer.rate > min(AFRESH_EFFORTS) * self.jobs
        if is_its_part and is_long and self.may_start_afresh and (self.all_at_once or len(self.hopeful) == 1):
            self._attempt_afresh(searcher)
        else:
            self._attempt(searcher, self.hopeful)

    def _step(self, searcher: Searcher, signal: Signal, iterations: int, progress: float) -> None:
        """The progress is the turn's."""
        attempt, now = self.attempts[searcher], searcher.search.record.iterations
        if attempt.length:
            progress = (now - attempt.began) / attempt.length
        if progress >= 1:
            self.found[searcher].append(end_strain(searcher))
            self._attempt_afresh(searcher)
            attempt, progress = self.attempts[searcher], 0.0
        if now >= attempt.earmarks_due:
            share_compartments(searcher.search)
            attempt.earmarks_due = now + EARMARKING_EFFORT * self.jobs
        work_off(searcher, signal, iterations, temperature_at(progress, *attempt.regime.heats))

    def run(self, watch: Watcher) -> list[Solution]:
        """Ends as soon as a thread has no strain left."""
        threads = self.threads
        threads.each(self._begin)
        began = self.timer.now()
        while (progress := (self.timer.now() - began) / self.seconds) < 1:
            threads.epoch(self.seconds, progress, step=self._step)
            is_relieved = any(searcher.search.scratch.strained.count == 0 for searcher in threads.searchers)
            if is_relieved or not watch(fixed(self.solution)):
                break
        last = threads.each(lambda _, searcher: end_strain(searcher))
        return last + [plan for plans in self.found.values() for plan in plans]
