"""The best plan of a tiny one-day request, by trying everything.

It knows one depot, reloads, deliveries, collections, courier pairs, one window a job, and the costs of a day, a
kilometre and an hour. The requests are too short for any break.
"""

import math
from functools import cache
from itertools import permutations, product
from random import Random

from tests.checker.request import seconds

from .world import COLLECT, depot, driver, job, request, van

DEPOT, EARLIEST, LATEST = None, 6 * 3600, 8 * 3600
NO_BREAKS = {"DrivingBreakThreshold": "99h", "WorkBreakThreshold1": "98h", "WorkBreakThreshold2": "99h"}


def tiny_request(seed):
    rng = Random(seed)
    places = [(rng.randint(-20, 20), rng.randint(1, 8) + 8 * i) for i in range(rng.randint(3, 5))]
    jobs = [
        job(f"j{i}", at, rng.randint(1, 7), **(COLLECT if rng.random() < 0.3 else {})) for i, at in enumerate(places)
    ]
    for order in jobs:
        if rng.random() < 0.6:
            opens = rng.randint(360, 560)
            order["TimeWindows"] = [{"Day": 1, "Windows": [[f"{opens}m", f"{opens + rng.randint(0, 90)}m"]]}]
    if rng.random() < 0.4:
        jobs[0].update(COLLECT)
        jobs[1].update(Service="delivery", Connected="j0", Quantities=jobs[0]["Quantities"])
    vans = [
        van(
            name,
            rng.randint(6, 14),
            CostPerDay=rng.choice([0, 30]),
            CostPerKm=rng.choice([1, 2]),
            SuppressDepotReload=rng.random() < 0.4,
        )
        for name in "VW"[: rng.randint(1, 2)]
    ]
    roads = {pair: rng.randint(2, 60) for pair in permutations([0, *places], 2) if rng.random() < 0.3}
    people = [driver("P", 2, CostPerHour=rng.choice([0, 24]), **NO_BREAKS)]
    return request(jobs, vans, people, [depot(LoadingTime="5m")], roads, FinalOutputChoice="BestCost")


def best(body):
    """(unplanned jobs, cost)"""
    count, vans = len(body["Jobs"]), body["Vehicles"]

    @cache
    def cheapest(vehicle, mine):
        if not mine:
            return 0
        return min(_cost(body, vans[vehicle], runs) for order in permutations(mine) for runs in cuts_of(order))

    def outcome(owners):
        shares = (tuple(i for i in range(count) if owners[i] == vehicle) for vehicle in range(len(vans)))
        cost = sum(cheapest(vehicle, mine) for vehicle, mine in enumerate(shares))
        return (math.inf if math.isinf(cost) else owners.count(None)), cost

    return min(map(outcome, product([None, *range(len(vans))], repeat=count)))


def cuts_of(order):
    """Every way to divide a sequence of jobs into runs from the depot."""
    for cuts in product([False, True], repeat=len(order) - 1):
        runs = [[order[0]]]
        for cut, number in zip(cuts, order[1:], strict=True):
            runs += [[]] * cut
            runs[-1] = [*runs[-1], number]
        yield runs


def _cost(body, vehicle, runs):
    stops = stops_of(body["Jobs"], vehicle, runs)
    if stops is None:
        return math.inf
    matrix = body["DistanceMatrices"][0]
    metres = here = waited = 0
    now, slack = EARLIEST, LATEST - EARLIEST  # slack: how much later the shift could start
    for number, work in stops:
        there = 0 if number is DEPOT else number + 1
        metres, now = (
            metres + matrix["DenseDistancesMetre"][here][there],
            now + matrix["DenseDurationsSecond"][here][there],
        )
        if number is not DEPOT and (window := body["Jobs"][number].get("TimeWindows")):
            opens, closes = (seconds(edge) for edge in window[0]["Windows"][0])
            if now > closes:
                return math.inf
            slack, waited, now = min(slack, waited + closes - now), waited + max(0, opens - now), max(now, opens)
        now, here = now + work, there
    hours = (now - EARLIEST - min(slack, waited)) / 3600
    return vehicle["CostPerDay"] + vehicle["CostPerKm"] * metres / 1000 + body["Drivers"][0]["CostPerHour"] * hours


def stops_of(jobs, vehicle, runs):
    """(job number or DEPOT, seconds of work), or None if the goods do not allow these runs."""
    paired = {0, 1} if "Connected" in jobs[1] else set()
    couriers = [number for run in runs for number in run if number in paired]
    if (vehicle["SuppressDepotReload"] and len(runs) > 1) or couriers not in ([], [0, 1]):
        return None
    stops, load, collected = [], 0, 0
    for run in runs:
        to_load = sum(
            jobs[n]["Quantities"][0] for n in run if n not in paired and jobs[n].get("Service") != "collection"
        )
        if to_load or collected:
            stops.append((DEPOT, 300))
        elif stops:
            return None  # a depot visit must move something
        load, collected = load - collected + to_load, 0
        peak = load
        for number in run:
            collects, (amount,) = jobs[number].get("Service") == "collection", jobs[number]["Quantities"]
            load, collected = (
                load + (amount if collects else -amount),
                collected + amount * (collects and number not in paired),
            )
            peak = max(peak, load)
            stops.append((number, 600))
        if peak > vehicle["Capacities"][0]:
            return None
    return [*stops, (DEPOT, 0)]
