"""Every job is accounted for, and the rules between jobs hold."""

from collections import defaultdict
from itertools import groupby, pairwise

from .duty import SERVICES
from .request import is_forced

REASONS = {
    *("CAPACITY", "TIME_WINDOW", "CHARACTERISTICS", "DRIVER_HOURS", "RANGE", "UNREACHABLE", "NO_DEPOT", "STOCK"),
    *("NO_SHIFT", "JOB_CONSTRAINT", "COMPROMISED", "FLEET_FULL", "TIME_ON_BOARD", "OUTSOURCED"),
}


def check(plan):
    _coverage(plan)
    couriers = [["Courier", "All", pickup, drop] for drop, pickup in plan.request.pickup_of.items()]
    for kind, extent, *names in [*(plan.request.get("JobConstraints") or []), *couriers]:
        _constraint(plan, kind, extent, [name for name in names if name not in plan.done])
    _sequences(plan)
    for duty in plan.duties:
        _first_drop(plan, duty)
        _run_order(plan, duty)


def _coverage(plan):
    unplanned, reasons = plan.solution["UnplannedJobs"], plan.solution.get("UnplannedReasons") or {}
    seen = [action["IdString"] for duty in plan.duties for action in duty.of(*SERVICES)] + unplanned + [*plan.done]
    plan.must(sorted(seen) == sorted(plan.request.jobs), "jobs are not each done, planned or unplanned exactly once")
    plan.must(set(reasons) == set(unplanned), "UnplannedReasons does not match UnplannedJobs")
    for name, reason in reasons.items():
        plan.must(reason["Code"] in REASONS and reason["Message"], f"{name}: no proper reason")
        no_road = reason["Code"] in ("UNREACHABLE", "COMPROMISED")  # not even force invents a journey
        plan.must(no_road or not is_forced(plan.request.jobs[name]), f"{name}: forced but unplanned")


def _in_order(names, action):
    """As the rule lists the jobs, and a split job's parts as they are served."""
    return [name.partition("#")[0] for name in names].index(action["IdString"].partition("#")[0]), action["start"]


def _constraint(plan, kind, extent, names):
    done, what = [plan.served[name] for name in names if name in plan.served], f"{kind} {names}"
    done.sort(key=lambda served: _in_order(names, served[1]))
    duties = [duty for duty, _ in done]
    plan.rule(extent == "Some" or len(done) in (0, len(names)), f"{what}: planned in part", "JOB_CONSTRAINT")
    if kind == "Before":
        in_order = all(first["end"] <= second["start"] for (_, first), (_, second) in pairwise(done))
        plan.rule(in_order, f"{what}: out of order", "JOB_CONSTRAINT", *duties)
    elif done:
        tour = done[0][0].tour
        # A courier's load may stay on board through a night at base.
        is_carried = kind == "Courier" and all(duty.vehicle is duties[0].vehicle for duty in duties)
        is_one_tour = all(duty.tour is tour for duty in duties)
        plan.rule(is_carried or is_one_tour, f"{what}: on different shifts", "JOB_CONSTRAINT", *duties)
        route = [action.get("IdString") for duty in tour for action in duty.of(*SERVICES, "LOAD_UNLOAD", "CHARGE")]
        places = [i for i, name in enumerate(route) if name in names]
        plan.rule(
            kind != "DeliverTogether" or (places[-1] - places[0] < len(places) and duties[0] is duties[-1]),
            f"{what}: apart",
            "JOB_CONSTRAINT",
            *duties,
        )


def _sequences(plan):
    groups = defaultdict(list)
    for name, (duty, _) in plan.served.items():
        if order := plan.request.jobs[name].get("SequenceOrder"):
            groups[plan.request.jobs[name].get("SequenceGroupId")].append((duty.vehicle["IdString"], order))
    for group, steps in groups.items():
        duties = [duty for duty in plan.duties if duty.vehicle["IdString"] in dict(steps)]
        one_vehicle = len({vehicle for vehicle, _ in steps}) == 1
        plan.rule(
            one_vehicle and steps == sorted(steps),
            f"sequence {group}: out of order or split",
            "JOB_CONSTRAINT",
            *duties,
        )


def _first_drop(plan, duty):
    drops = [action["IdString"] for action in duty.of("DELIVER")]
    together = [names for kind, _, *names in plan.request.get("JobConstraints") or [] if kind == "DeliverTogether"]
    for i, name in enumerate(drops):
        if plan.request.jobs[name].get("FirstDrop"):
            group = {other for names in together if name in names for other in names}
            group |= {other for other in drops if other.partition("#")[0] == name.partition("#")[0]}
            plan.rule(group >= set(drops[:i]), f"{name}: not the first drop", "ORDER", name)


def _run_order(plan, duty):
    """Between two customers, the order of the work at depots is free."""

    def given(names, key):
        jobs = map(plan.request.jobs.get, names)
        return [job[key] for job in jobs if job.get(key) and job.get("Day") == duty.day]

    numbers = []
    for at_depot, stops in groupby(duty.of(*SERVICES, "LOAD_UNLOAD"), lambda stop: stop["kind"] == "LOAD_UNLOAD"):
        if at_depot:
            numbers += sorted(
                given([name for stop in stops for name in stop["Load"] + stop["Unload"]], "DepotRunOrder")
            )
        else:
            numbers += given([stop["IdString"] for stop in stops], "RunOrder")
    plan.must(numbers == sorted(numbers), f"{duty}: RunOrder or DepotRunOrder is not kept")
