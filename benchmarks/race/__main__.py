"""Races solvers one after another, on the same cores and for the same time, and scores their plans independently.

Each instance lies in a folder named for its family: CVRP, XXL, VRPTW, MTVRPTW, HFVRP, MDVRPTW, SDVRPTW or PDPTW.
Where no best cost is published, gaps are to the best of the race.
"""

from __future__ import annotations

import argparse
import json
import sys
from dataclasses import asdict
from itertools import product
from pathlib import Path

import milkrun

from ..tables import machine
from . import instances, report
from .entrants import PEERS, Result, run


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="+", type=Path, help="files, or folders to search")
    parser.add_argument("--seconds", nargs="+", type=float, default=[30], help="several make a plot")
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--seeds", type=int, default=1, help="runs of each solver to average")
    parser.add_argument(
        "--solvers", default=",".join(["milkrun", *PEERS]), help="also milkrun:ALGORITHM, milkrun:loading"
    )
    parser.add_argument("--out", type=Path, help="a folder for race.md, race.json and race.svg")
    args = parser.parse_args()
    args.solvers, args.instances = args.solvers.split(","), instances.find(args.instances)
    if unknown := [solver for solver in args.solvers if solver.partition(":")[0] not in ("milkrun", *PEERS)]:
        parser.error(f"no such solver: {', '.join(unknown)}")
    if not args.instances:
        parser.error("no instances found")
    return args


def race(instance: instances.Instance, args: argparse.Namespace) -> list[Result]:
    heats = product(args.seconds, args.solvers, range(args.seeds))
    results = [run(solver, instance, seconds, args.cores, seed) for seconds, solver, seed in heats]
    best = instance.best_known or min((result.cost for result in results if result.cost), default=1)
    for result in results:
        result.gap = None if result.cost is None else 100 * (result.cost / best - 1)
        outcome = result.remark or f"{result.gap:.2f}%"
        print(f"{instance.name} {result.solver} {result.seconds:g} s: {outcome} ({result.wall:.1f} s)", file=sys.stderr)
    return results


def main() -> int:
    args, results = arguments(), []
    milkrun.warm_up()
    for path in args.instances:
        results += race(instances.read(path), args)
        text = f"{machine()}; {args.cores} cores for each solver.\n\n{report.markdown(results)}"
        if args.out:  # after each instance, so that an interrupted race loses little
            args.out.mkdir(parents=True, exist_ok=True)
            (args.out / "race.md").write_text(text + "\n")
            (args.out / "race.json").write_text(json.dumps([asdict(result) for result in results], indent=1))
    print(text)
    if args.out and len(args.seconds) > 1:
        report.plot(results, args.out / "race.svg")
    return int(any(result.cost is None for result in results if result.solver.startswith("milkrun")))


if __name__ == "__main__":
    sys.exit(main())
