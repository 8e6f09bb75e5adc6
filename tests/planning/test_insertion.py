"""The filters against the walk: wherever the walk has a place for a job, an insertion finds one."""

from collections import Counter
from itertools import combinations_with_replacement

import pytest

from milkrun.jit import array
from milkrun.problem.numbering import depot_task, needs_depot
from milkrun.problem.tables import COLLECT, DELIVER, DROP, NONE, PICKUP, VISIT
from milkrun.search.insertion.best import IF_LEGAL, insert
from milkrun.search.operators.annealing import place_job
from milkrun.search.state.journal import roll_back
from milkrun.search.state.structs import UNBOUNDED

from .fuzz.requests import any_features, many_days
from .planted.requests import planted
from .planted.rules import RULES
from .searching import scenario, searcher_for, tasks_of, walked

KIND_NAMES = {DELIVER: "delivery", COLLECT: "collection", VISIT: "visit", PICKUP: "pair"}


def shapes(searcher, route, job):
    """Each kind of insertion, and the tasks that it makes of the route."""
    problem, tasks = searcher.problem, tasks_of(searcher, route)
    task, vehicle = array(problem.tasks)[job], array(problem.vehicles)[route // problem.days]
    positions = range(len(tasks) + 1)
    if task.kind == PICKUP:
        for first, last in combinations_with_replacement(positions, 2):
            yield "pair", [*tasks[:first], job, *tasks[first:last], task.partner, *tasks[last:]]
        return
    for position in positions:
        yield KIND_NAMES[task.kind], [*tasks[:position], job, *tasks[position:]]
        for depot in array(problem.own_depots)[vehicle.kind, : vehicle.depots * needs_depot(task.kind)]:
            stops = [depot_task(problem, depot), job][:: 1 if task.kind == DELIVER else -1]
            yield f"{KIND_NAMES[task.kind]} with a depot visit", [*tasks[:position], *stops, *tasks[position:]]


def trials(body, share=3, padded=False):
    """For some jobs and each route alone: the kinds of insertion that the walk accepts, and whether one is found."""
    searcher = searcher_for(body)
    search, tasks = searcher.search, array(searcher.problem.tasks)
    for job in searcher.unplanned().tolist()[::share]:
        place_job(search, job, IF_LEGAL)
    search.mode.padding, search.mode.most_routes = padded, 0
    searcher.load(searcher.solution())
    searcher.look_everywhere(4000)
    waiting = [job for job in searcher.unplanned().tolist() if tasks.kind[job] != DROP][:8]
    for route in searcher.used_routes()[:6]:
        array(search.summaries).frozen[:] = True
        array(search.summaries).frozen[route] = array(search.routes).blame[route] > 0
        for job in waiting:
            kinds = {kind for kind, stops in shapes(searcher, route, job) if walked(searcher, route, stops)}
            if kinds and not array(search.routes).blame[route]:
                searcher.draft()
                yield kinds, insert(search, job, UNBOUNDED, IF_LEGAL) and array(search.ledger.route_of)[job] != NONE
                roll_back(search)


def test_every_kind_of_insertion_is_found_under_mixes_of_rules():
    compared = Counter()
    for family in (any_features, many_days, scenario):
        for seed in range(21):
            for kinds, found in trials(family(seed)):
                assert found, (family.__name__, seed, kinds)
                compared.update(kinds)
    assert len(compared) == 6 and min(compared.values()) >= 5, compared


@pytest.mark.parametrize("number", range(len(RULES)), ids=list(RULES))
def test_every_insertion_is_found_under_each_rule(number):
    body = planted(number, largest=40)[1]
    outcomes = [outcome for share in (2, 3, 7) for outcome in trials(body, share)]
    assert outcomes and all(found for _, found in outcomes), outcomes


def test_padded_bounds_are_estimates_that_miss_few_places():
    found = [found for seed in range(14) for _, found in trials(scenario(seed), padded=True)]
    assert len(found) > 50 and sum(found) >= 0.9 * len(found)
