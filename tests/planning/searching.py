"""A searcher for a request, and ways to look inside it."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

import milkrun
from benchmarks.scenarios import KINDS, make
from milkrun.jit import array
from milkrun.problem.model import build_model
from milkrun.problem.numbering import depot_task
from milkrun.problem.seeds import SeedStop, Tour
from milkrun.problem.tables import DEPOT, NEVER
from milkrun.rules.draft import QUICK
from milkrun.rules.walk import walk
from milkrun.schema import read_request
from milkrun.search.construction.tour_loader import TourLoader
from milkrun.search.engine.instance_stats import InstanceStats
from milkrun.search.engine.searcher import Searcher
from milkrun.search.routes.edit import SLIGHT_BLAME
from milkrun.search.routes.snapshots import recount
from milkrun.search.solutions.objective import COST, Objective
from milkrun.search.state.journal import roll_back
from milkrun.travel import build_travel

from .world import driver, job, request, van, windows


def scenario(seed):
    return make(list(KINDS)[seed % len(KINDS)], 60, seed, 1)


def plain(seed):
    """Only capacity, windows and a shift's length, so the bounds are exact. Some roads are longer one way."""
    random = np.random.default_rng(seed)
    places = [tuple(place) for place in random.integers(-25, 25, (40, 2)).tolist()]
    places = [place for place in dict.fromkeys(places) if place != (0, 0)]
    opening = random.integers(6, 10, len(places))
    jobs = [
        job(f"j{n}", place, int(random.integers(1, 9)), TimeWindows=windows(f"{hour:02}:00-{hour + 2:02}:00"))
        for n, (place, hour) in enumerate(zip(places, opening, strict=True))
    ]
    vans = [van(f"V{n}", 30 + 10 * (n % 2), CostPerDay=20 * (n % 2), SuppressDepotReload=seed % 2) for n in range(9)]
    detours = {(places[n], places[n + 1]): 90 for n in range(0, 20, 3)}
    drivers = [driver("P", 9, MaximumWorkingTime="4h", CostPerHour=6 * (seed % 3), ShiftLateStartTime="11h")]
    return request(jobs, vans, drivers, roads=detours)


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


class Bench:
    """Vehicle n has the nth of the routes: ids of jobs, with a depot's id for a visit to it."""

    def __init__(self, body, *routes, seed=0):
        self.searcher = searcher_for(body, seed)
        self.search, self.problem = self.searcher.search, self.searcher.problem
        self.tasks = {one.id_string: number for number, one in enumerate(self.searcher.stats.model.jobs)}
        self.tasks |= {site["IdString"]: depot_task(self.problem, n) for n, site in enumerate(body["Depots"])}
        for vehicle, names in enumerate(routes):
            tour = Tour(vehicle, 0, [SeedStop(self.tasks[name]) for name in names.split()], [NEVER])
            assert TourLoader(self.searcher).add(tour, SLIGHT_BLAME)
        recount(self.search)

    def routes(self):
        names = {task: name for name, task in self.tasks.items()}
        used = self.searcher.used_routes()
        return {route: " ".join(names[task] for task in tasks_of(self.searcher, route)) for route in used}

    def km(self):
        return round(array(self.search.routes).metres.sum() / 1000)

    def outcomes(self, move, look, tries=60):
        """What `look` sees after each try of the move. Rolling back must restore the plan."""
        before, seen = self.routes(), []
        for _ in range(tries):
            if move() is not False:
                seen.append(look())
            roll_back(self.search)
            assert self.routes() == before
        return seen
