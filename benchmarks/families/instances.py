"""Reads each family's files into one form."""

from __future__ import annotations

import gzip
import json
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import vrplib

from ..scenarios import Json

HOUR, DAY = 3600, 86_400
PERIOD = 720  # seconds for which Lyon's travel times hold
STINT, BREAK, DRIVING, DUTY, REST, WEEK, WORK = (int(h * HOUR) for h in (4.5, 0.75, 9, 13, 11, 56, 60))  # EU rules


@dataclass
class Instance:
    """Node 0 is the depot, and charging stations follow the clients. Times are whole seconds."""

    xy: Any
    distance: Any
    duration: Any
    demand: Any  # for the depot and the clients, as are the next two; a column for each compartment
    service: Any
    windows: Any
    capacity: Any
    fleet: int
    release: Any = None  # with it, vehicles may reload
    prize: Any = None  # with it, clients may be left
    price: Any = None  # the same, but it is paid in the unit of distance
    battery: float | None = None  # the distance on one charge
    curves: dict[tuple[int, int], Any] = field(
        default_factory=dict
    )  # for each pair of nodes: departure and arrival times
    hours: bool = False  # whether drivers' hours apply

    @property
    def optional(self) -> bool:
        return self.prize is not None or self.price is not None

    def arrival(self, a: int, b: int, now: Any) -> Any:
        if not self.curves:
            return now + self.duration[a, b]
        return np.rint(np.interp(now - 1e-6, *self.curves[a, b], right=np.inf))  # the lower side of a step


def euclid(xy: Any) -> Any:
    return np.linalg.norm(xy[:, None] - xy[None], axis=2)


def read_ortec(path: Path, known: Json) -> Instance:
    raw = vrplib.read_instance(path)
    times = raw["edge_weight"].astype(int)
    return Instance(
        raw["node_coord"],
        times,
        times,
        raw["demand"],
        raw["service_time"],
        raw["time_window"],
        raw["capacity"],
        2 * raw["vehicles"],
    )


def _in_tenths(raw: Json) -> Instance:
    """Each journey is cut to one decimal, and a tenth is a second."""
    tenths = (euclid(raw["node_coord"]) * 10).astype(int)
    service = np.where(np.arange(len(tenths)), raw["service_time"] * 10, 0)
    windows = raw["time_window"] * 10
    return Instance(
        raw["node_coord"], tenths / 10, tenths, raw["demand"], service, windows, raw["capacity"], raw["vehicles"]
    )


def read_releases(path: Path, known: Json) -> Instance:
    raw = vrplib.read_instance(path, compute_edge_weights=False)
    return replace(_in_tenths(raw), release=raw["release_time"] * 10)


def read_prices(path: Path, known: Json) -> Instance:
    raw = vrplib.read_instance(path, compute_edge_weights=False)
    return replace(_in_tenths(raw), price=raw["prize"])


def read_electric(path: Path, known: Json) -> Instance:
    head, _, rest = path.read_text().partition("NODE_COORD_SECTION")
    places, _, rest = rest.partition("DEMAND_SECTION")
    keys = dict(line.split(":", 1) for line in head.splitlines() if ":" in line)
    xy = np.array(places.split(), float).reshape(-1, 3)[:, 1:]
    demand = np.array(rest.partition("STATIONS_COORD_SECTION")[0].split(), int)[1::2]
    distance, battery = euclid(xy), float(keys["ENERGY_CAPACITY"]) / float(keys["ENERGY_CONSUMPTION"])
    return Instance(
        xy,
        distance,
        np.ceil(distance).astype(int),
        demand,
        demand * 0,
        np.tile([0, DAY - 1], (len(demand), 1)),
        int(keys["CAPACITY"]),
        int(keys["VEHICLES"]) * 5 // 4 + 3,
        battery=battery,
    )


def read_orienteering(path: Path, known: Json) -> Instance:
    rows = [line.split() for line in path.read_text().splitlines() if line.strip()][2:]
    table = np.array([row[1:5] + row[-2:] for row in rows], float)
    tick = 100 if path.name.startswith("pr") else 10  # journeys are cut to two decimals, or to one
    ticks, times = (euclid(table[:, :2]) * tick + 1e-9).astype(int), np.rint(table * tick).astype(int)
    return Instance(
        table[:, :2],
        ticks / tick,
        ticks,
        np.zeros(len(rows), int),
        times[:, 2],
        times[:, 4:],
        1,
        known["vehicles"],
        prize=table[:, 3],
    )


def read_compartments(path: Path, known: Json) -> Instance:
    head, *rows = (np.array(line.split(), float) for line in path.read_text().splitlines() if line.strip())
    table, limit = np.array([[*head[:3], 0, 0], *rows]), min(head[6], 2000)
    xy, tick, clients = table[:, 1:3], int(DAY // limit), table[:, 0] > 0
    return Instance(
        xy,
        euclid(xy),
        np.ceil(euclid(xy) * tick).astype(int),
        table[:, 3:],
        clients * int(head[7] * tick),
        np.tile([0, int(limit * tick)], (len(xy), 1)),
        head[3:5],
        25,
    )


def read_lyon(path: Path, known: Json) -> Instance:
    raw = json.loads(path.read_text())
    arcs = json.loads(gzip.decompress(path.with_name(raw["td"]["atf_path"]).read_bytes()))["arcs"]
    size, begins = len(raw["demands"]), np.arange(1, raw["horizon"][1], PERIOD)
    duration = np.zeros((len(begins), size, size), int)
    for a, b, leaves, arrives in arcs:
        duration[:, a, b] = np.rint(np.interp(begins, leaves, arrives) - begins)
    columns = (np.array(raw[key], int) for key in ("demands", "service_times", "time_windows"))
    return Instance(
        np.array(raw["coordinates"]),
        duration.mean(axis=0),
        duration,
        *columns,
        raw["vehicle_capacity"],
        raw["num_vehicles"],
        curves={(a, b): np.array(curve) for a, b, *curve in arcs},
    )


def read_hours(path: Path, known: Json) -> Instance:
    """A Solomon instance stretched after Goel (2009): 144 hours, 5 units an hour, and an hour at each client."""
    raw = vrplib.read_instance(path, instance_format="solomon", compute_edge_weights=False)
    distance, horizon = euclid(raw["node_coord"]), 144 * HOUR
    duration = np.rint(distance * HOUR / 5).astype(int)
    windows = np.rint(raw["time_window"] * horizon / raw["time_window"][0, 1]).astype(int)
    for node, drive in enumerate(duration[0].tolist()[1:], 1):  # widened until a trip of its own is legal
        there, back = (pauses(total) for total in (drive, 2 * drive))
        windows[node, 0] = min(windows[node, 0], horizon - HOUR - drive - max(there, back - there))
        windows[node, 1] = max(windows[node, 1], drive + there)
    return Instance(
        raw["node_coord"],
        distance,
        duration,
        raw["demand"],
        np.where(np.arange(len(windows)), HOUR, 0),
        windows,
        raw["capacity"],
        25,
        hours=True,
    )


def pauses(drive: int) -> int:
    """The breaks and rests within so much driving."""
    stints = (drive - 1) // STINT
    return stints // 2 * REST + (stints + 1) // 2 * BREAK


READERS = {
    "ORTEC": read_ortec,
    "MTVRPTWR": read_releases,
    "EVRP": read_electric,
    "TOPTW": read_orienteering,
    "MCVRP": read_compartments,
    "TDVRPTW": read_lyon,
    "HOURS": read_hours,
    "PCVRPTW": read_prices,
}
