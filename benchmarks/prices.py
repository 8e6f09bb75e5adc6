"""What prices do to a plan and to the search: soft windows against hard ones, and ChangeCost against jobs moved."""

from __future__ import annotations

import argparse
import time
from collections.abc import Iterator
from statistics import mean

import milkrun

from .replanning import with_changes
from .runs import plans, standing
from .scenarios import Json, make
from .tables import percent_above, show

WINDOWS_HEADER = ["Jobs", "Late, a minute", "Mean cost", "Least", "Most", "Over hard", "Of it lateness", "Unplanned"]
WINDOWS_HEADER += ["Iterations a CPU second"]
CHANGES_HEADER = ["ChangeCost", "Jobs moved", "Cost but for changes", "Over the first row", "Unplanned"]


def grocery(jobs: int) -> Json:
    return make("grocery", jobs) | {"FinalOutputChoice": "BestCost", "StatisticsInterval": "1s"}


def plan_and_rate(request: Json, seed: int, args: argparse.Namespace) -> tuple[Json, float]:
    counts: list[tuple[int, float]] = []

    def listen(message: Json) -> None:
        if message["Result"] == "STATS":
            counts.append((message["Data"]["Iterations"], time.process_time()))

    plan = plans(request, args.seconds, threads=args.threads, seed=seed, on_progress=listen)[0]
    return plan, (counts[-1][0] - counts[0][0]) / (counts[-1][1] - counts[0][1])


def windows(jobs: int, args: argparse.Namespace) -> Iterator[list[object]]:
    hard = 0.0
    for price in (None, *args.late):
        request = grocery(jobs) | ({} if price is None else {"LateCostPerMinute": price})
        found, rates = zip(*(plan_and_rate(request, seed, args) for seed in range(args.seeds)), strict=True)
        unplanned, costs = zip(*map(standing, found), strict=True)
        hard, lateness = hard or mean(costs), mean(plan["CostBreakdown"].get("Lateness", 0) for plan in found)
        spread = [f"{figure(costs):.0f}" for figure in (mean, min, max)]
        rest = [percent_above(mean(costs), hard), f"{lateness:.0f}", max(unplanned), f"{mean(rates):.0f}"]
        yield [jobs, "hard" if price is None else f"{price:g}", *spread, *rest]


def vehicles_of(plan: Json) -> dict[str, str]:
    return {
        action["IdString"]: entry["VehicleId"]
        for entry in plan["Schedule"]
        for action in entry["Actions"]
        if "JobId" in action
    }


def changes(jobs: int, args: argparse.Namespace) -> Iterator[list[object]]:
    old = plans(grocery(jobs), 3 * args.seconds, threads=args.threads)
    request, before, first = with_changes(grocery(jobs), args.share, 0) | {"SolutionSet": old}, vehicles_of(old[0]), 0.0
    for price in args.change:
        plan = plans(request | {"ChangeCost": price}, args.seconds, threads=args.threads)[0]
        moved = sum(before.get(job, vehicle) != vehicle for job, vehicle in vehicles_of(plan).items())
        unplanned, cost = standing(plan)
        cost -= plan["CostBreakdown"].get("Changes", 0)
        first = first or cost
        yield [f"{price:g}", moved, f"{cost:.0f}", percent_above(cost, first), unplanned]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, nargs="+", default=[300, 1000], help="the last is for ChangeCost too")
    parser.add_argument("--late", type=float, nargs="*", default=[0.2, 5], help="values of LateCostPerMinute")
    parser.add_argument("--change", type=float, nargs="*", default=[0, 0.1, 0.5, 2, 20], help="values of ChangeCost")
    parser.add_argument("--share", type=float, default=0.05, help="of the jobs that change")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--threads", type=int, default=2)
    args = parser.parse_args()
    milkrun.warm_up()
    if args.late:
        show(WINDOWS_HEADER, (row for jobs in args.jobs for row in windows(jobs, args)))
    if args.change:
        show(CHANGES_HEADER, changes(args.jobs[-1], args))


if __name__ == "__main__":
    main()
