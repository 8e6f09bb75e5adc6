"""Gap to the best known value with charging, compartments, release times, traffic, drivers' hours and optional jobs.

Each folder is named for its family, and holds its instances and a best.json: {"instances": {NAME: {"best": VALUE}}}.
"""

from __future__ import annotations

import argparse
import json
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

import milkrun

from ..scenarios import Json
from ..tables import show
from .instances import READERS
from .request import to_request
from .scoring import check_hours, route_of, score


def gap(path: Path, known: Json, args: argparse.Namespace) -> float:
    """Raises ValueError if the plan breaks a rule, or leaves a job that is not optional."""
    instance = READERS[path.parent.name](path, known)
    response = milkrun.solve(to_request(instance, args.seconds), threads=args.threads, seed=args.seed)
    tours = [shift["Actions"] for shift in response["Data"]["SolutionSet"][0]["Schedule"]]
    for actions in tours if instance.hours else ():
        check_hours(instance, actions)
    above = 100 * (score(instance, [route_of(actions) for actions in tours]) / known["best"] - 1)
    return above if instance.prize is None else -above


def rows(args: argparse.Namespace) -> Iterator[list[object]]:
    for folder in args.folders:
        known = json.loads((folder / "best.json").read_text())["instances"]
        paths = [path for path in sorted(folder.iterdir()) if path.stem in known]
        gaps = [gap(path, known[path.stem], args) for path in paths]
        each = ", ".join(f"{path.stem} {own:.2f}" for path, own in zip(paths, gaps, strict=True))
        yield [folder.name, f"{mean(gaps):.2f}", each]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, help=", ".join(READERS))
    parser.add_argument("--seconds", type=int, default=20)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int)
    args = parser.parse_args()
    milkrun.warm_up()
    show(["Family", "Mean gap, %", "Each"], rows(args))


if __name__ == "__main__":
    main()
