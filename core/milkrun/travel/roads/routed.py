"""Legs from a routing service: one matrix for each kind of vehicle, from the cache where it can be."""

from __future__ import annotations

import time
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from milkrun.schema import InvalidRequest, Request, Vehicle
from milkrun.travel.globe import Coordinates
from milkrun.travel.legs import Floats, Legs, unpack
from milkrun.travel.places import merged_places
from milkrun.travel.progress import Progress
from milkrun.travel.restrictions import Restrictions, ignored_restrictions, some, unbounded_loads
from milkrun.travel.roads.cache import MatrixCache, Recalled, cache_key, recall, remember
from milkrun.travel.roads.fetch import Fetcher, routes_in_and_out, understood
from milkrun.travel.roads.service import SNAP_METRES, RoadService
from milkrun.travel.source import Pace, Source
from milkrun.travel.speeds import RoadSpeeds

_NOTABLE_GAP_METRES = 200


def negotiate(
    service: RoadService, wanted: dict[str, Restrictions], places: Coordinates, progress: Progress
) -> dict[str, Restrictions]:
    """What the service will obey of each vehicle's restrictions."""
    kinds = list(dict.fromkeys(wanted.values()))
    obeyed = progress.map(lambda kind: service.honoured(kind, places), kinds, service.parallel)
    of_kind = dict(zip(kinds, obeyed, strict=True))
    return {vehicle: of_kind[kind] for vehicle, kind in wanted.items()}


class Routing(NamedTuple):
    restrictions: Restrictions  # what the service is told
    top_kph: float


class Routed(Source[Routing]):
    def __init__(self, request: Request, service: RoadService, cache: MatrixCache | None, progress: Progress) -> None:
        super().__init__(request, merged_places(request), progress)
        self._request, self._service, self._cache = request, service, cache
        wanted = self._wanted
        with understood(service):
            self._identity = service.open(progress)
            self._honoured = negotiate(service, wanted, self.places.coordinates, progress)

        lost = {vehicle: wanted[vehicle].features() - kept.features() for vehicle, kept in self._honoured.items()}
        self.warnings += ignored_restrictions(request, f"{service.name} cannot honour it for this vehicle", lost)
        for vehicle, kept in self._honoured.items():
            self.warnings += service.caveats(wanted[vehicle], kept)
        if cars := [f"Vehicle: {v}" for v, kept in self._honoured.items() if kept.truck and not wanted[v].truck]:
            self.warnings.append(
                f"{some(cars)} with TransportMode car: routed as a truck, because it may carry a job with an "
                f"ADRTunnelRestrictionCode, and {service.name} honours those only for trucks"
            )
        if fast := [f"Vehicle: {v}" for v, features in lost.items() if "top_speed_kph" in features]:
            self.warnings.append(
                f"{some(fast)}: {service.name} takes no top speed, so only each journey's average is held to it. A "
                "journey on both fast and slow roads may take longer than planned"
            )
        self.warnings += unbounded_loads(
            request, (v for v in request.vehicles if self._honoured[v.id_string].weight_kg)
        )

    def recipe(self, vehicle: Vehicle, time_of_day: int, speeds: RoadSpeeds | None) -> Routing:
        if speeds:
            self.warnings.append(
                f"VehicleProfile: {vehicle.type} with SpeedsMetersPerSecond: it has no effect, because times come "
                f"from {self._service.name}. SpeedFactor and AdjustSpeeds do apply"
            )
        return Routing(self._honoured[vehicle.id_string], self.top_speed(vehicle))

    def fill(self, recipes: Sequence[Routing], legs: Legs) -> None:
        fetched: dict[Restrictions, Legs] = {}
        for recipe, layer in zip(recipes, legs, strict=True):
            fetched.setdefault(recipe.restrictions, layer)
        self._fetch(fetched)
        # Last to first, as a layer that was fetched is the source of later ones that differ only in top speed.
        for recipe, layer in zip(recipes[::-1], legs[::-1], strict=True):
            source = fetched[recipe.restrictions]
            if recipe.top_kph or self._permissive or not self._scale.is_neutral:
                self._write(layer, partial(_unpack_rows, source), Pace(top_kph=recipe.top_kph))
            elif not np.may_share_memory(layer, source):
                layer[:] = source

    def _fetch(self, layers: dict[Restrictions, Legs]) -> None:
        keys = [cache_key(self._identity, restrictions) for restrictions in layers]
        recalled = [self._recall(key, layer) for key, layer in zip(keys, layers.values(), strict=True)]
        cells = len(layers) * len(self.places) ** 2
        self._announce(cells - sum(len(known.places) ** 2 for known in recalled), cells, len(layers))

        cut_off, far_from_road = np.ones(len(self.places), np.bool_), np.zeros(len(self.places), np.bool_)
        for number, (restrictions, key, known) in enumerate(zip(layers, keys, recalled, strict=True), 1):
            layer = layers[restrictions]
            fetcher = Fetcher(self._service, self.places.coordinates, restrictions, layer)
            with understood(self._service):
                gaps = fetcher.locate(self._progress)
                fetcher.fetch(gaps <= SNAP_METRES, known.places, self._progress, f"Road matrix {number} of {len(keys)}")
            self._remember(key, layer, known.fetched_at)
            cut_off &= np.minimum(*routes_in_and_out(layer)) == 0
            far_from_road |= (gaps > _NOTABLE_GAP_METRES) & (gaps <= SNAP_METRES)

        if layers and len(self.places) > 1:
            fault = "has no route both there and back. The place is off the map, or the vehicles may not use its roads"
            self._warn_of(cut_off, f"{self._service.name} {fault}")
        self._warn_of(
            far_from_road & ~cut_off,
            f"the nearest usable road is over {_NOTABLE_GAP_METRES} m away, and journeys end there. Check the place",
        )

    def _warn_of(self, chosen: NDArray[np.bool_], message: str) -> None:
        owners = [owner for owner, point in self._request.points() if chosen[self.places.of_point[point]]]
        if names := list(dict.fromkeys(f"{owner.KIND}: {owner.id_string}" for owner in owners)):
            self.warnings.append(f"{some(names, shown=5)}: {message}")

    def _announce(self, asked: int, cells: int, matrices: int) -> None:
        name, cap = self._service.name, self._service.max_cells
        price = f"about ${asked * self._service.dollars_a_cell:,.2f}" if self._service.dollars_a_cell else ""
        if cap is not None and asked > cap:
            raise InvalidRequest(
                f"This run needs {asked:,} cells from {name} ({len(self.places):,} places, {matrices} kind(s) of "
                f"vehicle), over the limit of {cap:,}. None was asked for{f' (they cost {price})' * bool(price)}. Use "
                "fewer places or kinds of vehicle, reuse matrices with CacheMatrices and PriorRequestID, or raise "
                "MILKRUN_ROADS_MAX_CELLS"
            )
        if self._service.before_asking:
            self._service.before_asking(asked)
        if price and asked:
            rate = f"${1000 * self._service.dollars_a_cell:.2f} a thousand"
            self._progress.note(f"Spending {price} on {asked:,} cells from {name}, at {rate}")
        self._progress.note(f"Asking {name} for {asked:,} of {cells:,} cells; {cells - asked:,} are cached")

    # The cache is only a saving, and its storage may raise anything: a failure must not cost the run.

    def _recall(self, key: str, layer: Legs) -> Recalled:
        try:
            if self._cache is not None and (found := recall(self._cache, key, self.places.coordinates, layer)):
                return found
        except Exception as error:
            self.warnings.append(f"The matrix cache could not be read, so the service was asked again: {error}")
        return Recalled(np.empty(0, np.intp), time.time())

    def _remember(self, key: str, layer: Legs, fetched_at: float) -> None:
        try:
            if self._cache is not None:
                remember(self._cache, key, self.places.coordinates, layer, fetched_at)
        except Exception as error:
            self.warnings.append(f"The matrix could not be cached: {error}")


def _unpack_rows(layer: Legs, rows: slice) -> tuple[Floats, Floats]:
    return unpack(layer[rows])
