"""Seeds, locks and compromised shifts."""

import json
from pathlib import Path

import pytest

from .solving import solve
from .world import (
    depot,
    driver,
    fixed,
    job,
    request,
    van,
    windows,
)


def test_seed_meets_changed_data():
    old = solve(request([job("A", 10, 6), job("gone", 15), job("B", 20, 6)], [van("V", 10)]))
    plan = solve(
        request(
            [job("A", 10, 6), job("B", 20, 6), job("new", 5, 50)],
            [van("V", 10), van("spare", 50, CostPerKm=9)],
            SolutionSet=old.all,
        )
    )
    assert (plan.unplanned, plan.order("spare")) == ({}, "new")


def test_a_seed_keeps_the_breaks_that_it_took_early():
    """j4 ends just in time for j9, which must follow it, only because two waits have taken V2's breaks."""
    plan = solve(json.loads(Path(__file__).with_name("early_breaks.json").read_text()), should_stop=lambda: True)
    assert (plan.cost, plan.times("j4"), plan.times("j9")) == (501.35, ["14:59-15:57"], ["15:57-16:53"])


def test_a_group_that_cannot_be_planned_leaves_no_trace_in_a_seed():
    """X alone would fit, by a reload between A and B."""
    jobs = [job("A", 10, 4), job("B", 20, 4), job("X", 12, 5), job("Y", 100, TimeWindows=windows("06:00-06:10"))]
    body = request(jobs, [van("V", 10)], JobConstraints=[["SameVehicle", "All", "X", "Y"]])
    assert solve(body | {"SolutionSet": solve(body).all}, time_limit=1e-6).km == 40


def test_lock():
    seed = solve(request([fixed("A", 10, 2), fixed("B", 30, 1), fixed("C", 20, 3)])).all
    jobs = [job("A", 10), job("B", 30), job("C", 20), job("new", 15)]
    plan = solve(request(jobs, [van(LockStatus=[{"Status": "Locked", "EndTime": "06:30:00"}])], SolutionSet=seed))
    assert (plan.order(), plan.km, plan.times("B")) == ("B A C new", 110, ["06:30-06:40"])
    assert set(solve(request(jobs, [van(LockStatus=[{"Status": "Locked"}])], SolutionSet=seed)).unplanned) == {"new"}


@pytest.mark.parametrize("hours", [{"ShiftLateStartTime": "06:30:00"}, {"ShiftEarlyStartTime": "07:30:00"}])
def test_a_locked_start_outside_the_drivers_hours_is_kept_and_reported(hours):
    seed = solve(request([job("A", 10)], [van(StartTime="07:00:00")])).all
    locked = request([job("A", 10)], [van(LockStatus=[{"Status": "Locked"}])], [driver(**hours)], SolutionSet=seed)
    plan = solve(locked)
    assert (plan.times("A"), plan.penalties, len(plan.solution["Violations"])) == (["07:10-07:20"], 100, 1)


def test_compromised():
    jobs = [job("A", 10, 5), job("B", 20, 50)]
    seed = solve(request(jobs)).all
    plan = solve(request(jobs, [van(CompromisedDays=[1]), van("W", 10)], SolutionSet=seed, PlanAllJobs=True))
    broken = next(entry for entry in plan.schedule if entry["VehicleId"] == "V")
    assert (plan.order("W"), broken["Actions"], broken["CompromisedJobs"], plan.penalties) == ("A", [], ["B"], 0)


def test_same_day():
    plan = solve(request([job("A", 10, CutOffDateTime="04/01/2027 07:30:00")], CurrentDateTime="04/01/27 07:00:00"))
    assert plan.times("A") == ["07:40-07:50"]


def test_a_seed_is_a_start_and_not_a_rule():
    seed = solve(request([fixed("A", 10, 2), fixed("B", 30, 1), fixed("C", 20, 3)])).all
    assert solve(request([job("A", 10), job("B", 30), job("C", 20)], SolutionSet=seed)).km == 60


def test_a_seed_that_no_longer_fits_is_repaired():
    seed = solve(request([job("A", 10), job("B", 20)], [van("gone")], OutputSeconds=False), audited=False).all
    assert solve(request([job("A", 10), job("B", 20)], SolutionSet=seed)).unplanned == {}
    seed = solve(request([fixed("A", 10, 1), fixed("B", 20, 2)])).all
    plan = solve(request([job("A", 10), job("B", 20, TimeWindows=windows("06:00-06:20"))], SolutionSet=seed))
    assert (plan.order(), plan.penalties) == ("B A", 0)


def test_runs_after_the_lock_are_free():
    given = [
        fixed("A", 10, 2, DepotRunOrder=1),
        fixed("B", 30, 4, DepotRunOrder=3),
        fixed("C", 10, 5, DepotRunOrder=3),
        fixed("D", 20, 6, DepotRunOrder=3),
    ]
    seed, jobs = solve(request(given)).all, [job("A", 10), job("B", 30), job("C", 10), job("D", 20)]
    for until, km in (("06:15:00", 80), ("06:45:00", 100)):
        assert (
            solve(request(jobs, [van(LockStatus=[{"Status": "Locked", "EndTime": until}])], SolutionSet=seed)).km == km
        )


def test_a_locked_run_keeps_its_times_though_they_are_past():
    seed, locked = solve(request([job("A", 30)])).all, [van(LockStatus=[{"Status": "Locked", "EndTime": "06:30:00"}])]
    plan = solve(
        request([job("A", 30), job("new", 10)], locked, SolutionSet=seed, CurrentDateTime="04/01/2027 07:30:00")
    )
    assert (plan.times("A"), plan.times("new")) == (["06:30-06:40"], ["07:40-07:50"])


def test_a_locked_run_is_kept_though_it_has_become_late():
    seed, locked = solve(request([job("A", 30)])).all, [van(LockStatus=[{"Status": "Locked"}])]
    plan = solve(request([job("A", 30, TimeWindows=windows("06:00-06:20"))], locked, SolutionSet=seed))
    assert (plan.order(), plan.penalties) == ("A", 200)


@pytest.mark.parametrize(
    ("lock", "top_level", "crammed"),
    [({}, {}, False), ({"KmPerJobCramLimit": 1.6}, {}, True), ({}, {"DefaultKmPerJobCramLimit": 1.6}, True)],
)
def test_locking_crams_up_to_its_limit(lock, top_level, crammed):
    """V drives 20 km a job. With B it would drive 30, which is 1.5 times as far."""
    vans = [van("V"), van("W", CostPerKm=0.1)]
    seed = solve(request([fixed("A", 10, 1), job("B", -20, Vehicle="W")], vans)).all
    vans[0]["LockStatus"] = [{"Status": "Locking", **lock}]
    plan = solve(request([job("A", 10), job("B", -20)], vans, SolutionSet=seed, **top_level))
    assert sorted(plan.order("V").split()) == (["A", "B"] if crammed else ["A"])


def test_nothing_starts_in_the_past():
    plan = solve(request([job("A", 10)], NumDays=2, CurrentDateTime="04/01/2027 08:00:01"))
    assert plan.days() == {"A": 2}


def test_a_later_run_carries_what_is_not_ready():
    jobs = [job("A", 30, TimeWindows=windows("06:00-06:30")), job("B", 10, CutOffDateTime="04/01/2027 07:00:00")]
    plan = solve(request(jobs, CurrentDateTime="04/01/2027 05:00:00"))
    assert (plan.order(), plan.times("B")) == ("A B", ["07:20-07:30"])


def test_a_seed_full_of_charges_is_read_safely():
    battery = [{"Type": "van", "ChargingParameters": {"RechargeRangeKm": 100, "RechargeTime": "1s"}}]
    charges = [{"ActionType": "CHARGE", "Depot": name} for name in "DE" * 4]
    shifts = [
        {"VehicleId": f"V{n}", "Actions": [*charges, {"ActionType": "VISIT", "IdString": f"j{n}"}]} for n in range(20)
    ]
    jobs, vans = [job(f"j{n}", 10, 0, Service="visit") for n in range(20)], [van(f"V{n}") for n in range(20)]
    depots, seed = [depot(), depot("E", 1)], [{"Schedule": shifts}]
    assert solve(request(jobs, vans, depots=depots, VehicleProfiles=battery, SolutionSet=seed)).unplanned == {}
