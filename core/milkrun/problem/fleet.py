"""Vehicles, sorted into kinds, and what each kind may carry and where it may go."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from milkrun.problem.depots import charge_rate, own_depot_tables
from milkrun.problem.goods import Types, fixed_point, has_rules
from milkrun.problem.suitability import numbered, of_drivers, of_vehicles
from milkrun.problem.tables import (
    BEST_DEPOT,
    NEVER,
    NONE,
    OPEN,
    PAST_RADIUS,
    TOO_BIG,
    TOO_FAR,
    UNLIMITED,
    UNSUITABLE,
    Vehicle,
)
from milkrun.problem.tasks import timed_types
from milkrun.schema import Depot, Job, Point, Request
from milkrun.schema import Vehicle as VehicleKeys
from milkrun.travel import Travel
from milkrun.travel.legs import METRES

EARTH_RADIUS = 6_371_000


@dataclass
class Fleet:
    kinds: list[VehicleKeys]  # one vehicle of each
    tables: dict[str, Any]


def home_of(request: Request, vehicle: VehicleKeys) -> Point | None:
    depots = request.depots_of(vehicle)
    return vehicle.start_point or (depots[0].point if depots else None)


def crow_metres(point: Point, radians: Any) -> Any:
    (lat, lon), (own_lat, own_lon) = radians.T, np.radians(point[:2])
    chord = np.sin((lat - own_lat) / 2) ** 2 + np.cos(lat) * np.cos(own_lat) * np.sin((lon - own_lon) / 2) ** 2
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(chord, 1)))


def _within_radius(request: Request, vehicle: VehicleKeys, radians: Any) -> Any:
    home = home_of(request, vehicle)
    return (
        np.ones(len(radians), bool)
        if home is None
        else crow_metres(home, radians) <= 1000 * vehicle.operating_radius_km
    )


def _radians(sites: list[Job] | list[Depot]) -> Any:
    return np.radians(np.array([site.point[:2] for site in sites], float).reshape(-1, 2))


def _metres(km: float | None) -> int:
    return UNLIMITED if km is None else round(km * 1000)


def _penalties(request: Request, vehicle: VehicleKeys) -> dict[str, float]:
    """The factors of the vehicle's first depot, where it gives them."""
    owners: list[Depot | Request] = [*request.depots_of(vehicle)[:1], request]
    factors = {
        "late_job_penalty": [owner.late_jobs_factor for owner in owners],
        "late_minute_penalty": [owner.late_minutes_factor for owner in owners],
        "overtime_minute_penalty": [owner.overtime_minutes_factor for owner in owners],
        "overweight_penalty": [owner.overweight_factor for owner in owners],
        "excess_km_penalty": [owner.range_excess_penalty_per_km for owner in owners],
    }
    return {name: next(value for value in values if value is not None) for name, values in factors.items()}


def _excess(request: Request, vehicle: VehicleKeys) -> float:
    owners: list[VehicleKeys | Depot] = [vehicle, *request.depots_of(vehicle)[:1]]
    given = [owner.maximum_excess_percent_q1 / 100 for owner in owners if owner.maximum_excess_percent_q1 is not None]
    return [*given, 0.0][0] if request.enable_excess_q1 or (given and request.plan_all_jobs) else NONE


def _vehicle_row(request: Request, travel: Travel, vehicle: VehicleKeys, roads: int) -> dict[str, Any]:
    battery = next(profile for profile in request.vehicle_profiles if profile.type == vehicle.type).charging_parameters
    home, holds, depots = home_of(request, vehicle), vehicle.holds, request.depots_of(vehicle)
    start = OPEN if vehicle.open_start or home is None else travel.place_of(home)
    end = OPEN if vehicle.open_end else travel.place_of(vehicle.end_point) if vehicle.end_point else BEST_DEPOT
    ends = {travel.place_of(depot.point) for depot in depots} if end == BEST_DEPOT else {end}
    has_goods_rules = has_rules(request.stock_mixing_rules) or has_rules(request.stock_sequence_rules)
    round_trip = start != OPEN and ends == {start}
    has_later_shifts = vehicle.sequence_group_id is not None or (
        request.num_days > 1 and not vehicle.clean_between_shifts
    )
    return _penalties(request, vehicle) | {
        "roads": roads,
        "start": start,
        "end": end,
        "round_trip": round_trip,
        "keeps_load": round_trip and request.num_days > 1 and not (vehicle.end_each_day_empty or vehicle.pre_loaded),
        "compartments": len(holds),
        "doorstep": vehicle.additional_doorstep_time,
        "loading": vehicle.depot_loading_time,
        "longest_loading": vehicle.maximum_load_unload_time,
        "recharge_time": (battery.recharge_time or 0) if battery.can_charge else NONE,
        "charge_rate": charge_rate(battery.recharge_km_per_hour),
        "range": _metres(vehicle.range_km),
        "battery": _metres(battery.recharge_range_km),
        "per_metre": vehicle.cost_per_km / 1000,
        "per_driving_second": vehicle.cost_per_driving_hour / 3600,
        "excess": _excess(request, vehicle),
        "most_jobs": NEVER if vehicle.maximum_jobs is None else min(vehicle.maximum_jobs, NEVER),
        "per_service_second": vehicle.cost_per_service_hour / 3600,
        "per_day": vehicle.cost_per_day,
        "carbon_per_metre": vehicle.carbon_per_km_kg / 1000,
        "packed": has_goods_rules or len(holds) > 1 or None not in holds[0].capacities,
        "preloaded": vehicle.pre_loaded,
        "unloads_after_shift": vehicle.unload_after_shift,
        "reloads": not vehicle.suppress_depot_reload,
        "deliveries_first": vehicle.deliveries_first,
        "whole_loads": vehicle.organize_as_loads,
        "ends_day_empty": vehicle.end_each_day_empty,
        "stays_dirty": has_later_shifts and has_rules(request.stock_sequence_rules),
        "cleans_daily": vehicle.clean_between_shifts,
        "linked": vehicle.sequence_group_id is not None,
    }


def _likeness(request: Request, vehicle: VehicleKeys, row: dict[str, Any]) -> tuple[Any, ...]:
    return (
        *row.values(),
        repr(vehicle.holds),
        frozenset(vehicle.characteristics),
        of_drivers(vehicle),
        tuple(depot.id_string for depot in request.depots_of(vehicle)),
        home_of(request, vehicle),
        vehicle.operating_radius_km,
    )


def _capacities(request: Request, vehicle: VehicleKeys, types: Types) -> Any:
    """[compartment, type, quantity]"""
    capacity = np.full((len(vehicle.holds), len(types.names), request.quantity_count), NONE, np.int64)
    for number, hold in enumerate(vehicle.holds):
        for name, amounts in hold.capacities.items():
            capacity[number, slice(None) if name is None else types.number(name)] = fixed_point(amounts)
    return capacity


def is_too_big(capacity: Any, tasks: Any, amounts: Any) -> Any:
    room = capacity[:, tasks.goods]
    portions = np.where(room[..., 0] < 0, 0, np.min(np.where(amounts > 0, room / np.maximum(amounts, 1), 1), axis=2))
    return np.where(tasks.splittable, portions.sum(axis=0), portions.max(axis=0)) < 1 - 1e-12


def _too_far(request: Request, travel: Travel, rows: list[dict[str, Any]], places: Any) -> Any:
    far = np.ones(len(places), bool)
    for start, roads in {(row["start"], row["roads"]) for row in rows}:
        layer = travel.classes[roads].periods[0].layer
        far &= start != OPEN and travel.legs[layer, start, places, METRES] > request.maximum_plannable_distance
    return far


def _depot_access(request: Request, kinds: list[VehicleKeys]) -> tuple[Any, list[list[int]]]:
    numbers = {depot.id_string: number for number, depot in enumerate(request.depots)}
    suits, own, radians = np.zeros((len(kinds), len(numbers)), bool), [], _radians(request.depots)
    for kind, vehicle in enumerate(kinds):
        mapped, near = (
            [numbers[depot.id_string] for depot in request.depots_of(vehicle)],
            _within_radius(request, vehicle, radians),
        )
        usable = [n for n in mapped if near[n] and of_vehicles(request.depots[n]).met_by(vehicle.characteristics)]
        suits[kind, usable] = True
        own.append(usable or mapped)
    return suits, own


def build_fleet(
    request: Request, travel: Travel, jobs: list[Job], types: Types, tasks: Any, amounts: Any, carried: Any
) -> Fleet:
    rows = [
        _vehicle_row(request, travel, v, roads) for v, roads in zip(request.vehicles, travel.road_class, strict=True)
    ]
    timings = {name: timing for timing, name in enumerate(timed_types(jobs))}
    for row, vehicle in zip(rows, request.vehicles, strict=True):
        row["timing"] = timings.get(vehicle.type, NONE)
    kind_of, _ = numbered(_likeness(request, v, row) for v, row in zip(request.vehicles, rows, strict=True))
    kinds = list(dict(zip(kind_of, request.vehicles, strict=True)).values())
    suits, own_depots = _depot_access(request, kinds)
    capacities = [_capacities(request, vehicle, types) for vehicle in kinds]
    firsts = np.cumsum([0, *map(len, capacities)])
    priorities = sorted({vehicle.load_priority for vehicle in request.vehicles if vehicle.load_priority is not None})
    for row, kind, vehicle in zip(rows, kind_of, request.vehicles, strict=True):
        rank = len(priorities) if vehicle.load_priority is None else priorities.index(vehicle.load_priority)
        row.update(
            kind=kind,
            first_compartment=firsts[kind],
            load_rank=rank / (len(priorities) or 1),
        )
    demand_of, demands = numbered(map(of_vehicles, jobs))
    barred, radians, too_big = np.zeros((len(jobs), len(kinds)), np.uint8), _radians(jobs), {}
    for kind, (vehicle, capacity) in enumerate(zip(kinds, capacities, strict=True)):
        if capacity.tobytes() not in too_big:
            too_big[capacity.tobytes()] = is_too_big(capacity, tasks, amounts) & carried
        unsuitable = ~np.array([demand.met_by(vehicle.characteristics) for demand in demands])[demand_of]
        far = ~_within_radius(request, vehicle, radians)
        barred[:, kind] = UNSUITABLE * unsuitable + TOO_BIG * too_big[capacity.tobytes()] + PAST_RADIUS * far
    barred[_too_far(request, travel, rows, tasks.place)] |= TOO_FAR
    holds, depot_tables = (
        [hold for vehicle in kinds for hold in vehicle.holds],
        own_depot_tables(request, travel, rows, own_depots),
    )
    sequenced = has_rules(request.stock_sequence_rules)
    tables = {
        "vehicles": Vehicle.rows(rows),
        "compartments": max(map(len, capacities)),
        "capacity": np.concatenate(capacities),
        "room": [
            np.minimum(np.maximum(c.max(axis=1), 0).sum(axis=0, dtype=float), UNLIMITED)
            if len(c) > 1
            else np.maximum(c[0].max(axis=0), 0)
            for c in capacities
        ],
        "packing_order": np.concatenate([np.argsort(c[:, :, 0].max(axis=1), kind="stable") for c in capacities]),
        "prior_goods": [1 << types.number(h.prior_job_type) if sequenced and h.prior_job_type else 0 for h in holds],
        **depot_tables,
        "vehicle_suits_depot": suits,
        "barred": barred,
    }
    return Fleet(kinds, tables)
