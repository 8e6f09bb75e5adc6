"""Iterations on outlines against the walk. CI runs this file with NUMBA_BOUNDSCHECK=1."""

import numpy as np
import pytest

from benchmarks.scenarios import make
from milkrun.jit import array
from milkrun.search.engine.outlining import outlined_share
from milkrun.search.operators.outlined import looks_good
from milkrun.search.outlines.adoption import catch_up, keep_unwalked, walk_copies
from milkrun.search.outlines.drawing import draw_plan
from milkrun.search.state.journal import roll_back
from milkrun.search.state.structs import Signal

from .planted.requests import planted
from .planted.rules import RULES
from .searching import Bench, plain, searcher_for
from .world import COLLECT, ONE_RUN, job, request, van, windows


def drawn(searcher):
    searcher.place_unplanned()
    searcher.suit_routes(False, outline_rate=1.0)
    draw_plan(searcher.search, searcher.outlines)
    return searcher.search, searcher.outlines


def estimates_and_walks(searcher, tries=300):
    """For each try that looks good: what the outlines say that it adds, and what the walk says, or None."""
    (search, outlines), found = drawn(searcher), []
    for _ in range(tries):
        if looks_good(search, outlines, 5 * searcher.unit):
            before = search.value
            found.append((outlines.change, search.value - before if walk_copies(search, outlines) else None))
            roll_back(search)
    return found


def scattered(count, seed, keys):
    random = np.random.default_rng(seed)
    places = dict.fromkeys(map(tuple, random.integers(1, 30, (count, 2)).tolist()))
    return [job(f"j{n}", place, int(random.integers(1, 9)), **keys(random)) for n, place in enumerate(places)]


@pytest.mark.parametrize("seed", range(6))
def test_the_outlines_of_plain_routes_are_exact(seed):
    found = estimates_and_walks(searcher_for(plain(2 * seed + 1)))
    assert len(found) > 20
    assert [walked for _, walked in found] == pytest.approx([estimate for estimate, _ in found], abs=1e-4)


def timed(random):
    hour = int(random.integers(6, 9))
    return {"TimeWindows": windows(f"{hour:02}:00-{hour + 1:02}:30")}


JOB_KEYS = {
    "loading times": lambda random: timed(random) | {"LoadTime": "4m"},
    "release times": lambda random: timed(random) | {"CutOffDateTime": f"04/01/2027 06:{random.integers(10, 50)}:00"},
    "collections": lambda random: COLLECT if random.random() < 0.5 else {},
    "preferences": lambda random: {"PreferredVehicles": [f"V{random.integers(8)}"], "NotPreferredCost": 7},
    "characteristics": lambda random: {"IncludeVehicleCharacteristics": [["odd"]] * int(random.random() < 0.3)},
}


@pytest.mark.parametrize("rule", JOB_KEYS)
def test_outlines_know_the_rule_well_enough_to_spare_the_walk(rule):
    vans = [van(f"V{n}", 30, Characteristics=["odd"] * (n % 2), **ONE_RUN) for n in range(8)]
    found = estimates_and_walks(searcher_for(request(scattered(40, 1, JOB_KEYS[rule]), vans)))
    agreed = sum(walked == pytest.approx(estimate, abs=1e-3) for estimate, walked in found)
    assert agreed > 0.9 * len(found) > 20


@pytest.mark.parametrize("number", range(len(RULES)), ids=list(RULES))
def test_no_job_is_lost_and_no_rule_broken_under_any_rule(number):
    searcher = searcher_for(planted(number, largest=40)[1])
    search, _ = drawn(searcher)
    before = searcher.solution().planned(searcher.problem)[0].tolist()
    searcher.anneal(Signal(), 300, 2)
    searcher.load(searcher.solution())
    after = searcher.solution().planned(searcher.problem)[0].tolist()
    assert search.blame == 0
    assert len(after) == len(set(after))
    assert len(after) >= len(before) or search.traits.has_options


def test_many_iterations_share_one_walk():
    searcher = searcher_for(plain(1))
    search, outlines = drawn(searcher)
    before, walks = search.value, search.draft.walks + search.kept.walks
    kept = 0
    while kept < 50:
        is_good = looks_good(search, outlines, searcher.unit)
        kept += is_good and keep_unwalked(search, outlines)
        roll_back(search)
    expected = before + outlines.unwalked_change
    assert catch_up(search, outlines)
    assert search.value == pytest.approx(expected)
    assert search.draft.walks + search.kept.walks - walks <= search.used.count


def test_outlines_that_mislead_are_undone_and_not_trusted_again():
    jobs = [job(name, at, 4) for name, at in zip("abce", (10, 11, 12, 13), strict=True)]
    bench = Bench(request(jobs, [van(name, 8, **ONE_RUN) for name in "VW"]), "D a b", "D c e")
    (search, outlines), before = drawn(bench.searcher), bench.routes()
    array(outlines.spare)[:] = array(bench.problem.amounts).max()  # room that is not there
    assert any(looks_good(search, outlines, -1) and keep_unwalked(search, outlines) for _ in range(100))
    assert not catch_up(search, outlines)
    assert (bench.routes(), outlines.has_misled) == (before, True)
    assert sorted(array(search.ledger.route_of)) == [0, 0, 1, 1]


def test_copies_swap_tails_that_are_longer_than_any_string():
    north, south = ([job(f"{side}{n}", (10 + n, y)) for n in range(8)] for side, y in (("n", 5), ("s", -5)))
    body = request(north + south, [van(name, 8, **ONE_RUN) for name in "VW"])
    bench = Bench(body, "D n0 n1 n2 n3 s4 s5 s6 s7", "D s0 s1 s2 s3 n4 n5 n6 n7")
    drawn(bench.searcher)
    bench.searcher.settings.longest_string = 1
    bench.searcher.anneal(Signal(), 100, 0.0)
    assert sorted("".join(sorted(set(route) & set("ns"))) for route in bench.routes().values()) == ["n", "s"]


def test_optional_jobs_come_and_go_on_outlines():
    jobs = [job("a", 10), job("near", 11, UnplannedCost=5), job("far", 40, UnplannedCost=5)]
    bench = Bench(request(jobs), "D a far")
    bench.searcher.load(bench.searcher.solution())
    drawn(bench.searcher)
    bench.searcher.anneal(Signal(), 100, 0.0)
    assert sorted(bench.routes()[0].split()) == ["D", "a", "near"]
    assert bench.search.outsourcing == pytest.approx(5)


@pytest.mark.parametrize(("kind", "share"), [("grocery", 1), ("engineers", 1), ("couriers", 0), ("tankers", 0)])
def test_outlines_are_used_only_where_they_can_move_jobs(kind, share):
    searcher = searcher_for(make(kind, 60))
    searcher.place_unplanned()
    assert outlined_share(searcher.stats, searcher.solution().routes) == share
