"""Work that plainly fits is planned, and plans do nothing that looks silly."""

from itertools import groupby, pairwise
from random import Random

import pytest

from tests.checker.room import jobs_that_fit

from .solving import solve, solve_until_full
from .world import AT_SIX, COLLECT, ONE_RUN, VISIT, depot, driver, job, level, request, van, windows

QUICK = {"ServiceVisitDuration": "1m"}


def fleet(count, *room, **keys):
    return [van(f"V{n}", *room, **keys) for n in range(count)]


def pair(name, source, target, *size, **keys):
    return [
        job(f"p{name}", source, *size, **COLLECT, **keys),
        job(f"d{name}", target, *size, Connected=f"p{name}", **keys),
    ]


def spot(rng, reach=20):
    return rng.randint(-reach, reach), rng.randint(-reach, reach)


def parts(rng, total, count, least):
    cuts = sorted(rng.randint(0, total - count * least) for _ in range(count - 1))
    return [least + b - a for a, b in pairwise([0, *cuts, total - count * least])]


def test_riders_share_a_bus_when_seats_are_the_second_quantity():
    rng = Random(1)
    riders = [one for n in range(30) for one in pair(n, spot(rng, 4), (20, 0), 70, 1, **QUICK)]
    assert solve_until_full(request(riders, [van("V", 2000, 6)])).unplanned == {}


@pytest.mark.parametrize(
    ("keys", "van_keys"), [({"StockMixingRules": ["NoMixingAllowed"]}, {}), ({}, {"OrganizeAsLoads": True})]
)
def test_two_sorts_of_pair_take_turns(keys, van_keys):
    """Out to 20 with one sort, back to 1, out with the other and home."""
    jobs = [one for kind in "ab" for n in range(1, 15) for one in pair(f"{kind}{n}", n, 20, Type=kind, **QUICK)]
    plan = solve(request(jobs, [van("V", 14, **van_keys)], **keys), time_limit=0.3)
    assert (plan.unplanned, plan.km <= 78) == ({}, True)


def test_trips_form_round_release_times():
    def order(wave, n):
        ready, due = f"04/01/2027 {6 + wave:02}:00:00", windows(f"00:00-{7 + wave:02}:00")
        return job(f"w{wave}_{n}", 12 + n, CutOffDateTime=ready, TimeWindows=due, **QUICK)

    plan = solve(request([order(wave, n) for n in range(8) for wave in range(4)]), time_limit=0.2)
    assert (plan.unplanned, plan.km) == ({}, 4 * 38)


@pytest.mark.parametrize("rule", ["SameVehicle", "DeliverTogether"])
def test_large_groups_fill_the_fleet_exactly(rule):
    rng, jobs, rules = Random(1), [], []
    for number, size in enumerate(size for _ in range(5) for size in parts(rng, 30, 3, 4)):
        at, names = spot(rng), [f"g{number}_{n}" for n in range(size)]
        jobs += [job(name, at, **QUICK) for name in names]
        rules.append([rule, "All", *names])
    assert solve_until_full(request(jobs, fleet(5, 30, **ONE_RUN), JobConstraints=rules)).unplanned == {}


@pytest.mark.parametrize(("vans", "each", "spare"), [(5, 7, 0), (12, 3, 10)])
def test_orders_fill_the_fleet_exactly(vans, each, spare):
    rng = Random(vans)
    sizes = [size for _ in range(vans) for size in parts(rng, 1000, each, 500 // each)]
    jobs = [job(f"j{n}", spot(rng), size, **QUICK) for n, size in enumerate(sizes)]
    assert solve_until_full(request(jobs, fleet(vans, 1000 + spare, **ONE_RUN))).unplanned == {}


def test_room_is_made_for_a_job_that_is_dear_to_outsource():
    rng = Random(2)
    sizes = [size for _ in range(6) for size in parts(rng, 1000, 7, 70)]
    jobs = [job(f"j{n}", spot(rng), size, UnplannedCost=10_000, **QUICK) for n, size in enumerate(sizes)]
    body = request(jobs, fleet(6, 1000, **ONE_RUN), MaximumIterations=20_000, FinalOutputChoice="BestCost")
    assert solve(body, time_limit=60).unplanned == {}


def test_a_tour_starts_so_that_its_wait_for_better_roads_is_part_of_a_break():
    """Leaving at 07:00 with 15 minutes' rest, the break on the way takes 30 minutes and not 45."""
    jobs = [job("a", 340, TimeWindows=windows("13:00-13:15"))]
    drivers = [driver("P", 1, 2, OvernightEnRoute=True, MaximumOvernightsNumber=1, MaximumDrivingDuration="6h")]
    body = request(jobs, [van(EndEachDayEmpty=False)], drivers, NumDays=2)
    (usual,) = body["DistanceMatrices"]
    slow = [[2 * time for time in row] for row in usual["DenseDurationsSecond"]]
    body["DistanceMatrices"].append(
        usual | {"DenseDurationsSecond": slow, "TimeFrom": "05:00:00", "TimeTo": "07:00:00"}
    )
    assert solve(body).times("a") == ["13:10-13:20"]


def test_a_journey_of_two_days_waits_for_the_matrix_under_which_it_is_not_four():
    crew = driver("P", days=2, OvernightEnRoute=True, MaximumOvernightsNumber=1)
    body = request([job("a", 800, **VISIT)], [van(OpenEnd=True)], [crew], NumDays=2)
    (usual,) = body["DistanceMatrices"]
    slow = {"DenseDurationsSecond": [[2 * time for time in row] for row in usual["DenseDurationsSecond"]]}
    body["DistanceMatrices"].append(usual | slow | {"TimeFrom": "05:00:00", "TimeTo": "07:00:00"})
    plan = solve(body)
    assert (plan.unplanned, plan.times("TRAVEL")[0][:5]) == ({}, "07:00")


def test_reloads_reach_the_fewest_vans():
    """Each job is a full load and a round trip, and they add up to five days of exactly four hours."""
    rng = Random(3)
    jobs = [job(f"j{n}", km, 10) for n, km in enumerate(km for _ in range(5) for km in parts(rng, 100, 4, 12))]
    body = request(jobs, fleet(8, 10, CostPerDay=1000), [driver("P", 8, MaximumWorkingTime="4h")])
    assert solve(body | {"FinalOutputChoice": "BestCost"}, time_limit=0.5).shifts == 5


@pytest.mark.parametrize("elsewhere", [None, 2000])
def test_a_one_way_ring_is_driven_whole_and_a_job_with_no_road_is_left(elsewhere):
    ring = [0, *((n, n % 3 + 1) for n in range(1, 13))]
    places, kept = [*ring, (5, 9)], set(pairwise([*ring, 0]))
    roads = {(a, b): elsewhere for a in places for b in places if a != b and (a, b) not in kept}
    jobs = [job(f"j{n:02}", at) for n, at in enumerate(places[1:])]
    plan = solve(request(jobs[::-1], roads=roads, MaximumPlannableDistance=10**7), time_limit=0.5)
    assert (plan.order().split(), list(plan.unplanned)) == ([f"j{n:02}" for n in range(12)], ["j12"])


def test_a_vehicle_waits_for_a_matrix_under_which_it_arrives_sooner():
    body = request([job("A", 10, TimeWindows=windows("06:00-06:10")), job("B", 70, TimeWindows=windows("07:30-08:05"))])
    (usual,) = body["DistanceMatrices"]
    jam = {"DenseDurationsSecond": [[3 * time for time in row] for row in usual["DenseDurationsSecond"]]}
    body["DistanceMatrices"].append(usual | jam | {"TimeFrom": "06:15:00", "TimeTo": "07:00:00"})
    plan = solve(body)
    assert (plan.times("WAIT"), plan.times("B")) == (["06:20-07:00"], ["08:00-08:10"])


def test_a_journey_that_a_break_puts_off_takes_the_matrix_in_force_after_it():
    crew = driver(Breaks=[{"Duration": "30m", "Windows": [["06:20:00", "06:20:00"]]}], **AT_SIX)
    body = request([job("A", 10, **VISIT)], drivers=[crew])
    (usual,) = body["DistanceMatrices"]
    jam = {"DenseDurationsSecond": [[2 * time for time in row] for row in usual["DenseDurationsSecond"]]}
    body["DistanceMatrices"].append(usual | jam | {"TimeFrom": "06:30:00", "TimeTo": "09:00:00"})
    assert solve(body).times("TRAVEL") == ["06:00-06:10", "06:50-07:10"]


def test_stock_is_matched_to_the_jobs():
    """Only 5 + 5 from D and 7 + 8 from E use all the stock, and the windows leave time for one round."""
    depots = [
        depot(name, at, Stock=[{"Type": "brick", "Level": level(n)}]) for name, at, n in (("D", 0, 10), ("E", 5, 15))
    ]
    jobs = [job(f"j{n}", 10 * n, size, TimeWindows=windows("06:00-07:15")) for n, size in enumerate((5, 5, 7, 8), 1)]
    plan = solve(request(jobs, [van(OpenEnd=True)], depots=depots))
    assert (plan.unplanned, plan.km) == ({}, 40)


@pytest.mark.parametrize(("room", "cost"), [(100, 40 + 10), (10, 40 + 10 + 10)])
def test_goods_ride_past_a_dearer_depot_if_there_is_room(room, cost):
    """A can come only from D and B only from E. C is free at D, and costs 1 a unit at E."""

    def stock(*kinds, price=0):
        return [{"Type": kind, "Level": level(99), "Cost": {"SupplyCost": price}} for kind in kinds]

    depots = [depot("D", 0, Stock=stock("a", "c")), depot("E", 20, Stock=stock("b", "c", price=1))]
    jobs = [job("A", 10, 10, Type="a"), job("B", 30, 10, Type="b"), job("C", 40, 10, Type="c")]
    plan = solve(request(jobs, [van("V", 2 * room - 1, OpenEnd=True)], depots=depots))
    assert plan.cost == cost + (20 if room == 10 else 0)


def test_jobs_that_go_together_are_one_trip():
    vans = [van("small", 10), van("large", 20, CostPerKm=3)]
    plan = solve(
        request([job("A", 10, 6), job("B", 10, 6)], vans, JobConstraints=[["DeliverTogether", "All", "A", "B"]])
    )
    assert plan.cost == 60


def test_a_shift_does_not_end_at_a_depot_that_bars_its_driver():
    depots = [depot(), depot("E", 50, ExcludeDriverCharacteristics=[["new"]])]
    assert solve(request([job("A", 40, **VISIT)], drivers=[driver(Characteristics=["new"])], depots=depots)).km == 80


def test_an_address_is_called_at_once():
    jobs = [job(f"h{house}_{n}", 10 + house / 10, **QUICK) for n in range(3) for house in range(15)]
    assert len(list(groupby(name.split("_")[0] for name in solve(request(jobs)).order().split()))) == 15


def test_balance_is_not_made_by_detours():
    jobs = [job("long", -10, ServiceVisitDuration="5h", Vehicle="V")]
    jobs += [job(f"j{n}", n, Vehicle="W", **QUICK) for n in range(1, 16)]
    for choice in ("All", "BestBalance"):
        plan = solve(request(jobs, [van("V"), van("W")], ActivateBalanceObjective=True, FinalOutputChoice=choice))
        assert [solution["Objectives"]["DistanceKm"] for solution in plan.all] == [50]


def test_plan_profile_comes_before_load_priority():
    jobs = [job(f"j{n}", 10 + 5 * n, 10) for n in range(7)]
    vans = [van(name, 10 + n, LoadPriority=2 - n, **ONE_RUN) for n, name in enumerate("VW")]
    plan = solve(request(jobs, vans, NumDays=5, PlanProfile="Backload"))
    assert (plan.objectives["PlanProfile"], len(plan.order("W").split())) == ([0, 1, 2, 2, 2], 4)


def oversubscribed(seed):
    rng, jobs = Random(seed), []
    for n in range(45):
        opens = rng.randint(6, 8)
        keys = {"TimeWindows": windows(f"{opens:02}:00-{opens + 1:02}:30")} | rng.choice([{}, {}, COLLECT, VISIT])
        jobs.append(job(f"j{n}", spot(rng, 15), rng.randint(1, 9), rng.randint(1, 9), **keys))
    vans = fleet(3, 30, 30, SuppressDepotReload=seed % 2 == 0)
    return request(jobs, vans, [driver("P", 3, MaximumWorkingTime="4h")])


@pytest.mark.parametrize("seed", range(12))
def test_no_unplanned_job_fits_the_plan_even_with_no_time_to_search(seed):
    body = oversubscribed(seed)
    plan = solve(body, time_limit=0)
    assert plan.unplanned and [jobs_that_fit(body, solution) for solution in plan.all] == [[]] * len(plan.all)


def test_the_checker_finds_a_job_that_fits():
    body = oversubscribed(0)
    plan = solve(body | {"Jobs": body["Jobs"][:5]}).solution
    assert "j5" in jobs_that_fit(body, plan | {"UnplannedJobs": ["j5"]})
