"""A day that is under way: Underway, DoneJobs, and whole days lived through."""

import pytest

import milkrun

from .live import Day
from .solving import solve
from .world import COLLECT, ONE_RUN, VISIT, depot, driver, fixed, holds, job, level, pos, profile, request, van, windows

LATE_START = {"ShiftLateStartTime": "12h"}


def at(time, day=1):
    return {"CurrentDateTime": f"{3 + day:02}/01/2027 {time}"}


def out(name="V", *room, vehicle=None, **state):
    """A van that has just done a job at 30, in a shift that began at 06:00."""
    return van(
        name, *room, Underway={"ShiftStartTime": "06:00:00", "LocationLatLong": pos(30), **state}, **vehicle or {}
    )


def under_way(jobs, vans, now="09:00:00", drivers=None, **keys):
    drivers = drivers or [driver("P", len(vans), **LATE_START)]
    return request([job("done", 30), *jobs], vans, drivers, **({"DoneJobs": ["done"]} | at(now) | keys))


def as_planned(body, plan, now, day=1, **changes):
    vans = [vehicle | {"Underway": "AsPlanned"} for vehicle in changes.pop("Vehicles", body["Vehicles"])]
    return solve(body | {"Vehicles": vans, "SolutionSet": plan.all} | at(now, day) | changes)


def test_goods_on_board_stay_with_their_van():
    vans = [out(OnBoard=["A"], vehicle={"CostPerDay": 500}), van("W", CostPerKm=0.01)]
    plan = solve(under_way([job("A", 40)], vans))
    assert (plan.order("V"), plan.times("A"), plan.cost, plan.minutes) == ("A", ["09:10-09:20"], 50, 60)
    assert plan.actions("SHIFTSTART")[0]["Resumed"] and not plan.actions("LOAD_UNLOAD")


def test_goods_on_board_take_room():
    jobs = [job("A", 50, 8), job("C", 40, 5, **COLLECT)]
    assert solve(under_way(jobs, [out("V", 10, OnBoard=["A"])])).order() == "A C"


def test_collected_goods_go_to_a_depot():
    plan = solve(under_way([job("C", 10, **COLLECT)], [out(OnBoard=["C"])]))
    assert (plan.order(), plan.actions("LOAD_UNLOAD")[0]["Unload"], plan.km) == ("", ["C"], 30)


def test_a_van_with_nothing_left_drives_home():
    plan = solve(under_way([], [out()]))
    assert (plan.km, plan.objectives["PlannedJobsNumber"], plan.solution["DoneJobs"]) == (30, 0, ["done"])


def test_a_request_whose_jobs_are_all_done():
    assert solve(under_way([], [van()])).schedule == []


def test_hours_count_from_the_true_start():
    """Half an hour's driving is left before a break. Work passes 5 hours at 11:00, and 3 h 20 of it is left."""
    people = [
        driver(MaximumWorkingTime="5h", MaximumOvertime="3h", CostPerHour=6, OvertimeCostPerHour=60, CostPerDay=99)
    ]
    vans = [out(OnBoard=["A"], DrivingTime="4h")]
    plan = solve(under_way([job("A", 90)], vans, "10:00:00", people))
    assert plan.times("A") == ["11:45-11:55"]
    assert plan.solution["CostBreakdown"] == {"Distance": 150, "WorkingTime": 6, "Overtime": 100}


def test_range_counts_from_the_true_start():
    battery = profile(ChargingParameters={"RechargeRangeKm": 100, "RechargeTime": "30m"})
    charges = [
        len(solve(under_way([job("A", 20)], [out(DistanceKm=60, **state)], VehicleProfiles=battery)).actions("CHARGE"))
        for state in ({}, {"DistanceSinceChargeKm": 30})
    ]
    assert charges == [1, 0]


def test_a_missed_window_is_still_delivered():
    plan = solve(under_way([job("A", 40, TimeWindows=windows("06:00-08:00"))], [out(OnBoard=["A"])]))
    assert (plan.order(), plan.penalties) == ("A", 800)


def test_more_on_board_than_fits_is_a_violation():
    plan = solve(under_way([job("A", 40, 12)], [out("V", 10, OnBoard=["A"])]))
    assert (plan.order(), [violation["Code"] for violation in plan.solution["Violations"]]) == ("A", ["CAPACITY"])


@pytest.mark.parametrize(("state", "order"), [({"OnBoard": ["p"]}, "d"), ({"NextJob": "p"}, "p d")])
def test_a_courier_load(state, order):
    plan = solve(under_way([job("p", 10, 7, **COLLECT), job("d", 60, 7, Connected="p")], [out(**state)]))
    assert (plan.order(), plan.unplanned) == (order, {})


def test_the_next_job_comes_first():
    vans = [out(OnBoard=["A", "B"], NextJob="B", FreeTime="08:55:00")]
    assert solve(under_way([job("A", 35), job("B", 10)], vans)).times("B") == ["09:15-09:25"]


def test_a_van_that_may_not_reload_takes_no_more_goods():
    assert list(solve(under_way([job("A", 10)], [out(vehicle=ONE_RUN, DrivingTime="30m")])).unplanned) == ["A"]


def test_a_breakdown_strands_its_goods_and_its_driver():
    jobs, lost = [job("A", 40), job("B", 20)], {"CompromisedDays": [1]}
    plan = solve(under_way(jobs, [out(OnBoard=["A"], vehicle=lost), van("W")]))
    assert (plan.unplanned, plan.order("W"), plan.times("B")) == ({"A": "COMPROMISED"}, "B", ["09:20-09:30"])
    vans = [out(OnBoard=["A"], DriverId="P", vehicle=lost), van("W")]
    assert set(solve(under_way(jobs, vans, drivers=[driver(**LATE_START)])).unplanned) == {"A", "B"}


def test_rules_that_name_a_done_job_are_met():
    rules = [["Before", "All", "done", "A"], ["SameVehicle", "All", "done", "A"]]
    assert solve(under_way([job("A", 10)], [van()], JobConstraints=rules)).order() == "A"


def test_as_planned_keeps_the_stop_that_it_is_driving_to():
    body = request([job("A", 20), job("B", 40), job("C", 25, **COLLECT)])
    seed = solve(request([fixed("A", 20, 1), fixed("B", 40, 2)]))
    plan = as_planned(body, seed, "06:40:00")
    assert (plan.order(), plan.times("B"), plan.solution["DoneJobs"]) == ("B C", ["06:50-07:00"], ["A"])
    assert as_planned(body, plan, "06:40:00").schedule == plan.schedule
    later = as_planned(body, plan, "07:20:00")
    assert (later.solution["DoneJobs"], later.actions("SHIFTSTART")[0]["Underway"]["DistanceKm"]) == (
        ["A", "B", "C"],
        55,
    )


def test_as_planned_sends_a_van_that_is_back_out_again_only_if_there_is_work():
    body, seed = request([job("A", 10), job("new", 20)]), solve(request([job("A", 10)]))
    idle = as_planned(body, seed, "10:00:00", Jobs=body["Jobs"][:1])
    assert (idle.schedule, idle.cost, idle.shifts) == ([], 0, 0)
    again = as_planned(body, idle, "10:30:00")
    assert (again.times("new"), again.actions("SHIFTSTART")[0]["Underway"]["DistanceKm"]) == (["10:50-11:00"], 20)


def test_as_planned_when_the_jobs_behind_and_ahead_have_gone_from_the_request():
    seed = solve(request([fixed("A", 20, 1), fixed("B", 40, 2), fixed("C", 50, 3)]))
    assert as_planned(request([job("B", 40), job("C", 50)]), seed, "06:40:00").times("B") == ["06:50-07:00"]
    assert as_planned(request([job("A", 20), job("C", 50)]), seed, "06:40:00").times("C") == ["07:10-07:20"]


def test_goods_stay_in_their_compartments():
    """Diesel went into the large compartment, as petrol had the small one. Packed afresh, it would leave room for C."""
    jobs, vans = [job("P", 10, 5, Type="petrol"), job("D", 30, 4, Type="diesel")], [van(Compartments=holds(5, 10))]
    rules = {"StockMixingRules": ["AllMixingAllowed", {"BannedMixGroup": ["CompartmentLevel", "petrol", "diesel"]}]}
    jobs[0]["TimeWindows"] = windows("06:00-06:10")
    body = request(
        [*jobs, job("C", 20, 10, Type="petrol", **COLLECT, TimeWindows=windows("06:00-06:35"))], vans, **rules
    )
    plan = as_planned(body, solve(body | {"Jobs": jobs}), "06:15:00")
    assert (plan.actions("SHIFTSTART")[0]["OnBoard"][1][1], list(plan.unplanned)) == ("D", ["C"])


def test_what_has_been_loaded_counts_against_stock():
    depots = [depot(Stock=[{"Type": "oil", "Level": level(10)}])]
    body = request([job("A", 20, 6), job("B", 10, 6)], depots=depots)
    assert as_planned(body, solve(body | {"Jobs": body["Jobs"][:1]}), "06:10:00").order() == "A"


def test_a_tour_resumes_on_the_morning_after_its_night():
    person = driver(days=2, MaximumOvernightsNumber=1, BriefingTime="10m", OneWeekDrivingTimeState="40h")
    body = request([job("A", 450), job("far", 60, PossibleDays=[2])], drivers=[person], NumDays=2)
    plan = as_planned(body, solve(body | {"Jobs": body["Jobs"][:1]}), "23:00:00")
    assert (plan.times("SHIFTSTART"), plan.times("BRIEF"), plan.km) == (["06:00"], ["06:00-06:10"], 450)
    assert list(plan.unplanned) == ["far"]  # yesterday's driving leaves too little of the week's 56 hours


def test_a_lock_holds_on_a_van_that_is_late():
    jobs, locked = [job("A", 30), job("B", 50), job("C", 40), job("D", 60)], {"LockStatus": [{"Status": "Locked"}]}
    seed = solve(
        request([fixed(name, place, n) for n, (name, place) in enumerate(zip("ABCD", (30, 50, 40, 60), strict=True))])
    )
    vans = [out(OnBoard=["B", "C", "D"], vehicle=locked)]
    assert solve(request(jobs, vans, DoneJobs=["A"], SolutionSet=seed.all, **at("09:00:00"))).order() == "B C D"


CONTRADICTIONS = [
    (
        [out(OnBoard=["A"]), out("W", OnBoard=["A"])],
        {},
        'Vehicle "W": Underway.OnBoard has "A", but so has Vehicle "V"',
    ),
    ([out(OnBoard=["done"])], {}, '"done" is in DoneJobs'),
    ([out(OnBoard=["d"])], {}, "goes by its collection's id"),
    ([out(OnBoard=["x"])], {}, "no such job"),
    ([out(NextJob="A")], {}, "its goods are not in OnBoard"),
    ([out(ShiftStartTime="09:30:00")], {}, "after CurrentDateTime"),
    ([out(DrivingTime="4h")], {}, "that the shift has lasted"),
    ([out(DrivingTime="1h", DrivingSinceBreak="2h")], {}, "more than DrivingTime"),
    ([out(DriverId="Q")], {}, "no such driver"),
    ([out(DriverId="P"), out("W", DriverId="P")], {"Drivers": [driver()]}, "leave nobody"),
    ([out()], {"CurrentDateTime": None}, "needs CurrentDateTime"),
    ([out(LocationLatLong=pos(31))], {}, "Underway.LocationLatLong"),
    ([van(Underway="AsPlanned")], {}, "no earlier plan"),
    ([van(Underway="soon")], {}, "should be one of AsPlanned"),
    ([van()], {"DoneJobs": ["p"]}, "no vehicle has it in OnBoard"),
]


@pytest.mark.parametrize(("vans", "keys", "words"), CONTRADICTIONS, ids=[row[-1] for row in CONTRADICTIONS])
def test_contradictions_are_named(vans, keys, words):
    with pytest.raises(milkrun.InvalidRequest, match=words):
        milkrun.solve(under_way([job("A", 40), job("p", 10, **COLLECT), job("d", 20, Connected="p")], vans) | keys)


@pytest.mark.parametrize("begun", ["under way", "locked"])
def test_a_route_that_has_begun_stays_on_its_van_though_another_is_preferred(begun):
    jobs = [job("A", 40, 0, **VISIT)]
    first = solve(request(jobs, [van("V", LoadPriority=2)]))
    keys = (
        {"Underway": "AsPlanned"} if begun == "under way" else {"LockStatus": [{"Status": "Locked", "EndTime": "7h"}]}
    )
    vans = [van("V", LoadPriority=2, **keys), van("W", LoadPriority=1)]
    plan = solve(request(jobs, vans, [driver("P", 2, **LATE_START)], SolutionSet=first.all, **at("06:10:00")))
    assert (plan.order("V"), plan.times("A")) == ("A", first.times("A"))


@pytest.mark.parametrize(
    "seed", [*range(18), 41, 45, 93, 121, 167, 194, 1027, 1045, 1064, 1066, 1121, 1225, 1364, 2155]
)
def test_what_was_driven_in_a_random_day_is_one_lawful_plan(seed):
    Day(seed).live()
