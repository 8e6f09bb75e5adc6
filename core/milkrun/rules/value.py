"""What a route is worth to the search: its objectives, each times the weight of the present aim."""

from __future__ import annotations

from milkrun.jit import inline
from milkrun.problem.tables import Problem, Vehicle
from milkrun.rules.draft import Aim, Route


@inline
def metre_value(aim: Aim, vehicle: Vehicle) -> float:
    return aim.cost * vehicle.per_metre + aim.metres + aim.carbon * vehicle.carbon_per_metre


@inline
def vehicle_value(problem: Problem, aim: Aim, shift: int) -> float:
    """What using the shift adds before it has a driver or goes anywhere."""
    own = problem.shifts[shift]
    return aim.cost * (problem.vehicles[own.vehicle].per_day - own.idle_cost) + aim.shifts


@inline
def fixed_value(problem: Problem, aim: Aim, shift: int, team: int) -> float:
    return vehicle_value(problem, aim, shift) + aim.cost * problem.teams[team].per_day


@inline
def eased_off(problem: Problem, aim: Aim, route: Route, jobs: int) -> float:
    """What a route with so many jobs is let off. Each job that leaves it then saves more than the last."""
    if aim.easing == 0:
        return 0.0
    days = max(route.days, 1)
    unfilled = max(1 - jobs / (aim.full * days), 0.0)
    return aim.easing * max(fixed_value(problem, aim, route.shift, route.team), 0.0) * days * unfilled * unfilled


@inline
def appraise(problem: Problem, aim: Aim, route: Route) -> None:
    shift = problem.shifts[route.shift]
    vehicle = problem.vehicles[shift.vehicle]
    route.guidance = aim.spread * route.seconds * route.seconds / route.days - eased_off(
        problem, aim, route, route.jobs
    )
    route.value = (
        aim.cost * route.cost
        + (aim.metres + aim.carbon * vehicle.carbon_per_metre) * route.metres
        + (aim.seconds + aim.load_rank * vehicle.load_rank) * route.seconds
        + aim.overtime * route.overtime
        + aim.shifts * route.days
        + aim.lateness * shift.day * route.jobs
        - aim.cram * route.crammed
        + aim.calls * route.calls
        + route.guidance
    )
