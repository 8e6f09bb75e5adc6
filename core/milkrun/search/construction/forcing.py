"""Lays out the jobs that a request forces onto a vehicle and a day, as a start for the search."""

from __future__ import annotations

from collections import defaultdict
from itertools import groupby, product
from typing import NamedTuple

import numpy as np

from milkrun.jit import array
from milkrun.problem.numbering import depot_task, is_job, night_task
from milkrun.problem.seeds import SeedStop, Tour
from milkrun.problem.tables import COLLECT, DELIVER, NEVER, NONE
from milkrun.rules.faults import ANY_PENALTY
from milkrun.search.construction.tour_loader import TourLoader
from milkrun.search.engine.searcher import Searcher
from milkrun.search.params import BASE_NIGHTS_TRIED, DEPOTS_TRIED
from milkrun.search.routes.snapshots import recount

Layout = tuple[float, float, list[Tour]]  # blame, value, tours


def _day_stops(loader: TourLoader, jobs: list[int], depots: list[int]) -> list[int]:
    """The jobs in their order, with a depot visit wherever one of them needs it."""
    tasks, handles, steps = loader.tasks, array(loader.problem.handles), []
    for job in jobs:
        steps.append((int(tasks.run_order[job]), 1, job))
        if tasks.kind[job] in (DELIVER, COLLECT) and depots:
            delivers = tasks.kind[job] == DELIVER
            depot = next((depot for depot in depots if handles[job, depot]), depots[0])
            order = int(tasks.depot_order[job]) or (-1 if delivers else NEVER)
            steps.append((order, 0 if delivers else 2, depot_task(loader.problem, depot)))
    return [task for task, _ in groupby(task for *_, task in sorted(steps))]


class _Nights(NamedTuple):
    """How a tour's days are joined."""

    at_base: bool
    loads_daily: bool
    unloads_daily: bool


def _tour(loader: TourLoader, vehicle: int, day: int, days: list[list[int]], nights: _Nights) -> Tour:
    stops = list[int]()
    for number, own in enumerate(days):
        jobs = [position for position, task in enumerate(own) if is_job(loader.problem, task)]
        first = jobs[0] if jobs and number and not nights.loads_daily else 0
        last = jobs[-1] + 1 if jobs and number + 1 < len(days) and not nights.unloads_daily else len(own)
        stops += [night_task(loader.problem, nights.at_base)] * (number > 0) + own[first:last]
    if not nights.unloads_daily:  # the last day may have no visit of its own
        stops += [own[-1] for own in days[:-1] if own and not is_job(loader.problem, own[-1])]
    return Tour(vehicle, day, [SeedStop(task) for task in stops], [NEVER] * len(days))


def _best_layout(loader: TourLoader, vehicle: int, jobs_by_day: dict[int, list[int]]) -> list[Tour]:
    """Chooses, by dynamic programming, which of the vehicle's days to join by overnights."""
    problem = loader.problem
    row = array(problem.vehicles)[vehicle]
    depots = array(problem.own_depots)[row.kind, : row.goods_depots].tolist()
    orders = [depots[first:] + depots[:first] for first in range(min(len(depots), DEPOTS_TRIED))] or [[]]
    longest = max(int(array(problem.teams).nights.max()) + 1, BASE_NIGHTS_TRIED * bool(row.keeps_load))
    kinds = {int(loader.tasks.kind[job]) for jobs in jobs_by_day.values() for job in jobs}
    choices = ((False, bool(row.keeps_load)), (True, DELIVER not in kinds), (True, COLLECT not in kinds))
    joins = [_Nights(*choice) for choice in product(*map(dict.fromkeys, choices))]
    best: dict[int, Layout] = {problem.days: (0.0, 0.0, [])}
    for day in reversed(range(problem.days)):
        blame, value, tours = best[day + 1]
        best[day] = (blame + ANY_PENALTY * (day in jobs_by_day), value, tours)
        lengths = range(1, min(longest, problem.days - day) + 1) if day in jobs_by_day else ()
        for length, order, nights in product(lengths, orders, joins):
            days = [_day_stops(loader, jobs_by_day.get(day + later, []), order) for later in range(length)]
            tour = _tour(loader, vehicle, day, days, nights)
            if (length > 1 or nights == joins[0]) and (found := loader.best_crew(tour, ANY_PENALTY)):
                blame, value, tours = best[day + length]
                layout = (blame + found[0], value + found[1], [tour, *tours])
                best[day] = min(best[day], layout, key=lambda layout: layout[:2])
    return best[0][2]


def load_forced(searcher: Searcher) -> None:
    """Only jobs with a RunOrder are laid out here. The others are placed like any job."""
    loader, problem = TourLoader(searcher), searcher.problem
    jobs, duties = loader.tasks[: problem.jobs], array(loader.ledger.duties)
    waiting = (jobs.run_order > 0) & (array(loader.ledger.route_of) == NONE) & ~jobs.hopeless
    waiting &= (jobs.partner == NONE) | waiting[jobs.partner]
    by_vehicle = defaultdict[int, dict[int, list[int]]](dict)
    for job in np.flatnonzero(waiting).tolist():
        vehicle, day = int(jobs.vehicle[job]), int(jobs.day[job])
        if duties.route[vehicle * problem.days + day] == NONE:
            by_vehicle[vehicle].setdefault(day, []).append(job)
    for vehicle, jobs_by_day in by_vehicle.items():
        for tour in _best_layout(loader, vehicle, jobs_by_day):
            loader.add(tour, ANY_PENALTY)
    recount(searcher.search)
