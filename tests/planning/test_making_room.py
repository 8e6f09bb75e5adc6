"""How jobs are forced in, and what relief can change besides the routes' stops. CI checks every index in it."""

import pytest

from milkrun.jit import array
from milkrun.search.engine.families import share_compartments
from milkrun.search.engine.prospects import Prospects
from milkrun.search.engine.straining import end_strain, force, plan_afresh, work_off
from milkrun.search.insertion.block_order import put_in_order
from milkrun.search.params import USUAL_RELIEF
from milkrun.search.solutions.objective import Objective
from milkrun.search.state.index_set import add, empty
from milkrun.search.state.structs import Signal

from .searching import Bench
from .world import COLLECT, ONE_RUN, holds, job, request, van

FUELS_APART = ["AllMixingAllowed", {"BannedMixGroup": ["CompartmentLevel", "petrol", "diesel"]}]


def forced(bench, *names, proposals=0):
    force(bench.searcher, [bench.tasks[name] for name in names], USUAL_RELIEF, proposals)
    return bench


def loads(bench):
    return {route: "".join(sorted(stops.split()[1:])) for route, stops in bench.routes().items()}


def test_a_block_is_put_in_the_one_order_that_its_pairs_and_groups_allow():
    """Pickups are capitals. The nearest job is always the wrong one."""
    jobs = [job(name, 30 - n, **COLLECT) for n, name in enumerate("ABC")]
    jobs += [job(name, 40 - n, Connected=name.upper()) for n, name in enumerate("abc")]
    groups = [["DeliverTogether", "All", *names] for names in ("aB", "bC")]
    bench = Bench(request(jobs, JobConstraints=groups))
    block, names = bench.search.placing.block, {task: name for name, task in bench.tasks.items()}
    for _ in range(10):
        for name in "cCbBaA":
            add(block, bench.tasks[name])
        put_in_order(bench.search, True)
        order = [names[task] for task in array(block.items)[: block.count]]
        assert (order[0], set(order[1:3]), set(order[3:5]), order[5]) == ("A", set("aB"), set("bC"), "c")
        empty(block)


def test_a_job_is_forced_in_where_it_only_strains_however_far_off_that_is():
    """Each near van has a first drop already, and there are more of them than a job has neighbours."""
    jobs = [job(f"f{n}", (10, n / 100), 5, FirstDrop=True) for n in range(131)] + [job("far", -40, 5)]
    vans = [van(f"V{n}", 5, **ONE_RUN) for n in range(131)]
    bench = Bench(request(jobs, vans), *(f"D f{n}" for n in range(130)), "D far")
    assert forced(bench, "f130").routes()[130] == "D f130 far"


def test_relief_opens_a_vehicle_that_is_too_small_for_the_job_that_was_forced_in():
    vans = [van("large", 10, **ONE_RUN), van("small", 4, **ONE_RUN)]
    bench = forced(Bench(request([job("a", 10, 4), job("b", 11, 10)], vans), "D a"), "b")
    work_off(bench.searcher, Signal(), 50, 0.01)
    assert (loads(bench), bench.search.blame) == ({0: "b", 1: "a"}, pytest.approx(0))


def tanker_bench(sizes):
    """Jobs a to c are 15 of petrol, and p and q 11 of diesel. Only the compartments of 8 and 7 hold the petrol."""
    jobs = [job(name, 10, size, Type="petrol" if name < "p" else "diesel") for name, size in sizes.items()]
    vans = [van(name, Compartments=holds(*pair), **ONE_RUN) for name, pair in (("V", (8, 6)), ("W", (5, 7)))]
    return forced(Bench(request(jobs, vans, StockMixingRules=FUELS_APART), "D a p", "D b q"), "c")


def test_compartments_are_earmarked_so_that_no_stock_type_is_short():
    bench = tanker_bench({"a": 7, "b": 7, "c": 1, "p": 6, "q": 5})
    share_compartments(bench.search)
    petrol, diesel = array(bench.problem.tasks).goods[[bench.tasks["a"], bench.tasks["p"]]]
    assert array(bench.searcher.aim.earmarks).tolist() == [[petrol, diesel], [diesel, petrol]]


def test_earmarks_strain_a_load_that_fits_only_in_other_compartments_and_end_with_the_strain():
    """V could carry 8 of diesel, but then petrol would lack room."""
    bench = tanker_bench({"a": 6, "b": 5, "c": 4, "p": 8, "q": 3})
    assert array(bench.search.routes).blame[0] == 0
    share_compartments(bench.search)
    assert array(bench.search.routes).blame[0] > 0
    solution = end_strain(bench.searcher)
    assert (solution.routes["blame"].tolist(), bench.searcher.aim.earmarked) == ([0, 0], False)


def test_a_stock_type_with_many_jobs_gets_a_vehicle_from_one_with_few():
    """Both have room enough, but one van has no time for petrol's six jobs."""
    jobs = [job(name, 10, Type="petrol" if name < "p" else "diesel") for name in "abcdefpqr"]
    vans = [van(f"V{n}", 10, MaximumWorkingTime="55m", **ONE_RUN) for n in range(3)]
    body, shares = request(jobs, vans, StockMixingRules=["NoMixingAllowed"]), []
    for seed in range(6):
        bench = Bench(body, "D a b c", "D p q", "D r", seed=seed)
        shares.append(sum(load < "p" for load in loads(forced(bench, *"def", proposals=1000)).values()))
    assert max(shares) == 2


def test_a_new_first_plan_plans_every_job_again_and_keeps_a_forced_one_on_its_vehicle():
    lock = {"Vehicle": "W", "Day": 1, "RunOrder": 1}
    body = request([job("a", 10), job("b", 11), job("c", -10, **lock)], [van("V"), van("W")])
    bench = Bench(body, "D a", "D c b")
    plan_afresh(bench.searcher)
    assert ("c" in loads(bench)[1], bench.search.unplanned.count, bench.km()) == (True, 0, 42)


def test_a_job_that_only_a_distant_one_leads_to_is_worth_making_room_for():
    near = [(10, n / 10) for n in range(1, 14)]
    jobs = [job("in", -20), job("end", 10), *(job(f"n{n}", at) for n, at in enumerate(near))]
    closed = {(origin, 10): None for origin in (0, *near)}
    bench = Bench(request(jobs, roads=closed), "D in " + " ".join(f"n{n}" for n in range(13)))
    stats, empty_plan = bench.searcher.stats, Bench(request(jobs, roads=closed)).searcher.solution()
    hopeful = Prospects(stats, Objective(stats.model), empty_plan).hopeful(bench.searcher.solution())
    assert hopeful == [bench.tasks["end"]]
