"""First plans: from a seed, from forced jobs, or from nothing."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from milkrun.jit import array
from milkrun.problem.seeds import Tour
from milkrun.problem.tables import NONE, QUANTITY_UNIT, Problem
from milkrun.rules import faults
from milkrun.rules.draft import Draft
from milkrun.search.construction.tour_loader import TourLoader
from milkrun.search.engine.searcher import Searcher
from milkrun.search.routes.edit import SLIGHT_BLAME
from milkrun.search.routes.snapshots import recount
from milkrun.search.solutions.objective import Objective


def _still_wanted(loader: TourLoader, tour: Tour) -> Tour:
    tasks, route_of, jobs = loader.tasks, array(loader.ledger.route_of), loader.problem.jobs
    wanted = {s.task for s in tour.stops if s.task < jobs and route_of[s.task] == NONE and not tasks.hopeless[s.task]}
    wanted = {job for job in wanted if tasks.partner[job] == NONE or tasks.partner[job] in wanted}
    stops = []
    for stop in tour.stops:
        if stop.task >= jobs or stop.task in wanted:
            stops.append(stop)
            wanted.discard(stop.task)
    return replace(tour, stops=stops)


def _has_allowed_excess(loader: TourLoader, tour: Tour) -> bool:
    request = loader.searcher.stats.model.request
    best = loader.best_crew(tour, faults.ANY_PENALTY) if request.enable_excess_q1 else None
    draft = loader.walk(tour, best[2], faults.ANY_PENALTY) if best else None
    return draft is not None and is_within_excess(loader.problem, draft)


def is_within_excess(problem: Problem, draft: Draft) -> bool:
    """EnableExcessQ1: the route's only fault is an overload of the first quantity, within the vehicle's allowance."""
    vehicle, stops = array(problem.vehicles)[draft.route.shift // problem.days], array(draft.stops)[: draft.count]
    if draft.route.faults != faults.OVERLOAD or vehicle.excess == NONE:
        return False
    allowed = array(problem.room)[vehicle.kind] / QUANTITY_UNIT
    allowed[0] *= 1 + vehicle.excess
    change, carried = np.zeros((draft.count, problem.quantities)), stops[stops.on != NONE]
    np.add.at(change, carried.on, array(problem.amounts)[carried.task] / QUANTITY_UNIT)
    np.subtract.at(change, carried.off, array(problem.amounts)[carried.task] / QUANTITY_UNIT)
    return bool((change.cumsum(axis=0) <= allowed + 1e-9).all())


def _what_still_holds(loader: TourLoader, tour: Tour) -> tuple[Tour, float]:
    """Goes through the jobs in order, and keeps each that breaks no rule. Locked jobs stay whatever they break."""
    tasks, jobs = loader.tasks, loader.problem.jobs
    kept = {stop.task for stop in tour.stops if stop.task >= jobs or tasks.locked[stop.task]}

    def part(wanted: set[int]) -> Tour:
        return replace(tour, stops=[stop._replace(rest=0) for stop in tour.stops if stop.task in wanted])

    locked = loader.best_crew(part(kept), faults.ANY_PENALTY) if loader.is_locked(tour) else None
    crew = locked[2] if locked else next(loader.crews(tour), None)
    tolerance = SLIGHT_BLAME + (locked[0] if locked else 0.0)
    for stop in tour.stops:
        wanted = kept | {stop.task, int(tasks.partner[stop.task])}
        if crew and stop.task not in kept and loader.walk(part(wanted), crew, tolerance):
            kept = wanted
    return part(kept), tolerance


def load_seed(searcher: Searcher, objective: Objective, tours: list[Tour], as_it_stands: bool) -> None:
    """`as_it_stands` takes whole, whatever they break, the tours that carry a forced job."""
    loader = TourLoader(searcher)
    held_until, jobs = array(loader.ledger.held_until), searcher.problem.jobs
    for stop in (stop for tour in tours for stop in tour.stops if stop.task < jobs):
        held_until[stop.task] = stop.begin
    fixed_parts = {loader.shift_of(tour): tour for tour in searcher.stats.model.fixed_parts}
    for given in sorted(tours, key=lambda tour: not loader.is_locked(tour)):
        tour = _still_wanted(loader, given)
        own = [stop.task for stop in tour.stops if stop.task < jobs]
        if not own or loader.add(tour, SLIGHT_BLAME):
            continue
        obliged, locked = loader.tasks.may_break_rules[own], loader.tasks.locked[own]
        if _has_allowed_excess(loader, tour):
            objective.oblige(own)
            loader.add(tour, faults.ANY_PENALTY)
        elif not ((obliged[~locked].any() if as_it_stands else obliged.all()) and loader.add(tour, faults.ANY_PENALTY)):
            is_added = loader.add(*_what_still_holds(loader, tour))
            if not is_added and loader.shift_of(tour) in fixed_parts:  # the seed's later depots may be out of reach
                loader.add(fixed_parts[loader.shift_of(tour)], faults.ANY_PENALTY)
    held_until[:] = np.iinfo(np.int32).min
    recount(searcher.search)
