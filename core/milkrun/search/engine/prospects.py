"""Whether an unplanned job could be planned at all."""

from __future__ import annotations

from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from milkrun.jit import array
from milkrun.rules import faults
from milkrun.search.engine.instance_stats import InstanceStats
from milkrun.search.engine.searcher import Searcher
from milkrun.search.insertion.diagnosis import FITS, diagnose
from milkrun.search.params import MOST_BASES, MOST_DIAGNOSES, MOST_FORCED, MOST_WAYS, SCALE_NEIGHBOURS, SHORT_CUT
from milkrun.search.solutions.objective import COST, Objective
from milkrun.search.solutions.solution import Solution
from milkrun.travel.legs import METRES


def _shortest_ways(lengths: Any, direct: Any) -> Any:
    """Dijkstra's algorithm."""
    shortest, is_open = direct.copy(), np.ones(len(direct), bool)
    for _ in range(len(direct)):
        nearest = np.argmin(np.where(is_open, shortest, np.inf))
        is_open[nearest], shortest = False, np.minimum(shortest, shortest[nearest] + lengths[nearest])
    return shortest


class Prospects:
    def __init__(self, stats: InstanceStats, objective: Objective, fixed_parts: Solution) -> None:
        self.stats, self.objective = stats, objective
        self.fixed_parts = fixed_parts  # of routes that are locked or under way: even an empty plan has them
        self._faults, self._short_cuts = dict[int, int](), dict[int, bool]()

    @cached_property
    def _empty(self) -> Searcher:
        searcher = Searcher(self.stats, self.objective, np.random.default_rng(0))
        searcher.aim_at(COST)
        searcher.load(self.fixed_parts)
        searcher.look_everywhere(MOST_DIAGNOSES)
        return searcher

    def fault_alone(self, job: int) -> int:
        """What stops it even on an empty shift, or FITS."""
        if job not in self._faults:
            self._empty.search.random = job + 1  # so that the answer does not depend on who asked first
            self._faults[job] = diagnose(self._empty.search, job)
        return self._faults[job]

    def forget(self, job: int) -> None:
        """Its row has been changed."""
        self._faults.pop(job, None)
        self._empty.forget(job)

    def _nearest_way_in(self, job: int) -> int:
        """Another job's place. A job's neighbours are those that it leads to, so they may not include it."""
        places = self.stats.jobs.place
        metres = self.stats.model.travel.legs[self.stats.layer, places, places[job], METRES]
        return int(places[np.argmin(np.where((metres < 0) | (places == places[job]), np.inf, metres))])

    def _find_short_cuts(self, jobs: list[int]) -> None:
        """Other jobs may offer a way to each of these, or from it, that is better than the direct one."""
        stats, places = self.stats, self.stats.jobs.place
        depots = array(stats.model.problem.tasks).place[len(places) :]
        bases = np.unique(np.concatenate([stats.vehicles.start, stats.vehicles.end, depots]))
        bases, beside = bases[bases >= 0][:MOST_BASES], stats.neighbours.job[jobs, :SCALE_NEIGHBOURS].T.ravel()
        before = np.array([self._nearest_way_in(job) for job in jobs[:MOST_WAYS]], int)
        ways = np.concatenate([bases, places[jobs], before, places[beside]])[:MOST_WAYS]
        legs = stats.model.travel.legs[stats.layer, ways[:, None], ways].astype(float)
        legs[legs < 0] = np.inf
        is_reached, is_shorter = np.ones(len(ways), bool), np.zeros(len(ways), bool)
        for lengths in (table for measure in np.moveaxis(legs, 2, 0) for table in (measure, measure.T)):
            direct = lengths[: len(bases)].min(axis=0, initial=np.inf)
            shortest = _shortest_ways(lengths, direct)
            is_reached &= np.isfinite(shortest)
            is_shorter |= shortest < SHORT_CUT * direct
        self._short_cuts |= dict.fromkeys(jobs, False)
        self._short_cuts |= zip(jobs, (is_reached & is_shorter)[len(bases) :].tolist(), strict=False)

    def _is_optional_and_cut_off(self, job: int) -> bool:
        return bool(self.objective.table.optional[job] and self.fault_alone(job) & faults.UNREACHABLE)

    def hopeful(self, solution: Solution) -> list[int]:
        """The unplanned jobs that more room, or the company of others, could bring in. The most important first."""
        jobs, stakes = solution.unplanned(self.stats.model.problem), self.objective.table
        jobs = jobs[~self.stats.jobs.hopeless[jobs]]
        # Where roads are missing, an optional job may be the only way to another.
        cut_off = [job for job in jobs.tolist() if self.stats.lacks_roads and self._is_optional_and_cut_off(job)]
        jobs = jobs[~stakes.optional[jobs] | np.isin(jobs, cut_off)]
        ranked = jobs[np.lexsort((-stakes.weight[jobs], -stakes.revenue[jobs], stakes.level[jobs]))].tolist()
        fitting = list(islice((job for job in ranked if self.fault_alone(job) == FITS), MOST_FORCED + 1))
        if len(fitting) > MOST_FORCED:
            return fitting
        if unseen := [job for job in ranked if self.fault_alone(job) != FITS and job not in self._short_cuts]:
            self._find_short_cuts(unseen)
        return [job for job in ranked if self.fault_alone(job) == FITS or self._short_cuts[job]]
