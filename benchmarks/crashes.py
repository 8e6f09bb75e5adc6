"""Runs from several keys while `milkrun serve` is killed at random. Every accepted run must end with a plan."""

from __future__ import annotations

import argparse
import random
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

import milkrun
from milkrun.client import Client, ServiceUnreachable
from tests.checker import faults

from .scenarios import Json, make
from .serving import Served
from .tables import show


class Sender:
    """One key's requests, sent as fast as the key's cap lets them in."""

    def __init__(self, url: str, key: str, bodies: list[Json]) -> None:
        self.client, self._bodies = Client(url, key), bodies
        self.accepted: dict[str, Json] = {}

    def send(self) -> None:
        for number, body in enumerate(self._bodies):
            while len(self.accepted) == number:
                try:
                    self.accepted[self.client.submit(body, idempotency_key=str(number))] = body
                except ServiceUnreachable:
                    continue

    def statuses(self) -> list[str]:
        return [run["Status"] for run in self.client.runs()]


def ended(senders: list[Sender]) -> int:
    return sum(status in ("Finished", "Failed") for sender in senders for status in sender.statuses())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--keys", type=int, default=5)
    parser.add_argument("--kills", type=int, default=10)
    parser.add_argument("--iterations", type=int, default=3000, help="of each run")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    milkrun.warm_up()
    rng, keys = random.Random(args.seed), [f"key-{number}" for number in range(args.keys)]
    pace = {"MaximumIterations": args.iterations, "OutputSeconds": True, "OutputMultipleServiceDetails": True}
    # Half are quick runs, and half go where the long ones do.
    bodies = [make("grocery", rng.randint(15, 60), n, rng.choice([60, 600])) | pace for n in range(args.runs)]
    restarts, cut_off, began = [], 0, time.monotonic()
    with (
        tempfile.TemporaryDirectory() as folder,
        Served(Path(folder), keys, "--threads", "1", "--solvers", "1") as server,
        ThreadPoolExecutor(args.keys) as pool,
    ):
        senders = [Sender(server.url, key, bodies[number :: args.keys]) for number, key in enumerate(keys)]
        sending = [pool.submit(sender.send) for sender in senders]
        for due in [*sorted(rng.sample(range(1, args.runs * 9 // 10), args.kills)), args.runs]:
            while ended(senders) < due:
                time.sleep(0.3)
            if due < args.runs:
                time.sleep(rng.uniform(0, 0.5))
                cut_off += sum(sender.statuses().count("Running") for sender in senders)
                restarts.append(server.crash())
        for sent in sending:
            sent.result()
        seconds, listed = time.monotonic() - began, sum(len(sender.statuses()) for sender in senders)
        results = [(body, s.client.fetch(request_id)) for s in senders for request_id, body in s.accepted.items()]
    good = sum(result["Finished"] and not faults(body, result) for body, result in results)
    figures = [
        ("Runs accepted", len(results)),
        ("Runs in the keys' lists", listed),
        ("Kills, and runs that were going at one", f"{len(restarts)}, {cut_off}"),
        ("Runs that ended with a plan that the checker passes", good),
        ("From a kill to /health, median", f"{median(restarts):.1f} s" if restarts else "n/a"),
        ("In all", f"{seconds:.0f} s"),
    ]
    show(["Measure", "Value"], figures)
    return 0 if good == listed == args.runs else 1


if __name__ == "__main__":
    sys.exit(main())
