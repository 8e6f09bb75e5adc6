"""Jobs, depot visits and the ties between jobs."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from milkrun.problem.calendar import Windows, late_limit, windows_of
from milkrun.problem.goods import Types
from milkrun.problem.roles import Role
from milkrun.problem.suitability import numbered
from milkrun.problem.tables import (
    BEFORE,
    CHARGE,
    COLLECT,
    DELIVER,
    DEPOT,
    DROP,
    NEVER,
    NIGHT,
    NONE,
    PICKUP,
    SAME_VEHICLE,
    SEQUENCE,
    TOGETHER,
    VISIT,
    Durations,
    Task,
    Tie,
    Window,
)
from milkrun.schema import Job, Request
from milkrun.travel import Travel

SERVICES = {"delivery": DELIVER, "collection": COLLECT, "visit": VISIT}
TIES = {"SameVehicle": SAME_VEHICLE, "DeliverTogether": TOGETHER, "Before": BEFORE}
NO_DETAILS = {
    "vehicle": NONE,
    "day": NONE,
    "partner": NONE,
    "depot": NONE,
    "site": NONE,
    "ready": -NEVER,
    "source": NONE,
}


WindowRows = list[dict[str, int]]


def _with_windows(row: dict[str, Any], own: Windows, every: WindowRows, limits: Sequence[int] = ()) -> dict[str, Any]:
    """`limits` has the last start for each window, if they are soft."""
    own = own or [(-NEVER, -NEVER)]
    limits = limits or [due for _, due in own]
    row.update(first_window=len(every), windows=len(own), earliest=own[0][0], latest=limits[-1], due=own[-1][1])
    every += [{"opens": opens, "due": due, "closes": limit} for (opens, due), limit in zip(own, limits, strict=True)]
    return row


def least_work_of(job: Job, is_alone: bool) -> int:
    types = (None, *(entry.vehicle_type for entry in job.durations_by_vehicle_type))
    return min(service + fixed * is_alone for fixed, service in map(job.durations_for, types))


def timed_types(jobs: list[Job]) -> list[str]:
    """The vehicle types for which some job has durations of its own."""
    return sorted({entry.vehicle_type for job in jobs for entry in job.durations_by_vehicle_type})


def _durations(jobs: list[Job]) -> Any:
    durations = Durations.zeros(len(names := timed_types(jobs)), len(jobs))
    for timing, name in enumerate(names):
        durations.fixed[timing], durations.service[timing] = zip(
            *(job.durations_for(name) for job in jobs), strict=True
        )
    return durations


def _job_rows(
    request: Request, travel: Travel, jobs: list[Job], types: Types, windows: WindowRows
) -> list[dict[str, Any]]:
    vehicles = {vehicle.id_string: number for number, vehicle in enumerate(request.vehicles)}
    places = [travel.place_of(job.point) for job in jobs]
    sites, _ = numbered(zip(places, (job.customer_id_string for job in jobs), strict=True))
    jobs_at = Counter(sites)
    given = {order for job in jobs for order in (job.run_order, job.depot_run_order) if order is not None}
    orders = {None: 0} | {order: rank + 1 for rank, order in enumerate(sorted(given))}
    rows = []
    for job, place, site in zip(jobs, places, sites, strict=True):
        row = NO_DETAILS | {
            "kind": SERVICES[job.service],
            "place": place,
            "site": site,
            "fixed": job.fixed_visit_duration,
            "service": job.service_visit_duration,
            "least_work": least_work_of(job, is_alone=jobs_at[site] == 1),
            "load_time": job.load_time,
            "goods": types.number(job.type),
            "splittable": job.can_split_over_compartment,
            "first_drop": job.first_drop and job.service == "delivery",
            "vehicle": NONE if job.vehicle is None else vehicles[job.vehicle],
            "day": NONE if job.day is None else job.day - 1,
            "ready": request.seconds_at(job.cut_off_date_time) if job.cut_off_date_time else -NEVER,
            "run_order": orders[job.run_order],
            "depot_order": orders[job.depot_run_order],
            "sequence_order": min(job.sequence_order or 0, NEVER),
        }
        own, soft = windows_of(job, request.num_days), request.soft_terms(job)
        limits = [late_limit(job, due, soft[1], request.num_days) for _, due in own] if soft else []
        rows.append(_with_windows(row, own, windows, limits))
    return rows


def _other_rows(request: Request, travel: Travel, windows: WindowRows) -> list[dict[str, Any]]:
    rows = []
    for kind in (DEPOT, CHARGE):
        for number, depot in enumerate(request.depots):
            row = NO_DETAILS | {"kind": kind, "place": travel.place_of(depot.point), "depot": number}
            rows.append(
                _with_windows(row | {"fixed": depot.loading_time}, windows_of(depot, request.num_days), windows)
            )
    for at_base in (False, True):
        rows.append(
            _with_windows(NO_DETAILS | {"kind": NIGHT, "place": NONE, "at_base": at_base}, [(-NEVER, NEVER)], windows)
        )
    return rows


def _ties(request: Request, jobs: list[Job], numbers: dict[str, int]) -> list[tuple[int, list[int]]]:
    sequences = defaultdict(list)
    for number, job in enumerate(jobs):
        if job.sequence_order is not None:
            sequences[job.sequence_group_id].append((job.sequence_order, number))
    ties = [(TIES[rule.kind], [numbers[name] for name in rule.jobs]) for rule in request.job_constraints]
    return ties + [
        (SEQUENCE, [number for _, number in sorted(steps)]) for steps in sequences.values() if len(steps) > 1
    ]


def bundles_of(groups: Iterable[list[int]]) -> list[list[int]]:
    """Joins the groups that overlap."""
    bundle_of: dict[int, list[int]] = {}
    for group in groups:
        parts = list({id(part): part for part in (bundle_of.setdefault(job, [job]) for job in group)}.values())
        largest = max(parts, key=len)
        for part in parts:
            if part is not largest:
                largest += part
                bundle_of.update(dict.fromkeys(part, largest))
    return list({id(bundle): bundle for bundle in bundle_of.values()}.values())


def _cast(row: dict[str, Any], name: str, role: Role, numbers: dict[str, int]) -> None:
    """Goods that are on their way need no depot and no partner, so to the search their stops are visits."""
    row.update(past=role.past, ready=max(row["ready"], role.not_before))
    if role.source:
        row.update(kind=VISIT, source=numbers[role.source], couriered=role.load != name)
    elif role.is_source:
        row.update(kind=VISIT)


def task_tables(
    request: Request, travel: Travel, jobs: list[Job], types: Types, roles: Mapping[str, Role]
) -> dict[str, Any]:
    windows: WindowRows = []
    rows = _job_rows(request, travel, jobs, types, windows)
    numbers = {job.id_string: number for number, job in enumerate(jobs)}
    for number, job in enumerate(jobs):
        if job.connected is not None:
            rows[number].update(kind=DROP, partner=numbers[job.connected])
            rows[numbers[job.connected]].update(kind=PICKUP, partner=number)
    for name, role in roles.items():
        if name in numbers:
            _cast(rows[numbers[name]], name, role, numbers)
    ties, members, ties_of = [], list[int](), defaultdict(list)
    for number, (kind, tied) in enumerate(_ties(request, jobs, numbers)):
        ties.append({"kind": kind, "first_member": len(members), "members": len(tied)})
        members += tied
        for member in tied:
            ties_of[member].append(number)
    job_ties: list[int] = []
    for member, own in ties_of.items():
        rows[member].update(first_tie=len(job_ties), ties=len(own))
        job_ties += own
    return {
        "tasks": Task.rows(rows + _other_rows(request, travel, windows)),
        "windows": Window.rows(windows),
        "durations": _durations(jobs),
        "ties": Tie.rows(ties),
        "tie_members": members,
        "job_ties": job_ties,
    }
