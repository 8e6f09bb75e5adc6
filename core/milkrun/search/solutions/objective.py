"""Measures plans, ranks them, and turns weights on objectives into an aim for the kernels."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from milkrun.jit import array
from milkrun.problem.model import Model
from milkrun.schema import ranking
from milkrun.search.solutions.solution import Solution, staffed_shifts
from milkrun.search.state.structs import Stake

Weights = Mapping[str, float]
COST, DAY_PREFERENCE = ranking.COST, ranking.DAY_PREFERENCE


class Objective:
    def __init__(self, model: Model) -> None:
        self.model, self.problem = model, model.problem
        self.obliged = array(self.problem.tasks).may_break_rules[: self.problem.jobs].copy()
        self.staffed = staffed_shifts(self.problem) if model.request.activate_balance_objective else 0
        self.idle_cost = float(array(self.problem.shifts).idle_cost.sum())
        self.table = Stake.zeros(self.problem.jobs)
        self.crams = bool(array(self.problem.shifts).cram_limit.any())
        self.set_priorities(strict=model.request.priority_mode != "Permissive")

    def set_priorities(self, strict: bool) -> None:
        self.strict, by_name = strict, ranking.stakes(self.model.request, strict)
        terms, whole = (
            array(self.problem.terms),
            [
                ranking.OBLIGED if obliged else by_name[job.id_string]
                for job, obliged in zip(self.model.jobs, self.obliged.tolist(), strict=True)
            ],
        )
        self.stakes = [
            stake._replace(revenue=stake.revenue * share, weight=stake.weight * share)
            for stake, share in zip(whole, terms.share.tolist(), strict=True)
        ]
        self.table.level, self.table.revenue, self.table.weight = zip(*self.stakes, strict=True)
        self.set_prices(terms.optional & ~self.obliged, terms.unplanned_cost)

    def set_prices(self, optional: Any, prices: Any) -> None:
        """Of the jobs that the kernels may leave. Searchers must then load their plans again."""
        bundles, table = array(self.problem.tasks).bundle.tolist(), self.table
        table.optional, table.price, table.budget = optional, prices, prices
        seen = set[int]()
        for job in np.flatnonzero(optional).tolist():
            ring = []
            while job not in seen:
                seen.add(job)
                ring.append(job)
                job = bundles[job]
            if len(ring) > 1:
                table.budget[ring] = prices[ring].sum()

    @contextmanager
    def insisting_on(self, jobs: Any) -> Iterator[None]:
        """The kernels treat these optional jobs as the least important of those that must be planned."""
        table, before = self.table, self.table.copy()
        table.level[jobs], table.weight[jobs], table.optional[jobs] = table.level.max() + 1, table.price[jobs], False
        try:
            yield
        finally:
            table[:] = before

    def oblige(self, jobs: list[int]) -> None:
        self.obliged[jobs] = True
        self.set_priorities(self.strict)

    def standing(self, solution: Solution) -> tuple[Any, ...]:
        """All that outranks the objectives."""
        unplanned = solution.unplanned(self.problem)
        lost = (self.stakes[job] for job in unplanned.tolist())
        return ranking.standing(
            round(float(self.table.weight[unplanned][self.obliged[unplanned]].sum()), 6),
            float(solution.routes["blame"].sum()),
            lost,
        )

    def measure(self, solution: Solution) -> dict[str, float]:
        routes, duties = solution.routes, solution.duties
        lengths = (duties["end"] - duties["start"] - duties["elapsed"])[~duties["over"]]
        vehicles = array(self.problem.vehicles)[routes["shift"] // self.problem.days]
        outsourcing = float(array(self.problem.terms).unplanned_cost[solution.unplanned(self.problem)].sum())
        shortest = int(lengths.min()) if len(lengths) >= max(self.staffed, 1) else 0
        return {
            "Cost": round(float(routes["cost"].sum()) + self.idle_cost + outsourcing, 6) + 0.0,
            "DistanceKm": int(routes["metres"].sum()) / 1000,
            "CarbonKg": round(float((routes["metres"] * vehicles["carbon_per_metre"]).sum()), 6),
            "TotalTimeSecond": int(routes["seconds"].sum()),
            "OvertimeSecond": int(routes["overtime"].sum()),
            "ShiftsNumber": len(lengths),
            "BalanceMinutes": (int(lengths.max(initial=0)) - shortest) / 60,
        }

    def score(self, solution: Solution, weights: Weights) -> tuple[float, ...]:
        """The weighted objectives, and then what settles a tie."""
        routes, request = solution.routes, self.model.request
        own = array(self.problem.shifts)[routes["shift"]]
        crammed, job_days = int(routes["crammed"].sum()), int(np.dot(own["day"], routes["jobs"]))
        return (
            *ranking.score(request, weights, self.measure(solution), crammed, job_days),
            float(np.dot(array(self.problem.vehicles).load_rank[own["vehicle"]], solution.routes["seconds"])),
            self._moved_jobs(solution),
            int(routes["calls"].sum()),
        )

    def _moved_jobs(self, solution: Solution) -> int:
        """How many are not on the vehicle that the seed has them on."""
        (jobs, route_of), days = solution.planned(self.problem), self.problem.days
        seeded = array(self.problem.terms).seed_shift[jobs]
        return int(((seeded >= 0) & (seeded // days != solution.routes["shift"][route_of] // days)).sum())

    def rank(self, solution: Solution, weights: Weights) -> tuple[Any, ...]:
        return self.standing(solution), self.score(solution, weights)
