"""An instance as an ordinary request."""

from __future__ import annotations

from datetime import datetime, timedelta

import numpy as np

from ..scenarios import Json
from .instances import BREAK, DAY, DRIVING, DUTY, HOUR, PERIOD, REST, STINT, WEEK, WORK, Instance

NEVER, MONDAY = "999h", datetime(2027, 1, 4)


def to_request(instance: Instance, seconds: int) -> Json:
    xy = (instance.xy - instance.xy.min(axis=0)) / np.ptp(instance.xy, axis=0).max()
    places = [[round(51 + y / 2 + i * 1e-7, 7), round(x * 0.8, 7)] for i, (x, y) in enumerate(xy.tolist())]
    nodes, (opens, closes) = len(instance.demand), instance.windows[0].tolist()
    days = closes // DAY if instance.hours else 1

    def site(node: int) -> Json:
        start, end = instance.windows[node if node < nodes else 0].tolist()
        hours = [
            {"Day": day + 1, "Windows": [[max(start - day * DAY, 0), end - day * DAY]]}
            for day in range(days)
            if start // DAY <= day <= end // DAY or days == 1
        ]
        return {"IdString": str(node), "LocationLatLong": places[node], "TimeWindows": hours}

    def job(node: int) -> Json:
        out = site(node) | {
            "Quantities": [instance.demand[node].tolist()],
            "LoadTime": 0,
            "FixedVisitDuration": 0,
            "ServiceVisitDuration": int(instance.service[node]),
        }
        if instance.release is not None:
            out["CutOffDateTime"] = (MONDAY + timedelta(seconds=int(instance.release[node]))).isoformat()
        if instance.prize is not None:
            out["RevenueIncome"] = float(instance.prize[node])
        if instance.price is not None:
            out["UnplannedCost"] = float(instance.price[node])
        return out

    driver = {
        "IdString": "any",
        "Availability": [{"Day": day + 1, "Number": instance.fleet} for day in range(days)],
        "ShiftEarlyStartTime": opens,
        "ShiftLateStartTime": closes,
        "WorkBreakThreshold2": "1000h",
    } | dict.fromkeys(
        [
            "MaximumWorkingTime",
            "MaximumNightWorkingTime",
            "MaximumDrivingDuration",
            "MaximumDrivingDurationAlternate",
            "DrivingBreakThreshold",
            "WorkBreakThreshold1",
            "ContinuousWorkLimit",
        ],
        NEVER,
    )
    vehicle = {
        "Type": "van",
        "Capacities": [instance.capacity],
        "StartTime": 0,
        "MaximumWorkingTime": NEVER,
        "StartLocationLatLong": places[0],
        "OperatingRadiusKm": 10**6,
        "SuppressDepotReload": instance.release is None,
    }
    jobs, together, profile = [job(node) for node in range(1, nodes)], [], {"Type": "van"}
    metres = np.ceil(instance.distance * 1000 - 1e-6).astype(int).tolist()  # up, so that no range is passed
    matrices = [
        {"DenseDistancesMetre": metres, "DenseDurationsSecond": times.tolist()}
        for times in instance.duration.reshape(-1, len(places), len(places))
    ]

    if instance.demand.ndim > 1:  # a job for each product, and a compartment
        rooms = enumerate(vehicle.pop("Capacities")[0])
        vehicle["Compartments"] = [{"AllowedLoads": [{"Type": kind, "Capacity": [room]}]} for kind, room in rooms]
        together = [["DeliverTogether", "All", f"{node}/0", f"{node}/1"] for node in range(1, nodes)]
        jobs = [
            whole
            | {
                "IdString": f"{whole['IdString']}/{kind}",
                "Type": kind,
                "Quantities": [amount],
                "ServiceVisitDuration": whole["ServiceVisitDuration"] * kind,
            }
            for whole in jobs
            for kind, amount in enumerate(whole["Quantities"][0])
        ]
    if instance.battery:
        profile["ChargingParameters"] = {"RechargeRangeKm": instance.battery, "RechargeTime": 1}
        vehicle["EndLocationLatLong"] = places[0]
    if instance.curves:
        vehicle["CostPerKm"], driver["CostPerHour"] = 0, HOUR
        for period, matrix in enumerate(matrices[1:], 1):
            matrix |= {"TimeFrom": period * PERIOD + 1, "TimeTo": (period + 1) * PERIOD + 1}
    if instance.hours:
        vehicle |= {"MaximumWorkingTime": DUTY, "EndEachDayEmpty": False}
        driver |= {
            "ShiftLateStartTime": DAY - 1,
            "MaximumOvernightsNumber": days,
            "MaximumDrivingTimeWeek": WEEK,
            "MaximumDrivingDuration": DRIVING,
            "MaximumDrivingDurationAlternate": DRIVING,
            "MinimumRestPeriod": REST,
            "DrivingBreakThreshold": STINT,
            "DrivingBreakDuration": BREAK,
            "WorkQualifyingBreakDuration": BREAK,
            "MaximumWeeklyWorkingTime": WORK,
            "OvernightEnRoute": True,
        }
    return {
        "PlanDate": MONDAY.date().isoformat(),
        "NumDays": days,
        "CurrentDateTime": MONDAY.isoformat(),
        "TotalRunTime": seconds,
        "ContinueWithoutImprovementTime": seconds,
        "FinalOutputChoice": "BestCost",
        "OutputSeconds": True,
        "OutputOnboard": False,
        "ReformatBrokenTravel": True,
        "MaximumPlannableDistance": 10**9,
        "Jobs": jobs,
        "JobConstraints": together,
        "Depots": [site(0), *(site(node) | {"Attributes": []} for node in range(nodes, len(places)))],
        "Drivers": [driver],
        "VehicleProfiles": [profile],
        "Vehicles": [vehicle | {"IdString": str(number)} for number in range(instance.fleet)],
        "Locations": [{"LocationLatLong": place} for place in places],
        "DistanceMatrices": matrices,
    }
