"""A latest end, what a delivery takes away, and times and prices that go by the vehicle."""

import pytest

from milkrun.schema import InvalidRequest, read_request

from .fuzz import properties
from .fuzz.requests import with_ends_returns_and_types
from .solving import solve
from .world import ONE_RUN, driver, job, request, van


@pytest.mark.parametrize("open_end", [False, True])
def test_a_shift_is_over_by_its_vehicles_and_its_drivers_end(open_end):
    jobs, end = [job("near", 20), job("far", -40)], "06:40:00" if open_end else "07:00:00"
    by_van = solve(request(jobs, [van(EndTime=end, OpenEnd=open_end)]))
    by_driver = solve(request(jobs, [van(OpenEnd=open_end)], [driver(ShiftEndTime=end, DebriefingTime="10m")]))
    assert by_van.unplanned == by_driver.unplanned == {"far": "TIME_WINDOW"}


def test_a_forced_job_may_end_a_shift_late():
    plan = solve(request([job("A", 40, Vehicle="V", Day=1)], [van(EndTime="07:00:00")]))
    assert [violation["Code"] for violation in plan.solution["Violations"]] == ["END_TIME"]


def test_returns_take_room_from_their_stop_on():
    jobs = [job("A", 10, 10, ReturnQuantities=[90]), job("B", 20, 90, ReturnQuantities=[10]), job("C", 30, 0)]
    plan = solve(request(jobs, [van(OpenEnd=True, **ONE_RUN)], OutputPayloadQuantities=True))
    assert (plan.order(), [action["Payload"] for action in plan.actions("DELIVER")]) == ("B A C", [[20], [100], [100]])
    assert plan.actions("DELIVER")[1]["ReturnQuantities"] == [90]


def test_returns_are_left_at_a_reload():
    jobs = [
        job("A", 10, ReturnQuantities=[80]),
        job("B", 11, ReturnQuantities=[80]),
        job("C", 5, ReturnQuantities=[101]),
    ]
    plan = solve(request(jobs))
    assert (plan.km, plan.unplanned) == (42, {"C": "CAPACITY"})


def test_returns_go_with_no_rule_about_compartments():
    with pytest.raises(InvalidRequest, match="ReturnQuantities cannot go with Compartments"):
        read_request(
            request([job("A", 10, ReturnQuantities=[1])], [van(Capacities=[{"Type": "oil", "Capacity": [9]}])])
        )


def test_a_type_of_vehicle_has_its_own_time_at_a_job_and_pays_for_it():
    quick = [{"VehicleType": "crane", "ServiceVisitDuration": "2m"}]
    vans = [van("V", CostPerServiceHour=60), van("W", Type="crane", CostPerServiceHour=120)]
    plan = solve(
        request(
            [job("A", 10, DurationsByVehicleType=quick)], vans, VehicleProfiles=[{"Type": "van"}, {"Type": "crane"}]
        )
    )
    assert (plan.order("W"), plan.times("A"), plan.cost) == ("A", ["06:10-06:12"], 24)


def test_a_full_fleet_says_if_it_is_short_of_drivers():
    plan = solve(request([job("A", 10, 100), job("B", 10, 100)], [van(n, **ONE_RUN) for n in "VW"], [driver()]))
    (reason,) = plan.solution["UnplannedReasons"].values()
    assert "drivers for only 1" in reason["Message"]


@pytest.mark.parametrize("seed", range(30))
def test_they_go_with_any_other_features(seed):
    properties.valid(with_ends_returns_and_types(seed))
