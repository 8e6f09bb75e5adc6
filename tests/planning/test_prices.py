"""Soft windows, optional jobs, preferred vehicles, the price of a change and of driving time."""

from random import Random

import pytest

from .solving import solve
from .world import AT_SIX, COLLECT, ONE_RUN, driver, fixed, job, request, van, windows

TWO = [van("V"), van("W")]
CLOSE_CALL = [job("A", 30, TimeWindows=windows("06:00-06:30")), job("B", 40, TimeWindows=windows("06:00-06:40"))]


def test_lateness_against_a_second_van():
    """One van reaches B ten minutes late in 80 km. Two vans drive 140."""
    plan = solve(request(CLOSE_CALL, TWO, LateCostPerMinute=2))
    assert (plan.penalties, plan.solution["CostBreakdown"]) == (0, {"Distance": 80, "Lateness": 20})
    assert plan.actions("DELIVER")[1]["LateSecond"] == 600
    assert solve(request(CLOSE_CALL, TWO, LateCostPerMinute=7)).cost == 140
    assert solve(request(CLOSE_CALL, TWO, LateCostPerMinute=2, MaximumLateness="9m")).cost == 140
    assert solve(request(CLOSE_CALL, TWO, MaximumLateness="10m")).cost == 80


@pytest.mark.parametrize(("rate", "start", "cost"), [(0.5, "07:10", 215), (2, "06:00", 250)])
def test_the_start_is_the_cheapest(rate, start, cost):
    jobs = [CLOSE_CALL[0] | {"LateCostPerMinute": rate}, job("B", 40, TimeWindows=windows("08:00-09:00"))]
    plan = solve(request(jobs, drivers=[driver(CostPerHour=60)]))
    assert (plan.times("SHIFTSTART"), plan.cost) == ([start], cost)


@pytest.mark.parametrize(("rate", "begin"), [(1, "06:30-06:40"), (50, "10:00-10:10")])
def test_late_for_one_window_or_waiting_for_the_next(rate, begin):
    jobs = [job("A", 30, TimeWindows=windows("06:00-06:20", "10:00-11:00"), LateCostPerMinute=rate)]
    assert solve(request(jobs, drivers=[driver(CostPerHour=60, **AT_SIX)])).times("A") == [begin]


def test_only_maximum_lateness_carries_a_job_into_another_day():
    order, vans = job("A", 10, TimeWindows=windows("08:00-09:00"), LateCostPerMinute=1), [van(PossibleDays=[2])]
    assert solve(request([order], vans, NumDays=2)).unplanned == {"A": "TIME_WINDOW"}
    assert solve(request([order | {"MaximumLateness": "24h"}], vans, NumDays=2)).days() == {"A": 2}


def test_a_job_is_outsourced_where_that_is_cheaper():
    plan = solve(request([job("A", 50, UnplannedCost=90)], PlanAllJobs=True))
    assert (plan.unplanned, plan.solution["CostBreakdown"]) == ({"A": "OUTSOURCED"}, {"Outsourcing": 90})


def test_an_optional_job_displaces_no_other():
    assert (
        solve(request([job("must", 50, 10), job("may", 1, 10, UnplannedCost=9999)], [van("V", 10, **ONE_RUN)])).order()
        == "must"
    )


@pytest.mark.parametrize(("price", "left"), [(59, 2), (61, 0)])
def test_a_courier_pair_is_outsourced_whole(price, left):
    jobs = [job("p", 10, **COLLECT), job("d", 30, Connected="p", UnplannedCost=price)]
    assert len(solve(request(jobs)).unplanned) == left


def test_clusters_are_taken_up_or_dropped_whole():
    """Either is 200 km there and back. The one in the east earns 15 x 16, and the one in the west 15 x 12."""
    rng, minute = Random(1), {"ServiceVisitDuration": "1m"}
    east, west = (
        [job(f"{side}{i}", (x + rng.random(), rng.random()), UnplannedCost=price, **minute) for i in range(15)]
        for side, x, price in (("e", 100, 16), ("w", -100, 12))
    )
    seed = solve(request([order | {"UnplannedCost": 999} for order in west], TWO)).all
    plan = solve(
        request(east + west, TWO, SolutionSet=seed, FinalOutputChoice="BestCost", MaximumIterations=5000), time_limit=60
    )
    assert {name[0] for name in plan.order().split()} == {"e"} and len(plan.unplanned) == 15


def test_a_van_leaves_a_poor_cluster_for_a_richer_one():
    """It has time for one. No single job of the richer one is worth giving up the other for."""
    rng, minute = Random(1), {"ServiceVisitDuration": "1m"}
    east, west = (
        [job(f"{side}{i}", (x + rng.random(), rng.random()), RevenueIncome=revenue, **minute) for i in range(count)]
        for side, x, revenue, count in (("e", 100, 10, 20), ("w", -100, 11, 15))
    )
    body = request(east + west, drivers=[driver(MaximumWorkingTime="4h")], FinalOutputChoice="BestCost")
    plan = solve(body | {"SolutionSet": solve(body | {"Jobs": west}).all, "MaximumIterations": 10_000}, time_limit=60)
    assert plan.objectives["LostRevenue"] == 165


def test_lateness_is_paid_at_its_own_price_though_the_search_made_it_dear():
    jobs = [job(f"j{i}", 10, TimeWindows=windows("06:00-06:20"), ServiceVisitDuration="1m") for i in range(30)]
    plan = solve(request(jobs, LateCostPerMinute=0.01, FinalOutputChoice="BestCost", MaximumIterations=100))
    assert plan.solution["CostBreakdown"]["Lateness"] == pytest.approx(0.01 * sum(range(20)))


def test_a_preferred_vehicle():
    vans = [van("V"), van("W", CostPerKm=2)]
    costs = [solve(request([job("A", 10, PreferredVehicles=["W"], NotPreferredCost=n)], vans)).cost for n in (30, 10)]
    assert costs == [40, 30]


def test_the_price_of_a_change():
    jobs, vans = [job("A", 10)], [van("V", CostPerKm=2), van("W")]
    seed = solve(request([fixed("A", 10, 1)], vans)).all
    assert [solve(request(jobs, vans, SolutionSet=seed, ChangeCost=n)).cost for n in (25, 5)] == [40, 25]


def test_pinning_one_job_leaves_the_other_routes_on_their_vans():
    rng, corners = Random(2), [(40, 0), (0, 40), (-40, 0), (0, -40), (30, 30), (-30, -30)]
    jobs = [
        job(f"j{n}-{i}", (x + 5 * rng.random(), y + 5 * rng.random()))
        for n, (x, y) in enumerate(corners)
        for i in range(6)
    ]
    vans = [van(f"V{n}", 6, **ONE_RUN) for n in range(8)]
    body = request(jobs, vans, FinalOutputChoice="BestCost", MaximumIterations=20_000)
    old = solve(body, time_limit=60)
    jobs[0]["Vehicle"] = next(vehicle["IdString"] for vehicle in vans if not old.order(vehicle["IdString"]))
    new = solve(body | {"SolutionSet": old.all}, seed=2, time_limit=60)
    kept = [
        name
        for name in (vehicle["IdString"] for vehicle in vans)
        if set(old.order(name).split()) == set(new.order(name).split())
    ]
    assert len(kept) == 6


def test_driving_time_chooses_the_quicker_way_round():
    body = request([job("A", 10), job("B", 20)], [van(CostPerKm=0, CostPerDrivingHour=60)])
    body["DistanceMatrices"][0]["DenseDurationsSecond"][0][1] *= 3
    plan = solve(body)
    assert (plan.order(), plan.solution["CostBreakdown"]) == ("B A", {"DrivingTime": 40})


def test_prices_that_have_no_effect_are_named():
    jobs = [job("A", 10, LateCostPerMinute=1, NotPreferredCost=5, MinimumSplitQuantity=2)]
    warnings = " ".join(solve(request(jobs, ChangeCost=1)).data["Warnings"])
    assert all(
        key in warnings for key in ("LateCostPerMinute", "NotPreferredCost", "MinimumSplitQuantity", "ChangeCost")
    )
