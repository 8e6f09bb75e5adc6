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
from milkrun.vroom import read_vroom
from tests.vroom.drawn import FEATURES, draw
from tests.vroom.judge import judge

TOLERANCE = 1.01


def by_milkrun(body: dict[str, Any], iterations: int) -> Any:
    translated = read_vroom(body)
    translated.request.maximum_iterations = iterations
    return translated.reply(milkrun.solve(translated.request, threads=1, time_limit=3600), 0)


def by_vroom(body: dict[str, Any]) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "request.json")).write_text(json.dumps(body))
        solution = vroom.Input.from_json(path).solve(exploration_level=5, nb_threads=1)
    solution._distances = True  # pyvroom leaves them out after from_json
    return solution.to_dict()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("features", nargs="*", default=FEATURES)
    parser.add_argument("--jobs", type=int, default=60)
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--iterations", type=int, default=40_000, help="Milkrun's, on one thread")
    args = parser.parse_args()
    print("| Keys | Requests | Worse | More served | Mean saving where as much is served |\n|---|---|---|---|---|")
    for feature in args.features:
        worse, more, savings = [], 0, []
        for seed in range(args.seeds):
            body = draw(args.jobs, seed, feature)
            ours = judge(body, by_milkrun(body, args.iterations))
            theirs = judge(body, by_vroom(body))
            worse += [f"seed {seed}: {ours} to {theirs}"] * (ours > (*theirs[:2], TOLERANCE * theirs[2]))
            more += ours[:2] < theirs[:2]
            savings += [1 - ours[2] / theirs[2]] * (ours[:2] == theirs[:2])
        saving = f"{mean(savings):.1%}" if savings else ""
        print(f"| {feature} | {args.seeds} | {'; '.join(worse) or 0} | {more} | {saving} |", flush=True)


if __name__ == "__main__":
    main()
