"""Which of two plans is better. The search and the service both go by this."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, get_args

from milkrun.schema.limits import DAY
from milkrun.schema.request import Objective, OutputWeight, Request
from milkrun.schema.times import parse_time

CHOICES = {"BestCost": "Cost", "BestDistance": "DistanceKm", "BestBalance": "BalanceMinutes"}
COST: Mapping[str, float] = {"Cost": 1.0}
DAY_PREFERENCE = {"Frontload": 1, "Backload": -1}  # by PlanProfile: what a later day counts against a job
BREACH_BLAME = 1e-3  # so that a breach counts even when its penalty factor is 0
MOST_DOUBLINGS = 20


class Stake(NamedTuple):
    """What leaving a job unplanned loses. A lower level outweighs any loss at higher ones."""

    level: int
    revenue: float
    weight: float


OBLIGED = Stake(0, 0.0, 1.0)


def optional_jobs(request: Request) -> set[str]:
    """Those that a subcontractor may take. A price on either half of a courier pair makes both optional."""
    priced = {job.id_string for job in request.jobs if job.unplanned_cost is not None}
    pairs = [{job.id_string, job.connected} for job in request.jobs if job.connected]
    return priced.union(*(pair for pair in pairs if pair & priced))


def stakes(request: Request, strict: bool) -> dict[str, Stake]:
    """Levels start at 1. An optional job has nothing at stake but its price, which is part of Cost."""
    lowest = max((job.priority or 0 for job in request.jobs), default=0) + 1
    priorities = sorted({job.priority or lowest for job in request.jobs})
    levels = {priority: level + 1 for level, priority in enumerate(priorities)}
    found, optional = {}, optional_jobs(request)
    for job in request.jobs:
        priority = job.priority or lowest
        weight = 1.0 if strict else 2.0 ** min(priorities[-1] - priority, MOST_DOUBLINGS)
        found[job.id_string] = Stake(levels[priority] if strict else 1, job.revenue_income * weight, weight)
    return found | dict.fromkeys(optional, Stake(len(levels), 0.0, 0.0))


def losses(unplanned: Iterable[Stake]) -> tuple[float, ...]:
    """Compares level by level: least revenue lost, then fewest jobs."""
    revenue, weight = defaultdict[int, float](float), defaultdict[int, float](float)
    for stake in unplanned:
        revenue[stake.level] += stake.revenue
        weight[stake.level] += stake.weight
    levels = sorted(level for level in weight if weight[level])
    return tuple(part for level in levels for part in (-level, round(revenue[level], 6), round(weight[level], 6)))


def objective_weights(choice: str, weights: Sequence[OutputWeight]) -> dict[str, float]:
    """Empty where the whole set of plans is wanted."""
    if not weights:
        return {CHOICES[choice]: 1.0} if choice in CHOICES else {}
    total = defaultdict[str, float](float)
    for entry in weights:
        total[entry.objective] += entry.weight
    return dict(total)


def standing(obliged_left: float, blame: float, unplanned: Iterable[Stake]) -> tuple[Any, ...]:
    """All that outranks the objectives. Blame is the penalties, and BREACH_BLAME for each."""
    return obliged_left, round(blame, 5), losses(unplanned)


def score(
    request: Request, weights: Mapping[str, float], objectives: Mapping[str, float], crammed: int, job_days: int
) -> tuple[float, ...]:
    """The jobs on runs about to be locked, the weighted objectives, and then what settles a tie.

    `job_days` is the sum of the planned jobs' days, from 0.
    """
    values, balances = {name: objectives[name] for name in get_args(Objective)}, request.activate_balance_objective
    if balances and set(weights) == {"BalanceMinutes"}:
        values["BalanceMinutes"] //= request.balance_grain_time / 60
    return (
        -crammed,
        round(sum(weight * values[name] for name, weight in weights.items()), 6),
        *(value for name, value in values.items() if balances or name != "BalanceMinutes"),
        DAY_PREFERENCE.get(request.plan_profile, 0) * job_days,
    )


def _obliged(request: Request) -> set[str]:
    """The jobs that are planned whatever they break."""
    forced = {job.id_string for job in request.jobs if job.vehicle and job.day}
    if request.plan_all_jobs:
        forced |= {job.id_string for job in request.jobs} - optional_jobs(request)
    groups = [{job.id_string, job.connected} for job in request.jobs if job.connected]
    groups += [set(rule.jobs) for rule in request.job_constraints if rule.all_or_none]
    while more := {name for group in groups if group & forced for name in group} - forced:
        forced |= more
    return forced


def _crammed(solution: Mapping[str, Any], request: Request) -> int:
    ends = {
        (vehicle.id_string, lock.day): lock.cram_until
        for vehicle in request.vehicles
        for lock in vehicle.lock_status
        if lock.status == "Locking"
    }
    count = 0
    for entry in solution["Schedule"] if ends else ():
        until, start = -math.inf, 0
        for action in entry["Actions"]:
            if action["ActionType"] == "SHIFTSTART":
                until = ends.get((entry["VehicleId"], action.get("ShiftDay", max(action["Day"], 1))), -math.inf)
            if action["ActionType"] in ("SHIFTSTART", "LOAD_UNLOAD"):
                start = (action["Day"] - 1) * DAY + parse_time(action["StartTime"])
            count += "JobId" in action and start < until
    return count


def rank(solution: Mapping[str, Any], request: Request) -> tuple[Any, ...]:
    """Of a printed plan, as the search ranks it at the end of a run. Lower is better."""
    objectives = {**solution["Objectives"], "BalanceMinutes": solution["Objectives"]["BalanceSecond"] / 60}
    at_stake, unplanned = stakes(request, request.priority_mode == "Strict"), solution["UnplannedJobs"]
    reasons = solution.get("UnplannedReasons", {})
    obliged = {name for name in _obliged(request) if reasons.get(name, {}).get("Code") != "COMPROMISED"}
    blame = objectives["Penalties"] + BREACH_BLAME * len(solution.get("Violations", ()))
    lost = (OBLIGED if name in obliged else at_stake[name] for name in unplanned)
    weights = objective_weights(request.final_output_choice, request.final_output_weights) or COST
    job_days = sum(day * jobs for day, jobs in enumerate(objectives.get("PlanProfile", ())))
    return (
        *standing(len(obliged.intersection(unplanned)), blame, lost),
        *score(request, weights, objectives, _crammed(solution, request), job_days),
    )
