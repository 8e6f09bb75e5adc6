"""Ids are unique, references lead somewhere, and the rules between jobs can all hold."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable
from functools import cache
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from milkrun.schema.checks.findings import Findings
from milkrun.schema.errors import shown
from milkrun.schema.jobs import Job
from milkrun.schema.request import Request
from milkrun.schema.wire import WireModel


def check_references(request: Request, findings: Findings) -> None:
    known = {
        "job": _unique(findings, ((job, job.id_string) for job in request.jobs)),
        "vehicle": _unique(findings, ((vehicle, vehicle.id_string) for vehicle in request.vehicles)),
        "driver": _unique(findings, ((driver, driver.id_string) for driver in request.drivers)),
        "depot": _unique(findings, ((depot, depot.id_string) for depot in request.depots)),
        "vehicle profile": _unique(findings, ((profile, profile.type) for profile in request.vehicle_profiles)),
    }

    if not request.vehicle_profiles:
        known["vehicle profile"] = {vehicle.type for vehicle in request.vehicles}

    @cache
    def by_letters(kind: str) -> dict[str, str]:
        return {_letters(name): name for name in sorted(known[kind])}

    def refers(owner: WireModel, key: str, name: str | None, kind: str) -> None:
        if name is not None and name not in known[kind]:
            alike = by_letters(kind).get(_letters(name))
            hint = f"; names match exactly, and there is a {shown(alike)}" if alike else ""
            findings.wrong(owner, key, name, f"there is no such {kind}{hint}")

    for vehicle in request.vehicles:
        refers(vehicle, "Type", vehicle.type if vehicle.given("type") else None, "vehicle profile")
    for job in request.jobs:
        refers(job, "Vehicle", job.vehicle, "vehicle")
        for name in job.preferred_vehicles:
            refers(job, "PreferredVehicles", name, "vehicle")
        refers(job, "Connected", job.connected, "job")
        for n, entry in enumerate(job.durations_by_vehicle_type):
            refers(job, f"DurationsByVehicleType[{n}].VehicleType", entry.vehicle_type, "vehicle profile")
        for key, order in (("RunOrder", job.run_order), ("DepotRunOrder", job.depot_run_order)):
            if order is not None and (job.vehicle is None or job.day is None):
                findings.wrong(job, key, order, "it needs both Vehicle and Day")
    for n, base in enumerate(request.vehicle_depot_map):
        refers(request, f"VehicleDepotMap[{n}].VehicleId", base.vehicle_id, "vehicle")
        refers(request, f"VehicleDepotMap[{n}].DepotId", base.depot_id, "depot")
    for n, pair in enumerate(request.vehicle_driver_map):
        refers(request, f"VehicleDriverMap[{n}].VehicleId", pair.vehicle_id, "vehicle")
        refers(request, f"VehicleDriverMap[{n}].DriverId", pair.driver_id, "driver")
    for n, constraint in enumerate(request.job_constraints):
        for position, name in enumerate(constraint.jobs, start=2):
            refers(request, f"JobConstraints[{n}][{position}]", name, "job")
    for n, matrix in enumerate(request.distance_matrices):
        for name in matrix.vehicle_type_array:
            refers(request, f"DistanceMatrices[{n}].VehicleTypeArray", name, "vehicle profile")
    _check_couriers(request, findings)
    _check_order(request, findings)
    _check_crews(request, findings)


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold()))


def _unique(findings: Findings, named: Iterable[tuple[WireModel, str]]) -> set[str]:
    names: set[str] = set()
    for owner, name in named:
        if name in names:
            findings.wrong(owner, owner.ID_KEY, name, f"an earlier {owner.KIND} has the same one")
        names.add(name)
    return names


def _check_couriers(request: Request, findings: Findings) -> None:
    jobs = {job.id_string: job for job in request.jobs}
    delivered_by: dict[str, Job] = {}
    for job in request.jobs:
        pickup = jobs.get(job.connected or "")
        if pickup is None:
            continue
        first = delivered_by.setdefault(pickup.id_string, job)
        if job.service != "delivery":
            reason = f"only a delivery can be connected, and this is a {job.service}"
        elif pickup.service != "collection":
            reason = f"that job is a {pickup.service}, not a collection"
        elif first is not job:
            reason = f"Job {shown(first.id_string)} already delivers that collection"
        elif job.vehicle and pickup.vehicle and job.vehicle != pickup.vehicle:
            reason = "the two jobs name different vehicles"
        elif job.day and pickup.day and job.day < pickup.day:
            reason = "that collection has a later Day"
        elif job.day == pickup.day and None not in (job.run_order, pickup.run_order) and _ordered(job, pickup):
            reason = "that collection has a later RunOrder"
        else:
            continue
        findings.wrong(job, "Connected", job.connected, reason)


def _ordered(first: Job, second: Job) -> bool:
    return (first.run_order or 0) < (second.run_order or 0)


def _check_order(request: Request, findings: Findings) -> None:
    pairs = [pair for rule in request.job_constraints if rule.kind == "Before" for pair in pairwise(rule.jobs)]
    if not pairs:
        return
    pairs += [(job.connected, job.id_string) for job in request.jobs if job.connected and job.service == "delivery"]
    order: TopologicalSorter[str] = TopologicalSorter()
    for first, second in pairs:
        order.add(second, first)
    try:
        order.prepare()
    except CycleError as error:
        cycle = error.args[1]
        names = " before ".join(map(shown, cycle[:12])) + " ..." * (len(cycle) > 12)
        findings.add(request, "JobConstraints", f"has Before rules that go round in a circle: {names}")


def _check_crews(request: Request, findings: Findings) -> None:
    crews: dict[tuple[str, int], set[str]] = {}
    for n, pair in enumerate(request.vehicle_driver_map):
        for day in [pair.day] if pair.day else range(1, request.num_days + 1):
            crew = crews.setdefault((pair.vehicle_id, day), set())
            crew.add(pair.driver_id)
            if len(crew) > 2:
                reason = f"Vehicle {shown(pair.vehicle_id)} already has the limit of two drivers on day {day}"
                findings.wrong(request, f"VehicleDriverMap[{n}].DriverId", pair.driver_id, reason)
                break
