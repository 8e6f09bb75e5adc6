"""Half of a day's jobs are done and new orders come in. How soon is there a full plan for the rest?"""

from __future__ import annotations

import argparse
import time
from collections.abc import Iterator
from random import Random
from statistics import median_low

import milkrun

from .runs import plans, standing
from .scenarios import Json, hours, make
from .tables import show

HEADER = ["Vehicles are", "Search, s", "Jobs planned", "Unplanned", "Penalties", "Cost", "Call to reply, s"]
NOTICE, LAST_SLOT = 2, 17  # hours


def midway(plan: Json) -> str:
    """The time of day by which half of the jobs have begun."""
    actions = (action for entry in plan["Schedule"] for action in entry["Actions"])
    return str(median_low(action["StartTime"] for action in actions if "JobId" in action))


def new_orders(request: Json, count: int, now: str) -> list[Json]:
    rng, orders = Random(0), []
    for number, like in enumerate(rng.sample(request["Jobs"], count)):
        nearby = [round(degrees + rng.gauss(0, 0.005), 6) for degrees in like["LocationLatLong"]]
        opens = rng.randint(min(int(now[:2]) + NOTICE, LAST_SLOT), LAST_SLOT)
        keys = {"IdString": f"new{number}", "LocationLatLong": nearby, "TimeWindows": [hours(opens, opens + 2)]}
        orders.append(like | keys | {"CutOffDateTime": f"{request['PlanDate']} {now}"})
    return orders


def rows(args: argparse.Namespace) -> Iterator[list[object]]:
    request = make("grocery", args.jobs)
    old = plans(request | {"FinalOutputChoice": "BestCost"}, args.first, threads=args.threads)
    now = midway(old[0])
    jobs = request["Jobs"] + new_orders(request, args.new, now)
    request |= {"Jobs": jobs, "SolutionSet": old, "CurrentDateTime": f"{request['PlanDate']} {now}"}
    ways: dict[str, Json] = {
        "under way": {"Underway": "AsPlanned"},
        "locked": {"LockStatus": [{"Day": 1, "Status": "Locked", "EndTime": now}]},
    }
    for way, keys in ways.items():
        for seconds in args.seconds:
            vehicles, called = [vehicle | keys for vehicle in request["Vehicles"]], time.perf_counter()
            plan = plans(request | {"Vehicles": vehicles}, seconds, threads=args.threads)[0]
            took, (unplanned, cost), figures = time.perf_counter() - called, standing(plan), plan["Objectives"]
            counts = [figures["PlannedJobsNumber"], unplanned, figures["Penalties"]]
            yield [way, f"{seconds:g}", *counts, f"{cost:.0f}", f"{took:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=1000)
    parser.add_argument("--new", type=int, default=20, help="orders")
    parser.add_argument("--first", type=float, default=20, help="seconds for the morning's plan")
    parser.add_argument("--seconds", type=float, nargs="+", default=[1, 10], help="for the new plan")
    parser.add_argument("--threads", type=int, default=2)
    args = parser.parse_args()
    milkrun.warm_up()
    show(HEADER, rows(args))


if __name__ == "__main__":
    main()
