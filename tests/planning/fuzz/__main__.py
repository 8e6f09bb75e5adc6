"""Hunts for wrong plans, crashes and hangs over a range of seeds, and saves a small request for each kind of fault."""

import argparse
import faulthandler
import json
import re
import sys
import traceback
from collections import Counter
from pathlib import Path

import milkrun

from .properties import PROPERTIES
from .requests import any_features, many_days, priced
from .shrink import shrink

FAMILIES = {family.__name__: family for family in (any_features, many_days, priced)}
HANG_SECONDS = 60


def failure(check, body):
    faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
    try:
        check(body)
    except AssertionError as fault:
        return str(fault.args[0][0] if fault.args and isinstance(fault.args[0], list) else fault)
    except Exception as fault:
        frame = traceback.extract_tb(fault.__traceback__)[-1]
        return f"{type(fault).__name__} in {frame.name}: {fault}"
    finally:
        faulthandler.cancel_dump_traceback_later()
    return None


def kind_of(message):
    """The message without the names, numbers and plans that differ from one request to the next."""
    return message and " ".join(re.sub(r"[<\[].*|\S*\d\S*|\b(day|at|new)\b", "", message).split())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int, help="the first seed")
    parser.add_argument("count", type=int)
    parser.add_argument("--family", choices=FAMILIES, default="any_features")
    parser.add_argument("--property", choices=PROPERTIES, default="valid")
    parser.add_argument("--save", type=Path, help="a folder for the failing requests")
    parser.add_argument("--shrink", type=float, default=10, help="seconds to spend on cutting each one down")
    args = parser.parse_args()
    milkrun.warm_up()
    check, kinds = PROPERTIES[args.property], Counter()
    for seed in range(args.first, args.first + args.count):
        print(f"seed {seed}", end="\r", file=sys.stderr)
        body = FAMILIES[args.family](seed)
        if not (message := failure(check, body)):
            continue
        kinds[kind := kind_of(message)] += 1
        if kinds[kind] == 1:
            print(f"seed {seed}: {message}"[:300], flush=True)
        if kinds[kind] == 1 and args.save:
            small = shrink(body, lambda cut, kind=kind: kind_of(failure(check, cut)) == kind, args.shrink)
            args.save.mkdir(parents=True, exist_ok=True)
            (args.save / f"{args.family}-{args.property}-{seed}.json").write_text(json.dumps(small))
    print(
        f"{kinds.total()} of {args.count} seeds fail", *(f"{n:5} {kind}" for kind, n in kinds.most_common()), sep="\n"
    )
    return int(bool(kinds))


if __name__ == "__main__":
    sys.exit(main())
