"""What jobs cost for being late, outsourced, on a vehicle that they do not prefer, or moved."""

import math

from .duty import SERVICES
from .request import seconds


def soft_terms(request, job):
    """The price of a second late and the most seconds, or None if its windows are hard."""
    rate, most = (job.get(key, request.get(key)) for key in ("LateCostPerMinute", "MaximumLateness"))
    if not job.get("TimeWindows") or (rate is None and most is None):
        return None
    return (rate or 0) / 60, math.inf if most is None else seconds(most)


def lateness(request, job, start):
    """Past the last of its windows to have opened."""
    closings = [closes for _, opens, closes in request.windows_of(job) if opens <= start]
    return max(start - max(closings), 0) if closings else None


def job_prices(plan):
    """By their names in CostBreakdown."""
    request, prices = plan.request, dict.fromkeys(["Lateness", "NotPreferred", "Changes"], 0.0)
    seeded = _seeded_shifts(plan)
    for name, (duty, action) in plan.served.items():
        job, shift = request.jobs[name], (duty.vehicle["IdString"], duty.day)
        terms, share = soft_terms(request, job), job.get("Share", 1)
        late = (lateness(request, job, action["start"]) or 0) if terms else 0
        plan.must(
            abs(action.get("LateSecond", 0) - late) <= job.get("Rounding", 0), f"{name}: LateSecond is not {late}"
        )
        prices["Lateness"] += share * late * terms[0] if terms else 0
        if job.get("PreferredVehicles") and shift[0] not in job["PreferredVehicles"]:
            prices["NotPreferred"] += share * job.get("NotPreferredCost", 0)
        prices["Changes"] += request.get("ChangeCost", 0) * (seeded.get(name, shift) != shift)
    if any("PartOf" in job for job in request.jobs.values()):  # which of a split job's goods have moved is not shown
        prices["Changes"] = max(prices["Changes"], plan.solution["CostBreakdown"].get("Changes", 0))
    left = [request.jobs[name] for name in plan.solution["UnplannedJobs"]]
    return prices | {"Outsourcing": sum(job.get("UnplannedCost") or 0 for job in left)}


def _seeded_shifts(plan):
    seed = (plan.request.get("SolutionSet") or [None])[0]
    if not (seed and plan.request.get("ChangeCost")):
        return {}
    known = [entry for entry in seed["Schedule"] if entry["VehicleId"] in plan.request.vehicles]
    duties = type(plan)(plan.request, seed | {"Schedule": known}).duties
    shifts = {
        action["IdString"]: (duty.vehicle["IdString"], duty.day) for duty in duties for action in duty.of(*SERVICES)
    }
    gone = [entry for entry in seed["Schedule"] if entry not in known]
    return shifts | {action["JobId"]: None for entry in gone for action in entry["Actions"] if "JobId" in action}
