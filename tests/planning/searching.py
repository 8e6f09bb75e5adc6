"""A searcher for a request, and ways to look inside it."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

import milkrun
from benchmarks.scenarios import KINDS, make
from milkrun.jit import array
from milkrun.problem.model import build_model
from milkrun.problem.tables import DEPOT
from milkrun.rules.draft import QUICK
from milkrun.rules.walk import walk
from milkrun.schema import read_request
from milkrun.search.engine.instance_stats import InstanceStats
from milkrun.search.engine.searcher import Searcher
from milkrun.search.routes.edit import SLIGHT_BLAME
from milkrun.search.solutions.objective import COST, Objective
from milkrun.travel import build_travel


def scenario(seed):
    return make(list(KINDS)[seed % len(KINDS)], 60, seed, 1)


def searcher_for(body, seed=0):
    milkrun.warm_up()
    read = read_request(body)
    model = build_model(read, build_travel(read))
    with ThreadPoolExecutor(1) as executor:
        searcher = Searcher(InstanceStats(model, executor), Objective(model), np.random.default_rng(seed))
    searcher.aim_at(COST)
    return searcher


def gaps_of(searcher, route):
    nodes, gaps = array(searcher.search.nodes), [searcher.problem.jobs + route]
    while nodes.next[gaps[-1]] != gaps[0]:
        gaps.append(int(nodes.next[gaps[-1]]))
    return gaps


def tasks_of(searcher, route):
    return array(searcher.search.nodes).task[gaps_of(searcher, route)[1:]].tolist()


def walked(searcher, route, tasks):
    """The draft of these tasks in the route's place, if it holds with no idle depot visit and no further night."""
    draft, old = searcher.draft(), array(searcher.search.routes)[route]
    draft.route.shift, draft.route.team, draft.route.person = route, old.team, old.person
    draft.count, draft.replaces, draft.tolerance, draft.timing = len(tasks), route, SLIGHT_BLAME, QUICK
    array(draft.stops).task[: len(tasks)] = tasks
    if not walk(draft):
        return None
    kinds = array(searcher.problem.tasks).kind
    kept, given = (np.sum(kinds[stops] <= DEPOT) for stops in (array(draft.stops).task[: draft.count], tasks))
    return draft if kept == given and draft.route.days <= old.days else None
