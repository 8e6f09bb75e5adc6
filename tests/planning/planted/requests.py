"""Puts a planted request together, and has the checker confirm that its plan serves it in full."""

import math
from contextlib import suppress
from random import Random

import milkrun
from tests.checker import faults

from ..solving import Plan
from ..world import request
from .draw import Draw
from .rules import CLASHES, RULES

SPARE_ROOM = (1, 1.01, 1.03)
MOST_DRAWS = 20


class Undrawable(Exception):
    """The rules leave no plan that both allow, or hardly any."""


def rules_for(number):
    """Each rule alone, then each with another drawn at random, and so on."""
    names = list(RULES)
    turn, position = divmod(number, len(names))
    others = [name for name in names if name != names[position] and {name, names[position]} not in CLASHES]
    return [names[position], Random(number).choice(others)][: 1 + (turn % 3 > 0)]


def _size_vehicles(d):
    spare = d.rng.choice(SPARE_ROOM)

    def room(vehicle, kind=None):
        peaks = (max(d.peak(trip, q, kind) for trip in d.trips_of(vehicle)) for q in range(d.quantities))
        return [max(math.floor(spare * peak), 1) for peak in peaks]

    for vehicle in d.vehicles:
        vehicle["Capacities"] = room(vehicle)
        if kinds := vehicle.get("Compartments"):
            del vehicle["Capacities"]
            sizes = [room(vehicle, kind) for kind in kinds]
            vehicle["Compartments"] = [{"AllowedLoads": [{"Type": k, "Capacity": s} for k in kinds]} for s in sizes]


def _body(d, roads, jobs):
    homes = [{"VehicleId": name, "DepotId": site["IdString"]} for name, site in d.homes.items()]
    homes += [{"VehicleId": name, "DepotId": site["IdString"]} for name in d.homes for site in d.chargers]
    parts = {"Jobs": jobs, "Vehicles": d.vehicles, "Drivers": d.drivers, "VehicleDepotMap": homes}
    return roads | parts | d.keys


def _roads(d):
    body = request(
        d.jobs,
        d.vehicles,
        d.drivers,
        d.depots + d.chargers,
        NumDays=d.tour_days or d.days,
        FinalOutputChoice="BestCost",
    )
    if d.slow_period:
        (usual,), (opens, closes, factor) = body["DistanceMatrices"], d.slow_period
        slow = [[factor * time for time in row] for row in usual["DenseDurationsSecond"]]
        body["DistanceMatrices"].append(usual | {"DenseDurationsSecond": slow, "TimeFrom": opens, "TimeTo": closes})
    return body


def _close_roads(d, body):
    places = [(at["Latitude"], at["Longitude"]) for at in body["Locations"]]
    tables = [rows for matrix in body["DistanceMatrices"] for key, rows in matrix.items() if key.startswith("Dense")]
    for first, second in (map(places.index, ends) for ends in d.one_way):
        for rows in tables:
            for other in set(range(len(places))) - {first, second}:
                rows[first][other] = rows[other][second] = None


def _staff_by_skill(d, plan):
    """Each skill becomes a driver of its own, in the request and in the plan."""
    skills = list(d.skills.values())
    d.drivers = [
        d.drivers[0]
        | {"IdString": skill, "Characteristics": [skill]}
        | {"Availability": [{"Day": day + 1, "Number": skills.count(skill)} for day in range(d.tour_days or d.days)]}
        for skill in sorted(set(skills))
    ]
    for entry in plan.schedule:
        skill = d.skills[entry["VehicleId"]]
        entry["DriverNumbers"] = [
            [name for name, own in d.skills.items() if own == skill].index(entry["VehicleId"]) + 1
        ]
        for action in entry["Actions"]:
            action["Drivers"] = [skill]


def _attempt(rng, names, size):
    d = Draw(rng, size)
    steps = [RULES[name](d) for name in names]

    def advance(plan=None):
        for step in steps:
            with suppress(StopIteration):
                step.send(plan)

    advance()
    d.draw()
    advance()
    _size_vehicles(d)
    roads = _roads(d)
    plan = Plan(milkrun.solve(_body(d, roads, list(d.forced_jobs())) | {"MaximumIterations": 1}, threads=1))
    if plan.penalties or plan.unplanned:
        return None
    advance(plan)
    _close_roads(d, roads)
    if d.skills:
        _staff_by_skill(d, plan)
    body = _body(d, roads, rng.sample(d.jobs, len(d.jobs)))
    return None if faults(body, plan.response) else (body, plan)


def planted_under(names, size, rng):
    """A request, and the plan that it was built round. A draw whose plan breaks one of its own rules is made again."""
    for _ in range(MOST_DRAWS):
        if drawn := _attempt(rng, names, size):
            return drawn
    raise Undrawable(f"no plan was drawn that obeys {names}")


def planted(number, largest=300):
    """The rules of that request, and the request."""
    rng, names = Random(number), rules_for(number)
    size = round(30 * (largest / 30) ** rng.random())
    return names, planted_under(names, size, rng)[0]
