"""Tight requests round a known plan. `python -m benchmarks.planted` tries many more, and larger."""

import pytest

from .planted.requests import planted, rules_for
from .planted.rules import RULES
from .solving import solve, solve_until_full


@pytest.mark.parametrize("number", range(2 * len(RULES)), ids=lambda number: "+".join(rules_for(number)))
def test_every_job_is_planned(number):
    assert solve_until_full(planted(number, largest=40)[1]).unplanned == {}


def test_an_optional_job_is_planned_when_it_is_the_only_way_to_another():
    names, body = planted(122)
    assert (names, solve_until_full(body).unplanned) == (["prices", "missing_roads"], {})


def test_a_plan_that_puts_loads_off_is_printed_with_the_times_at_which_it_was_found():
    names, body = planted(483)
    plans = [solve(body | {"MaximumIterations": 3000}, seed=seed, time_limit=60) for seed in range(5)]
    assert (names, [plan.penalties for plan in plans]) == (["breaks", "time_on_board"], [0] * 5)


@pytest.mark.parametrize("number", [807, 893, 936])
def test_a_full_fleet_with_narrow_windows_is_planned_in_full(number):
    names, body = planted(number)
    plan = solve(body | {"MaximumIterations": 60_000}, time_limit=120)
    assert ("soft_windows" in names, plan.unplanned) == (True, {})
