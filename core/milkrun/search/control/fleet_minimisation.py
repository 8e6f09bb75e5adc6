"""Makes room: for unplanned jobs, and then for the jobs of a whole route, so that its vehicle is saved.

Cost is set aside here, and two means take turns. Squeezing takes a plan if the jobs that it leaves out have been left
out less often (Christiaens and Vanden Berghe, 2020), so the jobs that are hard to place get their places first. Relief
forces jobs in, and then works off the overload and lateness. It finds the last few units of room in a full fleet.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from milkrun.jit import array
from milkrun.problem.tables import DELIVER, NEVER
from milkrun.search.control.late_prices import LatePrices
from milkrun.search.control.relief_turn import ReliefTurn, usual_regime
from milkrun.search.engine.prospects import Prospects
from milkrun.search.insertion.diagnosis import FITS
from milkrun.search.operators.annealing import give_up_route
from milkrun.search.parallel.threads import Threads, Watcher, fixed
from milkrun.search.params import (
    FIRST_TURN,
    GLANCE_JOBS,
    LAST_JOBS,
    LATE_RELIEF_FROM,
    MOST_FORCED,
    NEAR_MISS,
    NEAR_MISS_JOBS,
    PRICED_SQUEEZE_SHARE,
    SMALL_ROUTE_SHAKE,
    SQUEEZE_SHARES,
    SQUEEZING_DRIFT,
    SQUEEZING_HEAT,
    TURN_GROWTH,
)
from milkrun.search.solutions.objective import Weights
from milkrun.search.solutions.solution import Solution

FORCE_ALL, FORCE_ONE, SQUEEZE = range(3)
MEANS = (FORCE_ALL, SQUEEZE, FORCE_ONE, SQUEEZE)


@dataclass
class RoomMaker:
    threads: Threads
    prospects: Prospects
    weights: Weights
    watch: Watcher

    def __post_init__(self) -> None:
        self.timer, self.objective, self.most_routes = self.threads.timer, self.threads.objective, NEVER
        self.dear: Any = np.zeros(self.threads.problem.jobs, bool)
        self.absences: Any = np.zeros((len(self.threads.searchers), self.threads.problem.jobs), np.int32)

    def _begin(self, solution: Solution, tracking: bool) -> None:
        self.threads.begin([solution], self.weights, tracking)
        for searcher in self.threads.searchers:
            searcher.search.mode.most_routes = self.most_routes

    def _squeeze(self, solution: Solution, seconds: float) -> list[Solution]:
        """Ends as soon as a thread has no job out."""
        searchers, until = self.threads.searchers, self.timer.now() + seconds
        self._begin(solution, tracking=True)
        for searcher, absences in zip(searchers, self.absences, strict=True):
            search = searcher.search
            search.mode.squeezing, search.record.best_value = True, search.unplanned.count
            search.scratch.absences = absences
        while all(searcher.search.unplanned.count for searcher in searchers) and self.timer.now() < until:
            self.threads.epoch(seconds, SQUEEZING_HEAT)
            if not self.watch(fixed(solution)):
                break
        for searcher in searchers:
            searcher.search.mode.squeezing = False
        return [plan for searcher in searchers for plan in (searcher.solution(), searcher.best())]

    def _has_drifted(self, solution: Solution, found: list[Solution]) -> bool:
        problem = self.threads.problem
        return min(len(plan.unplanned(problem)) for plan in found) > SQUEEZING_DRIFT * len(solution.unplanned(problem))

    def _relieve(
        self, solution: Solution, hopeful: list[int], seconds: float, all_at_once: bool, failed_turns: int
    ) -> list[Solution]:
        """A seed is worth keeping near to, and a vehicle is saved from a plan that is far better than a new one."""
        self._begin(solution, tracking=False)
        may_start_afresh = self.most_routes == NEVER and not self.objective.model.seeds
        is_late = failed_turns >= LATE_RELIEF_FROM
        turn = ReliefTurn(self.threads, solution, hopeful, seconds, all_at_once, is_late, may_start_afresh)
        return turn.run(self.watch)

    def _make_room(self, solution: Solution, deadlines: Sequence[float]) -> Solution:
        """The deadlines are for many jobs out, few, and very few. A failed turn leads to a longer of another kind."""
        seconds, failed_turns = FIRST_TURN * max(self.threads.problem.jobs / GLANCE_JOBS, 1), 0
        few, fullest = min(max(NEAR_MISS * self.threads.problem.jobs, NEAR_MISS_JOBS), MOST_FORCED), solution
        squeezing_share = usual_regime(self.threads.searchers[0]).squeezing_turn
        while True:
            hopeful = self.prospects.hopeful(solution)
            crowded_out = sum(self.prospects.fault_alone(job) == FITS for job in hopeful)
            left = deadlines[(crowded_out <= few) + (0 < crowded_out <= LAST_JOBS)] - self.timer.now()
            if not hopeful or left <= 0 or not self.watch(fixed(fullest)):
                break
            means = MEANS[failed_turns % len(MEANS)]
            if means == SQUEEZE or crowded_out > MOST_FORCED:
                found = self._squeeze(solution, min(squeezing_share * seconds, left))
                if crowded_out <= few and self._has_drifted(solution, found):
                    squeezing_share /= 2
            else:
                found = self._relieve(solution, hopeful, min(seconds, left), means == FORCE_ALL, failed_turns)
            best = min(found, key=self._rank)
            if self._standing(best) >= self._standing(solution):
                seconds, failed_turns = TURN_GROWTH * seconds, failed_turns + 1
            # A plan that is only as full gives the next turn a new start, but it may be much dearer.
            solution, fullest = min(best, solution, key=self._standing), min(best, fullest, key=self._rank)
        for searcher in self.threads.searchers:
            searcher.search.mode.most_routes = NEVER
        return fullest

    def _rank(self, solution: Solution) -> tuple[Any, ...]:
        return self._standing(solution), self.objective.score(solution, self.weights)

    def _standing(self, solution: Solution) -> tuple[Any, ...]:
        left = solution.unplanned(self.threads.problem)
        return self.objective.standing(solution), float(self.objective.table.price[left][self.dear[left]].sum())

    def _dear_jobs(self, solution: Solution) -> Any:
        """Optional, but at a price above that of a whole route. The annealing would not find the last room for them."""
        stakes, costs = self.objective.table, solution.routes["cost"]
        return stakes.optional & (stakes.budget > (costs.mean() if len(costs) else np.inf))

    def fit_more_jobs(self, solution: Solution, round_seconds: float, late_prices: LatePrices) -> Solution:
        """Lateness keeps its price at first, so that a plan which is easily mended stays punctual."""
        deadlines = [self.timer.now() + share * round_seconds for share in SQUEEZE_SHARES]
        self.dear, fuller = self._dear_jobs(solution), solution
        with self.objective.insisting_on(self.dear):
            if self.threads.problem.soft:
                until = self.timer.now() + PRICED_SQUEEZE_SHARE * round_seconds
                fuller = self._make_room(fuller, (until, until, until))
            with late_prices.waived():
                return min(solution, self._make_room(fuller, deadlines), key=self._standing)

    def _fewest_routes(self) -> int:
        problem = self.threads.problem
        if array(problem.vehicles).reloads.any():
            return 1
        delivered = array(problem.amounts)[array(problem.tasks).kind[: problem.jobs] == DELIVER].sum(axis=0)
        return max(int(np.ceil(delivered / np.maximum(array(problem.room).max(axis=0), 1)).max()), 1)

    def _without_a_route(self, solution: Solution) -> Solution:
        """One of the smallest."""
        searcher, routes = self.threads.searchers[0], solution.routes
        self._begin(solution, tracking=False)
        smallest = np.argmin(routes["jobs"] * searcher.random.uniform(1, SMALL_ROUTE_SHAKE, len(routes)))
        give_up_route(searcher.search, int(routes["shift"][smallest]))
        return searcher.solution()

    def save_vehicles(self, solution: Solution, seconds: float) -> Solution:
        until, standing = self.timer.now() + seconds, self.objective.standing(solution)
        while len(solution.routes) > self._fewest_routes() and self.timer.now() < until:
            self.most_routes, self.absences[:] = len(solution.routes) - 1, 0
            smaller = self._make_room(self._without_a_route(solution), (until, until, until))
            if self.objective.standing(smaller) > standing or len(smaller.routes) >= len(solution.routes):
                break
            solution = smaller
        return solution
