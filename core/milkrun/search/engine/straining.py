"""One thread's turn of relief: `force` jobs in, `work_off` the strain, and then `end_strain`."""

from __future__ import annotations

from typing import Any

import numpy as np

from milkrun.jit import array
from milkrun.rules.emphasis import new_emphasis
from milkrun.search.engine.families import share_fleet
from milkrun.search.engine.searcher import Searcher
from milkrun.search.insertion.best import UNDER_STRAIN
from milkrun.search.operators.annealing import give_up_route, place_job
from milkrun.search.operators.relief import eject, relieve
from milkrun.search.params import EMPHASIS_KEPT, FURTHER_WALKS, USUAL_RELIEF, Regime
from milkrun.search.solutions.solution import Solution
from milkrun.search.state.structs import Signal
from milkrun.travel.legs import METRES


def _follow_regime(searcher: Searcher, regime: Regime) -> None:
    """No one balance of load, time and cost suits all requests, so each turn draws its own."""
    aim, relief, ranges = searcher.aim, searcher.relief, np.log([regime.load_factors, regime.cost_heats])
    load_factor, relief.cost_heat = np.exp(searcher.random.uniform(*ranges.T))
    aim.strain_a_unit, aim.strain_a_breach = load_factor * searcher.stats.strain_a_unit, regime.breach
    aim.emphasis = 1 + EMPHASIS_KEPT * (array(aim.emphasis) - 1)
    relief.trip_share, relief.dealing_rate = regime.trip_share, regime.dealing_rate
    relief.emphasis_rise = regime.emphasis_rise


def _force_nearest_first(searcher: Searcher, waiting: Any) -> None:
    """From each job to the nearest, so that a one-way system is followed."""
    stats = searcher.stats
    place = max(searcher.random.choice(stats.vehicles.start), 0)
    while len(waiting):
        metres = stats.model.travel.legs[stats.layer, place, stats.jobs.place[waiting], METRES]
        nearest = int(np.argmin(np.where(metres < 0, np.inf, metres)))
        place_job(searcher.search, int(waiting[nearest]), UNDER_STRAIN)
        place, waiting = stats.jobs.place[waiting[nearest]], np.delete(waiting, nearest)


def plan_afresh(searcher: Searcher) -> None:
    """Routes that have penalties are left alone."""
    for route in searcher.used_routes():
        if array(searcher.search.routes).blame[route] == 0:
            give_up_route(searcher.search, route)
    searcher.aim.emphasis = new_emphasis(searcher.problem)
    searcher.place_unplanned(scarce_first=True)


def force(searcher: Searcher, jobs: list[int], regime: Regime = USUAL_RELIEF, sharing_proposals: int = 0) -> None:
    """Makes the aim elastic, and plans the jobs whatever they strain. Routes that have penalties are left alone."""
    search = searcher.search
    array(search.summaries).frozen[array(search.routes).blame > 0] = True
    searcher.aim.elastic = True
    searcher.stop_blinking()  # or one of a row of jobs would be out of its place
    search.placing.further_walks = FURTHER_WALKS // max(len(jobs), 1)
    _follow_regime(searcher, regime)
    for batch in share_fleet(search, np.array(jobs, int), sharing_proposals, searcher.random):
        _force_nearest_first(searcher, batch)


def work_off(searcher: Searcher, signal: Signal, iterations: int, heat: float) -> None:
    relieve(searcher.search, searcher.relief, signal, iterations, heat)


def end_strain(searcher: Searcher) -> Solution:
    """Undoes `force`, and keeps as many jobs as the rules allow."""
    eject(searcher.search)
    searcher.aim.elastic = searcher.aim.earmarked = False
    searcher.load(searcher.solution())
    searcher.place_unplanned()
    return searcher.solution()
