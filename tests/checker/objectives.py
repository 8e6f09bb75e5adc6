"""The printed Objectives and Violations are what the actions add up to."""

import math
from collections import Counter

from .duty import SERVICES, Duty, timed
from .prices import job_prices
from .request import is_forced


def check(plan):
    duties, request, printed = plan.duties, plan.request, plan.solution["Objectives"]
    unplanned = [job for name, job in request.jobs.items() if name not in plan.served and name not in plan.done]
    costs = Counter({"Stock": plan.stock_charges, "NonUse": _idle_cost(plan), **job_prices(plan)})
    for duty in duties:
        costs.update(_costs(plan, duty))
    expected = {
        "Cost": costs.total(),
        "DistanceKm": sum(duty.km for duty in duties),
        "CarbonKg": sum(duty.km * duty.vehicle.get("CarbonPerKmKg", 0) for duty in duties),
        "TotalTimeSecond": sum(duty.end - duty.free for duty in duties),
        "OvertimeSecond": sum(max(plan.overtime_left(duty, driver) for driver in duty.crew) for duty in duties),
        "LostRevenue": sum(job.get("RevenueIncome", 0) for job in unplanned),
        "ShiftsNumber": len(duties),
        "PlannedJobsNumber": len({name.partition("#")[0] for name in plan.served}),
        "UnplannedJobsNumber": len(unplanned),
    }
    breakdown = plan.solution["CostBreakdown"]
    for key, value in (expected | {part: costs[part] for part in (*costs, *breakdown)}).items():
        shown = (printed | breakdown).get(key, 0)
        plan.must(math.isclose(shown, value, rel_tol=1e-5, abs_tol=0.011), f"{key} is {shown}, not {value:.3f}")
    _balance(plan, printed)
    if "PlanProfile" in printed and not any(job.get("CanSplitOverVehicles") for job in request.jobs.values()):
        profile = [sum(len(duty.of(*SERVICES)) for duty in duties if duty.day == day) for day in request.days]
        plan.must(printed["PlanProfile"] == profile, f"PlanProfile is not {profile}")
    _penalties(plan, printed["Penalties"], plan.solution.get("Violations") or [])


def _costs(plan, duty):
    vehicle, is_fresh = duty.vehicle, not duty.underway
    costs = Counter(
        VehicleDays=vehicle.get("CostPerDay", 0) * is_fresh,
        Distance=vehicle.get("CostPerKm", 1) * duty.km,
        DrivingTime=vehicle.get("CostPerDrivingHour", 0) * duty.left("drive") / 3600,
        ServiceTime=vehicle.get("CostPerServiceHour", 0)
        * sum(a["end"] - a["start"] for a in duty.of(*SERVICES))
        / 3600,
    )
    for driver in duty.crew:
        rate, extra = driver.get("CostPerHour", 0), plan.overtime_left(duty, driver)
        costs.update(
            DriverDays=driver.get("CostPerDay", 0) * is_fresh,
            WorkingTime=(plan.working(duty) - plan.worked_before(duty) - extra) * rate / 3600,
            Overtime=extra * (driver.get("OvertimeCostPerHour") or rate) / 3600,
            Overnights=driver.get("OvernightCost", 0) * (duty.closing["kind"] == "OVERNIGHT"),
        )
    return costs


def _past_shifts(plan):
    shifts = set()
    for entry in plan.solution.get("ScheduleSoFar", []):
        vehicle = plan.request.vehicles[entry["VehicleId"]]
        for action in (
            timed(action) for action in entry["Actions"] if action["ActionType"] in ("SHIFTSTART", "OVERNIGHT")
        ):
            duty = Duty(vehicle, [plan.request.drivers[name] for name in action["Drivers"]], [], [], action)
            if (day := plan.day_of(duty)) not in (vehicle.get("CompromisedDays") or []):
                shifts.add((entry["VehicleId"], day))
    return shifts


def _idle_cost(plan):
    used = {(duty.vehicle["IdString"], duty.day) for duty in plan.duties} | _past_shifts(plan)
    return sum(
        vehicle.get("CostPerDayofNonUse", 0)
        for name, vehicle in plan.request.vehicles.items()
        for day in plan.request.days_of(vehicle)
        if (name, day) not in used
    )


def _balance(plan, printed):
    lengths = [duty.end - duty.free for duty in plan.duties] or [0]
    possible = {max(lengths) - min(lengths)}
    if plan.request.get("ActivateBalanceObjective"):  # an unused shift that has a driver counts as 0
        possible.add(max(lengths))
    plan.must(printed["BalanceSecond"] in possible, f"BalanceSecond is {printed['BalanceSecond']}, not {possible}")


def _penalties(plan, penalties, violations):
    request = plan.request
    plan.must(bool(penalties) == bool(violations), "Penalties and Violations disagree")
    is_past_at_fault = any(duty.resumed for duty in plan.duties)  # such as too short a rest before the shift
    plan.must(plan.broken or not penalties or is_past_at_fault, f"Penalties of {penalties}, but no rule is broken")
    if not penalties:
        return
    late = {name: seconds for name, seconds in plan.late.items() if seconds > 0}
    tied = {name for rule in request.get("JobConstraints") or [] for name in rule[2:]}  # perhaps to a forced job
    tied |= {*request.pickup_of, *request.pickup_of.values()}
    for name in late:
        plan.must(
            any(entry.get("JobId") == name.partition("#")[0] for entry in violations),
            f"{name}: late, but not in Violations",
        )
        duty = plan.served[name][0]
        compelled = (
            is_forced(request.jobs[name])
            or request.get("PlanAllJobs")
            or duty.vehicle.get("LockStatus")
            or duty.tour[0].resumed
        )
        shortcut = request.get("DistanceMatrices")  # going by way of a job can be quicker than the direct road
        plan.must(compelled or shortcut or name in tied or "#" in name, f"{name}: late by choice")
    overridden = any(key.endswith("Factor") for depot in request.depots.values() for key in depot)
    if late and not overridden:
        a_minute = request.get("LateMinutesFactor", 10)
        due = sum(request.get("LateJobsFactor", 100) + a_minute * seconds / 60 for seconds in late.values())
        rounding = a_minute * len(late)
        plan.must(penalties >= due - rounding, f"Penalties are {penalties}, but lateness alone makes {due:.0f}")
        if len(late) == len(plan.broken) and not is_past_at_fault:
            plan.must(penalties <= due + rounding, f"Penalties are {penalties}, not {due:.0f}")
