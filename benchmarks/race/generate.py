"""Writes instances that no solver was tuned on, in the manner of Uchoa et al. (2017) and of Gehring and Homberger."""

from __future__ import annotations

import argparse
import math
from pathlib import Path
from typing import Any

import numpy as np
import vrplib

from .instances import Array

SIDE, CLUSTER_SPREAD, DAY, SERVICE = 500, 25, 2000, 10
# Customers, the share of them in clusters, and stops a route.
SHAPES = ((400, 0.5, 8), (800, 0.9, 20))


def _places(rng: np.random.Generator, customers: int, clustered: float) -> Array:
    centres = rng.uniform(0, SIDE, (8, 2))
    near = centres[rng.integers(len(centres), size=customers)] + rng.normal(0, CLUSTER_SPREAD, (customers, 2))
    places = np.where(rng.random((customers, 1)) < clustered, near, rng.uniform(0, SIDE, (customers, 2)))
    return np.vstack([[SIDE / 2, SIDE / 2], places.clip(0, SIDE)]).astype(int)


def _windows(rng: np.random.Generator, places: Array) -> Array:
    """Each customer can be served alone."""
    away = np.ceil(np.hypot(*(places - places[0]).T))
    middle, half = rng.uniform(away, DAY - away - SERVICE), rng.uniform(30, 150, len(places))
    windows = np.column_stack([np.maximum(middle - half, 0), np.minimum(middle + half, DAY - away - SERVICE)])
    return np.vstack([[0, DAY], windows[1:]]).astype(int)


def instance(rng: np.random.Generator, customers: int, clustered: float, stops: int, timed: bool) -> dict[str, Any]:
    places, demands = _places(rng, customers, clustered), np.append(0, rng.integers(1, 101, customers))
    return {
        "DIMENSION": len(places),
        "VEHICLES": math.ceil(2 * customers / stops),
        "CAPACITY": round(stops * demands.mean()),
        **({"SERVICE_TIME": SERVICE} if timed else {}),
        "NODE_COORD_SECTION": places,
        "DEMAND_SECTION": demands,
        **({"TIME_WINDOW_SECTION": _windows(rng, places)} if timed else {}),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    rng = np.random.default_rng(args.seed)
    for family in ("CVRP", "VRPTW"):
        (args.folder / family).mkdir(parents=True, exist_ok=True)
        for shape in SHAPES:
            path = args.folder / family / f"made-{family.lower()}-{shape[0]}.vrp"
            vrplib.write_instance(path, instance(rng, *shape, timed=family == "VRPTW"))


if __name__ == "__main__":
    main()
