"""How a run's time is spent: in rounds of growing length, so that there is a good plan whenever it ends."""

from __future__ import annotations

import time
from itertools import count

import numpy as np

from milkrun.search.control.fleet_minimisation import RoomMaker
from milkrun.search.control.job_choice import choose_jobs
from milkrun.search.control.monitor import Monitor
from milkrun.search.control.population import Population
from milkrun.search.parallel.distributed import FINISHED, OtherWorkers
from milkrun.search.parallel.exchange import Exchange
from milkrun.search.parallel.threads import Cooling, Threads
from milkrun.search.params import (
    BREEDING_EFFORT,
    BREEDING_FROM,
    BREEDING_ITERATIONS,
    CHOICE_SHARE,
    COLDEST,
    DEAR_LATENESS,
    HOTTEST,
    HURRIED_COLDEST,
    HURRIED_TO_CALM,
    IDLE_SECONDS,
    LEADER_LOST_AFTER,
    LEAST_HEAT,
    LONG_ROUTE_CHILL,
    MODEST_SHARE,
    PLAIN_BREEDING_EFFORT,
    PLENTY,
    PUNCTUAL_SHARE,
    REHEATED,
    SAVING_FROM,
    SCARCE_TO_AMPLE,
    SEED_REDONE_IN,
    SHIFT_COST_HEAT,
    SOFTENED_AT,
    THOROUGH_JOBS,
    TINY_JOBS,
    TINY_ROUND,
    TINY_ROUNDS,
    TRADE_OFF_SHARES,
)
from milkrun.search.solutions.objective import COST, Weights
from milkrun.search.solutions.solution import Solution
from milkrun.search.solutions.trade_offs import share_for_saving_vehicles, trade_offs


class Strategy:
    def __init__(self, threads: Threads, monitor: Monitor, exchange: Exchange | None) -> None:
        self.threads, self.monitor, self.archive = threads, monitor, monitor.archive
        self.timer = threads.timer
        self.half_time = (self.timer.now() + monitor.final_deadline) / 2
        self.objective, self.problem, self.weights = threads.objective, threads.problem, self.archive.weights
        self.request = self.objective.model.request
        self.others = OtherWorkers(exchange, threads, self.weights) if exchange and exchange.workers > 1 else None

    def _effort(self, seconds: float) -> float:
        """In iterations a job."""
        return self.timer.rate * len(self.threads.searchers) * seconds / self.problem.jobs

    def _algorithm(self, seconds: float) -> str:
        if self.request.algorithm != "auto":
            return self.request.algorithm
        jobs = self.problem.jobs
        if self.others or jobs <= TINY_JOBS:
            return "annealing"
        ample = min(BREEDING_FROM * jobs, max(BREEDING_ITERATIONS / jobs, BREEDING_EFFORT))
        if self.threads.searchers[0].stats.is_plain:
            ample = min(ample, PLAIN_BREEDING_EFFORT)
        return "hybrid" if self._effort(seconds) > ample else "annealing"

    def _anneal(self, solution: Solution, weights: Weights, cooling: Cooling) -> list[Solution]:
        if self.others and weights is self.weights:
            return [self.others.anneal(solution, cooling, self.monitor.watch), *self.others.whole_plans()]
        return self.threads.anneal(solution, weights, cooling, self.monitor.watch)

    def _optimise(self, solution: Solution, weights: Weights, cooling: Cooling) -> list[Solution]:
        algorithm = self._algorithm(cooling.seconds) if weights is self.weights else "annealing"
        if algorithm == "annealing":
            return self._anneal(solution, weights, cooling)
        population, found = Population(self.threads, weights, self.monitor.watch), []
        if algorithm == "hybrid":
            cooling = cooling._replace(seconds=cooling.seconds / 2)
            found = self._anneal(solution, weights, cooling)
        return [population.evolve(solution, cooling, found)]

    def _improve(self, weights: Weights, seconds: float, hottest: float) -> None:
        ends, solution, watch = self.timer.now() + seconds, self.archive.best_for(weights), self.monitor.watch
        room_maker = RoomMaker(self.threads, self.monitor.builder.prospects, weights, watch)
        if weights is self.weights:
            fuller = room_maker.fit_more_jobs(solution, seconds, self.monitor.late_prices)
            if fuller is not solution:
                solution = fuller
                self.monitor.admit(solution)
            seconds_left = ends - self.timer.now()
            if (richer := choose_jobs(self.monitor, solution, weights, CHOICE_SHARE * seconds_left)) is not solution:
                solution = richer
                self.monitor.admit(solution)
        share = share_for_saving_vehicles(self.objective, solution, weights)
        must_serve_all = not self.objective.table.optional.any()  # or a route would be saved by outsourcing it
        if must_serve_all and share > MODEST_SHARE and share * self._effort(seconds) > SAVING_FROM:
            solution = room_maker.save_vehicles(solution, share * seconds)
            self.monitor.admit(solution)
        if not self.monitor.is_over():
            heat = SHIFT_COST_HEAT if share == MODEST_SHARE else 1.0
            coldest = float(np.interp(self._effort(seconds), HURRIED_TO_CALM, (HURRIED_COLDEST * heat, COLDEST)))
            coldest *= LONG_ROUTE_CHILL if self.threads.has_wandering_routes(solution, weights) else 1.0
            left = max(ends - self.timer.now(), seconds / 4)
            cooling = Cooling(left, hottest * heat, min(coldest, hottest * heat / 4))
            for found in self._optimise(solution, weights, cooling):
                self.monitor.admit(found)

    def _improve_best(self, seconds: float, hottest: float) -> None:
        ends, late_prices = self.timer.now() + seconds, self.monitor.late_prices
        dear = DEAR_LATENESS * self.threads.searchers[0].stats.aim(COST)[1] / 60 if self.problem.soft else 0.0
        is_afresh = self.problem.jobs > THOROUGH_JOBS and not self.objective.model.seeds
        if self.others or not (is_afresh and late_prices.any_below(dear)):
            self._improve(self.weights, seconds, hottest)
            return
        with late_prices.at_least(dear):
            self._improve(self.weights, PUNCTUAL_SHARE * seconds, hottest)
        if not self.monitor.is_over():
            cooling = Cooling(max(ends - self.timer.now(), seconds / 8), HOTTEST, COLDEST, first=SOFTENED_AT)
            for found in self._anneal(self.archive.best, self.weights, cooling):
                self.monitor.admit(found)

    def _round(self, seconds: float, hottest: float) -> None:
        """Time given to the trade-offs costs the cheapest plan little if there is plenty, and much if there is not."""
        ends, has_plenty = self.timer.now() + seconds, self._effort(seconds) > PLENTY
        share = float(np.interp(self._effort(seconds), SCARCE_TO_AMPLE, TRADE_OFF_SHARES))
        self._improve_best(seconds * (1 - share * bool(trade_offs(self.objective, self.archive.best))), hottest)
        aims = trade_offs(self.objective, self.archive.best)
        for number, weights in enumerate(aims):
            if not self.monitor.is_over():
                left = max((ends - self.timer.now()) / (len(aims) - number), share * seconds / len(aims) / 2)
                self._improve(weights, left, HOTTEST if has_plenty else min(hottest, REHEATED))

    def _gentle_heat(self, seconds: float) -> float:
        """For a seed: heat undoes its work, and there must be time to do that again."""
        return min(max(self._effort(seconds) / (SEED_REDONE_IN * SHIFT_COST_HEAT), LEAST_HEAT), HOTTEST)

    def _rounds(self) -> None:
        monitor, seconds = self.monitor, 0.1 + self.problem.jobs / 2000
        longest, seeded = 0.9 * monitor.patience, bool(self.objective.model.seeds)
        monitor.restart_patience()
        for number in count():
            left = monitor.deadline - self.timer.now()
            if monitor.is_over() or (number >= TINY_ROUNDS and monitor.is_exhausted()):
                return
            if self.problem.jobs <= TINY_JOBS:
                self._round(min(TINY_ROUND, left / 2 + 1e-3), HOTTEST if number % 2 else REHEATED)
            elif left <= monitor.patience and (number or left < 10 * seconds):
                # Only a DELETE can end the run before its time.
                self._round(left, self._gentle_heat(left) if seeded else HOTTEST)
            else:
                gently = number == 0 or (seconds >= longest and number % 2)
                length = min(seconds, longest, left)
                self._round(length, self._gentle_heat(length) if seeded else REHEATED if gently else HOTTEST)
            seconds = min(3 * seconds, longest)

    def _follow(self, others: OtherWorkers) -> bool:
        """Works on the regions that the leader hands out. False if it seems lost."""
        monitor, waiting_since = self.monitor, self.timer.now()
        lost_after = LEADER_LOST_AFTER * (monitor.deadline - waiting_since)
        while not others.leader_has_finished():
            monitor.restart_patience()
            if self.timer.now() >= self.half_time:
                self._end_strict_stage()
            if monitor.is_over():
                return True
            if order := others.new_order():
                monitor.admit(others.obey(order, monitor.watch))
                waiting_since = self.timer.now()
            elif self.timer.now() - waiting_since > min(lost_after, monitor.patience):
                return False
            else:
                time.sleep(IDLE_SECONDS)
        self._end_strict_stage()
        monitor.admit(others.messages[0].plan)
        return True

    def _end_strict_stage(self) -> None:
        if self.request.priority_mode == "Staged" and self.objective.strict:
            self.objective.set_priorities(strict=False)
            self.archive.rank_afresh()

    def run(self) -> None:
        monitor, others = self.monitor, self.others
        if monitor.builder.searcher.search.movable.count == 0:
            return
        if others and not others.leads and others.divides(self.archive.best) and self._follow(others):
            return
        if self.request.priority_mode == "Staged" and self.objective.strict:
            monitor.deadline = self.half_time
            self._rounds()
            self._end_strict_stage()
        monitor.deadline = monitor.final_deadline
        self._rounds()
        if others:
            others.post(FINISHED, self.archive.best)
