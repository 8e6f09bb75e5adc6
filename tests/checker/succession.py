"""StockSequenceRules: what may be taken on after what was last taken off."""

from .cargo import handlings, resumed_with, rooms
from .fleet import by_physical_vehicle


def check(plan):
    if plan.request.get("StockSequenceRules"):
        for duties in by_physical_vehicle(plan):
            _vehicle(plan, duties)


def _vehicle(plan, duties):
    type_of, most, day = plan.request.type_of, max(len(rooms(duty.vehicle)) for duty in duties), 1
    prior = [{hold.get("PriorJobType")} - {None} for hold in duties[0].vehicle.get("Compartments") or []]
    if plan.done and duties[0].vehicle.get("SequenceGroupId"):  # a linked shift that is over may have carried more
        prior = []
    residues = prior + [set()] * (most - len(prior))
    last_off, aboard, holds = set().union(*residues), set(), [{}] * most
    for duty in duties:
        count = len(rooms(duty.vehicle))
        holds = [*(holds or []), *[{}] * most]
        if duty.day > day and duty.vehicle.get("CleanBetweenShifts", True):
            last_off, residues = set(), [set()] * most
        day = duty.day
        if duty.resumed:  # the stitched days check what came before
            start = resumed_with(duty)
            last_off, residues, aboard, holds = set(), [set()] * most, start.aboard, start.holds
        for step in handlings(plan, duty, aboard):
            who = f"{duty} at {step.action['StartTime']}"
            last_off = set(map(type_of, step.off)) or last_off
            for name in step.on:
                for before in last_off:
                    allowed = _may_follow(plan, before, type_of(name), "VehicleLevel", "VehicleLevel")
                    plan.rule(allowed, f"{who}: {name} may not follow {before} on the vehicle", "STOCK_RULE", duty)
            level = "CompartmentLevel" if count > 1 else "VehicleLevel"
            for number, hold in enumerate(step.holds or []):
                residues[number] = {type_of(name) for name in step.off if name in holds[number]} or residues[number]
                for name in set(step.on) & set(hold):
                    for before in residues[number]:
                        allowed = _may_follow(plan, before, type_of(name), level, "CompartmentLevel")
                        plan.rule(
                            allowed, f"{who}: {name} may not follow {before} in a compartment", "STOCK_RULE", duty
                        )
            aboard, holds = step.aboard, step.holds


def _may_follow(plan, before, after, allowed_at, banned_at):
    opening, *rules = plan.request.get("StockSequenceRules")

    def listed(key, level):
        return any(rule.get(key) == [level, before, after] for rule in rules)

    excepted = listed("AllowedSequenceGroup", allowed_at) or listed("AllowedSequenceGroup", "CompartmentLevel")
    allowed = opening == "AllSequenceAllowed" or before == after or excepted
    return allowed and not listed("BannedSequenceGroup", banned_at)
