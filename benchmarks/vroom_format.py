"""Gives VROOM and Milkrun the same made-up requests in VROOM's format, a set of keys at a time, and judges both."""

from __future__ import annotations

import argparse
import json
import tempfile
from pathlib import Path
from statistics import mean
from typing import Any

import vroom

import milkrun
from tests.vroom.drawn import FEATURES, draw
from tests.vroom.judge import judge

TOLERANCE = 1.01


def by_vroom(body: dict[str, Any], threads: int) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "request.json")).write_text(json.dumps(body))
        solution = vroom.Input.from_json(path).solve(exploration_level=5, nb_threads=threads)
    solution._distances = True  # pyvroom leaves them out after from_json
    return solution.to_dict()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("features", nargs="*", default=FEATURES)
    parser.add_argument("--jobs", type=int, default=60)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--seconds", type=float, help="default: what the request's size gives it")
    parser.add_argument("--threads", type=int, default=2)
    args = parser.parse_args()
    print("| Keys | Requests | Worse | More served | Mean saving where as much is served |\n|---|---|---|---|---|")
    for feature in args.features:
        worse, more, savings = [], 0, []
        for seed in range(args.seeds):
            body = draw(args.jobs, seed, feature)
            ours = judge(body, milkrun.solve(body, threads=args.threads, time_limit=args.seconds))
            theirs = judge(body, by_vroom(body, args.threads))
            worse += [f"seed {seed}: {ours} to {theirs}"] * (ours > (*theirs[:2], TOLERANCE * theirs[2]))
            more += ours[:2] < theirs[:2]
            savings += [1 - ours[2] / theirs[2]] * (ours[:2] == theirs[:2])
        saving = f"{mean(savings):.1%}" if savings else ""
        print(f"| {feature} | {args.seeds} | {'; '.join(worse) or 0} | {more} | {saving} |", flush=True)


if __name__ == "__main__":
    main()
