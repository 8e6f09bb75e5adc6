"""Locked runs stay as the seed has them, cramming has a limit, and nothing else starts in the past."""

from typing import NamedTuple

from .duty import SERVICES, timed
from .request import DAY, span


class Run(NamedTuple):
    start: int
    jobs: list


def check(plan):
    now = plan.request.moment(plan.request.get("CurrentDateTime"))
    for vehicle in plan.request.vehicles.values():
        locks = {lock.get("Day", 1): lock for lock in vehicle.get("LockStatus") or []}
        duties = {duty.day: duty for duty in plan.duties_of(vehicle)}
        for day in set(locks) | set(duties):
            duty, lock, kept = duties.get(day), locks.get(day, {}), 0
            if lock.get("Status") == "Locked" and day not in (vehicle.get("CompromisedDays") or []):
                kept = _locked(plan, vehicle, day, duty, lock)
            elif lock.get("Status") == "Locking" and duty:
                _cramming(plan, duty, lock)
            if duty:
                starts = [run.start for run in _runs(plan, duty.actions)[kept:]] if kept else [duty.start]
                plan.rule(all(start >= now for start in starts), f"{duty}: starts before CurrentDateTime")


def keeps_locked_start(plan, duty):
    """A lock on any day of a tour holds its days to the seed's starts, which may be cut to the minute."""
    locked = {lock.get("Day", 1) for lock in duty.vehicle.get("LockStatus") or [] if lock.get("Status") == "Locked"}
    if not any(day.day in locked for day in duty.tour):
        return False
    return any(abs(first["start"] - duty.start) < 60 for first in _seeded(plan, duty.vehicle, duty.day)[:1])


def _seeded(plan, vehicle, day):
    seed = (plan.request.get("SolutionSet") or [{"Schedule": []}])[0]
    entries = (entry for entry in seed["Schedule"] if entry["VehicleId"] == vehicle["IdString"])
    return [timed(action) for entry in entries for action in entry["Actions"] if action["Day"] == day]


def _runs(plan, actions):
    """A run lasts from one loading to the next. Jobs that the request no longer has are left out."""
    runs = []
    for action in actions:
        starts_one = (action["kind"] in SERVICES and not runs) or action.get("Load")
        if starts_one and (not runs or runs[-1].jobs):
            runs.append(Run(action["start"] if action.get("Load") else actions[0]["start"], []))
        if action["kind"] in SERVICES:
            runs[-1].jobs.append(action["IdString"])
    known = [Run(run.start, [name for name in run.jobs if name in plan.request.jobs]) for run in runs]
    return [run for run in known if run.jobs]


def _locked(plan, vehicle, day, duty, lock):
    who, until = f"{vehicle['IdString']} day {day}", (day - 1) * DAY + span(lock, "EndTime", "1d")
    frozen = [run.jobs for run in _runs(plan, _seeded(plan, vehicle, day)) if run.start < until]
    runs = _runs(plan, duty.actions if duty else [])
    names, planned = [name for jobs in frozen for name in jobs], [name for run in runs for name in run.jobs]
    plan.must(planned[: len(names)] == names, f"{who}: a locked run has changed")
    loads = (action for action in (duty.of("LOAD_UNLOAD") if duty else []) if action["start"] < until)
    added = {name for action in loads for name in action["Load"]}
    added -= {name for action in _seeded(plan, vehicle, day) for name in action.get("Load", [])}
    plan.must(not added, f"{who}: {sorted(added)} loaded before the lock ends")
    early = [name for name in planned[len(names) :] if plan.served[name][1]["start"] < until]
    plan.must(not early, f"{who}: {early} done before the lock ends")
    return len(frozen)


def _cramming(plan, duty, lock):
    seeded = _seeded(plan, duty.vehicle, duty.day)
    names = [action["IdString"] for action in seeded if action["kind"] in SERVICES]
    # A job that has gone, or no longer fits, moves the starting point in a way that the seed does not show.
    if names and set(names) <= {action["IdString"] for action in duty.of(*SERVICES)}:
        before = sum(action.get("DistanceKm", 0) for action in seeded) / len(names)
        limit = lock.get("KmPerJobCramLimit") or plan.request.get("DefaultKmPerJobCramLimit", 1.05)
        plan.rule(duty.km / len(duty.of(*SERVICES)) <= before * limit + 1e-3, f"{duty}: crammed past its limit")
