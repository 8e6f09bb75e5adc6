"""Nights on the road, and what goes by the day on a tour."""

from .solving import solve
from .world import COLLECT, VISIT, driver, job, pos, request, van, windows

KEEPS_LOAD = {"EndEachDayEmpty": False}
NINE_HOURS = {"MaximumDrivingDuration": "9h"}


def trip(jobs, days, vans=None, **keys):
    terms = {"MaximumOvernightsNumber": days - 1, "OvernightEnRoute": True} | keys
    return request(jobs, vans or [van(**KEEPS_LOAD)], [driver(days=days, **terms)], NumDays=days)


def km_by_day(plan):
    journeys = plan.actions("TRAVEL")
    days = sorted({journey["Day"] for journey in journeys})
    return [round(sum(journey["DistanceKm"] for journey in journeys if journey["Day"] == day)) for day in days]


def test_a_delivery_700_km_away():
    plan = solve(trip([job("A", 700)], 3, **NINE_HOURS))
    assert (km_by_day(plan), plan.days()) == ([540, 540, 320], {"A": 2})
    nights = plan.actions("OVERNIGHT")
    assert [night["EnRoute"] for night in nights] == [True, True]
    assert [round(night["StartLatLon"][1], 3) for night in nights] == [round(pos(km)[1], 3) for km in (540, 320)]


def test_the_reason_names_the_key_that_is_missing():
    def why(body):
        return solve(body).solution["UnplannedReasons"]["A"]["Message"]

    assert "OvernightEnRoute" in why(trip([job("A", 700)], 3, OvernightEnRoute=False))
    assert "EndEachDayEmpty" in why(trip([job("A", 700)], 3, [van()]))


def test_days_of_nothing_but_driving():
    plan = solve(trip([job("A", 1300, **VISIT)], 5, [van(OperatingRadiusKm=2000)], **NINE_HOURS))
    assert (km_by_day(plan), plan.days()) == ([540, 540, 540, 540, 440], {"A": 3})


def test_long_driving_days_are_used_where_they_save_a_day():
    plan = solve(trip([job("A", 590, **VISIT)], 3, OvernightCost=50, MaximumWorkingTime="12h"))
    assert km_by_day(plan) == [600, 580]


def test_a_night_on_arrival_meets_an_early_window():
    plan = solve(trip([job("A", 400, TimeWindows=windows("06:00-06:30", day=2))], 2))
    assert (plan.times("A"), km_by_day(plan)) == (["06:00-06:10"], [400, 400])
    assert "EnRoute" not in plan.actions("OVERNIGHT")[0]


def test_a_tour_sets_out_as_late_in_the_week_as_it_can():
    plan = solve(trip([job("A", 700, TimeWindows=windows("08:00-12:00", day=4))], 5, OvernightCost=50))
    assert [action["Day"] for action in plan.actions("SHIFTSTART", "SHIFTEND")] == [3, 5]


def test_a_night_en_route_is_outside_the_radius():
    plan = solve(trip([job("A", 300, **VISIT)], 2, OvernightRadiusKm=100, **NINE_HOURS))
    assert km_by_day(plan) == [500, 100]


def test_too_few_nights():
    assert solve(trip([job("A", 700)], 3, MaximumOvernightsNumber=1)).unplanned == {"A": "DRIVER_HOURS"}


def test_work_moves_to_the_day_that_has_room():
    jobs = [job(f"J{n}", 100 + 60 * n, ServiceVisitDuration="1h") for n in range(8)]
    plan = solve(trip(jobs, 3))
    assert (plan.unplanned, plan.km, len(plan.actions("OVERNIGHT"))) == ({}, 1040, 2)


def test_a_seed_and_a_lock_keep_the_nights():
    body = trip([job("A", 700), job("B", 350)], 3)
    plan = solve(body)
    for status in ({}, {"LockStatus": [{"Status": "Locked"}]}):
        again = body | {"SolutionSet": plan.all, "Vehicles": [van(**KEEPS_LOAD, **status)]}
        assert solve(again, time_limit=1e-6).schedule == plan.schedule


def test_a_tour_is_replanned_from_part_way_along_a_journey():
    body = trip([job("A", 700)], 3)
    body |= {"SolutionSet": solve(body).all, "Vehicles": [van(**KEEPS_LOAD, Underway="AsPlanned")]}
    for now in ("04/01/2027 09:00:00", "04/01/2027 22:00:00", "05/01/2027 07:00:00", "05/01/2027 12:00:00"):
        plan = solve(body | {"CurrentDateTime": now})
        (last,) = plan.schedule or plan.solution["ScheduleSoFar"]
        assert (plan.unplanned, plan.penalties, last["Actions"][-1]["Day"]) == ({}, 0, 3)


def test_a_van_that_may_not_reload_loads_on_each_day_of_a_tour():
    jobs = [job("A", 100, 100, Day=1), job("B", 100, 100, Day=2)]
    vans = [van(SuppressDepotReload=True, StartLocationLatLong=pos(-200), EndLocationLatLong=pos(-200))]
    plan = solve(trip(jobs, 2, vans, OvernightEnRoute=False))
    assert (plan.days(), plan.km) == ({"A": 1, "B": 2}, 800)


def test_a_courier_load_stays_on_board_through_a_night_at_base():
    jobs = [job("P", 20, Day=1, **COLLECT), job("Q", 30, Day=2, Connected="P")]
    assert solve(request(jobs, [van(**KEEPS_LOAD)], NumDays=2)).days() == {"P": 1, "Q": 2}
    assert len(solve(request(jobs, NumDays=2)).unplanned) == 2


def test_a_night_on_the_road_keeps_its_distance_from_home_by_a_short_cut():
    """From a, home is 400 km directly but 190 by way of b, so the night is at most 160 km on towards b."""
    jobs = [job("a", 190, PossibleDays=[1], **VISIT), job("b", 10, PossibleDays=[2], **VISIT)]
    terms = {"OvernightEnRoute": True, "MaximumOvernightsNumber": 1, "OvernightRadiusKm": 30}
    plan = solve(request(jobs, drivers=[driver("P", 1, 2, **terms)], roads={(190, 0): 400}, NumDays=2))
    assert [travel["DistanceKm"] for travel in plan.actions("TRAVEL")] == [190, 160, 20, 10]
