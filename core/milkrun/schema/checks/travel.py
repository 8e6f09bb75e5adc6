"""Every vehicle has somewhere to start and end, speeds are unambiguous, and matrices cover the places."""

from __future__ import annotations

from itertools import pairwise
from operator import itemgetter

from milkrun.schema.checks.findings import Findings
from milkrun.schema.profiles import VehicleProfile
from milkrun.schema.request import Request
from milkrun.schema.times import format_time
from milkrun.schema.vehicles import Vehicle


def check_travel(request: Request, findings: Findings) -> None:
    mapped = {pair.vehicle_id for pair in request.vehicle_depot_map}
    for vehicle in request.vehicles:
        if not (vehicle.id_string in mapped if mapped else request.depots):
            _check_own_ends(vehicle, findings, "VehicleDepotMap gives it no depot" if mapped else "Depots is empty")
    for profile in request.vehicle_profiles:
        _check_speeds(profile, findings)
    if request.distance_matrices:
        _check_matrices(request, findings)


def _check_own_ends(vehicle: Vehicle, findings: Findings, why: str) -> None:
    for end, point, is_open in (
        ("Start", vehicle.start_point, vehicle.open_start),
        ("End", vehicle.end_point, vehicle.open_end),
    ):
        if point is None and not is_open:
            advice = f"give it a depot, {end}LocationGeohash, {end}LocationLatLong or Open{end}"
            findings.add(vehicle, f"{end}LocationGeohash", f"is missing and {why}: {advice}")
            return


def _check_speeds(profile: VehicleProfile, findings: Findings) -> None:
    periods = sorted(profile.speed_profiles, key=lambda period: (period.time_from, period.time_to))
    if any(p.speeds_meters_per_second for p in periods) and any(p.speed_factor != 1 for p in periods):
        findings.add(profile, "SpeedProfiles", "has both SpeedFactor and SpeedsMetersPerSecond, but may have only one")
    for first, second in pairwise(periods):
        if second.time_from < first.time_to:
            findings.add(profile, "SpeedProfiles", f"has two periods that both cover {format_time(second.time_from)}")
            return


def _check_matrices(request: Request, findings: Findings) -> None:
    size = len(request.locations)
    if not size:
        findings.add(request, "Locations", "is missing, but DistanceMatrices needs it")
        return
    for n, matrix in enumerate(request.distance_matrices):
        for key, rows in (
            ("DenseDistancesMetre", matrix.dense_distances_metre),
            ("DenseDurationsSecond", matrix.dense_durations_second),
        ):
            if rows is not None and len(rows) != size:
                findings.add(request, f"DistanceMatrices[{n}].{key}", f"has {len(rows):,} rows for {size:,} Locations")
        if matrix.distances_metre:
            highest = max(max(map(itemgetter(end), matrix.distances_metre)) for end in (0, 1))
            if highest >= size:
                complaint = f"has the index {highest}, but Locations runs from 0 to {size - 1}"
                findings.add(request, f"DistanceMatrices[{n}].DistancesMetre", complaint)
    for owner, point in request.points():
        if request.location_index(point) is None:
            end = ("Start" if point is owner.start_point else "End") if isinstance(owner, Vehicle) else ""
            if isinstance(owner, Vehicle) and owner.state and point is owner.state.point:
                end = "Underway."
            key = f"{end}Location{'Geohash' if point.geohash else 'LatLong'}"
            findings.wrong(owner, key, point.geohash or [point.lat, point.lon], "that place is not in Locations")
