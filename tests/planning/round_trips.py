"""Turns a plan back into a request."""

from tests.checker import inspect
from tests.checker.duty import SERVICES

from .solving import solve


def as_forced(body, solution):
    """The request with only the plan's jobs, each forced to its vehicle, day and place in the order."""
    keys, number = {}, 0
    for duty in inspect(body, solution).duties:
        for action in duty.of(*SERVICES, "LOAD_UNLOAD"):
            number += 1
            if action["kind"] in SERVICES:
                placed = {"Vehicle": duty.vehicle["IdString"], "Day": duty.day, "RunOrder": number}
                keys.setdefault(action["IdString"], {}).update(placed)
            for name in action.get("Load", []) + action.get("Unload", []):
                keys.setdefault(name, {})["DepotRunOrder"] = number
    constraints = [[*rule[:2], *(name for name in rule[2:] if name in keys)] for rule in body.get("JobConstraints", [])]
    return body | {
        "Jobs": [job | keys[job["IdString"]] for job in body["Jobs"] if job["IdString"] in keys],
        "JobConstraints": [rule for rule in constraints if len(rule) > 3],
    }


def scored_as_forced(body, plan, quickly, patiently):
    """Depots, drivers, charges and overnights are not given, so they are searched for. That may take longer."""
    forced = as_forced(body, plan.solution)
    scored = solve(forced, time_limit=quickly)
    return solve(forced, time_limit=patiently) if scored.penalties or scored.cost > plan.cost + 0.011 else scored
