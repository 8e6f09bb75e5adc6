"""Which person drives, and their rests from day to day."""

from .solving import solve
from .test_weeks import SUNDAY, daily
from .world import COLLECT, driver, job, request, van, windows

MAPPED = [{"VehicleId": "V", "DriverId": "P"}]


def people(plan):
    return [entry["DriverNumbers"] for entry in plan.schedule]


def test_five_part_timers_share_one_van():
    jobs, part_time = daily(5, ServiceVisitDuration="8h"), [driver("P", 5, 5, MaximumWeeklyWorkingTime="10h")]
    for pairs in ([], MAPPED):
        plan = solve(request(jobs, drivers=part_time, NumDays=5, VehicleDriverMap=pairs))
        assert sorted(people(plan)) == [[1], [2], [3], [4], [5]]


def test_a_mapped_person_is_relieved_only_for_a_weekly_rest():
    body = request(daily(7), drivers=[driver("P", 2, 7)], NumDays=7, VehicleDriverMap=MAPPED)
    plan = solve(body)
    assert (plan.unplanned, people(plan).count([1])) in (({}, 5), ({}, 6))
    assert people(solve(body | {"SolutionSet": plan.all}, time_limit=1e-6)) == people(plan)
    assert people(solve(body | {"Jobs": daily(5)})) == [[1]] * 5


def test_each_of_a_mapped_crew_can_be_relieved():
    pairs = [*MAPPED, {"VehicleId": "V", "DriverId": "Q"}]
    drivers = [driver("P", 1, 7, MaximumWeeklyRestInterval="200h"), driver("Q", 2, 7)]
    assert solve(request(daily(7), drivers=drivers, NumDays=7, VehicleDriverMap=pairs)).unplanned == {}


def test_a_later_start_completes_a_weekly_rest_only_if_that_is_needed():
    rested = [driver(days=3, SinceLastWeeklyRest="100h", LastShiftEndDateTime="02/01/2027 10:00:00")]
    assert solve(request(daily(3), drivers=rested, NumDays=3)).times("SHIFTSTART") == ["07:00", "06:00", "06:00"]
    assert solve(request(daily(2), drivers=rested, NumDays=3)).times("SHIFTSTART") == ["06:00", "06:00"]


def test_a_given_tour_gets_the_driver_who_may_stay_out():
    drivers = [driver("P", days=2), driver("T", days=2, MaximumOvernightsNumber=1, CostPerHour=10)]
    jobs = [job("A", 100, Day=1, **COLLECT), job("B", 200, Day=2, TimeWindows=windows("06:00-08:00", day=2), **COLLECT)]
    given = [one | {"Vehicle": "V", "RunOrder": one["Day"]} for one in jobs]
    plan = solve(request(given, [van(EndEachDayEmpty=False)], drivers, NumDays=2))
    assert (plan.km, plan.penalties) == (400, 0)


def test_a_split_daily_rest():
    """Day 1 has twelve idle hours and ends at 20:50. Day 2 must start at 06:00, after 9 h 10."""
    times = (("A", 1, "08:10"), ("B", 1, "20:30"), ("C", 2, "06:10"))
    jobs = [job(name, 10, TimeWindows=windows(f"{time}-{time}", day=day)) for name, day, time in times]

    def left(*alternatives):
        terms = {"MinimumRestPeriodDaysPerWeek": 0, "MinimumRestPeriodAlternatives": list(alternatives)}
        return len(
            solve(request(jobs, drivers=[driver(days=2, MaximumWorkingTime="15h", **terms)], NumDays=2)).unplanned
        )

    assert (left(["11h"], ["3h", "9h"]), left(["11h"]), left(["11h"], ["13h", "9h"])) == (0, 1, 1)


def test_a_shift_keeps_the_wait_that_splits_its_rest():
    jobs = [job("B", 10, TimeWindows=windows("20:30-20:30")), job("C", 10, TimeWindows=windows("06:10-06:10", day=2))]
    terms = {"MinimumRestPeriodDaysPerWeek": 0, "ShiftEarlyStartTimeArray": [{"Day": 1, "Time": "12h"}]}
    plan = solve(request(jobs, drivers=[driver(days=2, ShiftLateStartTime="21h", **terms)], NumDays=2))
    assert (plan.unplanned, plan.times("WAIT")) == ({}, ["17:30-20:30"])


def test_the_average_starts_afresh_when_its_period_ends():
    def days(weeks):
        terms = {"WeeklyAverageReferenceWeek": weeks, "WeeklyAverageState": f"{48 * weeks}h"}
        return list(solve(request(daily(2), drivers=[driver(days=2, **terms)], NumDays=2, PlanDate=SUNDAY)).days())

    assert (days(1), days(2)) == (["day2"], [])


def test_a_breach_of_the_regulation_that_no_key_holds_is_warned_of():
    def warnings(last, **terms):
        jobs = [job(name, 10, TimeWindows=windows(f"{time}-{time}")) for name, time in (("A", "06:10"), ("B", last))]
        plan = solve(request(jobs, drivers=[driver(MaximumOvertime="6h", **terms)]))
        assert plan.unplanned == {}
        return [text for text in plan.data["Warnings"] if "561/2006" in text]

    assert "no 9 hours of rest within 24 hours" in warnings("21:00")[0]
    assert warnings("20:40") == warnings("21:00", DrivingBreakThreshold="6h") == []
