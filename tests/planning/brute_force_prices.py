"""The best plan of a tiny request with prices and limits, by trying every route from every start.

Every time in it is a multiple of five minutes, and so the best start is one too.
"""

import math
from functools import cache
from itertools import pairwise, permutations, product
from random import Random

from tests.checker.request import seconds

from .brute_force import DEPOT, EARLIEST, LATEST, NO_BREAKS, cuts_of, stops_of
from .world import COLLECT, depot, driver, job, request, van

STEP = 300


def priced_request(seed):
    rng = Random(f"prices{seed}")
    places = [(rng.randint(-20, 20), 8 * i + 1) for i in range(rng.randint(3, 4))]
    jobs = [job(f"j{i}", at, rng.randint(1, 7), **COLLECT if rng.random() < 0.3 else {}) for i, at in enumerate(places)]
    if rng.random() < 0.4:
        jobs[0].update(COLLECT)
        jobs[1].update(Service="delivery", Connected="j0", Quantities=jobs[0]["Quantities"])
    options = {
        "LateCostPerMinute": lambda: rng.choice([0.1, 0.3, 2]),
        "MaximumLateness": lambda: f"{5 * rng.randint(1, 12)}m",
        "UnplannedCost": lambda: rng.randint(5, 120),
        "MaximumTimeOnBoard": lambda: f"{5 * rng.randint(4, 16)}m",
        "PreferredVehicles": lambda: [rng.choice("VW")],
    }
    for order in jobs:
        opens = 5 * rng.randint(72, 112)
        order["TimeWindows"] = [{"Day": 1, "Windows": [[f"{opens}m", f"{opens + 5 * rng.randint(0, 8)}m"]]}]
        order |= {key: value() for key, value in options.items() if rng.random() < 0.35}
        order["NotPreferredCost"] = rng.randint(1, 60)
    vans = [
        van(name, rng.randint(6, 14), CostPerDay=rng.choice([0, 30]), SuppressDepotReload=rng.random() < 0.4)
        | {"CostPerDrivingHour": rng.choice([0, 45]), "MaximumJobs": rng.randint(2, 5)}
        for name in "VW"
    ]
    roads = {pair: 5 * rng.randint(2, 8) for pair in permutations([0, *places], 2)}
    people = [driver("P", 2, CostPerHour=rng.choice([0, 24]), **NO_BREAKS)]
    body = request(jobs, vans, people, [depot(LoadingTime="5m")], roads, FinalOutputChoice="BestCost")
    if rng.random() < 0.4:
        start = {"ActionType": "SHIFTSTART", "Day": 1, "StartTime": "06:00:00", "Drivers": ["P"]}
        call = start | {"ActionType": "DELIVER", "IdString": "j2", "JobId": "j2"}
        entry = {"VehicleId": "W", "Actions": [start, call, start | {"ActionType": "SHIFTEND"}]}
        body |= {"ChangeCost": rng.randint(1, 60), "SolutionSet": [{"Schedule": [entry]}]}
    return body


def best(body):
    """(unplanned jobs that have no UnplannedCost, cost)"""
    jobs, vans = body["Jobs"], body["Vehicles"]
    optional = {number for number, order in enumerate(jobs) if "UnplannedCost" in order}
    optional |= {0, 1} if "Connected" in jobs[1] and optional & {0, 1} else set()

    @cache
    def cheapest(vehicle, mine):
        if not mine or len(mine) > vans[vehicle]["MaximumJobs"]:
            return math.inf if mine else 0
        routes = (stops_of(jobs, vans[vehicle], runs) for order in permutations(mine) for runs in cuts_of(order))
        costs = [_cost(body, vans[vehicle], stops, start) for stops in routes if stops for start in _starts()]
        return min(costs, default=math.inf) + sum(_price(body, vans[vehicle], jobs[number]) for number in mine)

    def outcome(owners):
        left = [number for number, owner in enumerate(owners) if owner is None]
        cost = sum(cheapest(v, tuple(n for n, owner in enumerate(owners) if owner == v)) for v in range(len(vans)))
        cost += sum(jobs[number].get("UnplannedCost", 0) for number in left)
        return (math.inf if math.isinf(cost) else len(set(left) - optional)), cost

    return min(map(outcome, product([None, *range(len(vans))], repeat=len(jobs)))), optional


def _starts():
    return range(EARLIEST, LATEST + 1, STEP)


def _price(body, vehicle, order):
    name = vehicle["IdString"]
    is_moved = order["IdString"] == "j2" and name != "W"
    return (
        order["NotPreferredCost"] * (name not in order.get("PreferredVehicles", name))
        + body.get("ChangeCost", 0) * is_moved
    )


def _rides(jobs, stops):
    """(the stop at which goods come on board, the one at which they leave, their limit)"""
    numbers, paired = [number for number, _ in stops], (0, 1) if "Connected" in jobs[1] else ()
    depots = [at for at, number in enumerate(numbers) if number is DEPOT]
    for at, number in enumerate(numbers):
        if number is not DEPOT and (limit := jobs[number].get("MaximumTimeOnBoard")):
            if number in paired:
                yield numbers.index(0), numbers.index(1), seconds(limit)
            elif jobs[number].get("Service") == "collection":
                yield at, min(visit for visit in depots if visit > at), seconds(limit)
            else:
                yield max(visit for visit in depots if visit < at), at, seconds(limit)


def _cost(body, vehicle, stops, start):
    """Loads are put off, five minutes at a time, until every ride is short enough or some job is too late."""
    jobs, minutes = body["Jobs"], body["DistanceMatrices"][0]["DenseDurationsSecond"]
    places = [0, *(0 if number is DEPOT else number + 1 for number, _ in stops)]
    legs, rides = [minutes[a][b] for a, b in pairwise(places)], list(_rides(jobs, stops))
    if any(
        sum(legs[on + 1 : off + 1]) + sum(work for _, work in stops[on + 1 : off]) > most for on, off, most in rides
    ):
        return math.inf
    release = [0] * len(stops)
    while True:
        now, begins, lateness = start, [], 0
        for (number, work), leg, ready in zip(stops, legs, release, strict=True):
            now = max(now + leg, ready)
            if number is not DEPOT:
                order = jobs[number]
                opens, closes = map(seconds, order["TimeWindows"][0]["Windows"][0])
                now = max(now, opens)
                if now - closes > seconds(order.get("MaximumLateness", "9h" if "LateCostPerMinute" in order else 0)):
                    return math.inf
                lateness += max(now - closes, 0) / 60 * order.get("LateCostPerMinute", 0)
            begins.append(now)
            now += work
        too_long = [on for on, off, most in rides if begins[off] - begins[on] - stops[on][1] > most]
        if not too_long:
            break
        release[too_long[0]] = begins[too_long[0]] + STEP
    driving = sum(legs) * (1 / 60 + vehicle["CostPerDrivingHour"] / 3600)
    return vehicle["CostPerDay"] + driving + lateness + body["Drivers"][0]["CostPerHour"] * (now - start) / 3600


def split_request(seed):
    """Orders of a few units each, which take no time, for vans that make one run."""
    rng = Random(f"split{seed}")
    places = [(rng.randint(-20, 20), 8 * i + 1) for i in range(rng.randint(2, 3))]
    keys = {"CanSplitOverVehicles": True, "ServiceVisitDuration": "0s", "MinimumSplitQuantity": 10}
    jobs = [job(f"j{i}", at, 10 * rng.randint(2, 5), **keys) for i, at in enumerate(places)]
    vans = [
        van(name, 10 * rng.randint(3, 6), SuppressDepotReload=True, CostPerDay=rng.choice([0, 20])) for name in "UVW"
    ]
    return request(jobs, vans, FinalOutputChoice="BestCost")


def best_split(body):
    """The least cost of delivering everything, or infinity."""
    metres, jobs = body["DistanceMatrices"][0]["DenseDistancesMetre"], body["Jobs"]

    @cache
    def km(served):
        tours = ((0, *(number + 1 for number in order), 0) for order in permutations(served))
        return min(sum(metres[a][b] for a, b in pairwise(tour)) for tour in tours) / 1000

    def cost(shares):
        total = 0
        for vehicle, loads in zip(body["Vehicles"], zip(*shares, strict=True), strict=True):
            if sum(loads) > vehicle["Capacities"][0]:
                return math.inf
            total += km(tuple(n for n, load in enumerate(loads) if load)) + vehicle["CostPerDay"] * any(loads)
        return total

    def ways(amount):
        return [(a, b, amount - a - b) for a in range(0, amount + 1, 10) for b in range(0, amount - a + 1, 10)]

    return min(map(cost, product(*(ways(order["Quantities"][0]) for order in jobs))))
