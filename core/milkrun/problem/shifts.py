"""Each vehicle on each day: when it may start, what is locked, and which shifts are alike."""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise
from typing import Any

from milkrun.problem.calendar import on_day
from milkrun.problem.locks import Locks
from milkrun.problem.printed import SERVICES
from milkrun.problem.seeds import Tour
from milkrun.problem.suitability import numbered
from milkrun.problem.tables import DAY, NEVER, NONE, Group, Shift
from milkrun.schema import Request


def _plain_rows(request: Request, mapped: dict[int, int]) -> list[dict[str, Any]]:
    now = -NEVER if request.now is None else request.now
    return [
        {
            "vehicle": number,
            "day": day,
            "team": mapped.get(number * request.num_days + day, NONE),
            "earliest": day * DAY + on_day(vehicle.start_time, vehicle.start_time_array, day),
            "longest": on_day(vehicle.maximum_working_time, vehicle.maximum_working_time_array, day),
            "due": NEVER if vehicle.end_time is None else day * DAY + vehicle.end_time,
            "possible": day + 1 in vehicle.possible_days,
            "compromised": day + 1 in vehicle.compromised_days,
            "idle_cost": vehicle.cost_per_day_of_non_use if day + 1 in vehicle.possible_days else 0.0,
            "locked_until": now,
            "fixed_start": NEVER,
            "base": NONE,
            "turns_back": -NEVER,
            "kept_until": -NEVER,
            "earlier": NONE,
            "later": NONE,
        }
        for number, vehicle in enumerate(request.vehicles)
        for day in range(request.num_days)
    ]


def _link(request: Request, rows: list[dict[str, Any]]) -> None:
    physical = defaultdict(list)
    for number, vehicle in enumerate(request.vehicles):
        name = number if vehicle.sequence_group_id is None else vehicle.sequence_group_id
        physical[name].append((vehicle.sequence_group_order, vehicle.start_time, number))
    for parts in physical.values():
        chain = [number * request.num_days + day for day in range(request.num_days) for *_, number in sorted(parts)]
        for first in range(0, len(chain), len(parts)):
            one_day = [rows[shift] for shift in chain[first : first + len(parts)]]
            # Shifts with their own start times and lengths are a timetable, and the day is as long as all of it.
            whole = max(row["earliest"] + row["longest"] for row in one_day) - min(row["earliest"] for row in one_day)
            for row in one_day:
                row["longest_day"] = whole
        for earlier, later in pairwise(chain):
            rows[earlier]["later"], rows[later]["earlier"] = later, earlier


def _limit_cramming(request: Request, rows: list[dict[str, Any]], tours: list[Tour]) -> None:
    seeded = {tour.vehicle * request.num_days + tour.day: tour for tour in tours}
    for number, vehicle in enumerate(request.vehicles):
        for lock in (lock for lock in vehicle.lock_status if lock.status == "Locking"):
            shift = number * request.num_days + lock.day - 1
            steps = seeded[shift].steps if shift in seeded else []
            steps = [step for step in steps if not vehicle.underway or step.end > (request.now or 0)]
            given, jobs = lock.km_per_job_cram_limit, sum(step.kind in SERVICES for step in steps)
            limit = request.default_km_per_job_cram_limit if given is None else given
            metres = sum(step.metres for step in steps)
            rows[shift]["cram_limit"] = max(limit * metres / jobs, 1e-9) if jobs else 1e18
            rows[shift]["cram_until"] = min(lock.cram_until, NEVER)


def _group(request: Request, rows: list[dict[str, Any]], vehicles: Any, named: set[int]) -> dict[str, Any]:
    """Vehicles are interchangeable when nothing names them and all their days are alike."""
    days, likenesses = request.num_days, []
    for number, vehicle in enumerate(request.vehicles):
        own = rows[number * days : (number + 1) * days]
        has_history = days > 1 and (vehicles.stays_dirty[number] or any(row["team"] != NONE for row in own))
        unique = number in named or vehicle.lock_status or vehicles.linked[number] or has_history
        keys = ("team", "earliest", "longest", "due", "possible", "compromised", "idle_cost")
        likenesses.append(number if unique else (vehicles.kind[number], *(row[key] for row in own for key in keys)))
    likeness_of, _ = numbered(likenesses)
    members = defaultdict(list)
    for number, row in enumerate(rows):
        row["group"] = NONE
        if not row["compromised"]:
            members[likeness_of[row["vehicle"]], row["day"]].append(number)
    groups, flat = [], list[int]()
    for number, shifts in enumerate(members.values()):
        groups.append({"first_member": len(flat), "members": len(shifts)})
        flat += shifts
        for shift in shifts:
            rows[shift]["group"] = number
    return {"groups": Group.rows(groups), "group_members": flat}


def shift_tables(
    request: Request, mapped: dict[int, int], vehicles: Any, named: set[int], tours: list[Tour], locks: Locks
) -> dict[str, Any]:
    rows = _plain_rows(request, mapped)
    _link(request, rows)
    _limit_cramming(request, rows, tours)
    locked = locks.tables(rows)
    groups = _group(request, rows, vehicles, named)
    return {"shifts": Shift.rows(rows), **locked, **groups}
