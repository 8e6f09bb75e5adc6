"""Random moves on plans of random requests. MILKRUN_SEEDS=200 tries more of them."""

import os
from random import Random

import pytest

from benchmarks import scenarios
from milkrun.adjusting.requests import for_scoring
from milkrun.adjusting.steps import route_at, stops_of
from milkrun.schema import InvalidRequest
from tests.adjusting.kit import Desk, unowned_faults
from tests.planning.fuzz.requests import any_features, many_days

SEEDS = range(int(os.environ.get("MILKRUN_SEEDS", 8)))
ABSURD = 10_000  # in penalties: a planner would undo such a move
EXACT = {"OutputSeconds": True, "OutputMultipleServiceDetails": True}


def order_of(plan, without):
    """A tour closes up when one of its days is emptied, so the days are not compared."""
    stops = [(stops[0].vehicle, job) for job, stops in stops_of(plan).items() if job not in without]
    return sorted(stops, key=lambda stop: stop[0])


def moved_jobs(before, after, slack):
    pairs = {job: (before[job][0], after[job][0]) for job in before.keys() & after.keys()}
    return [job for job, (a, b) in pairs.items() if a.vehicle != b.vehicle or abs(a.start - b.start) > slack]


def random_move(desk, rng):
    stops = stops_of(desk.plan)
    jobs = rng.sample(names := [*stops, *desk.plan["UnplannedJobs"]], min(rng.choice([1, 1, 1, 2, 4]), len(names)))
    others = [job for job in stops if job not in desk.scorer(desk.step.marks).paired(jobs)]
    if others and rng.random() < 0.5:
        stop = stops[anchor := rng.choice(others)][0]
        return jobs, {"VehicleId": stop.vehicle, "Day": stop.day, rng.choice(["Before", "After"]): anchor}
    vehicle, day = rng.choice(desk.shifts)
    return jobs, {"VehicleId": vehicle, "Day": day}


def check_moves(desk, seed, moves=6):
    rng, made = Random(seed), 0
    for _ in range(moves if desk.plan["Schedule"] else 0):
        before, (jobs, target) = desk.plan, random_move(desk, rng)
        try:
            (option,) = desk.options(*jobs, **target)
        except InvalidRequest as error:
            option = {"Refusal": error.message}
        if "Refusal" in option:
            with pytest.raises(InvalidRequest):
                desk.edit("Move", *jobs, **target)
            continue
        after, made = desk.edit("Move", *jobs, **target), made + 1
        moved = desk.scorer(desk.step.marks).paired(jobs)
        assert {stop.vehicle for job in moved for stop in stops_of(after)[job]} == {target["VehicleId"]}
        assert order_of(after, moved) == order_of(before, moved)
        assert option["ExtraCost"] == pytest.approx(
            after["Objectives"]["Cost"] - before["Objectives"]["Cost"], abs=1e-4
        )
        known = {violation["Message"] for violation in before["Violations"]}
        new = [violation["Message"] for violation in after["Violations"] if violation["Message"] not in known]
        assert sorted(violation["Message"] for violation in option["Violations"]) == sorted(new)
        assert unowned_faults(for_scoring(desk.request, desk.step.marks).document(), after) == []
        if after["Objectives"]["Penalties"] > ABSURD:
            desk.step = desk.step.model_copy(update={"plan": before})
        if rng.random() < 0.3:
            desk.scorers.clear()  # as when another process takes the next call
    return made


@pytest.mark.parametrize("kind", scenarios.KINDS)
@pytest.mark.parametrize("seconds", [True, False])
def test_a_plan_that_is_read_back_is_printed_as_it_was(kind, seconds):
    desk = Desk(scenarios.make(kind, 60, 1) | {"OutputSeconds": seconds, "OutputMultipleServiceDetails": seconds})
    again = desk.scorer(desk.step.marks).without(desk.plan, [])
    assert (again["Schedule"], again["Objectives"]) == (desk.plan["Schedule"], desk.plan["Objectives"])


@pytest.mark.parametrize("kind", scenarios.KINDS)
def test_a_move_in_a_realistic_fleet_does_what_it_said_it_would(kind):
    assert check_moves(Desk(scenarios.make(kind, 40, 2) | EXACT), kind) > 0


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("make", [any_features, many_days])
def test_a_move_under_any_rules_does_what_it_said_it_would(make, seed):
    check_moves(Desk(make(seed)), seed)


@pytest.mark.parametrize("seed", SEEDS[: len(SEEDS) // 4])
@pytest.mark.parametrize("kind", scenarios.KINDS)
def test_a_day_of_edits_and_new_plans_loses_no_job_and_keeps_its_locks(kind, seed):
    desk, rng = Desk(scenarios.make(kind, 30, seed) | (EXACT if seed % 2 else {"OutputSeconds": False})), Random(seed)
    jobs = sorted(job["IdString"] for job in desk.body["Jobs"])
    slack = 0 if seed % 2 else 60  # times that were cut to the minute may come back as the next
    for clock in ("07:40", "10:15", "13:05"):
        if not (stops := stops_of(desk.plan)):
            break
        (stop, *_), (pinned, *_) = rng.choice(list(stops.values())), rng.choice(list(stops.values()))
        desk.edit("Lock", VehicleId=stop.vehicle, Day=stop.day)
        desk.edit("Pin", pinned.action["IdString"])
        locked = stops_of({"Schedule": [route_at(desk.plan, *stop.route)]})
        desk = desk.again(CurrentDateTime=f"{desk.request.plan_date}T{clock}:00")
        after = stops_of(desk.plan)
        assert sorted({*after, *desk.plan["UnplannedJobs"], *desk.plan.get("DoneJobs", [])}) == jobs
        assert moved_jobs(locked, after, slack) == []
        assert after.get(pinned.action["IdString"], [pinned])[0].vehicle == pinned.vehicle
        assert moved_jobs(after, stops_of(desk.scorer(desk.step.marks).without(desk.plan, [])), slack) == []
        if seed % 2:
            check_moves(desk, seed, moves=3)
