"""Matrices that come with the request: the first for everyone, the others overriding it by vehicle type and time."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from milkrun.schema import DistanceMatrix, InvalidRequest, Request, Vehicle
from milkrun.travel.legs import Floats, Indices, Legs
from milkrun.travel.places import listed_places
from milkrun.travel.progress import Progress
from milkrun.travel.restrictions import ignored_restrictions
from milkrun.travel.source import Pace, Source
from milkrun.travel.speeds import RoadSpeeds, covers, edges
from milkrun.travel.tables import DenseTable, RoadTypeTable

Matrices = tuple[NDArray[Any], NDArray[Any]]


class Overlay(NamedTuple):
    tables: tuple[int, ...]  # each painted over the last
    pace: Pace


class Supplied(Source[Overlay]):
    def __init__(self, request: Request, arrays: Matrices | None, progress: Progress) -> None:
        places, locations = listed_places(request)
        super().__init__(request, places, progress)
        self.warnings += ignored_restrictions(request, "the supplied matrices are used as they are")
        if request.location_precision_metre > 1:
            self.warnings.append(
                f"LocationPrecisionMetre {request.location_precision_metre:g} has no effect with supplied matrices"
            )

        listed = len(request.locations)
        if arrays is not None and request.distance_matrices:
            self.warnings.append("DistanceMatrices has no effect, because `matrices` was passed as well")
        self._matrices = request.distance_matrices if arrays is None else []
        self._tables = [_table(index, matrix, locations, listed) for index, matrix in enumerate(self._matrices)]
        if arrays is not None:
            self._tables.append(DenseTable("`matrices`", *_checked(arrays, listed), locations))
        if self._matrices and not _is_for_all(self._matrices[0], request):
            self.warnings.append(
                "DistanceMatrices[0]: its VehicleTypeArray, TimeFrom and TimeTo have no effect, because the first "
                "matrix holds for every vehicle all day"
            )
        self._speeds_used: dict[str, bool] = {}  # by vehicle type, of those that give speeds

    def top_speed(self, vehicle: Vehicle) -> float:
        return 0

    def change_times(self, vehicle: Vehicle) -> set[int]:
        return {time for _, matrix in self._overrides(vehicle) for time in edges(matrix)}

    def recipe(self, vehicle: Vehicle, time_of_day: int, speeds: RoadSpeeds | None) -> Overlay:
        tables = [0]
        for index, matrix in self._overrides(vehicle):
            if covers(matrix, time_of_day):
                tables = [index] if isinstance(self._tables[index], DenseTable) else [*tables, index]
        untimed = [index for index in tables if not self._tables[index].has_durations]
        if speeds:
            self._speeds_used[vehicle.type] = self._speeds_used.get(vehicle.type, False) or bool(untimed)
        elif untimed:
            self.warnings.append(
                f"VehicleProfile: {vehicle.type} has no SpeedsMetersPerSecond and DistanceMatrices[{untimed[0]}] "
                "has no durations, so times are estimated from its distances"
            )
        pace = self._estimated_pace(vehicle, speeds if untimed else None)
        return Overlay(tuple(tables), pace if self._permissive else Pace(pace.speeds))

    def fill(self, recipes: Sequence[Overlay], legs: Legs) -> None:
        self.warnings += [
            f"VehicleProfile: {kind} with SpeedsMetersPerSecond: it has no effect, because durations are supplied"
            for kind, used in self._speeds_used.items()
            if not used
        ]
        for overlay, layer in zip(recipes, legs, strict=True):
            self._write(layer, partial(self._read, overlay), overlay.pace, caps_all=False)

    def _overrides(self, vehicle: Vehicle) -> list[tuple[int, DistanceMatrix]]:
        """One that names no vehicle type is for all."""
        return [
            (index, matrix)
            for index, matrix in enumerate(self._matrices)
            if index and (not matrix.vehicle_type_array or vehicle.type in matrix.vehicle_type_array)
        ]

    def _read(self, overlay: Overlay, rows: slice) -> tuple[Floats, Floats]:
        metres, seconds = np.full((2, rows.stop - rows.start, len(self.places)), np.nan)
        for index in overlay.tables:
            self._tables[index].paint(rows, metres, seconds, overlay.pace.speeds)
        return metres, seconds


def _is_for_all(matrix: DistanceMatrix, request: Request) -> bool:
    types = matrix.vehicle_type_array
    return edges(matrix) == {0} and (not types or all(vehicle.type in types for vehicle in request.vehicles))


def _table(index: int, matrix: DistanceMatrix, locations: Indices, listed: int) -> DenseTable | RoadTypeTable:
    if matrix.dense_distances_metre is None:
        return RoadTypeTable(matrix.distances_metre or [], locations, listed)
    name = f"DistanceMatrices[{index}]"
    return DenseTable(name, matrix.dense_distances_metre, matrix.dense_durations_second, locations)


def _checked(arrays: Matrices, listed: int) -> Matrices:
    if len(arrays) != 2:
        raise InvalidRequest("`matrices` must be two arrays: metres and seconds")
    metres, seconds = np.asarray(arrays[0]), np.asarray(arrays[1])
    for name, array in (("metres", metres), ("seconds", seconds)):
        if array.shape != (listed, listed) or array.dtype.kind not in "iuf":
            raise InvalidRequest(
                f"`matrices`: {name} is {array.dtype} of shape {array.shape}; it must be numbers of shape "
                f"{(listed, listed)}, indexed like Locations"
            )
    return metres, seconds
