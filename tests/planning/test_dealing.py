"""Making room under narrow windows, and among stock types. CI runs this file with NUMBA_BOUNDSCHECK=1."""

from itertools import product
from random import Random

import numpy as np
import pytest

from milkrun.jit import array
from milkrun.problem.tables import DEPOT, NONE
from milkrun.rules.draft import QUICK
from milkrun.rules.faults import ANY_PENALTY
from milkrun.rules.walk import walk
from milkrun.search.dealing.cards import shuffle
from milkrun.search.dealing.frames import frame_trip
from milkrun.search.dealing.plays import deal_cards
from milkrun.search.engine.straining import force, work_off
from milkrun.search.operators.emphasis import shift_emphasis
from milkrun.search.params import TIMED_RELIEF, USUAL_RELIEF
from milkrun.search.repacking.holds import count_loads
from milkrun.search.state.structs import Signal

from .searching import Bench, searcher_for, tasks_of
from .world import COLLECT, ONE_RUN, driver, job, request, van, windows


def tight_request(seed, keys):
    """Its two vans are short of both room and time."""
    rng, jobs = Random(seed), []
    for n in range(8):
        opens = rng.randint(375, 450)
        spans = [[f"{minute}m", f"{minute + 10}m"] for minute in (opens, opens + 40)[: 1 + seed % 2]]
        at = rng.uniform(5, 14), rng.uniform(-5, 5)
        jobs.append(job(f"j{n}", at, rng.randint(1, 9), rng.randint(1, 9), TimeWindows=[{"Day": 1, "Windows": spans}]))
        jobs[-1] |= keys if n % 2 else {}
    vans = [van("V", 14, 20, **ONE_RUN), van("W", 19, 15, **ONE_RUN)]
    return request(jobs, vans, [driver("P", 2, ShiftEndTime="07:45:00")])


def strain_of(searcher, route, jobs):
    """By the walk, with the route's own depot visits round these jobs."""
    draft, old, own = searcher.draft(), array(searcher.search.routes)[route], tasks_of(searcher, route)
    visit = next(task for task in own if array(searcher.problem.tasks).kind[task] == DEPOT)
    draft.route.shift, draft.route.team, draft.route.person = route, old.team, old.person
    draft.count, draft.replaces, draft.tolerance, draft.timing = len(jobs) + 2, route, ANY_PENALTY, QUICK
    array(draft.stops).task[: draft.count] = [visit, *jobs, visit]
    assert walk(draft)
    return draft.route.blame


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("keys", [{}, {"MaximumLateness": "7m"}, COLLECT], ids=["hard", "soft", "collections"])
def test_the_best_deal_is_the_one_that_the_walk_finds_least_strained(keys, seed):
    searcher = searcher_for(tight_request(seed, keys), seed)
    searcher.place_unplanned()
    search, packing, deal = searcher.search, searcher.relief.packing, searcher.relief.deal
    searcher.aim.emphasis = searcher.random.uniform(1, 4, len(array(searcher.aim.emphasis)))
    force(searcher, searcher.unplanned().tolist(), TIMED_RELIEF._replace(breach=1e-12))
    jobs = [min(tasks_of(searcher, route)) for route in range(2)]
    packing.routes, packing.trips, packing.kind = [0, 1], array(search.nodes).trip[jobs], NONE
    assert count_loads(search, packing) and all(frame_trip(search, packing, deal, side) for side in range(2))
    shuffle(search, packing, deal, jobs[0])
    assert deal_cards(search, packing, deal, 1e9, 10_000)
    cards = array(deal.cards)[: deal.card_count]

    def strain(sides):
        return sum(strain_of(searcher, side, cards.task[np.array(sides) == side].tolist()) for side in range(2))

    choices = [np.flatnonzero(allowed) for allowed in array(deal.berths).allowed[: deal.card_count]]
    deals = [s for s in product(*choices) if 0 < sum(s) < 8 and (deal.is_reordered or any(s != cards.side))]
    strains = list(map(strain, deals))
    assert max(strains) > strain(cards.dealt) == pytest.approx(min(strains))


def late_bench():
    """`a` is reached five minutes late. Only if the clock is then put back is `b` in time."""
    jobs = [job("a", 10, TimeWindows=windows("06:00-06:05")), job("b", 15, TimeWindows=windows("06:15-06:21"))]
    bench = Bench(request(jobs), "D b")
    force(bench.searcher, [bench.tasks["a"]], TIMED_RELIEF)
    return bench


def test_one_delay_strains_one_job():
    bench = late_bench()
    strain = TIMED_RELIEF.breach + 5 * bench.searcher.aim.strain_a_minute
    assert (bench.routes(), bench.search.blame) == ({0: "D a b"}, pytest.approx(strain, rel=0.01))


def test_only_a_breach_gains_emphasis_and_its_strain_follows():
    bench = late_bench()
    before, emphasis = bench.search.blame, array(bench.searcher.aim.emphasis)
    work_off(bench.searcher, Signal(), 0, 0.01)
    shift_emphasis(bench.search, 2.0)
    assert (np.flatnonzero(emphasis != 1).tolist(), bench.search.blame) == (
        [bench.tasks["a"]],
        pytest.approx(3 * before),
    )


def fuel_bench(loads, sizes, *routes):
    jobs = [job(name, 10 + n, size, Type="petrol" if name < "p" else "diesel") for n, (name, size) in enumerate(loads)]
    vans = [van(f"V{n}", size, **ONE_RUN) for n, size in enumerate(sizes)]
    return Bench(request(jobs, vans, StockMixingRules=["NoMixingAllowed"]), *routes)


def test_stock_types_swap_vehicles_when_only_that_gives_each_room():
    """Petrol needs 12, and only the vans of 5 and 7 give it that and leave diesel its 10."""
    loads = {"a": 4, "b": 3, "c": 4, "e": 1, "p": 4, "q": 4, "r": 2}.items()
    bench = fuel_bench(loads, (4, 6, 5, 7), "D a", "D b e", "D p", "D q r")
    force(bench.searcher, [bench.tasks["c"]], USUAL_RELIEF, 1000)
    work_off(bench.searcher, Signal(), 200, 0.01)
    carry_petrol = [route for route, stops in bench.routes().items() if set(stops.split()) & set("abce")]
    assert (carry_petrol, bench.search.blame, bench.search.unplanned.count) == ([2, 3], pytest.approx(0), 0)


def test_a_stock_type_gives_up_a_vehicle_that_another_needs():
    bench = fuel_bench({"a": 10, "b": 10, "p": 5, "q": 5}.items(), (10, 10, 10), "D a", "D p", "D q")
    force(bench.searcher, [bench.tasks["b"]], USUAL_RELIEF, 10**6)
    loads = sorted("".join(sorted(stops.split()[1:])) for stops in bench.routes().values())
    assert (loads, bench.search.blame) == (["a", "b", "pq"], pytest.approx(0))
