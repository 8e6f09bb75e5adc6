"""Making room by repacking two trips. CI runs this file with NUMBA_BOUNDSCHECK=1."""

from itertools import product
from random import Random

import numpy as np
import pytest

from milkrun.jit import array
from milkrun.problem.tables import NONE
from milkrun.search.engine.straining import end_strain, force, work_off
from milkrun.search.insertion.tied import list_company
from milkrun.search.operators.annealing import give_up_route
from milkrun.search.operators.cross_exchange import begin_trade, try_trade
from milkrun.search.operators.repack import try_repacking
from milkrun.search.params import TIMED_RELIEF, USUAL_RELIEF
from milkrun.search.repacking.sides import choose_sides
from milkrun.search.repacking.structs import new_repacking
from milkrun.search.state.index_set import add
from milkrun.search.state.structs import Signal

from .planted.requests import planted
from .planted.rules import RULES
from .searching import Bench, searcher_for
from .world import COLLECT, ONE_RUN, depot, holds, job, level, request, van

APART = ["AllMixingAllowed", {"BannedMixGroup": ["CompartmentLevel", "petrol", "diesel"]}]


@pytest.mark.parametrize("seed", range(10))
def test_the_search_over_sides_agrees_with_trying_them_all(seed):
    random, count = np.random.default_rng(seed), 8
    packing = new_repacking(searcher_for(request([job("a", 1)])).problem)
    packing.parcel_count, packing.measure_count = count, 3
    sizes, parcels = random.integers(1, 10, (count, 2, 3)), array(packing.parcels)[:count]
    parcels.side, parcels.cost = random.integers(2, size=count), random.normal(0.3, 0.5, count)
    array(packing.sizes)[:count, :, :3], array(packing.order)[:count] = sizes, random.permutation(count)
    array(packing.room)[:], array(packing.rates)[:] = 19, 1.0

    def total(moves):
        sides = parcels.side ^ np.array(moves)
        excess = sum(np.maximum(sizes[sides == side, side].sum(axis=0) - 19, 0).sum() for side in range(2))
        return excess + parcels.cost @ moves

    least = min(total(moves) for moves in product((0, 1), repeat=count) if any(moves))
    assert not choose_sides(packing, least - 1e-9, 10_000)
    assert choose_sides(packing, 1e9, 10_000)
    assert total(parcels.moves.astype(int)) == pytest.approx(least)


def is_cured(searcher):
    """By repacking alone, in a plan of two routes."""
    search, packing, route_of = searcher.search, searcher.relief.packing, array(searcher.search.ledger.route_of)
    assert search.blame > 0
    packing.heat, packing.weight = 0.003, 1e-3 / searcher.unit
    for _ in range(30):
        if search.blame > 1e-9:
            try_repacking(search, packing, *(int(np.argmax(route_of == route)) for route in range(2)))
    return search.blame < 1e-9 and (route_of >= 0).all()


@pytest.mark.parametrize("keys", [{}, COLLECT], ids=["deliveries", "collections"])
def test_three_quantities_are_fitted_exactly(keys):
    rng = Random(3)
    sizes = [[rng.randint(1, 20) for _ in range(3)] for _ in range(14)]
    jobs = [job(f"j{n}", (10 + n % 4, n // 4), *size, **keys) for n, size in enumerate(sizes)]
    vans = [van(name, *map(sum, zip(*sizes[n::2], strict=True)), **ONE_RUN) for n, name in enumerate("VW")]
    searcher = searcher_for(request(jobs, vans))
    searcher.place_unplanned()
    assert len(searcher.unplanned()) > 0
    force(searcher, searcher.unplanned().tolist())
    assert is_cured(searcher)


def test_compartments_change_their_types():
    """Each van has its petrol in the small compartment. Only 9 + 3 of it, and 5 + 8 of diesel, fill them all."""
    loads = {"a": ("petrol", 4), "b": ("diesel", 8), "c": ("petrol", 3), "e": ("diesel", 5), "f": ("petrol", 5)}
    jobs = [job(name, 10 + n, size, Type=kind) for n, (name, (kind, size)) in enumerate(loads.items())]
    vans = [van("V", Compartments=holds(5, 9), **ONE_RUN), van("W", Compartments=holds(3, 8), **ONE_RUN)]
    bench = Bench(request(jobs, vans, StockMixingRules=APART), "D a b", "D c e")
    force(bench.searcher, [bench.tasks["f"]])
    assert is_cured(bench.searcher)
    assert [sorted(route.split()) for route in bench.routes().values()] == [list("Daef"), list("Dbc")]


def test_a_trade_between_routes_may_use_the_last_of_the_stock():
    stock = [{"Type": "petrol", "Level": level(10)}]
    jobs = [job("a", 10, 5, Type="petrol"), job("b", 20, 5, Type="petrol")]
    vans = [van("V", CostPerKm=2), van("W")]
    bench = Bench(request(jobs, vans, depots=[depot(Stock=stock)]), "D b", "D a")
    trade = bench.search.scratch.trade
    begin_trade(bench.search, 0, 1, NONE)
    add(trade.leaving, bench.tasks["b"])
    add(trade.coming, bench.tasks["a"])
    assert try_trade(bench.search, 0.0, 1.0)
    assert bench.routes() == {0: "D a", 1: "D b"}


@pytest.mark.parametrize("number", range(len(RULES)), ids=list(RULES))
def test_relief_keeps_each_job_once_and_ends_legal_under_any_rule(number):
    searcher = searcher_for(planted(number, largest=40)[1])
    searcher.place_unplanned()
    searcher.search.mode.most_routes = max(searcher.search.used.count - 1, 1)
    give_up_route(searcher.search, searcher.used_routes()[0])
    force(searcher, searcher.unplanned().tolist(), TIMED_RELIEF if searcher.stats.timed else USUAL_RELIEF, 1000)
    work_off(searcher, Signal(), 100, 0.1)
    solution = end_strain(searcher)
    jobs = solution.planned(searcher.problem)[0].tolist()
    assert (len(jobs), solution.routes.blame.sum()) == (len(set(jobs)), 0)


def test_a_tie_to_a_job_that_was_never_planned_brings_no_strangers():
    """Two parcels that shared a job would put it on a route twice."""
    names = {"x": ("lane", 1), "y": ("lane", 2), "a": ("street", 1), "b": ("street", 2)}
    jobs = [job(name, 10 * order, SequenceGroupId=group, SequenceOrder=order) for name, (group, order) in names.items()]
    bench = Bench(request(jobs), "D x y a")
    company = bench.search.scratch.trade.leaving
    add(company, bench.tasks["a"])
    list_company(bench.search, company, 0)
    assert array(company.items)[: company.count].tolist() == [bench.tasks["a"]]
