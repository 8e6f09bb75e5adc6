"""Runs one solver on one instance, and scores what it returns."""

from __future__ import annotations

import math
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from importlib import import_module
from multiprocessing import get_context

from . import with_milkrun
from .instances import Instance, Routes
from .scoring import score

PEERS = ("pyvrp", "vroom", "ortools")


@dataclass
class Result:
    family: str
    instance: str
    solver: str
    seconds: float  # allowed for the search
    wall: float  # taken, with reading the problem and writing the plan
    cost: int | None
    remark: str = ""  # why there is no cost
    gap: float | None = None  # percent above the best known cost


def run(solver: str, instance: Instance, seconds: float, cores: int, seed: int = 0) -> Result:
    """`solver` is a peer, `milkrun`, or `milkrun:VARIANT`."""
    began, cost, remark = time.monotonic(), None, ""
    try:
        cost = score(instance, _routes(solver, instance, seconds, cores, seed))
    except NotImplementedError:
        remark = "n/a"
    except ValueError as fault:
        remark = f"failed: {fault}"
    return Result(instance.family, instance.name, solver, seconds, time.monotonic() - began, cost, remark)


def _routes(solver: str, instance: Instance, seconds: float, cores: int, seed: int) -> Routes:
    name, _, variant = solver.partition(":")
    if name == "milkrun":
        return with_milkrun.solve(instance, seconds, cores, seed, variant or "auto")
    # VROOM has threads of its own. The others run once on each core and keep their best.
    last_arguments = [cores] if name == "vroom" else range(seed * cores, (seed + 1) * cores)
    with ProcessPoolExecutor(len(last_arguments), get_context("spawn")) as pool:
        runs = [pool.submit(_peer, name, instance, seconds, last) for last in last_arguments]
        return min((run.result() for run in runs), key=lambda routes: _cost_or_infinity(instance, routes))


def _peer(name: str, instance: Instance, seconds: float, cores_or_seed: int) -> Routes:
    routes: Routes = import_module(f".with_{name}", __package__).solve(instance, seconds, cores_or_seed)
    return routes


def _cost_or_infinity(instance: Instance, routes: Routes) -> float:
    try:
        return score(instance, routes)
    except ValueError:
        return math.inf
