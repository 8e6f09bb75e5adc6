"""Are all the jobs planned, on tight requests that are built round a plan which serves them?"""

from __future__ import annotations

import argparse
import sys
from collections import Counter

import milkrun
from tests.planning.planted.requests import Undrawable, planted
from tests.planning.solving import solve_until_full

from .tables import show


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--requests", type=int, default=300)
    parser.add_argument("--first", type=int, default=0, help="the number of the first request")
    parser.add_argument("--seconds", type=float, default=5, help="a run ends sooner once every job is planned")
    parser.add_argument("--threads", type=int, default=2)
    args = parser.parse_args()
    milkrun.warm_up()
    tried, full = Counter[str](), Counter[str]()
    for number in range(args.first, args.first + args.requests):
        try:
            names, body = planted(number)
        except Undrawable as reason:
            print(f"{number} is left out: {reason}", file=sys.stderr, flush=True)
            continue
        left = solve_until_full(body, args.seconds, threads=args.threads).unplanned
        tried.update(["all", *names])
        full.update([] if left else ["all", *names])
        if left:
            print(
                f"{number} ({', '.join(names)}): {len(left)} of {len(body['Jobs'])} left", file=sys.stderr, flush=True
            )
    rows = [[name, count, f"{100 * full[name] / count:.1f}%"] for name, count in sorted(tried.items())]
    show(["Rule", "Requests", "Planned in full"], rows)


if __name__ == "__main__":
    main()
