"""Cuts a plan into regions of whole routes."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from milkrun.jit import array
from milkrun.problem.model import Model
from milkrun.problem.tables import NONE
from milkrun.search.operators.subproblem import Decomposition
from milkrun.search.params import JOBS_A_REGION, ROUTES_A_REGION, UNPLANNED_WEIGHT
from milkrun.search.solutions.solution import Solution


class Decomposer:
    def __init__(self, model: Model, random: np.random.Generator) -> None:
        self.problem, self.random = model.problem, random
        lat, lon, places = model.travel.lat, model.travel.lon, array(self.problem.tasks).place[: self.problem.jobs]
        self.points = np.stack([lat[places], lon[places] * math.cos(math.radians(lat[0]))], axis=1)
        self.everything = np.ones(self.problem.jobs, bool)

    def most_regions(self, solution: Solution, within: Any) -> int:
        jobs = int(within.sum())
        routes = len(solution.routes) * jobs // self.problem.jobs
        return max(min(jobs // JOBS_A_REGION, routes // ROUTES_A_REGION), 1)

    def centres(self, solution: Solution) -> Any:
        jobs, route_of = solution.planned(self.problem)
        sums = [np.bincount(route_of, axis[jobs], len(solution.routes)) for axis in self.points.T]
        return np.stack(sums, axis=1) / solution.routes["jobs"][:, None]

    def _cut(self, centres: Any, sizes: Any, members: Any, regions: int) -> Any:
        """Along a random direction, again and again, into parts with equal numbers of jobs."""
        owners, parts = np.full(len(sizes), NONE, np.int32), [(members, 0, regions)]
        for part, first, shares in parts:
            owners[part] = first
            if shares > 1 and len(part) > 1:
                angle, half = self.random.uniform(0, 2 * math.pi), shares // 2
                ordered = part[np.argsort(centres[part] @ (math.cos(angle), math.sin(angle)))]
                total = np.cumsum(sizes[ordered])
                cut = max(int(np.searchsorted(total - sizes[ordered] / 2, total[-1] * half / shares)), 1)
                parts += [(ordered[:cut], first, half), (ordered[cut:], first + half, shares - half)]
        return owners

    def divide(self, solution: Solution, regions: int, within: Any) -> Decomposition:
        """`within` marks the jobs to share out. The others, and their routes, are nobody's."""
        (planned, route_of), unplanned = solution.planned(self.problem), solution.unplanned(self.problem)
        count = len(solution.routes)
        centres = np.concatenate([self.centres(solution), self.points[unplanned]])
        sizes = np.concatenate([solution.routes["jobs"], np.full(len(unplanned), UNPLANNED_WEIGHT)])
        included = np.concatenate([np.bincount(route_of, within[planned], count) > 0, within[unplanned]])
        owners = self._cut(centres, sizes, np.flatnonzero(included), regions)
        route_owner, job_owner = (
            np.full(len(self.problem.shifts), NONE, np.int32),
            np.zeros(self.problem.jobs, np.int32),
        )
        route_owner[solution.routes["shift"]] = owners[:count]
        job_owner[planned], job_owner[unplanned] = owners[route_of], owners[count:]
        return Decomposition(route_owner=route_owner, job_owner=job_owner)
