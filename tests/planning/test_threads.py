"""How two threads share one annealing."""

from random import Random
from unittest import mock

import pytest

from milkrun.search.parallel import threads
from milkrun.search.parallel.decomposition import JOBS_A_REGION

from .solving import solve
from .world import ONE_RUN, driver, job, request, van, windows

SHORT_DAY, LONG_DAY = "4h", "10h"  # only the long one can need a break


def deliveries(day, timed):
    random = Random(0)
    slots = [{"TimeWindows": windows(hole)} if timed else {} for hole in ("08:00-10:00", "09:00-11:00")]
    places = [(random.uniform(-5, 5), random.uniform(-5, 5)) for _ in range(2 * JOBS_A_REGION)]
    jobs = [job(f"J{number}", at, **random.choice(slots)) for number, at in enumerate(places)]
    vans = [van(f"V{number}", 10, **ONE_RUN) for number in range(30)]
    return request(jobs, vans, [driver(number=len(vans), MaximumWorkingTime=day)], FinalOutputChoice="BestCost")


@pytest.mark.parametrize(
    ("day", "timed", "effort_needed", "divides"),
    [
        (SHORT_DAY, True, 0, False),
        (SHORT_DAY, True, 1e9, True),
        (SHORT_DAY, False, 0, True),
        (LONG_DAY, True, 0, False),
    ],
)
def test_only_routes_with_windows_and_ample_time_go_to_islands(monkeypatch, day, timed, effort_needed, divides):
    monkeypatch.setattr(threads, "ISLAND_EFFORT", effort_needed)
    in_regions = threads.Threads.anneal_within
    with mock.patch.object(threads.Threads, "anneal_within", autospec=True, side_effect=in_regions) as spy:
        plan = solve(deliveries(day, timed), threads=2)
    assert (spy.called, plan.unplanned) == (divides, {})
