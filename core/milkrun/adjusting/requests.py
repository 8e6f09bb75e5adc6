"""The requests that a planner's marks come to: for scoring edits, and for planning again."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from milkrun.adjusting.steps import Document, Marks, Step, Stop, VehicleDay, stops_of
from milkrun.problem.history import underway_keys
from milkrun.schema import InvalidRequest, Request, Vehicle, read_request
from milkrun.schema.edits import Replanning
from milkrun.schema.wire import fold

_MOMENT = "%d/%m/%Y %H:%M:%S"
# No trip of a shift starts later than this, so the whole shift is locked.
_WHOLE_SHIFT = "47:59:59"


class NextRun(NamedTuple):
    request: Document
    base: Document  # the same without pins and locks, which the planner can then still lift
    marks: Marks


def with_keys(raw: Mapping[str, Any], **keys: Any) -> Document:
    """Replaces keys in whatever letter case they were sent. None removes one."""
    replaced = set(map(fold, keys))
    kept = {name: value for name, value in raw.items() if fold(name) not in replaced}
    return kept | {name: value for name, value in keys.items() if value is not None}


def amended(request: Request, marks: Marks) -> Request:
    """With the orders that were added, which come last, and without those that were cancelled."""
    if marks.added:
        request = read_request(with_keys(request.document(), Jobs=[*(job.raw for job in request.jobs), *marks.added]))
    if not marks.cancelled:
        return request
    rules = [
        [rule.kind, "All" if rule.all_or_none else "Some", *kept]
        for rule in request.job_constraints
        if len(kept := [job for job in rule.jobs if job not in marks.cancelled]) > 1
    ]
    jobs = [job.raw for job in request.jobs if job.id_string not in marks.cancelled]
    return read_request(with_keys(request.document(), Jobs=jobs, JobConstraints=rules or None))


def for_scoring(request: Request, marks: Marks) -> Request:
    """A route that the run had locked has the seed's breaks and waits, which it keeps only under the same lock."""
    if not marks.held:
        return request
    vehicles = [_locked(vehicle, vehicle.raw, marks.held) for vehicle in request.vehicles]
    return read_request(with_keys(request.document(), Vehicles=vehicles))


def next_run(request: Request, step: Step, how: Replanning) -> NextRun:
    """`request` is already amended."""
    marks, stops = step.marks, stops_of(step.plan)
    vehicles = [
        with_keys(vehicle.raw, CompromisedDays=sorted(d for v, d in marks.off_road if v == vehicle.id_string) or None)
        for vehicle in request.vehicles
    ]
    given = {"TotalRunTime": how.seconds, "ChangeCost": how.change_cost}
    base = with_keys(
        request.document(),
        PlanDate=f"{request.plan_date:%d/%m/%Y}",
        Vehicles=vehicles,
        SolutionSet=[step.plan],
        **{name: value for name, value in given.items() if value is not None},
    )
    if now := how.current_date_time or request.current_date_time:
        base = _from_now(request, base, step, now, how.only_marked_are_done)
    elif marks.done:
        raise InvalidRequest("Replanning: jobs are marked as done, so CurrentDateTime is needed")
    # A pin cannot hold a job to a vehicle that is off the road, or one that is split to a single vehicle.
    places = {job: {(stop.vehicle, stop.day) for stop in stops[job]} for job in marks.pinned - marks.done}
    pins = {job: min(shifts) for job, shifts in places.items() if len(shifts) == 1 and not shifts & marks.off_road}
    jobs = [
        with_keys(job.raw, Vehicle=pin[0], Day=pin[1]) if (pin := pins.get(job.id_string)) else job.raw
        for job in request.jobs
    ]
    locking = [_locked(*pair, marks.locked) for pair in zip(request.vehicles, base["Vehicles"], strict=True)]
    carried = Marks(pinned=frozenset(pins), locked=marks.locked, held=marks.locked, off_road=marks.off_road)
    return NextRun(with_keys(base, Jobs=jobs, Vehicles=locking), base, carried)


def _locked(vehicle: Vehicle, keys: Document, shifts: frozenset[VehicleDay]) -> Document:
    days = sorted(day for name, day in shifts if name == vehicle.id_string)
    locks = [lock.raw for lock in vehicle.lock_status if lock.day not in days]
    locks += [{"Day": day, "Status": "Locked", "EndTime": _WHOLE_SHIFT} for day in days]
    return with_keys(keys, LockStatus=locks or None)


def _from_now(request: Request, base: Document, step: Step, now: datetime, only_marked: bool) -> Document:
    if request.current_date_time and now < request.current_date_time:
        raise InvalidRequest(f"Replanning: CurrentDateTime is before {request.current_date_time:%H:%M}, the plan's own")
    marks, behind = step.marks, dict[str, Stop]()
    for job, stops in stops_of(step.plan).items() if only_marked else ():
        for stop in stops if job not in marks.done else ():
            if stop.end <= request.seconds_at(now):
                behind[stop.vehicle] = min(stop, behind.get(stop.vehicle, stop), key=lambda one: one.start)
    done, vehicles = {*step.plan.get("DoneJobs", ()), *marks.done}, []
    for vehicle, keys in zip(request.vehicles, base["Vehicles"], strict=True):
        underway: Any = "AsPlanned"
        if vehicle.id_string in behind:
            underway, finished = _held_up(request, step, behind[vehicle.id_string], now)
            done.update(finished)
        vehicles.append(with_keys(keys, Underway=underway))
    return with_keys(base, CurrentDateTime=f"{now:{_MOMENT}}", DoneJobs=sorted(done) or None, Vehicles=vehicles)


def _held_up(request: Request, step: Step, stop: Stop, now: datetime) -> tuple[Document | None, list[str]]:
    """The vehicle's state just before the first job that it has not done, from which it goes on now."""
    moment = now + timedelta(seconds=stop.start - 1 - request.seconds_at(now))
    then = request.model_copy(update={"current_date_time": max(moment, request.current_date_time or moment)})
    keys, finished = underway_keys(then, step.plan, stop.vehicle)
    if keys is None:
        return None, finished
    jobs, done = {job.id_string: job for job in request.jobs}, step.marks.done
    # Jobs that were done out of turn have left their goods, or brought them on board.
    later = [jobs[job] for job, own in stops_of(step.plan).items() if job in done and own[0].route == stop.route]
    later = [job for job in later if job.id_string not in finished]
    delivered = {job.connected or job.id_string for job in later if job.service == "delivery"}
    aboard = [*keys.get("OnBoard", ()), *(job.id_string for job in later if job.service == "collection")]
    on_board = [job for job in dict.fromkeys(aboard) if job not in delivered]
    return with_keys(keys, FreeTime=None, NextJob=None, OnBoard=on_board), finished
