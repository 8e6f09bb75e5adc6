"""The local service under many clients at once, and how long it takes to validate a large request."""

from __future__ import annotations

import argparse
import json
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median, quantiles

import requests
from websocket import create_connection

import milkrun
from milkrun_aws.limits import BASE_PATH
from milkrun_local.server.server import Server

from .scenarios import Json, make
from .tables import show

KEY = {"apikey": "benchmark"}


def poll(url: str, pause: float) -> tuple[list[float], Json | None]:
    """The time of each call, and the result unless an error came first."""
    times = []
    with requests.Session() as session:
        while True:
            began = time.monotonic()
            reply = session.get(url, params=KEY, timeout=60)
            times.append(time.monotonic() - began)
            if reply.status_code != 202:
                return times, reply.json() if reply.status_code == 200 else None
            time.sleep(pause)


def watch(base: str, request_id: str) -> tuple[int, Json | None]:
    """The number of messages heard, and the result unless an error came first."""
    socket = create_connection(f"{base.replace('http', 'ws')}?apikey={KEY['apikey']}", timeout=120)
    socket.send(json.dumps({"Command": "Attach", "Data": {"RequestId": request_id}}))
    heard = [json.loads(socket.recv())]
    while not heard[-1].get("Finished") and heard[-1]["Result"] != "ERROR":
        heard.append(json.loads(socket.recv()))
    socket.close()
    return len(heard), heard[-1] if heard[-1].get("Finished") else None


def validation_seconds(base: str, jobs: int) -> float:
    body, times = json.dumps(make("grocery", jobs, 0, 60)), []
    for _ in range(5):
        began = time.monotonic()
        requests.post(f"{base}/v2/validate", body, params=KEY, timeout=60).raise_for_status()
        times.append(time.monotonic() - began)
    return median(times)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=4)
    parser.add_argument("--clients", type=int, default=20, help="so many poll, and as many more watch on sockets")
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument("--pause", type=float, default=1.0, help="between one client's polls")
    parser.add_argument("--validate-jobs", type=int, default=10_000)
    args = parser.parse_args()
    milkrun.warm_up()
    chatty = {"ContinueWithoutImprovementTime": "24h", "OutputInterval": "5s", "StatisticsInterval": "1s"}
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder), KEY.values(), threads=1, solvers=args.runs) as server,
        ThreadPoolExecutor(2 * args.clients) as pool,
    ):
        base = server.url + BASE_PATH
        validation = validation_seconds(base, args.validate_jobs)
        bodies = [make("pallets", 100, seed, args.seconds) | chatty for seed in range(args.runs)]
        ids = [requests.post(f"{base}/v2", json=body, params=KEY, timeout=60).json()["RequestId"] for body in bodies]
        followed = [ids[client % args.runs] for client in range(args.clients)]
        polling = pool.map(lambda request_id: poll(f"{base}/{request_id}", args.pause), followed)
        watched = list(pool.map(lambda request_id: watch(base, request_id), followed))
        polled = list(polling)
    times = [seconds for calls, _ in polled for seconds in calls]
    finals = [sum(final is not None for _, final in clients) for clients in (polled, watched)]
    figures = [
        (f"Validating {args.validate_jobs:,} jobs, median of 5", f"{validation:.2f} s"),
        ("Polls", len(times)),
        ("A poll, median and 99th percentile", f"{median(times):.3f} s, {quantiles(times, n=100)[-1]:.3f} s"),
        ("Messages on sockets", sum(heard for heard, _ in watched)),
        ("Polling clients that got the result with no error", f"{finals[0]} of {args.clients}"),
        ("Sockets that got the result with no error", f"{finals[1]} of {args.clients}"),
    ]
    show(["Measure", "Value"], figures)
    return 0 if finals == [args.clients] * 2 else 1


if __name__ == "__main__":
    sys.exit(main())
