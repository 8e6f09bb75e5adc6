"""Ceilings on cost after a fixed number of iterations, so that a search which has stopped improving fails a test."""

from statistics import mean

import pytest

from benchmarks.scenarios import make

from .solving import solve

# 2% above the mean when they were set. Lower one when the search gains on it.
CEILINGS = {"grocery": 957, "pallets": 4224, "couriers": 782, "engineers": 5000, "longhaul": 6682}


@pytest.mark.parametrize("kind", CEILINGS)
def test_the_mean_cost_of_three_seeds_is_under_its_ceiling(kind):
    body = make(kind, 100) | {"MaximumIterations": 6000, "FinalOutputChoice": "BestCost"}
    plans = [solve(body, seed=seed, time_limit=60) for seed in range(3)]
    assert [plan.unplanned for plan in plans] == [{}] * 3
    assert mean(plan.cost for plan in plans) <= CEILINGS[kind]
