"""Locked runs stay as the seed has them, cramming has a limit, and nothing else starts in the past."""

from typing import NamedTuple

from .duty import SERVICES, Duty, timed, with_whole_journeys
from .request import DAY, is_forced, span


class Run(NamedTuple):
    start: int
    jobs: list  # their actions


def check(plan):
    now = plan.request.moment(plan.request.get("CurrentDateTime"))
    for vehicle in plan.request.vehicles.values():
        locks = {lock.get("Day", 1): lock for lock in vehicle.get("LockStatus") or []}
        duties = {duty.day: duty for duty in plan.duties_of(vehicle)}
        for day in set(locks) | set(duties):
            duty, lock = duties.get(day), locks.get(day, {})
            if lock.get("Status") == "Locking" and duty:
                _cramming(plan, duty, lock)
            if lock.get("Status") == "Locked" and day not in (vehicle.get("CompromisedDays") or []):
                _locked(plan, vehicle, day, duty, max(now, (day - 1) * DAY + span(lock, "EndTime", "1d")), lock)
            elif duty and not keeps_locked_start(plan, duty):
                _nothing_in_the_past(plan, duty, now)


def _nothing_in_the_past(plan, duty, now):
    """But for the journey that a resumed vehicle is on, and the job at its end."""
    begun = [action for action in duty.actions if action["start"] < now and action["kind"] not in ("WAIT", "BREAK")]
    if duty.underway and begun and begun[0]["kind"] == "TRAVEL":
        begun = begun[1:]
    begun = [action for action in begun if action.get("IdString", "").partition("#")[0] != duty.underway.get("NextJob")]
    plan.must(not begun and (duty.underway or duty.start >= now), f"{duty}: starts before CurrentDateTime")


def keeps_locked_start(plan, duty):
    """A lock on any day of a tour holds its days to the seed's starts, which may be cut to the minute."""
    locked = {lock.get("Day", 1) for lock in duty.vehicle.get("LockStatus") or [] if lock.get("Status") == "Locked"}
    if not any(day.day in locked for day in duty.tour):
        return False
    return any(abs(first["start"] - duty.start) < 60 for first in _seeded(plan, duty.vehicle, duty.day)[:1])


def _seeded(plan, vehicle, day):
    """The actions of the seed's shift or tour that starts on that day, from its opening."""
    seed = (plan.request.get("SolutionSet") or [{"Schedule": []}])[0]
    entries = (entry for entry in seed["Schedule"] if entry["VehicleId"] == vehicle["IdString"])
    actions = with_whole_journeys(timed(action) for entry in entries for action in entry["Actions"])
    kept, today = [], None
    for action in actions:
        if action["kind"] in ("SHIFTSTART", "OVERNIGHT"):
            crew = [plan.request.drivers[name] for name in action["Drivers"]]
            today = plan.day_of(Duty(vehicle, crew, [], [], action))
        kept += [action | {"start": action["end"]} if action["kind"] == "OVERNIGHT" else action] * (today == day)
    return kept


def _runs(actions):
    """A run ends at a depot, or where two journeys meet. The next starts with its loading, or else its journey."""
    runs, start, last = [], actions[0]["start"] if actions else 0, None
    for action in actions:
        kind = action["kind"]
        if runs and runs[-1].start == start and (kind == "LOAD_UNLOAD" or kind == last == "TRAVEL"):
            start = None
        if start is None and (action.get("Load") or kind in ("TRAVEL", *SERVICES)):
            start = action["start"]
        if kind in SERVICES:
            runs += [Run(start, [])] * (not runs or runs[-1].start != start)
            runs[-1].jobs.append(action)
        last = last if kind in ("WAIT", "BREAK", "DEBRIEF") else kind
    return runs


def _locked(plan, vehicle, day, duty, free_from, lock):
    who, until = f"{vehicle['IdString']} day {day}", (day - 1) * DAY + span(lock, "EndTime", "1d")
    seeded = _seeded(plan, vehicle, day)
    if duty and any("#" in action["IdString"] for action in duty.of(*SERVICES)):
        return  # the seed does not name parts. The stitched days check these
    wanted = plan.request.jobs.keys() - plan.done
    frozen = [job for run in _runs(seeded) if run.start < until for job in run.jobs if job["IdString"] in wanted]
    planned = duty.of(*SERVICES) if duty else []
    names = [job["IdString"] for job in frozen]
    if duty and (next_job := duty.underway.get("NextJob")):
        names = [next_job, *(name for name in names if name != next_job)]
    plan.must([job["IdString"] for job in planned[: len(names)]] == names, f"{who}: a locked run has changed")
    if not isinstance(vehicle.get("Underway"), dict):
        early = [old["IdString"] for old, new in zip(frozen, planned, strict=False) if new["start"] < old["start"]]
        plan.must(not early, f"{who}: {early} earlier than they were locked")
    as_seeded = {(action["kind"], action.get("IdString")) for action in seeded}
    loaded = {name for action in seeded for name in action.get("Load", [])}
    for action in duty.actions if duty else []:
        is_new = set(action.get("Load", [])) - loaded or (action["kind"], action.get("IdString")) not in as_seeded
        if is_new and action["kind"] in (*SERVICES, "LOAD_UNLOAD") and action.get("IdString") not in names:
            plan.must(action["start"] >= free_from, f"{who}: new work at {action['StartTime']}, before the lock ends")
    for run in _runs([duty.opening | {"start": duty.free}, *duty.actions]) if duty and not duty.tour[0].resumed else []:
        is_new = not any((job["kind"], job["IdString"]) in as_seeded for job in run.jobs)
        plan.must(not is_new or run.start >= free_from, f"{who}: a new run sets out before the lock ends")


def _cramming(plan, duty, lock):
    seeded = _seeded(plan, duty.vehicle, duty.day)
    names = [action["IdString"] for action in seeded if action["kind"] in SERVICES]
    # A job that has gone, or no longer fits, moves the starting point in a way that the seed does not show.
    if names and set(names) <= {action["IdString"] for action in duty.of(*SERVICES)}:
        before = sum(action.get("DistanceKm", 0) for action in seeded) / len(names)
        limit = lock.get("KmPerJobCramLimit") or plan.request.get("DefaultKmPerJobCramLimit", 1.05)
        is_forced_on = any(is_forced(plan.request.jobs[action["IdString"]]) for action in duty.of(*SERVICES))
        holds = (
            is_forced_on
            or plan.request.get("PlanAllJobs")
            or duty.km / len(duty.of(*SERVICES)) <= before * limit + 1e-3
        )
        plan.must(holds, f"{duty}: crammed past its limit")
