"""A plan sent back as forced jobs is scored as it was made, and sent back as a seed it is no worse."""

import pytest

from benchmarks.scenarios import KINDS, make

from .round_trips import scored_as_forced
from .solving import solve


@pytest.fixture(scope="module", params=[(kind, seed) for kind in KINDS for seed in (0, 1)], ids=str)
def planned(request):
    kind, seed = request.param
    body = make(kind, 40, seed)
    return kind, body, solve(body, time_limit=0.3)


def test_most_jobs_are_planned(planned):
    kind, _, plan = planned
    assert plan.objectives["PlannedJobsNumber"] >= (20 if kind == "mixed" else 32)


def test_as_forced_jobs(planned):
    _, body, plan = planned
    scored = scored_as_forced(body, plan, quickly=0.3, patiently=3)
    assert (scored.penalties, scored.unplanned) == (0, {})
    assert scored.cost <= plan.cost + 0.011


def test_as_a_seed(planned):
    _, body, plan = planned
    assert solve(body | {"SolutionSet": plan.all}, seed=2, time_limit=0.05).is_no_worse_than(plan, body)
