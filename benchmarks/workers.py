"""Do two one-thread workers beat one in the same time? Also counts what they exchange through S3.

Several workers take longer to start, so the one gets that time added to its TotalRunTime.
"""

from __future__ import annotations

import argparse
import json
import time
from collections import Counter
from collections.abc import Iterator
from statistics import mean
from typing import Any

import requests

import milkrun
from milkrun_aws.limits import BASE_PATH
from milkrun_local.mock.stack import Stack

from .runs import standing
from .scenarios import Json, make
from .tables import percent_above, show, table

KEY = {"apikey": "benchmark"}
BRIEF_RUN = 4  # seconds; it shows how long one worker takes beyond TotalRunTime


class ExchangeMeter:
    def __init__(self) -> None:
        self.seen: Counter[str] = Counter()

    def __call__(self, role: str, service: str, request: Any) -> None:
        if service == "s3" and "/exchange/" in request.path:
            self.seen.update({request.method: 1, "bytes": len(request.get_data())})
        elif service == "s3" and "/exchange/" in request.args.get("prefix", ""):
            self.seen["LIST"] += 1


def run(base: str, request: Json) -> tuple[int, float, float]:
    """Unplanned jobs, cost, and the seconds from POST to result."""
    upload = requests.post(f"{base}/v2/uploads", params=KEY, timeout=60).json()
    requests.put(upload["Url"], json.dumps(request), timeout=60).raise_for_status()
    began = time.monotonic()
    started = requests.post(f"{base}/v2", json={"UploadId": upload["UploadId"]}, params=KEY, timeout=60)
    url = f"{base}/{started.json()['RequestId']}"
    while (reply := requests.get(url, params=KEY, timeout=60)).status_code == 202:
        time.sleep(1)
    reply.raise_for_status()
    return *min(map(standing, reply.json()["Data"]["SolutionSet"])), time.monotonic() - began


def run_on(workers: int, request: Json, meter: ExchangeMeter) -> tuple[int, float, float]:
    with Stack(KEY.values(), parameters={"MaxWorkers": str(workers), "QuickRunSeconds": "0"}, threads=1) as stack:
        stack.aws.interceptors.append(meter)
        return run(stack.url + BASE_PATH, request | {"Workers": workers})


def rows(args: argparse.Namespace, exchanges: list[list[object]]) -> Iterator[list[object]]:
    quiet = {"ContinueWithoutImprovementTime": "24h", "OutputInterval": "24h", "FinalOutputChoice": "BestCost"}
    for jobs in args.jobs:
        results: dict[int, list[tuple[int, float, float]]] = {1: [], args.workers: []}
        meter = ExchangeMeter()
        overhead = run_on(1, make(args.kind, jobs, 0, BRIEF_RUN) | quiet, meter)[2] - BRIEF_RUN
        for seed in range(args.seeds):
            request = make(args.kind, jobs, seed, args.seconds) | quiet | {"RandomSeed": seed}
            many = run_on(args.workers, request, meter)
            extra = max(round(many[2] - args.seconds - overhead), 0)
            results[args.workers].append(many)
            results[1].append(run_on(1, request | {"TotalRunTime": f"{args.seconds + extra}s"}, meter))
            yield compared(jobs, seed, *(found[-1] for found in results.values()))
        yield compared(
            jobs, "mean", *([mean(column) for column in zip(*found, strict=True)] for found in results.values())
        )
        seen, worker_minutes = meter.seen, args.seeds * args.workers * args.seconds / 60
        calls = [f"{seen[call] / worker_minutes:.0f}" for call in ("PUT", "LIST", "GET")]
        exchanges.append([jobs, f"{seen['bytes'] / max(1, seen['PUT']):,.0f}", *calls])


def compared(jobs: int, seed: object, one: Any, many: Any) -> list[object]:
    shown = [f"{unplanned:.3g} / {cost:,.0f} / {seconds:.0f} s" for unplanned, cost, seconds in (one, many)]
    return [jobs, seed, *shown, percent_above(many[1], one[1])]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kind", default="grocery")
    parser.add_argument("--jobs", type=int, nargs="+", default=[1000, 10_000])
    parser.add_argument("--seconds", type=int, default=60, help="TotalRunTime of the several")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--workers", type=int, default=2, choices=range(2, 41), metavar="N")
    args = parser.parse_args()
    milkrun.warm_up()
    exchanges: list[list[object]] = []
    each = "unplanned / cost / POST to result"
    show(["Jobs", "Seed", f"1 worker: {each}", f"{args.workers} workers", "Cost"], rows(args, exchanges))
    print("\n" + table(["Jobs", "Bytes a plan", "PUT a worker-minute", "LIST", "GET"], exchanges))


if __name__ == "__main__":
    main()
