"""The search between bookings. It works on a copy of the plan, and proposes what it finds."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from milkrun.booking.log import AlteredRoutes
from milkrun.booking.workbench import Workbench
from milkrun.problem.tables import NONE
from milkrun.search.operators.subproblem import keep_to_region
from milkrun.search.parallel.decomposition import Decomposer
from milkrun.search.params import (
    COLDEST,
    HOTTEST,
    LEAST_HEAT,
    MOST_JOBS_TRACKED,
    QUENCH,
    SEED_REDONE_IN,
    SHIFT_COST_HEAT,
)
from milkrun.search.routes.snapshots import recount
from milkrun.search.solutions.solution import Solution
from milkrun.search.state.structs import UNBOUNDED, Signal

# Iterations for each job. While orders come a round must be short, or too many would have to fit its plan.
EFFORTS = (5, 20, 80, 300)
_LEAST_JOBS = 50  # a smaller plan gets as many iterations as this one would
# A larger plan is searched a region at a time, so that those who answer offers have few routes to read again.
_JOBS_A_REGION = 1000
_EPOCH = 200  # iterations between two looks at the log
_LEAST_EPOCHS = 20
_SLIGHT_GAIN = 1e-4  # of the plan's value. Less is not worth moving anyone's order for
_FAIR_GAIN = 1e-3  # with less, the next round is a longer one


def anneal_plan(bench: Workbench, iterations: int, should_stop: Callable[[], bool] = lambda: False) -> Solution | None:
    """Anneals the plan that the searcher holds. None if it was stopped."""
    search, searcher = bench.search, bench.searcher
    record, effort = search.record, iterations / max(search.movable.count, 1)
    record.tracking, record.improved, record.best_value = bench.problem.jobs <= MOST_JOBS_TRACKED, False, UNBOUNDED
    hottest = min(max(effort / (SEED_REDONE_IN * SHIFT_COST_HEAT), LEAST_HEAT), HOTTEST)
    epochs = max(iterations // _EPOCH, _LEAST_EPOCHS)
    for progress in np.linspace(0, 1, epochs):
        heat = 0.0 if progress > 1 - QUENCH else hottest * (COLDEST / hottest) ** progress
        searcher.anneal(Signal(), math.ceil(iterations / epochs), heat)
        if should_stop():
            return None
    return searcher.best()


def regions_of(jobs: int) -> int:
    return max(math.ceil(jobs / _JOBS_A_REGION), 1)


def better_routes(
    bench: Workbench, promised: set[str], effort: int, should_stop: Callable[[], bool]
) -> tuple[AlteredRoutes, bool]:
    """The routes that make the searcher's plan a better one, if any, and whether the gain is a fair one."""
    searcher, objective = bench.searcher, bench.objective
    start, before, planned = searcher.solution(), bench.stored(), np.flatnonzero(bench.route_of != NONE)
    searcher.stats.weigh_fleet(start.routes)
    searcher.aim_at(bench.weights)
    objective.oblige([bench.rows[name] for name in promised])
    searcher.load(start)
    start, value = searcher.solution(), abs(bench.search.value)
    if (regions := regions_of(len(planned))) > 1:
        decomposer = Decomposer(bench.model, searcher.random)
        region = int(searcher.random.integers(regions))
        keep_to_region(bench.search, decomposer.divide(start, regions, decomposer.everything), region)
    if not bench.search.movable.count:
        return {}, False
    old_value, old_faults = bench.search.value, int(np.bitwise_or.reduce(start.routes["faults"]))
    found = anneal_plan(bench, effort * max(bench.search.movable.count, _LEAST_JOBS), should_stop)
    if found is None:
        return {}, False
    recount(bench.search)
    found = bench.builder.finish(bench.builder.with_all_that_fits(found))
    gain = (old_value - bench.search.value) * regions / (value or 1.0)
    stands_higher = objective.standing(found) < objective.standing(start)
    is_better = objective.rank(found, bench.weights) < objective.rank(start, bench.weights) and gain > _SLIGHT_GAIN
    keeps_all = (bench.route_of[planned] != NONE).all()
    after = bench.stored(before.keys() | set(searcher.used_routes()))
    altered = {shift: route for shift, route in after.items() if route != before.get(shift)}
    if not ((stands_higher or is_better) and keeps_all and bench.is_sound(altered, old_faults)):
        return {}, False
    return altered, stands_higher or gain > _FAIR_GAIN
