"""What the three sources of legs have in common: supplied matrices, a routing service and the estimator."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from milkrun.schema import Request, Vehicle
from milkrun.travel.estimator import OPEN_ROAD_PACE, Estimator, estimate_seconds
from milkrun.travel.legs import Floats, Legs, pack, row_blocks
from milkrun.travel.places import Places, merged_places
from milkrun.travel.progress import Progress
from milkrun.travel.restrictions import ignored_restrictions, vehicle_restrictions
from milkrun.travel.speeds import RoadSpeeds, SpeedScale, capped

Recipe = TypeVar("Recipe", bound=Hashable)
RowReader = Callable[[slice], tuple[Floats, Floats]]  # metres and seconds from some places to all; NaN is no route

_CELLS_A_THREAD = 2_000_000


class Pace(NamedTuple):
    speeds: RoadSpeeds | None = None
    top_kph: float = 0


class Source(ABC, Generic[Recipe]):
    """A recipe is everything that decides a layer, so that vehicles and times with equal recipes share one."""

    always_symmetric = False

    def __init__(self, request: Request, places: Places, progress: Progress) -> None:
        self.places = places
        self.warnings: list[str] = []
        self._progress = progress
        self._estimator = Estimator(places.coordinates)
        self._scale = SpeedScale(request)
        self._permissive = request.routing_mode == "Permissive"
        self._wanted = vehicle_restrictions(request)
        self.estimated_legs = 0  # under Permissive

    def top_speed(self, vehicle: Vehicle) -> float:
        """In km/h, or 0 if this source may time the vehicle at any speed."""
        return self._wanted[vehicle.id_string].top_speed_kph

    def change_times(self, vehicle: Vehicle) -> set[int]:
        """The times of day at which the source itself may change the vehicle's recipe."""
        return set()

    @abstractmethod
    def recipe(self, vehicle: Vehicle, time_of_day: int, speeds: RoadSpeeds | None) -> Recipe: ...

    @abstractmethod
    def fill(self, recipes: Sequence[Recipe], legs: Legs) -> None:
        """Write a layer for each recipe."""

    def _write(self, layer: Legs, read: RowReader, pace: Pace, *, caps_all: bool = True) -> None:
        """Without `caps_all`, the top speed holds only for journeys that have to be estimated."""

        def write_rows(rows: slice) -> int:
            metres, seconds = read(rows)
            estimated = self._estimate_missing(rows, metres, seconds, pace) if self._permissive else 0
            pack(metres, capped(metres, self._scale.apply(metres, seconds), pace.top_kph * caps_all), layer[rows])
            return estimated

        blocks = list(row_blocks(len(layer), len(layer)))
        threads = min(os.cpu_count() or 1, 4, len(layer) ** 2 // _CELLS_A_THREAD)
        counts = self._progress.map(write_rows, blocks, threads, "Matrices") if threads else map(write_rows, blocks)
        self.estimated_legs += sum(counts)
        layer[np.diag_indices(len(layer))] = 0

    def _estimate_missing(self, rows: slice, metres: Floats, seconds: Floats, pace: Pace) -> int:
        missing = np.isnan(metres) | np.isnan(seconds)
        np.fill_diagonal(missing[:, rows], False)
        if missing.any():
            metres[missing] = estimated = self._estimator.metres(rows)[missing]
            seconds[missing] = capped(estimated, estimate_seconds(estimated, pace.speeds), pace.top_kph)
        return int(missing.sum())

    def _estimated_pace(self, vehicle: Vehicle, speeds: RoadSpeeds | None) -> Pace:
        """A top speed that no estimate reaches is left out, so that it costs no layer of its own."""
        top = self._wanted[vehicle.id_string].top_speed_kph
        fastest = 3.6 * max(speeds or (1 / OPEN_ROAD_PACE,)) * self._scale.highest
        return Pace(speeds, top if top < fastest else 0)


class Estimates(Source[Pace]):
    always_symmetric = True

    def __init__(self, request: Request, progress: Progress) -> None:
        super().__init__(request, merged_places(request), progress)
        self._permissive = False  # nothing is missing
        self.warnings += [
            "Distances and times are estimated from straight lines, not taken from roads. For a plan to drive, "
            "supply DistanceMatrices or set up a routing service",
            *ignored_restrictions(request, "the estimator knows no roads"),
        ]

    def recipe(self, vehicle: Vehicle, time_of_day: int, speeds: RoadSpeeds | None) -> Pace:
        return self._estimated_pace(vehicle, speeds)

    def fill(self, recipes: Sequence[Pace], legs: Legs) -> None:
        for pace, layer in zip(recipes, legs, strict=True):
            self._write(layer, partial(self._read, pace.speeds), pace)

    def _read(self, speeds: RoadSpeeds | None, rows: slice) -> tuple[Floats, Floats]:
        metres = self._estimator.metres(rows)
        return metres, estimate_seconds(metres, speeds)
