"""MaximumIterations, on the real clock."""

import time

import pytest

import milkrun
from benchmarks.scenarios import make

REAL_CLOCK = True


def run(body, **options):
    return milkrun.solve(body, time_limit=600, **options)["Data"]


@pytest.mark.parametrize(("kind", "jobs", "threads"), [("mixed", 60, 1), ("couriers", 60, 2), ("pallets", 300, 2)])
def test_a_counted_run_gives_the_same_plans_however_it_is_delayed_and_watched(kind, jobs, threads):
    body = make(kind, jobs) | {"MaximumIterations": 3000}
    first = run(body, threads=threads, seed=1)
    delayed = run(body, threads=threads, seed=1, on_progress=lambda _: None, should_stop=lambda: time.sleep(0.001))
    assert first["SolutionSet"] == delayed["SolutionSet"] != run(body, threads=threads, seed=2)["SolutionSet"]


@pytest.mark.parametrize("threads", [1, 2])
def test_the_iterations_are_shared_among_the_threads(threads):
    messages = []
    run(make("pallets", 60) | {"MaximumIterations": 4000}, threads=threads, on_progress=messages.append)
    assert messages[-1]["Data"]["Iterations"] == pytest.approx(4000, abs=20 * threads)


def test_a_run_that_the_clock_ends_says_that_it_cannot_be_repeated():
    body = make("pallets", 60) | {"MaximumIterations": 10**9}
    assert sum("cannot be repeated" in text for text in milkrun.solve(body, time_limit=0)["Data"]["Warnings"]) == 1
    assert not any("repeated" in text for text in run(body | {"MaximumIterations": 50})["Warnings"])
