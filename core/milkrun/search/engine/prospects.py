"""Whether an unplanned job could be planned at all."""

from __future__ import annotations

from functools import cached_property
from itertools import islice

import numpy as np

from milkrun.jit import array
from milkrun.search.engine.instance_stats import InstanceStats
from milkrun.search.engine.searcher import Searcher
from milkrun.search.insertion.diagnosis import FITS, diagnose
from milkrun.search.params import MOST_BASES, MOST_DIAGNOSES, MOST_FORCED, SHORT_CUT
from milkrun.search.solutions.objective import COST, Objective
from milkrun.search.solutions.solution import Solution
from milkrun.travel.legs import METRES


class Prospects:
    def __init__(self, stats: InstanceStats, objective: Objective) -> None:
        self.stats, self.objective, self._faults = stats, objective, dict[int, int]()

    @cached_property
    def _empty(self) -> Searcher:
        searcher = Searcher(self.stats, self.objective, np.random.default_rng(0))
        searcher.aim_at(COST)
        searcher.look_everywhere(MOST_DIAGNOSES)
        return searcher

    def fault_alone(self, job: int) -> int:
        """What stops it even on an empty shift, or FITS."""
        if job not in self._faults:
            self._empty.search.random = job + 1  # so that the answer does not depend on who asked first
            self._faults[job] = diagnose(self._empty.search, job)
        return self._faults[job]

    def _has_short_cut(self, job: int) -> bool:
        """Other jobs may offer a way to it, or from it, that is better than the direct one."""
        stats, place = self.stats, self.stats.jobs.place[job]
        metres, others = stats.model.travel.legs[stats.layer, :, :, METRES], stats.jobs.place[stats.jobs.place != place]
        bases = np.unique(np.append(stats.vehicles.start, array(stats.model.problem.tasks).place[len(stats.jobs) :]))
        bases = bases[bases >= 0][:MOST_BASES]
        shortened = False
        for legs in (metres, metres.T):
            direct, last = legs[bases, place], legs[others, place]
            first = legs[bases[:, None], others].astype(float)
            by_way = np.where((first >= 0) & (last >= 0), first + last, np.inf).min(axis=1, initial=np.inf)
            if (direct < 0).all() and (last < 0).all():
                return False
            shortened |= bool(((direct < 0) | (by_way < SHORT_CUT * direct)).any())
        return shortened

    def hopeful(self, solution: Solution) -> list[int]:
        """The unplanned jobs that more room, or the company of others, could bring in. The most important first."""
        jobs, stakes = solution.unplanned(self.stats.model.problem), self.objective.table
        jobs = jobs[~self.stats.jobs.hopeless[jobs]]
        ranked = jobs[np.lexsort((-stakes.weight[jobs], -stakes.revenue[jobs], stakes.level[jobs]))].tolist()
        found = (job for job in ranked if self.fault_alone(job) == FITS or self._has_short_cut(job))
        return list(islice(found, MOST_FORCED + 1))
