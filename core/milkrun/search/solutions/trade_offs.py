"""What else is worth searching for, given the best plan so far."""

from __future__ import annotations

from milkrun.jit import array
from milkrun.search.params import LARGE_FIXED_COSTS, LARGE_SHARE, MODEST_FIXED_COSTS, MODEST_SHARE
from milkrun.search.solutions.objective import COST, Objective, Weights
from milkrun.search.solutions.solution import Solution


def share_for_saving_vehicles(objective: Objective, solution: Solution, weights: Weights) -> float:
    """How much of a round to spend on it: more, the more of the plan's value lies in the number of shifts."""
    routes, problem, objectives = solution.routes, objective.problem, objective.measure(solution)
    shifts = array(problem.shifts)[routes["shift"]]
    daily = (
        array(problem.vehicles).per_day[shifts.vehicle]
        - shifts.idle_cost
        + array(problem.teams).per_day[routes["team"]]
    )
    fixed = float(((weights.get("Cost", 0.0) * daily + weights.get("ShiftsNumber", 0.0)) * routes["days"]).sum())
    share = fixed / max(sum(abs(weight) * objectives[name] for name, weight in weights.items()), 1e-9)
    if share > LARGE_FIXED_COSTS:
        return LARGE_SHARE
    return MODEST_SHARE if share > MODEST_FIXED_COSTS else 0.0


def trade_offs(objective: Objective, best: Solution) -> list[Weights]:
    """The other objectives that a plan could do better on, each with some weight on cost."""
    request, vehicles = objective.model.request, array(objective.problem.vehicles)
    if request.final_output_choice != "All" or request.final_output_weights or objective.crams:
        return []
    now, least_per_km = objective.measure(best), 1000 * vehicles.per_metre.min()
    worthwhile = {
        "DistanceKm": least_per_km == 0 or abs(now["Cost"] - least_per_km * now["DistanceKm"]) > 1e-3,
        "CarbonKg": vehicles.carbon_per_metre.min() < vehicles.carbon_per_metre.max(),
        "TotalTimeSecond": True,
        "OvertimeSecond": True,
        "ShiftsNumber": now["ShiftsNumber"] > 1 and not share_for_saving_vehicles(objective, best, COST),
        "BalanceMinutes": request.activate_balance_objective,
    }
    on_cost = {"OvertimeSecond": 0.5, "ShiftsNumber": 0.5}
    return [
        {name: 1 / now[name], "Cost": on_cost.get(name, 0.001) / max(now["Cost"], 1e-3)}
        for name, wanted in worthwhile.items()
        if wanted and now[name] > 0
    ]
