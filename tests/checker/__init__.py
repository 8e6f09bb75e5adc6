"""Checks a plan against its request from the printed actions alone. It shares no code with Milkrun.

The request must use the exact key names, and set OutputSeconds and OutputMultipleServiceDetails.
"""

from . import (
    breaks,
    choice,
    clock_breaks,
    fleet,
    goods,
    jobs,
    journeys,
    limits,
    locks,
    objectives,
    people,
    shifts,
    stock,
    stops,
    succession,
    underway,
)
from .inspection import Inspection
from .request import Request

__all__ = ["faults", "inspect"]

RULES = (journeys, shifts, breaks, clock_breaks, stops, goods, succession, stock, people, fleet, jobs, limits)
CHECKS = (*RULES, underway, locks, objectives)


def inspect(request, solution, checks=CHECKS):
    """One plan's `errors`, which nothing excuses, and the rules it has `broken`, which Penalties must own up to."""
    plan = Inspection(Request(request), solution)
    if not plan.errors:  # the other checks rely on whole shifts
        for module in checks:
            module.check(plan)
    return plan


def faults(request, response):
    """Everything wrong with any plan of a SCHEDULES document."""
    solutions = response["Data"]["SolutionSet"]
    found = choice.faults(request, solutions)
    for solution in solutions:
        plan = inspect(request, solution)
        found += plan.errors
        if not solution["Objectives"]["Penalties"]:
            found += plan.broken
        elif not plan.request.may_break_rules:
            found += ["Penalties, though nothing is forced", *plan.broken]
        else:
            found += plan.unreported(solution["Violations"])
    return list(dict.fromkeys(found))
