"""The options of `milkrun.solve`: progress, stopping, starting from a plan, threads and numpy matrices."""

import json
from copy import deepcopy
from pathlib import Path

import numpy as np
import pytest

from benchmarks.scenarios import make

from .solving import solve
from .world import job, request, van

CHECKABLE = {"OutputSeconds": True, "OutputMultipleServiceDetails": True}
EXAMPLES = sorted(path for path in (Path(__file__).parents[2] / "examples").glob("*.json") if path.stem != "fleet")
STATISTICS = {
    "EtaMinutes",
    "ImprovementsFreqPerMin",
    "NumberOfSolutions",
    "ProgressPercentageEstimate",
    "SolutionsFreqPerMin",
}
STATISTICS |= {
    f"Best{objective}{figure}"
    for objective in (
        "Balance",
        "Carbon",
        "Cost",
        "Feasibility",
        "Distance",
        "Overtime",
        "Productivity",
        "Vehicles",
        "Time",
    )
    for figure in ("Improvement", "Solution")
}


def messages_until(body, result):
    """Runs until the first message of a kind, so that a slow machine changes nothing."""
    messages = []
    plan = solve(
        body,
        on_progress=messages.append,
        should_stop=lambda: any(m["Result"] == result for m in messages),
        time_limit=60,
        request_id="run-7",
    )
    return messages, plan


def test_statistics_and_warnings_are_reported():
    messages, plan = messages_until(make("pallets", 40) | {"StatisticsInterval": "1s", "Colour": "red"}, "STATS")
    stats = next(message["Data"] for message in messages if message["Result"] == "STATS")
    assert set(stats) >= STATISTICS and stats["BestCostSolution"] > 0
    assert any("Colour" in message["Data"]["Message"] for message in messages if message["Result"] == "NOTE")
    assert any("Colour" in warning for warning in plan.data["Warnings"])
    assert {message["ScheduleId"] for message in [*messages, plan.response]} == {"run-7"}
    assert json.loads(json.dumps(messages, allow_nan=False)) == messages


@pytest.mark.parametrize(
    ("keys", "vans"),
    [
        ({"OutputInterval": "1s", "EarlyOutputTime": "9s", "InterimOutputChoice": "BestCost"}, {"diesel"}),
        ({"EarlyOutputTime": "1s", "InterimOutputWeights": [{"Objective": "CarbonKg", "Weight": 1}]}, {"electric"}),
    ],
)
def test_interim_plans_follow_their_own_choice(keys, vans):
    fleet = [van("diesel", CarbonPerKmKg=1), van("electric", CostPerKm=2)]
    messages, plan = messages_until(request([job(f"j{i}", 10 + i) for i in range(20)], fleet, **keys), "SCHEDULES")
    interim = next(message for message in messages if message["Result"] == "SCHEDULES")
    (solution,) = interim["Data"]["SolutionSet"]
    assert {entry["VehicleId"] for entry in solution["Schedule"]} == vans
    assert not interim.get("Finished") and len(plan.all) > 1


def test_the_first_plan_is_sent_as_soon_as_it_exists():
    messages, _ = messages_until(make("pallets", 40), "SCHEDULES")
    assert [message["Data"]["Iterations"] for message in messages if message["Result"] == "STATS"] == [0, 0]


def test_stopping_at_once_still_gives_a_valid_plan():
    plan = solve(make("grocery", 60), should_stop=lambda: True, time_limit=3600)
    assert plan.objectives["PlannedJobsNumber"] + len(plan.unplanned) == 60


def test_a_run_ends_when_it_stops_improving():
    body = request([job(f"j{i}", 10 + i) for i in range(20)], TotalRunTime="24h", ContinueWithoutImprovementTime="1s")
    assert solve(body, time_limit=None).km == 58


def test_a_tiny_request_does_not_idle_out_its_time():
    assert (
        solve(
            request([job("A", 10), job("B", 20)], TotalRunTime="24h", ContinueWithoutImprovementTime="24h"),
            time_limit=None,
        ).km
        == 40
    )


def test_start_from_is_never_lost():
    body = make("pallets", 60)
    first = solve(body, time_limit=0.4)
    assert solve(body, start_from=first.all, should_stop=lambda: True).is_no_worse_than(first, body)


@pytest.mark.parametrize("threads", [2, 3])
def test_several_threads(threads):
    assert solve(make("mixed", 60), threads=threads, time_limit=0.4).objectives["PlannedJobsNumber"] >= 30


@pytest.mark.parametrize("dtype", [np.int32, np.float64])
def test_numpy_matrices_stand_in_for_json(dtype):
    body = request([job("A", 10), job("B", 20)], roads={(10, 20): 90})
    (matrix,) = body.pop("DistanceMatrices")
    arrays = tuple(np.array(matrix[key], dtype) for key in ("DenseDistancesMetre", "DenseDurationsSecond"))
    plan = solve(body, matrices=arrays)
    assert (plan.order(), plan.km, plan.minutes) == ("B A", 40, 60)
    assert arrays[0].tolist() == matrix["DenseDistancesMetre"]


def test_the_callers_request_is_left_alone():
    body = make("tankers", 20)
    before = deepcopy(body)
    assert solve(json.dumps(body).encode(), audited=False).unplanned == solve(body).unplanned
    assert body == before


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_examples(path):
    body = json.loads(path.read_text()) | CHECKABLE
    plan = solve(body, time_limit=0.5)
    assert plan.objectives["PlannedJobsNumber"] >= 0.8 * (len(body["Jobs"]) - len(body.get("DoneJobs", [])))
    assert all("estimate" in warning for warning in plan.data["Warnings"])
