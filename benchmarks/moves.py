"""How long `milkrun serve` takes to price a move on every route, to price one position, and to make the move."""

from __future__ import annotations

import argparse
import tempfile
import time
from pathlib import Path
from random import Random
from statistics import median
from typing import Any

import requests

import milkrun
from milkrun.adjusting.steps import stops_of
from milkrun_aws.limits import BASE_PATH
from milkrun_local.server.server import Server

from .scenarios import KINDS, Json, make
from .tables import show

KEY = "benchmark"


def measure(base: str, kind: str, jobs: int, moves: int) -> list[Any]:
    session, rng = requests.Session(), Random(0)
    session.headers["x-api-key"] = KEY
    result = session.post(f"{base}/v2/solve", json=make(kind, jobs, 0, 3), timeout=60).json()
    url = f"{base}/v2/{result['ScheduleId']}/plan"
    view = session.get(url, timeout=60).json()
    stops, routes = stops_of(view["Plan"]), len(view["Plan"]["Schedule"])

    def timed(path: str, body: Json) -> tuple[float, Json]:
        began = time.perf_counter()
        reply = session.post(url + path, json=body, timeout=60)
        reply.raise_for_status()
        answer = reply.json()
        return 1000 * (time.perf_counter() - began), answer

    first, _ = timed("/options", {"Jobs": [next(iter(stops))]})
    times = []
    while len(times) < moves:
        job, anchor = rng.sample(sorted(stops), 2)
        move = {"Jobs": [job], "VehicleId": stops[anchor][0].vehicle, "Day": stops[anchor][0].day, "After": anchor}
        everywhere, _ = timed("/options", {"Jobs": [job]})
        there, answer = timed("/options", move)
        if "Refusal" not in answer["Options"][0]:
            made, view = timed("/edits", {"Edit": "Move", "Revision": view["Revision"], **move})
            _, view = timed("/edits", {"Edit": "Undo", "Revision": view["Revision"]})
            times.append((everywhere, there, made))
    return [kind, routes, f"{first:.0f}", *(f"{median(own):.0f}, {max(own):.0f}" for own in zip(*times, strict=True))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=1000)
    parser.add_argument("--moves", type=int, default=20)
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS))
    args = parser.parse_args()
    milkrun.warm_up()
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder), [KEY], threads=1) as server:
        rows = [measure(server.url + BASE_PATH, kind, args.jobs, args.moves) for kind in args.kinds]
    print(f"Milliseconds with {args.jobs:,} jobs: the median and the longest of {args.moves} random moves.")
    show(["Fleet", "Routes", "First call", "Every route", "One position", "The move"], rows)


if __name__ == "__main__":
    main()
