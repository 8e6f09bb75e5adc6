"""One plan."""

from __future__ import annotations

from typing import Any

from milkrun_aws.replies.actions import Action
from milkrun_aws.replies.shape import Shape, key, optional


class Objectives(Shape):
    """A plan's totals."""

    cost: float = key("Vehicles, drivers, overnights, stock charges, idle vehicles and prices.")
    distance_km: float = key("The distance driven.")
    carbon_kg: float = key("The carbon emitted.")
    total_time_second: int = key("The length of the shifts, with breaks and without overnights.")
    overtime_second: int = key("Working time past each driver's MaximumWorkingTime.")
    shifts_number: int = key("The shifts worked. Each day of a tour is one.")
    balance_second: int = key("The longest shift less the shortest.")
    penalties: float = key("The sum of the penalties in Violations.")
    planned_jobs_number: int = key("The jobs in the plan.")
    unplanned_jobs_number: int = key("The jobs left out.")
    lost_revenue: float = key("The RevenueIncome of the jobs left out. It is not part of Cost.")
    balance_minutes: float | None = optional("With ShowBalance or ActivateBalanceObjective, the balance in minutes.")
    balance_value: int | None = optional("With ActivateBalanceObjective, the balance in whole BalanceGrainTimes.")
    total_time_minute: float | None = optional("With OutputTotalTimeMinute, the total time in minutes.")
    plan_profile: list[int] | None = optional("With a PlanProfile and several days, the jobs on each day.")


class Shift(Shape):
    """An entry of Schedule: a shift, or a tour with overnights."""

    vehicle_id: str = key("The vehicle's IdString.")
    actions: list[Action] = key("What happens, from SHIFTSTART to SHIFTEND. Empty for a shift that is not used.")
    driver_numbers: list[int] = key("Which of each driver's people works it, from 1. 0 means that none was free.")
    day: int | None = optional("The day of a shift that has no actions.")
    compromised_jobs: list[str] | None = optional("On a compromised shift, its jobs that could go nowhere else.")
    capacities: list[float] | None = optional("With OutputPayloadQuantities, the vehicle's capacities.")
    vehicle: dict[str, Any] | None = optional("The vehicle's keys that AdditionalVehicleOutput names.")
    drivers: list[dict[str, Any]] | None = optional("Each driver's keys that AdditionalDriverOutput names.")


class Reason(Shape):
    """Why a job is unplanned."""

    code: str = key("The kind of reason, such as CAPACITY or FLEET_FULL.")
    message: str = key("The reason in words.")


class Violation(Shape):
    """A rule that is broken for a forced or locked job."""

    code: str = key("The kind of rule.")
    message: str = key("What is broken, in words.")
    penalty: float = key("Its part of Penalties.")
    vehicle_id: str | None = optional("The vehicle that it concerns.")
    day: int | None = optional("The day that it concerns.")
    job_id: str | None = optional("The job that it concerns.")


class Solution(Shape):
    """A plan. It has only its Objectives where Data.Url stands in for the whole message."""

    objectives: Objectives = key("Its totals.")
    cost_breakdown: dict[str, float] | None = optional("The parts of Cost, by name. They add up to it.")
    schedule: list[Shift] | None = optional("An entry for each shift.")
    unplanned_jobs: list[str] | None = optional("The ids of the jobs that are not in the plan.")
    unplanned_reasons: dict[str, Reason] | None = optional("A reason for each of those, by its id.")
    violations: list[Violation] | None = optional("The rules that are broken.")
    done_jobs: list[str] | None = optional("On a day that is under way, the jobs that are finished.")
    schedule_so_far: list[Shift] | None = optional("On a day that is under way, what has been driven.")
