"""An instance as an ordinary V2 request, and the routes in Milkrun's reply."""

from __future__ import annotations

import json
from typing import Any

import numpy as np

import milkrun

from .instances import RELOAD, Instance, Routes

Json = dict[str, Any]
MOST_NODES_AS_JSON = 4000  # two dense matrices of this size come to about 160 MB
NO_DRIVERS_HOURS = {
    "MaximumNightWorkingTime": "999h",
    "MaximumDrivingDuration": "999h",
    "MaximumDrivingDurationAlternate": "999h",
    "DrivingBreakThreshold": "999h",
    "WorkBreakThreshold1": "999h",
    "WorkBreakThreshold2": "1000h",
}


def solve(instance: Instance, seconds: float, cores: int, seed: int = 0, variant: str = "auto") -> Routes:
    """The variant is an Algorithm, or `loading` for a LoadTime on each job, which cannot bind where time is free."""
    request, matrices = to_request(instance), None
    if variant == "loading":
        request["Jobs"] = [job | {"LoadTime": "1s"} for job in request["Jobs"]]
    else:
        request["Algorithm"] = variant
    if len(instance.xy) > MOST_NODES_AS_JSON:
        matrices = (instance.distance, instance.duration)
    else:
        dense = {"DenseDistancesMetre": instance.distance.tolist(), "DenseDurationsSecond": instance.duration.tolist()}
        request["DistanceMatrices"] = [dense]
    return routes_of(
        milkrun.solve(json.dumps(request), matrices=matrices, threads=cores, seed=seed, time_limit=seconds)
    )


def to_request(instance: Instance) -> Json:
    """The same problem, less its matrices."""
    places = _places(instance)
    groups = list(dict.fromkeys(vehicle.allowed for vehicle in instance.vehicles if vehicle.allowed is not None))
    opens, closes = instance.windows[0].tolist()
    driver = {
        "IdString": "any",
        "Availability": [{"Day": 1, "Number": len(instance.vehicles)}],
        "ShiftEarlyStartTime": f"{opens}s",
        "ShiftLateStartTime": f"{closes}s",
        "MaximumWorkingTime": f"{instance.max_duration}s",
    }
    vehicles = [
        {
            "IdString": str(number),
            "Type": "van",
            "Capacities": [vehicle.capacity],
            "StartTime": "0s",
            "StartLocationLatLong": places[vehicle.depot],
            "OperatingRadiusKm": 10**6,
            "CostPerKm": vehicle.unit_cost,
            "CostPerDay": vehicle.fixed_cost / 1000,
            "SuppressDepotReload": not instance.reloads,
            "Characteristics": [] if vehicle.allowed is None else [f"g{groups.index(vehicle.allowed)}"],
        }
        for number, vehicle in enumerate(instance.vehicles)
    ]
    return {
        "PlanDate": "04/01/2027",
        "FinalOutputChoice": "BestCost",
        "OutputOnboard": False,
        "ContinueWithoutImprovementTime": "24h",
        "MaximumPlannableDistance": 10**9,
        "WaitsCountAsBreaks": False,
        "Depots": [
            {"IdString": f"D{node}", "LocationLatLong": places[node], "TimeWindows": _windows(instance, node)}
            for node in range(instance.depots)
        ],
        "Drivers": [driver | NO_DRIVERS_HOURS],
        "VehicleProfiles": [{"Type": "van"}],
        "Vehicles": vehicles,
        "VehicleDepotMap": [{"VehicleId": str(i), "DepotId": f"D{v.depot}"} for i, v in enumerate(instance.vehicles)],
        "Jobs": _jobs(instance, places, groups),
        "Locations": [{"Latitude": lat, "Longitude": lon} for lat, lon in places],
    }


def _places(instance: Instance) -> list[list[float]]:
    span = max(float(np.ptp(instance.xy, axis=0).max()), 1)
    return [  # the index keeps nodes that share coordinates apart
        [round(51 + y / span * 0.5 + i * 1e-7, 7), round(-1 + x / span * 0.8, 7)]
        for i, (x, y) in enumerate((instance.xy - instance.xy.min(axis=0)).tolist())
    ]


def _windows(instance: Instance, node: int) -> list[Json]:
    return [{"Day": 1, "Windows": [[f"{edge}s" for edge in instance.windows[node]]]}]


def _jobs(instance: Instance, places: list[list[float]], groups: list[frozenset[int]]) -> list[Json]:
    pickups = set(instance.pickup_of.values())
    return [
        {
            "IdString": str(node),
            "LocationLatLong": places[node],
            "TimeWindows": _windows(instance, node),
            "Service": "collection" if node in pickups else "delivery",
            "Connected": str(instance.pickup_of[node]) if node in instance.pickup_of else None,
            "Quantities": [int(instance.demand[node])],
            "LoadTime": "0s",
            "FixedVisitDuration": "0s",
            "ServiceVisitDuration": f"{instance.service[node]}s",
            "IncludeVehicleCharacteristics": [[f"g{i}"] for i, group in enumerate(groups) if node in group],
        }
        for node in instance.clients
    ]


def routes_of(response: Json) -> Routes:
    routes: Routes = {}
    for shift in response["Data"]["SolutionSet"][0]["Schedule"]:
        route = routes.setdefault(int(shift["VehicleId"]), [])
        for action in shift["Actions"]:
            if action["ActionType"] in ("DELIVER", "COLLECT"):
                route.append(int(action["IdString"]))
            elif action["ActionType"] == "LOAD_UNLOAD" and action["Load"] and route:
                route.append(RELOAD)
    return routes
