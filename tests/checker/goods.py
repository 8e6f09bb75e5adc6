"""What is on board: where it came from, whether it fits, and what it may travel with."""

import math
from collections import Counter
from itertools import combinations

from .cargo import handlings, resumed_with, rooms

PERCENT_ROUNDING = 0.011


def check(plan):
    for vehicle in plan.request.vehicles.values():
        aboard, stowed, taken_on = set(), {}, set()
        for duty in plan.duties_of(vehicle):
            emptying = False
            if duty.resumed:
                aboard = _resume(plan, vehicle, resumed_with(duty), stowed)
            for step in handlings(plan, duty, aboard):
                who = f"{duty} at {step.action['StartTime']}"
                plan.must(aboard >= set(step.off), f"{who}: {step.off} is not on board")
                plan.must(not taken_on & set(step.on), f"{who}: {step.on} is taken on twice")
                _kinds(plan, step, who)
                emptying = (emptying or bool(step.off)) and bool(aboard - set(step.off))
                plan.rule(
                    not (vehicle.get("OrganizeAsLoads") and emptying and step.on),
                    f"{who}: not organised as loads",
                    "ORDER",
                    step.duty,
                )
                plan.rule(
                    _may_mix(plan, step.aboard, "VehicleLevel", "VehicleLevel"),
                    f"{who}: a banned mix",
                    "STOCK_RULE",
                    step.duty,
                )
                if step.holds is not None:
                    _stowage(plan, vehicle, step, stowed, who)
                    _fits(plan, vehicle, step, who)
                aboard, taken_on = step.aboard, taken_on | set(step.on)
            plan.rule(
                not aboard or not vehicle.get("EndEachDayEmpty", True),
                f"{duty}: goods on board at night",
                "OVERNIGHT",
                duty,
            )
            _deliveries_first(plan, duty)
        plan.must(not aboard, f"{vehicle['IdString']}: goods left on board")


def _resume(plan, vehicle, step, stowed):
    if step.holds is not None:
        _stowage(plan, vehicle, step, stowed, str(step.duty))
        _fits(plan, vehicle, step, str(step.duty))
    plan.rule(_may_mix(plan, step.aboard, "VehicleLevel", "VehicleLevel"), "a banned mix", "STOCK_RULE", step.duty)
    return step.aboard


def _kinds(plan, step, who):
    """Only deliveries leave a depot and only collections enter one; a courier's load does neither."""
    request = plan.request
    couriers = {*request.pickup_of, *request.pickup_of.values()}
    for key, service in (("Load", "delivery"), ("Unload", "collection")):
        for name in step.action.get(key, []):
            fitting = request.jobs[name].get("Service", "delivery") == service and name not in couriers
            plan.must(fitting, f"{who}: {name} does not belong in {key}")


def _deliveries_first(plan, duty):
    kinds = [a["kind"] for a in duty.of("DELIVER", "COLLECT") if a["IdString"] not in plan.request.pickup_of]
    in_order = kinds == sorted(kinds, reverse=True)
    plan.rule(
        in_order or not duty.vehicle.get("DeliveriesFirst"), f"{duty}: a delivery after a collection", "ORDER", duty
    )


def _stowage(plan, vehicle, step, stowed, who):
    plan.must(len(step.holds) == len(rooms(vehicle)), f"{who}: OnBoard has the wrong number of rows")
    plan.must({name for hold in step.holds for name in hold} == step.aboard, f"{who}: OnBoard lists the wrong jobs")
    for name in step.aboard:
        shares = {number: hold[name] for number, hold in enumerate(step.holds) if name in hold}
        plan.must(abs(sum(shares.values()) - 1) < PERCENT_ROUNDING, f"{who}: OnBoard loses {name}")
        plan.must(
            stowed.setdefault(name, shares) == shares or "PartOf" in plan.request.jobs[name],
            f"{who}: {name} changes compartment",
        )
        plan.rule(
            len(shares) <= 1 or _may_spread(plan.request.jobs[name]),
            f"{who}: {name} is split",
            "CAPACITY",
            step.duty,
        )


def _may_spread(job):
    return job.get("CanSplitOverCompartment") or "PartOf" in job


def _fits(plan, vehicle, step, who):
    level = "CompartmentLevel" if len(step.holds) > 1 else "VehicleLevel"
    for number, (hold, room) in enumerate(zip(step.holds, rooms(vehicle), strict=False)):
        plan.rule(
            _may_mix(plan, hold, level, "CompartmentLevel"),
            f"{who}: a banned mix in a compartment",
            "STOCK_RULE",
            step.duty,
        )
        used, load, whole = Counter(), Counter(), Counter()
        for name, share in hold.items():
            amounts, limits = plan.request.jobs[name].get("Quantities") or [], room
            if isinstance(room[0], dict):
                limits = next((entry["Capacity"] for entry in room if entry["Type"] == plan.request.type_of(name)), [])
                plan.rule(limits, f"{who}: may not carry {name}", "STOCK_RULE", step.duty)
            for k, (amount, limit) in enumerate(zip(amounts, limits, strict=False)):
                used[k] += amount and (share * amount / limit if limit else math.inf)
            load.update(dict(enumerate(share * amount for amount in amounts)))
            whole.update(dict(enumerate(amounts)))
        for amounts in step.returns:
            load.update(dict(enumerate(amounts)))
            used.update({k: a and (a / room[k] if room[k] else math.inf) for k, a in enumerate(amounts)})
        slack = PERCENT_ROUNDING if any(share < 1 for share in hold.values()) else 1e-9
        slack = max(slack, 1e-5 * any("PartOf" in plan.request.jobs[name] for name in hold))
        plan.rule(
            all(share <= 1 + slack for share in used.values()),
            f"{who}: over capacity",
            "CAPACITY STOCK_RULE",
            step.duty,
        )
        if "OnBoard" in step.action:
            printed = step.action["OnBoard"][number][-2]
            agrees = all(abs(amount - load[k]) <= slack * whole[k] + 1e-6 for k, amount in enumerate(printed))
            plan.must(agrees, f"{who}: OnBoard shows the wrong load")


def _may_mix(plan, names, allowed_at, banned_at):
    if not plan.request.get("StockMixingRules"):
        return True
    opening, *rules = plan.request.get("StockMixingRules")
    counts = Counter(map(plan.request.type_of, names))
    pairs = [*combinations(counts, 2), *((kind, kind) for kind, count in counts.items() if count > 1)]

    def listed(key, levels, pair):
        groups = (rule[key] for rule in rules if key in rule)
        return any(level in levels and not Counter(pair) - Counter(kinds) for level, *kinds in groups)

    def allowed(pair):
        by_default = opening == "AllMixingAllowed" or pair[0] == pair[1]
        return by_default or listed("AllowedMixGroup", {allowed_at, "CompartmentLevel"}, pair)

    return all(allowed(pair) and not listed("BannedMixGroup", {"VehicleLevel", banned_at}, pair) for pair in pairs)
