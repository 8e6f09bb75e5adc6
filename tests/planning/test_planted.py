"""Tight requests round a known plan. `python -m benchmarks.planted` tries many more, and larger."""

from random import Random

import pytest

from milkrun.jit import array
from milkrun.problem.numbering import depot_task
from milkrun.rules.walk import walk
from milkrun.search.routes.edit import begin_draft

from .planted.requests import planted, planted_under, rules_for
from .planted.rules import RULES
from .searching import searcher_for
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


@pytest.mark.parametrize("tie", ["together", "same_vehicle", "sequences"])
def test_courier_pairs_that_are_tied_to_other_jobs_are_planned_in_full(tie):
    body, _ = planted_under(["couriers", tie], 150, Random(3))
    assert solve_until_full(body, seconds=0.3).unplanned == {}


def test_tours_with_narrow_windows_are_planned_in_full():
    body, _ = planted_under(["nights_en_route", "windows"], 90, Random(2))
    assert solve_until_full(body, seconds=0.6).unplanned == {}


def refused_routes(body, plan):
    """By a walk as hasty as the search's, which is given their stops and no times."""
    searcher, refused = searcher_for(body), []
    tasks = {one.id_string: number for number, one in enumerate(searcher.stats.model.jobs)}
    tasks[None] = depot_task(searcher.problem, 0)
    for number, vehicle in enumerate(body["Vehicles"]):
        stops = plan.actions("LOAD_UNLOAD", "DELIVER", on=vehicle["IdString"])
        draft = searcher.draft()
        begin_draft(searcher.search, number * searcher.problem.days, 0, number)
        draft.count, searcher.aim.painstaking = len(stops), False
        array(draft.stops).task[: len(stops)] = [tasks[stop.get("IdString")] for stop in stops]
        refused += [] if walk(draft) else [vehicle["IdString"]]
    return refused


@pytest.mark.parametrize(
    "names",
    [
        *(["nights_en_route", name] for name in ("windows", "several_windows", "speeds", "timed_matrices")),
        ["segmented_breaks", "speeds"],
        ["segmented_breaks", "timed_matrices"],
        ["loading_times", "timed_matrices"],
    ],
    ids="+".join,
)
def test_the_walk_finds_times_for_every_planted_route(names):
    assert refused_routes(*planted_under(names, 140, Random(5))) == []
