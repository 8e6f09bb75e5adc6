"""The kernels against each other: bounds against the walk, and running totals against a fresh count.

CI runs this file with NUMBA_BOUNDSCHECK=1.
"""

import numpy as np
import pytest

import milkrun
from benchmarks.scenarios import make
from milkrun.jit import array
from milkrun.problem.tables import DELIVER, NONE, VISIT
from milkrun.search.insertion.best import IF_LEGAL, begin_placing, insert
from milkrun.search.insertion.single import try_route
from milkrun.search.operators.annealing import place_job
from milkrun.search.operators.srex import exchange_routes
from milkrun.search.operators.string_removal import next_centre
from milkrun.search.operators.subproblem import keep_to_region
from milkrun.search.parallel.decomposition import Decomposer
from milkrun.search.params import SWEEP_WIDTH
from milkrun.search.state.structs import UNBOUNDED, Signal
from tests.checker import faults

from .fuzz.requests import any_features, many_days
from .searching import gaps_of, plain, scenario, searcher_for, tasks_of, walked


def walked_insertions(searcher, route, new):
    """What the job adds in each gap that the walk accepts."""
    tasks, value, found = tasks_of(searcher, route), array(searcher.search.routes).value[route], {}
    for position, gap in enumerate(gaps_of(searcher, route)):
        if draft := walked(searcher, route, [*tasks[:position], new, *tasks[position:]]):
            found[gap] = draft.route.value - value
    return found


def bounded_insertions(searcher, route, new):
    """The gaps that the bounds leave to the walk, and the best of those that they settle alone."""
    search = searcher.search
    begin_placing(search, new, UNBOUNDED)
    try_route(search, route, new)
    listed = array(search.placing.candidates)[: search.placing.candidate_count]
    return {*listed.first_after.tolist(), *listed.second_after.tolist()}, search.placing.chosen


def half_planned(body):
    searcher = searcher_for(body)
    searcher.settings.blink_rate = 0
    for number in searcher.unplanned().tolist()[::2]:
        place_job(searcher.search, number, IF_LEGAL)
    kinds, routes = array(searcher.problem.tasks).kind, array(searcher.search.routes)
    waiting = [number for number in searcher.unplanned().tolist() if kinds[number] in (DELIVER, VISIT)]
    return searcher, [
        (route, number) for route in searcher.used_routes() if not routes.blame[route] for number in waiting[:8]
    ]


@pytest.mark.parametrize("family", [any_features, many_days, scenario, plain])
def test_bounds_never_reject_what_the_walk_accepts(family):
    compared = 0
    for seed in range(14):
        searcher, trials = half_planned(family(seed))
        for route, new in trials:
            feasible = walked_insertions(searcher, route, new)
            listed, exact = bounded_insertions(searcher, route, new)
            limit = UNBOUNDED if exact.route == NONE else exact.value - 1e-6
            closed = array(searcher.search.nodes).closed
            assert {gap for gap, value in feasible.items() if value < limit and not closed[gap]} <= listed, (
                seed,
                route,
                new,
            )
            compared += len(feasible)
    assert compared > 30


def test_exact_bounds_give_the_value_that_the_walk_gives():
    compared = 0
    for seed in range(12):
        searcher, trials = half_planned(plain(seed))
        for route, new in trials:
            exact = bounded_insertions(searcher, route, new)[1]
            if exact.route != NONE:
                assert walked_insertions(searcher, route, new)[exact.first_after] == pytest.approx(
                    exact.value, abs=1e-5
                )
                compared += 1
    assert compared > 50


@pytest.mark.parametrize("seed", range(7))
def test_a_job_spliced_into_a_sketch_leaves_it_as_a_new_sketch_would(seed):
    seen = []
    for splices in (True, False):
        searcher, trials = half_planned(scenario(seed))
        search = searcher.search
        search.traits.splices &= splices
        search.mode.sketching = True
        for new in dict.fromkeys(new for _, new in trials):
            insert(search, new, UNBOUNDED, IF_LEGAL)
        summaries = array(search.summaries)[searcher.used_routes()]
        seen.append([search.value, *summaries.metres, *summaries.seconds, *summaries.driving])
    assert seen[0] == pytest.approx(seen[1])


def annealed(body, seed=0, outline_rate=0.0):
    searcher = searcher_for(body, seed)
    searcher.place_unplanned()
    searcher.suit_routes(False, outline_rate * searcher.search.traits.insertions_cost)
    searcher.anneal(Signal(), 1500, 2)
    return searcher


@pytest.mark.parametrize("family", [any_features, many_days, scenario, plain])
@pytest.mark.parametrize("seed", range(7))
@pytest.mark.parametrize("outline_rate", [0.0, 0.8])
def test_running_totals_survive_changes_and_roll_backs(family, seed, outline_rate):
    searcher = annealed(family(seed), outline_rate=outline_rate)
    search, solution, value = searcher.search, searcher.solution(), searcher.search.value
    ledger = [
        array(table).copy()
        for table in (search.ledger.drawn, search.ledger.route_of, search.free_shifts, search.free_people)
    ]
    assert value == pytest.approx(solution.routes.value.sum())
    searcher.load(solution)
    fresh = (search.ledger.drawn, search.ledger.route_of, search.free_shifts, search.free_people)
    assert all((array(table) == kept).all() for table, kept in zip(fresh, ledger, strict=True))
    assert search.value == pytest.approx(value) or solution.routes.blame.any()


@pytest.mark.parametrize("seed", range(7))
def test_a_child_holds_each_job_once_and_breaks_no_rule(seed):
    mother, father = annealed(scenario(seed)), annealed(scenario(seed), 1).solution()
    exchange_routes(mother.search, father.part(range(len(father.routes) // 2)).snapshot)
    mother.place_unplanned()
    child = mother.solution()
    jobs = child.planned(mother.problem)[0].tolist()
    assert (len(jobs), child.routes.blame.sum()) == (len(set(jobs)), 0)
    assert len(jobs) >= 0.8 * mother.problem.jobs


@pytest.mark.parametrize("algorithm", ["annealing", "genetic", "hybrid"])
@pytest.mark.parametrize("kind", ["pallets", "mixed"])
def test_every_strategy_gives_valid_plans_on_two_threads(algorithm, kind):
    body = make(kind, 300, 1, 1) | {"Algorithm": algorithm, "FinalOutputChoice": "BestCost"}
    assert faults(body, milkrun.solve(body, threads=2, seed=0)) == []


def test_a_sweep_reaches_every_job_that_it_may_move_and_no_other(monkeypatch):
    monkeypatch.setattr("milkrun.search.params.SWEPT_JOBS", 0)
    searcher = searcher_for(make("pallets", 300))
    searcher.place_unplanned()
    search, decomposer = searcher.search, Decomposer(searcher.stats.model, searcher.random)
    decomposition = decomposer.divide(searcher.solution(), 2, decomposer.everything)
    keep_to_region(search, decomposition, 1)
    drawn = [next_centre(search) for _ in range(3000)]
    assert set(drawn) == set(np.flatnonzero(array(decomposition.job_owner) == 1).tolist())
    places = searcher.stats.jobs.place[drawn]
    assert np.median(abs(np.diff(places))) < SWEEP_WIDTH / 2
