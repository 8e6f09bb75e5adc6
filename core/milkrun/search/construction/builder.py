"""Makes first plans and finishes found ones, on a searcher of its own, so that the search is not disturbed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import product

import numpy as np

from milkrun.jit import array
from milkrun.search.construction.forcing import load_forced
from milkrun.search.construction.warm_start import load_seed
from milkrun.search.engine.prospects import Prospects
from milkrun.search.engine.searcher import Searcher
from milkrun.search.operators.cross_exchange import walk_afresh
from milkrun.search.params import LAST_LOOK_GAPS, LAST_LOOK_WALKS
from milkrun.search.solutions.objective import Objective, Weights
from milkrun.search.solutions.solution import Solution


class Builder:
    def __init__(self, searcher: Searcher, objective: Objective, weights: Weights) -> None:
        self.searcher, self.objective, self.problem = searcher, objective, searcher.problem
        searcher.aim_at(weights)
        self.nothing = searcher.solution()
        load_seed(searcher, objective, searcher.stats.model.fixed_parts, as_it_stands=False)
        self.prospects = Prospects(searcher.stats, objective, searcher.solution())
        searcher.load(self.nothing)
        groups = array(self.problem.shifts).group.reshape(-1, self.problem.days)
        ranks, alike = array(self.problem.vehicles).load_rank, defaultdict(list)
        for vehicle in np.argsort(ranks, kind="stable").tolist():
            alike[groups[vehicle].tobytes()].append(vehicle)
        self.ranked_fleets = [fleet for fleet in alike.values() if ranks[fleet[0]] != ranks[fleet[-1]]]

    @contextmanager
    def _taking_pains(self) -> Iterator[None]:
        aim = self.searcher.aim
        usual, aim.painstaking = aim.painstaking, True
        yield
        aim.painstaking = usual

    def first_plans(self) -> list[Solution]:
        model = self.searcher.stats.model
        seeds, plans = model.seeds or [model.fixed_parts], []
        jobs = array(self.problem.tasks)[: self.problem.jobs]
        forced = jobs.may_break_rules[~jobs.locked]
        readings = (False, True) if seeds[0] and forced.any() and not forced.all() else (False,)
        for tours, as_it_stands in product(seeds, readings):
            self.searcher.load(self.nothing)
            load_seed(self.searcher, self.objective, tours, as_it_stands)
            load_forced(self.searcher)
            plans += self._completed(self.searcher.solution())
        return plans

    def _completed(self, start: Solution) -> list[Solution]:
        """Hard jobs first fits the most in. If some are still left out, they had better be the least important."""
        plans, hopeless = [], self.searcher.stats.jobs.hopeless | self.objective.table.optional
        for scarce_first in (True, False):
            self.searcher.load(start)
            self.searcher.place_unplanned(scarce_first)
            self.searcher.place_outsourced(whether_or_not_they_pay=False)
            self.searcher.drop_partial_bundles()
            plans.append(self.finish(self.searcher.solution()))
            if hopeless[plans[-1].unplanned(self.problem)].all():
                break
        if self.searcher.search.outsourced.count:
            self.searcher.place_outsourced(whether_or_not_they_pay=True)
            plans.append(self.finish(self.searcher.solution()))
        return plans

    def finish(self, solution: Solution) -> Solution:
        """Tidies it, gives each shift its best start, and the most work to the vehicles that LoadPriority prefers."""
        self.searcher.load(solution)
        self.searcher.tidy()
        if self.problem.stocked:
            with self._taking_pains():
                walk_afresh(self.searcher.search)
        self.searcher.polish()
        polished = self.searcher.solution()
        # It is loaded once more, so that it is ranked by the very walks that would print it.
        self.searcher.load(self._by_load_priority(polished) if self.ranked_fleets else polished)
        return self.searcher.solution()

    def with_all_that_fits(self, solution: Solution) -> Solution:
        """Tries each unplanned job in every position, so that FLEET_FULL is true of the plan as it stands."""
        searcher, unplanned = (
            self.searcher,
            int((~self.objective.table.optional[solution.unplanned(self.problem)]).sum()),
        )
        if unplanned == 0:
            return solution
        searcher.load(solution)
        if unplanned * (self.problem.jobs - unplanned) <= LAST_LOOK_GAPS:
            searcher.look_everywhere(max(LAST_LOOK_WALKS // unplanned, searcher.settings.walks_failed))
        with self._taking_pains():
            searcher.place_unplanned()
        searcher.suit_routes(False)
        fuller = searcher.solution()
        return fuller if self.objective.standing(fuller) < self.objective.standing(solution) else solution

    def _by_load_priority(self, solution: Solution) -> Solution:
        days, routes, duties = self.problem.days, solution.routes.copy(), solution.duties.copy()
        work = np.bincount(routes.shift // days, routes.seconds, len(self.problem.vehicles))
        renamed = np.arange(len(work))
        for fleet in self.ranked_fleets:
            renamed[sorted(fleet, key=lambda vehicle: -work[vehicle])] = fleet
        routes.shift = renamed[routes.shift // days] * days + routes.shift % days
        duties.route = np.repeat(routes.shift, routes.days)
        return replace(solution, routes=routes, duties=duties)
