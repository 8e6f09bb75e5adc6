"""MaximumJobs and MaximumTimeOnBoard."""

import math

from .cargo import handlings
from .duty import SERVICES
from .request import span


def check(plan):
    for duty in plan.duties:
        jobs, most = len(duty.of(*SERVICES)), duty.vehicle.get("MaximumJobs", math.inf)
        holds = not jobs or jobs + duty.underway.get("JobsDone", 0) <= most
        plan.rule(holds, f"{duty}: more jobs than MaximumJobs", "MAXIMUM_JOBS", duty)
    for vehicle in plan.request.vehicles.values():
        _rides(plan, vehicle)


def longest_ride(request, name):
    """A courier load has the stricter of its two jobs' limits."""
    names = [name, *(drop for drop, pickup in request.pickup_of.items() if pickup == name)]
    jobs = [job for job in map(request.jobs.get, names) if job.get("MaximumTimeOnBoard") is not None]
    return min((span(job, "MaximumTimeOnBoard", 0) for job in jobs), default=math.inf)


def _rides(plan, vehicle):
    boarded = {}
    for duty in plan.duties_of(vehicle):
        for step in handlings(plan, duty, set()):
            for name in step.off:
                ride = step.action["start"] - boarded.get(name, duty.free)  # at the least, if it was on board
                holds = ride <= longest_ride(plan.request, name)
                plan.rule(holds, f"{name}: on board for too long", "TIME_ON_BOARD", duty)
            boarded |= dict.fromkeys(step.on, step.action["end"])
