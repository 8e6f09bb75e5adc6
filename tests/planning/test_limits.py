"""MaximumTimeOnBoard, MaximumJobs and CanSplitOverVehicles."""

from .solving import solve
from .world import AT_SIX, COLLECT, ONE_RUN, driver, job, pos, request, van, windows

SPLIT = {"CanSplitOverVehicles": True}


def amounts(plan):
    return sorted(action["Quantities"] for action in plan.actions("DELIVER", "COLLECT"))


def test_time_on_board_orders_the_stops_and_the_trips():
    """A then B keeps B aboard for 50 minutes, and B then A keeps A for 70."""
    far = job("B", 40, MaximumTimeOnBoard="45m")
    assert solve(request([job("A", 20), far])).order() == "B A"
    assert solve(request([job("A", 20, MaximumTimeOnBoard="25m"), far])).km == 120
    assert solve(request([job("B", 40, MaximumTimeOnBoard="30m")])).unplanned == {"B": "TIME_ON_BOARD"}


def test_a_pickup_is_put_off():
    drop = job("d", 20, Connected="p", TimeWindows=windows("09:00-09:10"), MaximumTimeOnBoard="15m")
    assert solve(request([job("p", 10, **COLLECT), drop], drivers=[driver(**AT_SIX)])).times("p") == ["08:35-08:45"]


def test_time_on_board_counts_from_the_shifts_start_if_the_loading_is_not_known():
    out = van(Underway={"ShiftStartTime": "06:00:00", "LocationLatLong": pos(0), "OnBoard": ["A", "B"]})
    jobs = [job("A", 10), job("B", 20, MaximumTimeOnBoard="80m")]
    plan = solve(request(jobs, [out], CurrentDateTime="04/01/2027 07:00:00"))
    assert (plan.order(), plan.penalties) == ("B A", 0)


def test_jobs_in_a_shift():
    """The far three are 100 km, and the near two 40."""
    assert solve(request([job(f"j{i}", 10 * i) for i in range(1, 6)], [van(n, MaximumJobs=3) for n in "VW"])).km == 140
    pair = [job("p", 10, **COLLECT), job("d", 20, Connected="p")]
    assert "MaximumJobs" in solve(request(pair, [van(MaximumJobs=1)])).solution["UnplannedReasons"]["p"]["Message"]


def test_an_order_larger_than_any_van():
    plan = solve(request([job("big", 20, 250, **SPLIT)], [van(n, 40) for n in "UVW"]))
    assert (plan.km, len(amounts(plan)), plan.objectives["PlannedJobsNumber"]) == (280, 7, 1)


def test_splitting_saves_a_van_and_splits_no_more_than_that_takes():
    plan = solve(request([job(n, 30, 60, **SPLIT) for n in "ABC"], [van(n, 90, **ONE_RUN) for n in "UVW"]))
    assert (plan.km, amounts(plan)) == (120, [[30], [30], [60], [60]])


def test_parts_are_multiples_with_their_share_of_the_time():
    order = job("A", 10, 25, 5, MinimumSplitQuantity=10, FixedVisitDuration="5m", **SPLIT, **COLLECT)
    plan = solve(request([order], [van("V", 19, 19)]))
    assert amounts(plan) == [[10, 2], [15, 3]]
    assert plan.minutes == 40 + 2 * 5 + 10


def test_a_split_job_is_planned_whole_or_not_at_all():
    body = request([job("A", 10, 100, **SPLIT)], [van(n, 50, **ONE_RUN) for n in "VW"])
    seed = solve(body).all
    plan = solve(body | {"Vehicles": [van("V", 50, **ONE_RUN), van("W", 49, **ONE_RUN)], "SolutionSet": seed})
    assert (list(plan.unplanned), plan.km) == (["A"], 0)


def test_a_split_job_that_is_half_done():
    body = request([job("A", 20, 100, **SPLIT)], [van("V", 40)])
    later = {"Vehicles": [van("V", 40, Underway="AsPlanned")], "CurrentDateTime": "04/01/2027 06:50:00"}
    seed = solve(body)
    plan = solve(body | later | {"SolutionSet": seed.all})
    first = seed.actions("DELIVER")[0]["Quantities"][0]
    assert (sum(amount for (amount,) in amounts(plan)), plan.solution["DoneJobs"]) == (100 - first, [])
