"""Given plans, and the penalties for what they break."""

import pytest

from .solving import solve
from .world import (
    COLLECT,
    ONE_RUN,
    depot,
    driver,
    fixed,
    job,
    request,
    van,
    windows,
)


def test_given_order_is_kept():
    plan = solve(request([fixed("A", 10, 492), fixed("B", 30, 267), fixed("C", 20, 76549)]))
    assert (plan.order(), plan.km, plan.penalties) == ("B A C", 80, 0)


def test_given_depot_visits():
    jobs = [
        fixed("P", 10, 12, DepotRunOrder=10),
        fixed("R", 20, 14, DepotRunOrder=30, **COLLECT),
        fixed("S", 30, 22, DepotRunOrder=20),
    ]
    visits = solve(request(jobs)).actions("LOAD_UNLOAD")
    assert [(v["Unload"], v["Load"]) for v in visits] == [([], ["P"]), ([], ["S"]), (["R"], [])]


def test_penalties():
    late = {"TimeWindows": windows("06:00-06:20")}
    plan = solve(request([fixed("A", 30, 1, **late)]))
    assert (plan.order(), plan.penalties, len(plan.solution["Violations"])) == ("A", 200, 1)
    assert (
        solve(request([job("A", 30, **late)], PlanAllJobs=True, LateJobsFactor=1, LateMinutesFactor=2)).penalties == 21
    )
    plan = solve(request([fixed("A", 30, 1, 130)]))
    assert (plan.penalties, plan.actions("LOAD_UNLOAD")[0]["OnBoard"][-1]) == (30, ["Overload", [30]])
    assert solve(request([job("A", 30)], PlanAllJobs=True, MaximumPlannableDistance=20_000)).unplanned != {}


LATE = ([fixed("A", 30, 1, TimeWindows=windows("06:00-06:20"))], {}, {})  # by 10 minutes
OVERTIME = ([fixed("A", 40, 1)], {}, {"MaximumWorkingTime": "1h", "MaximumOvertime": "10m"})  # by 20 minutes
HEAVY = ([fixed("A", 30, 1, 130)], {}, {})  # by 30
FAR = ([fixed("A", 30, 1)], {"RangeKm": 56}, {})  # by 4 km


@pytest.mark.parametrize(
    ("breach", "factor", "by_default", "at_three"),
    [
        (LATE, "LateJobsFactor", 200, 103),
        (LATE, "LateMinutesFactor", 200, 130),
        (OVERTIME, "OvertimeMinutesFactor", 200, 60),
        (HEAVY, "OverweightFactor", 30, 90),
        (FAR, "RangeExcessPenaltyPerKm", 200, 12),
    ],
)
def test_each_factor_and_a_depots_own(breach, factor, by_default, at_three):
    jobs, vehicle, person = breach
    fleet = (jobs, [van(**vehicle)], [driver(**person)])
    assert solve(request(*fleet)).penalties == by_default
    assert solve(request(*fleet, **{factor: 3})).penalties == at_three
    assert solve(request(*fleet, [depot(**{factor: 3})], **{factor: 77})).penalties == at_three


def test_any_other_broken_rule_costs_100():
    plan = solve(request([fixed("A", 10, 1, IncludeVehicleCharacteristics=[["crane"]])]))
    assert (plan.order(), plan.penalties, len(plan.solution["Violations"])) == ("A", 100, 1)


def test_free_jobs_fit_round_forced_ones():
    plan = solve(request([fixed("A", 10, 2), fixed("B", 30, 1), job("free", 20), job("huge", 20, 200)]))
    assert (plan.km, plan.unplanned, plan.penalties) == (60, {"huge": "CAPACITY"}, 0)


def test_a_free_job_never_makes_a_forced_one_later():
    jobs = [fixed("A", 30, 1, TimeWindows=windows("06:00-06:20")), job("free", 5, TimeWindows=windows("06:00-06:10"))]
    plan = solve(request(jobs))
    assert (plan.order(), plan.penalties) == ("A", 200)


def test_forced_jobs_with_no_order_are_optimised():
    jobs = [job(name, at, Vehicle="W", Day=1) for name, at in (("B", 30), ("A", 10), ("C", 20))]
    assert solve(request(jobs, [van("V"), van("W", CostPerKm=2, OpenEnd=True)])).order("W") == "A C B"


def test_plan_all_jobs_breaks_the_cheapest_rule():
    jobs = [job("A", 10, 60, TimeWindows=windows("06:00-06:10")), job("B", 10, 60, TimeWindows=windows("06:00-06:20"))]
    assert solve(request(jobs, PlanAllJobs=True)).penalties == 20
    assert solve(request(jobs, PlanAllJobs=True, OverweightFactor=100)).penalties == 100 + 20 * 10


def test_excess_in_the_seed_is_kept_up_to_its_cap():
    seed, grown = solve(request([job("A", 10, 50), job("B", 20, 50)])).all, [job("A", 10, 50), job("B", 20, 58)]

    def outcome(vehicle, base, **keys):
        plan = solve(request(grown, [van(**ONE_RUN, **vehicle)], depots=[depot(**base)], SolutionSet=seed, **keys))
        return plan.objectives["PlannedJobsNumber"], plan.penalties

    ten, five = {"MaximumExcessPercentQ1": 10}, {"MaximumExcessPercentQ1": 5}
    assert outcome(ten, {}, EnableExcessQ1=True) == outcome({}, ten, EnableExcessQ1=True) == (2, 8)
    assert outcome(five, ten, EnableExcessQ1=True) == outcome(ten, {}) == (1, 0)


def test_excess_is_never_taken_on_without_a_seed():
    plan = solve(request([job("A", 10, 105)], [van(MaximumExcessPercentQ1=10)], EnableExcessQ1=True))
    assert (plan.unplanned, plan.penalties) == ({"A": "CAPACITY"}, 0)


def test_a_missing_road_is_the_reason_even_if_the_depot_is_wrong_too():
    body = request([fixed("A", 10, 1)], depots=[depot(Attributes=[])], roads={(0, 10): None})
    assert solve(body).unplanned == {"A": "UNREACHABLE"}
