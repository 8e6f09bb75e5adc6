"""A physical vehicle is in one place at a time, and goes no further than its battery allows."""

from collections import defaultdict
from itertools import groupby, pairwise

from .request import place, span


def check(plan):
    shifts = {(duty.vehicle["IdString"], duty.day) for duty in plan.duties}
    plan.must(len(shifts) == len(plan.duties), "a vehicle has two shifts in a day")
    physical = defaultdict(list)
    for duty in plan.duties:
        group = duty.vehicle.get("SequenceGroupId")
        physical[("group", group) if group else ("vehicle", duty.vehicle["IdString"])].append(duty)
    for duties in physical.values():
        duties.sort(key=lambda duty: (duty.day, duty.vehicle.get("SequenceGroupOrder", -1), duty.start))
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
            _battery(plan, list(one_day))


def _battery(plan, duties):
    km = 0.0
    for duty in duties:
        km = duty.underway.get("DistanceSinceChargeKm", km + duty.underway.get("DistanceKm", 0))
        charging = plan.request.profiles[duty.vehicle["Type"]].get("ChargingParameters") or {}
        for action in duty.of("TRAVEL", "CHARGE"):
            if action["kind"] == "TRAVEL":
                km += action["DistanceKm"]
                plan.rule(
                    km <= charging.get("RechargeRangeKm", km) + 1e-6, f"{duty}: past RechargeRangeKm", "RANGE", *duties
                )
                continue
            km = 0.0
            plan.must(
                action["end"] - action["start"] == span(charging, "RechargeTime", -1), f"{duty}: wrong CHARGE time"
            )
            chargers = map(place, plan.request.depots_of(duty.vehicle))
            at_a_depot = any(plan.request.same_place(at, action["StartLatLon"]) for at in chargers)
            plan.must(at_a_depot, f"{duty}: a CHARGE away from its depots")
