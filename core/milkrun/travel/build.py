"""From a request to its Travel."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any

import numpy as np

from milkrun.schema import InvalidRequest, Request, Vehicle, VehicleProfile
from milkrun.travel.legs import Legs, are_equal, is_symmetric
from milkrun.travel.model import Period, RoadClass, Travel
from milkrun.travel.progress import Progress
from milkrun.travel.restrictions import vehicle_profiles
from milkrun.travel.roads.cache import MatrixCache
from milkrun.travel.roads.routed import Routed
from milkrun.travel.roads.service import RoadService
from milkrun.travel.source import Estimates, Source
from milkrun.travel.speeds import edges, factor_at, road_speeds_at
from milkrun.travel.supplied import Matrices, Supplied


def build_travel(
    request: Request,
    *,
    roads: RoadService | None = None,
    cache: MatrixCache | None = None,
    matrices: Matrices | None = None,
    on_note: Callable[[str], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Travel:
    """Use supplied matrices if there are any, else the routing service, else the estimator.

    `matrices` are metres and seconds indexed like Locations, with NaN, infinity or -1 for no route.
    Raises InvalidRequest, RoutingFailed, or Cancelled if `should_stop` turns true during a long build.
    """
    progress = Progress(on_note, should_stop)
    source: Source[Any]
    if matrices is not None or request.distance_matrices:
        source = Supplied(request, matrices, progress)
    elif roads is not None:
        source = Routed(request, roads, cache, progress)
    else:
        source = Estimates(request, progress)
    return travel_from(request, source, cache)


def travel_from(request: Request, source: Source[Any], cache: MatrixCache | None, share_layers: bool = True) -> Travel:
    recipes: dict[Any, int] = {}
    profiles = vehicle_profiles(request)
    days = [
        _day(source, vehicle, profile, recipes) for vehicle, profile in zip(request.vehicles, profiles, strict=True)
    ]
    legs = _allocate(len(recipes), len(source.places))
    source.fill(list(recipes), legs)
    legs, layer_of = _share_equal_layers(legs) if share_layers else (legs, list(range(len(legs))))

    classes: dict[tuple[tuple[Period, ...], float], int] = {}
    road_class = [
        classes.setdefault(
            (_merged(day, layer_of), source.top_speed(vehicle) or profile.maximum_speed_kph), len(classes)
        )
        for day, vehicle, profile in zip(days, request.vehicles, profiles, strict=True)
    ]
    lat, lon = source.places.coordinates.T.copy()
    return Travel(
        lat=lat,
        lon=lon,
        legs=legs,
        symmetric=source.always_symmetric or all(map(is_symmetric, legs)),
        road_class=road_class,
        classes=[RoadClass(list(periods), speed) for periods, speed in classes],
        warnings=list(dict.fromkeys([*source.warnings, *_closing_warnings(request, source, cache)])),
        places=source.places.of_point,
    )


def _day(source: Source[Any], vehicle: Vehicle, profile: VehicleProfile, recipes: dict[Any, int]) -> list[Period]:
    """The vehicle's periods, with each recipe's number in place of a layer."""
    periods = []
    for start in sorted({0}.union(source.change_times(vehicle), *map(edges, profile.speed_profiles))):
        recipe = source.recipe(vehicle, start, road_speeds_at(profile, start))
        periods.append(Period(start, recipes.setdefault(recipe, len(recipes)), float(factor_at(profile, start))))
    return periods


def _merged(day: list[Period], layer_of: list[int]) -> tuple[Period, ...]:
    periods: list[Period] = []
    for start, recipe, factor in day:
        if not periods or periods[-1][1:] != (layer_of[recipe], factor):
            periods.append(Period(start, layer_of[recipe], factor))
    return tuple(periods)


def _allocate(layers: int, places: int) -> Legs:
    # The system would grant too much and kill the process later, with no word of why.
    size = 8 * layers * places**2
    try:
        if not hasattr(os, "sysconf") or size < os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"):
            return np.empty((layers, places, places, 2), np.int32)
    except MemoryError:
        pass
    raise InvalidRequest(
        f"{layers} matrices of {places:,} places need {size / 1e9:.1f} GB, which is more memory than there is. Use "
        "fewer VehicleProfiles that travel differently, or merge places with LocationPrecisionMetre"
    )


def _share_equal_layers(legs: Legs) -> tuple[Legs, list[int]]:
    """Different recipes often come to the same, as when no bridge is too low for either of two vans."""
    layer_of, kept = [], 0
    for index, layer in enumerate(legs):
        layer_of.append(next((other for other in range(kept) if are_equal(legs[other], layer)), kept))
        if layer_of[-1] == kept:
            if kept != index:
                legs[kept] = layer
            kept += 1
    return legs[:kept], layer_of


def _closing_warnings(request: Request, source: Source[Any], cache: MatrixCache | None) -> list[str]:
    warnings = []
    if source.estimated_legs:
        warnings.append(f"RoutingMode Permissive: {source.estimated_legs:,} journeys have no route, and are estimated")
    if request.cache_matrices and not isinstance(source, Routed):
        warnings.append("CacheMatrices has no effect, because no matrix was fetched from a routing service")
    elif request.cache_matrices and cache is None:
        warnings.append("CacheMatrices has no effect, because this run has no matrix cache")
    if request.locations and not isinstance(source, Supplied):
        warnings.append("Locations has no effect without DistanceMatrices")
    return warnings
