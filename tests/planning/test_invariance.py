"""Changes to a request that must not matter. They may change the search's path, so costs need only be close."""

from copy import deepcopy
from functools import cache
from random import Random

import pytest

from .solving import solve
from .world import COLLECT, ONE_RUN, job, request, van

CLOSE = 0.015


def base(kind):
    """Room runs out in the second quantity."""
    rng, jobs = Random(kind), []
    for n in range(30):
        keys = COLLECT if kind == "pairs" and n % 2 == 0 else {"Connected": f"j{n - 1}"} if kind == "pairs" else {}
        amounts = jobs[-1]["Quantities"] if "Connected" in keys else [1, 2 * rng.randint(1, 9)]
        jobs.append(job(f"j{n}", (rng.randint(-15, 15), rng.randint(-15, 15)), *amounts, **keys))
    room = 24 if kind == "pairs" else 90
    vans = [van(f"V{n}", 50, room, CostPerDay=20, **ONE_RUN if kind == "one trip" else {}) for n in range(5)]
    return request(jobs, vans, FinalOutputChoice="BestCost")


def quantities_reversed(body):
    for item in body["Jobs"] + body["Vehicles"]:
        key = "Quantities" if "Quantities" in item else "Capacities"
        item[key] = item[key][::-1]


def jobs_and_vehicles_reversed(body):
    body["Jobs"].reverse()
    body["Vehicles"].reverse()


def prices_scaled(body):
    for vehicle in body["Vehicles"]:
        vehicle |= {"CostPerKm": 1000, "CostPerDay": 20_000}
    return 1000


def a_dear_spare_van(body):
    body["Vehicles"].append(body["Vehicles"][0] | {"IdString": "spare", "CostPerKm": 1000})
    body["VehicleDepotMap"].append({"VehicleId": "spare", "DepotId": "D"})


def rules_that_cannot_bind(body):
    body["StockMixingRules"] = ["AllMixingAllowed", {"BannedMixGroup": ["VehicleLevel", "acid", "alkali"]}]
    for vehicle in body["Vehicles"]:
        vehicle["RangeKm"] = 5000


def jobs_cut_in_two(body):
    for whole in [one for one in body["Jobs"] if not {"Service", "Connected"} & set(one)]:
        whole |= {"Quantities": [amount / 2 for amount in whole["Quantities"]], "ServiceVisitDuration": "5m"}
        body["Jobs"].append(whole | {"IdString": f"{whole['IdString']}b"})
        rule = ["DeliverTogether", "All", whole["IdString"], body["Jobs"][-1]["IdString"]]
        body.setdefault("JobConstraints", []).append(rule)


@cache
def usual_cost(kind):
    return solve(base(kind), time_limit=1).cost


@pytest.mark.parametrize("kind", ["one trip", "reloads", "pairs"])
@pytest.mark.parametrize(
    "change",
    [
        quantities_reversed,
        jobs_and_vehicles_reversed,
        prices_scaled,
        a_dear_spare_van,
        rules_that_cannot_bind,
        jobs_cut_in_two,
    ],
)
def test_the_plan_is_as_good(kind, change):
    body = deepcopy(base(kind))
    scale = change(body) or 1
    plan = solve(body, time_limit=1)
    assert (plan.unplanned, plan.cost / scale) == ({}, pytest.approx(usual_cost(kind), rel=CLOSE))
