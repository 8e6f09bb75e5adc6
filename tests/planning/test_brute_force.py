"""On tiny requests the search finds the best plan there is."""

import math

import pytest

from . import brute_force_prices as prices
from .brute_force import best, tiny_request
from .solving import solve


@pytest.mark.parametrize("seed", range(40))
def test_as_good_as_trying_everything(seed):
    body = tiny_request(seed)
    plan, (unplanned, cost) = solve(body), best(body)
    assert len(plan.unplanned) <= unplanned
    assert len(plan.unplanned) < unplanned or plan.cost <= cost + 0.011


@pytest.mark.parametrize("seed", range(30))
def test_prices_and_limits_match_trying_everything(seed):
    body = prices.priced_request(seed) | {"MaximumIterations": 4000}
    plan, ((unplanned, cost), optional) = solve(body), prices.best(body)
    left = [name for name in plan.unplanned if int(name[1:]) not in optional]
    assert (len(left), plan.cost) == (unplanned, pytest.approx(cost, abs=0.011))


@pytest.mark.parametrize("seed", range(10))
def test_splits_match_trying_everything(seed):
    body = prices.split_request(seed) | {"MaximumIterations": 4000}
    plan = solve(body)
    assert (math.inf if plan.unplanned else plan.cost) == pytest.approx(prices.best_split(body), abs=0.011)
