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
    room,
    shifts,
    stock,
    stops,
    succession,
    underway,
)
from .inspection import Inspection
from .request import Request
from .splits import apart

__all__ = ["faults", "inspect"]

RULES = (journeys, shifts, breaks, clock_breaks, stops, goods, succession, stock, people, fleet, jobs, limits)
CHECKS = (*RULES, underway, locks, objectives)
MOST_JOBS_REFITTED = 60


def inspect(request, solution, checks=CHECKS):
    """One plan's `errors`, which nothing excuses, and the rules it has `broken`, which Penalties must own up to."""
    request, solution, errors = apart(request, solution)
    plan = Inspection(Request(request), solution)
    plan.errors += errors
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
        if len(request["Jobs"]) <= MOST_JOBS_REFITTED:
            found += [f"{name} is left, but fits" for name in room.jobs_that_fit(request, solution)]
        if not solution["Objectives"]["Penalties"]:
            found += plan.broken
        elif not plan.request.may_break_rules:
            found += ["Penalties, though nothing is forced", *plan.broken]
        else:
            found += plan.unreported(solution["Violations"])
    return list(dict.fromkeys(found))
