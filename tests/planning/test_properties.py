"""Random requests, judged by the checker. `python -m tests.planning.fuzz` tries many more seeds."""

from unittest import mock

import pytest

from .fuzz import properties
from .fuzz.requests import any_features, many_days, priced
from .solving import solve


@pytest.mark.parametrize("seed", range(120))
def test_any_mix_of_features_gives_a_valid_plan(seed):
    properties.valid(any_features(seed))


@pytest.mark.parametrize("seed", range(50))
def test_drivers_rules_hold_over_many_days(seed):
    properties.valid(many_days(seed))


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("check", [properties.valid, properties.valid_when_sketched, properties.replans])
def test_prices_and_limits_mix_with_any_features(check, seed):
    check(priced(seed + 20 * len(check.__name__)) | {"MaximumIterations": 200})


@pytest.mark.parametrize("family", [any_features, many_days])
@pytest.mark.parametrize("seed", range(500, 530))
def test_no_sketch_reaches_a_plan(family, seed):
    properties.valid_when_sketched(family(seed))


def test_a_longer_rest_that_only_led_the_way_to_another_is_not_printed():
    with mock.patch("milkrun.search.params.THOROUGH_JOBS", 0):
        solve(many_days(505), time_limit=0.05)


@pytest.mark.parametrize("seed", range(200, 230))
def test_replanning_with_changes_and_locks(seed):
    properties.replans(any_features(seed))


@pytest.mark.parametrize("seed", range(300, 320))
def test_round_trips(seed):
    properties.survives_round_trips(any_features(seed))


@pytest.mark.parametrize("seed", range(400, 420))
def test_reasons_are_true(seed):
    properties.gives_true_reasons(any_features(seed))
