"""Reads public instances in VRPLIB's format, or Li and Lim's, into whole numbers."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import vrplib
from numpy.typing import NDArray

HORIZON = 86_000  # seconds; every instance is scaled to fit in one day
RELOAD = -1  # in a route: back to the vehicle's depot for a new load
PDPTW_VEHICLE_COST = 10_000_000  # Li and Lim rank by fleet size first

Array = NDArray[Any]
Routes = dict[int, list[int]]  # vehicle index -> nodes in order, depots left out


@dataclass(frozen=True)
class Vehicle:
    depot: int
    capacity: int
    fixed_cost: int
    unit_cost: int
    allowed: frozenset[int] | None


@dataclass
class Instance:
    name: str
    family: str
    xy: Array
    depots: int  # nodes below this index are depots
    distance: Array
    duration: Array
    demand: Array
    service: Array
    windows: Array
    vehicles: list[Vehicle]
    max_duration: int = HORIZON
    reloads: bool = False
    pickup_of: dict[int, int] = field(default_factory=dict)  # delivery node -> pickup node
    best_known: float | None = None

    @property
    def clients(self) -> range:
        return range(self.depots, len(self.xy))


def find(paths: list[Path]) -> list[Path]:
    """The instance files among these files and folders."""
    files = [file for path in paths for file in (sorted(path.rglob("*")) if path.is_dir() else [path])]
    return [file for file in files if file.suffix == (".txt" if file.parent.name == "PDPTW" else ".vrp")]


def read(path: Path) -> Instance:
    """The family, which decides the rounding, is the name of the file's folder."""
    return _read_li_lim(path) if path.parent.name == "PDPTW" else _read_vrplib(path)


def _matrix(xy: Array, convert: Callable[[Array], Array]) -> Array:
    """Row by row, as 10,000 nodes would otherwise need gigabytes of temporaries."""
    matrix = np.empty((len(xy), len(xy)), np.int32)
    for row, (x, y) in zip(matrix, xy, strict=True):
        row[:] = convert(np.hypot(xy[:, 0] - x, xy[:, 1] - y))
    return matrix


def _travel(family: str, xy: Array) -> tuple[int, Array, Array]:
    """Seconds in one of the instance's time units, distances and durations."""
    if family in ("VRPTW", "MTVRPTW"):  # DIMACS: truncated to one decimal
        distance = _matrix(xy, lambda exact: np.floor(exact * 10))
        return 10, distance, distance
    scale = 1 if family in ("CVRP", "XXL") else 1000
    distance = _matrix(xy, lambda exact: np.rint(exact * scale))
    if family in ("CVRP", "XXL", "HFVRP"):  # time plays no part
        return 0, distance, _matrix(xy, lambda exact: np.ceil(exact / 10))
    return 50, distance, _matrix(xy, lambda exact: np.rint(exact * 50))  # so the best known cost is approximate


def _best_known(family: str, solution: str) -> float | None:
    stated = re.search(r"Cost:?\s+([\d.]+)", solution)
    if not stated or family == "MTVRPTW":  # its release times are left out here
        return None
    best = float(stated[1])
    if family == "HFVRP" and best < 1e7:  # some of these files give the cost unscaled
        return best * 100_000
    return best * 10 if family == "VRPTW" else best


def _read_vrplib(path: Path) -> Instance:
    family, raw = path.parent.name, vrplib.read_instance(path, compute_edge_weights=False)
    solution = path.with_suffix(".sol").read_text() if path.with_suffix(".sol").exists() else ""
    xy, depots = np.asarray(raw["node_coord"], float), len(raw.get("depot", [0]))
    tick, distance, duration = _travel(family, xy)
    service = np.where(np.arange(len(xy)) < depots, 0, np.asarray(raw.get("service_time", 0)) * tick)
    windows = raw["time_window"] * tick if "time_window" in raw else np.tile([0, HORIZON], (len(xy), 1))
    fleet = raw.get("vehicles") or math.ceil(solution.count("Route") * 1.1) + 5

    def of(vehicle: int, key: str, default: int) -> int:
        return int(np.broadcast_to(raw.get(key, default), fleet)[vehicle])

    allowed = raw.get("vehicles_allowed_clients")
    vehicles = [
        Vehicle(
            depot=of(v, "vehicles_depot", 1) - 1,
            capacity=of(v, "capacity", 0),
            fixed_cost=of(v, "vehicles_fixed_cost", 0) * 1000,
            unit_cost=of(v, "vehicles_unit_distance_cost", 1),
            allowed=None if allowed is None else frozenset(int(client) - 1 for client in allowed[v]),
        )
        for v in range(fleet)
    ]
    return Instance(
        path.stem,
        family,
        xy,
        depots,
        distance,
        duration,
        demand=np.asarray(raw["demand"], int),
        service=service.astype(int),
        windows=np.asarray(windows, int),
        vehicles=vehicles,
        max_duration=int(raw.get("vehicles_max_duration", 0) * tick) or HORIZON,
        reloads=family == "MTVRPTW",
        best_known=_best_known(family, solution),
    )


def _read_li_lim(path: Path) -> Instance:
    head, *rows = [line.split() for line in path.read_text().splitlines() if line.strip()]
    table = np.array(rows, int)
    xy, tick = table[:, 1:3].astype(float), min(50, HORIZON // table[0, 5])
    known = json.loads((path.parent / "BKS.json").read_text())[path.stem]
    return Instance(
        path.stem,
        "PDPTW",
        xy,
        depots=1,
        distance=_matrix(xy, lambda exact: np.rint(exact * 1000)),
        duration=_matrix(xy, lambda exact: np.rint(exact * tick)),
        demand=np.abs(table[:, 3]),
        service=table[:, 6] * tick,
        windows=table[:, 4:6] * tick,
        vehicles=[Vehicle(0, int(head[1]), PDPTW_VEHICLE_COST, 1, None)] * int(head[0]),
        pickup_of={int(row[0]): int(row[7]) for row in table if row[7]},
        best_known=known["solved_with_vehicles"] * PDPTW_VEHICLE_COST + known["best_known_cost"] * 1000,
    )
