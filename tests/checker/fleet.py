"""A physical vehicle is in one place at a time, and goes no further than its battery allows."""

import math
from collections import defaultdict
from itertools import groupby, pairwise

from .request import place, span


def by_physical_vehicle(plan):
    physical = defaultdict(list)
    for duty in sorted(plan.duties, key=lambda duty: (duty.day, duty.vehicle.get("SequenceGroupOrder", -1))):
        group = duty.vehicle.get("SequenceGroupId")
        physical[("group", group) if group else ("vehicle", duty.vehicle["IdString"])].append(duty)
    return physical.values()


def check(plan):
    shifts = {(duty.vehicle["IdString"], duty.day) for duty in plan.duties}
    plan.must(len(shifts) == len(plan.duties), "a vehicle has two shifts in a day")
    for duties in by_physical_vehicle(plan):
        for first, second in pairwise(duties):
            plan.rule(
                first.end <= second.start,
                f"{second}: starts before {first} is back",
                "START_TIME VEHICLE_TIME",
                first,
                second,
            )
            away = first.closing["kind"] == "OVERNIGHT" and second.tour is not first.tour
            plan.rule(not away, f"{second}: the vehicle is away overnight with {first}", "OVERNIGHT", first, second)
        for _, one_day in groupby(duties, lambda duty: duty.day):
            one_day = list(one_day)
            _battery(plan, one_day)
            _shared_working_time(plan, one_day)


def _shared_working_time(plan, duties):
    group, first, last = duties[0].vehicle.get("SequenceGroupId"), duties[0], duties[-1]
    linked = [
        vehicle for vehicle in plan.request.vehicles.values() if group and vehicle.get("SequenceGroupId") == group
    ]
    if first is last:
        return
    starts = [span(vehicle, "StartTime", "4h", first.day) for vehicle in linked]
    lengths = [span(vehicle, "MaximumWorkingTime", "24h", first.day) for vehicle in linked]
    fits = last.end - first.start <= max(map(sum, zip(starts, lengths, strict=True))) - min(starts)
    plan.rule(fits, f"{last}: its linked shifts are out too long", "VEHICLE_TIME START_TIME", *duties)


def _battery(plan, duties):
    km = 0.0
    for duty in duties:
        km = duty.underway.get("DistanceSinceChargeKm", km + duty.underway.get("DistanceKm", 0))
        charging = plan.request.profiles[duty.vehicle["Type"]].get("ChargingParameters") or {}
        steps = duty.of("TRAVEL", "CHARGE")
        for number, action in enumerate(steps):
            if action["kind"] == "TRAVEL":
                km += action["DistanceKm"]
                plan.rule(
                    km <= charging.get("RechargeRangeKm", km) + 1e-6, f"{duty}: past RechargeRangeKm", "RANGE", *duties
                )
                continue
            _charge(plan, duty, action, charging)
            km -= action.get("ChargedKm", km)
            if action.get("ChargedKm") and not duty.vehicle.get("LockStatus"):
                ahead = sum(later.get("DistanceKm", 0) for later in steps[number:])
                plan.must(km >= -1e-6, f"{duty}: charged past a full battery")
                is_needed = km + ahead >= charging["RechargeRangeKm"] - 0.01 or len(plan.roads.matrices) > 1
                plan.must(is_needed, f"{duty}: charged for more than the day needs")


def _charge(plan, duty, action, charging):
    depot = plan.request.depots[action["Depot"]]
    at_own_depot = depot in plan.request.depots_of(duty.vehicle)
    at_own_depot &= plan.request.same_place(place(depot), action["StartLatLon"])
    plan.must(at_own_depot, f"{duty}: a CHARGE away from its depots")
    rate = min(owner.get("RechargeKmPerHour", math.inf) for owner in (charging, depot))
    plan.must(("ChargedKm" in action) == (rate < math.inf), f"{duty}: ChargedKm does not go with the rate")
    fixed = span(charging, "RechargeTime", 0 if "RechargeKmPerHour" in charging else -1)
    expected = fixed + math.ceil(3600 * action.get("ChargedKm", 0) / rate - 1e-6)
    plan.must(action["end"] - action["start"] == expected, f"{duty}: wrong CHARGE time")
    moves = [journey["start"] for journey in duty.of("TRAVEL")]
    plan.must(not any(action["start"] < at < action["end"] for at in moves), f"{duty}: drives while on charge")
