"""What must hold of any request. Each property solves it, and raises AssertionError if it does not hold."""

from datetime import datetime, timedelta
from itertools import zip_longest
from random import Random
from unittest import mock

from tests.checker.duty import SERVICES, timed

from ..round_trips import scored_as_forced
from ..solving import solve
from .requests import changed

QUICKLY = {"time_limit": 0.025}
NO_SEARCH = 1e-6


def valid(body):
    solve(body, **QUICKLY)


def valid_when_sketched(body):
    """These requests are small enough to have every position walked, so this treats them as large."""
    with mock.patch("milkrun.search.params.THOROUGH_JOBS", 0):
        solve(body, **QUICKLY)


def survives_round_trips(body):
    body = body | {"FinalOutputChoice": "BestCost"}
    plan = solve(body, **QUICKLY)
    again = solve(body | {"SolutionSet": plan.all}, seed=2, time_limit=NO_SEARCH)
    assert again.is_no_worse_than(plan, body), f"worse than its seed: {again} after {plan}"
    if plan.shifts and not plan.penalties:
        scored = scored_as_forced(body, plan, quickly=0.05, patiently=2)
        assert not scored.penalties, f"penalties as forced jobs: {scored.solution['Violations'][:2]}"
        assert scored.cost <= plan.cost + 0.011, f"dearer as forced jobs: {scored} after {plan}"


def replans(body):
    solve(changed(body, solve(body, **QUICKLY).solution, len(body["Jobs"])), **QUICKLY)


def _all_locked(body, plan, **keys):
    locks = [{"Day": day + 1, "Status": "Locked", "EndTime": "2d"} for day in range(body["NumDays"])]
    vehicles = [vehicle | {"LockStatus": locks, **keys} for vehicle in body["Vehicles"]]
    return body | {"Vehicles": vehicles, "SolutionSet": plan.all}


def comes_back_when_locked(body):
    body = body | {"FinalOutputChoice": "BestCost"}
    plan = solve(body, **QUICKLY)
    again = solve(_all_locked(body, plan), seed=2, **QUICKLY)
    changed = [(old, new) for old, new in zip_longest(plan.actions(), again.actions()) if old != new]
    assert plan.penalties or not changed, f"changed by a lock: {changed[0]}"


def keeps_its_times_under_way(body):
    """Locked and as planned, a minute into any action."""
    body = body | {"FinalOutputChoice": "BestCost"}
    plan = solve(body, **QUICKLY)
    if plan.penalties or not plan.shifts:
        return
    now = timed(Random(len(body["Jobs"])).choice(plan.actions()))["start"] + 60
    moment = f"{datetime.strptime(body['PlanDate'], '%d/%m/%Y') + timedelta(seconds=now):%d/%m/%Y %H:%M:%S}"
    again = solve(_all_locked(body, plan, Underway="AsPlanned") | {"CurrentDateTime": moment}, **QUICKLY)
    was, is_now = (
        {(call["IdString"], call["start"], call["end"]) for call in map(timed, one.actions(*SERVICES))}
        for one in (plan, again)
    )
    assert is_now <= was and not again.penalties, f"at {moment}: {sorted(is_now - was)[:2]} {again.penalties}"


def gives_true_reasons(body):
    """FLEET_FULL is for a job that could be planned if it were the only one, and the reasons of fit are not."""
    tied = {name for rule in body.get("JobConstraints", []) for name in rule[2:]}
    tied |= {name for job in body["Jobs"] if "Connected" in job for name in (job["IdString"], job["Connected"])}
    unplanned = solve(body, **QUICKLY).unplanned
    for job in [job for job in body["Jobs"] if job["IdString"] in unplanned.keys() - tied][:3]:
        code = unplanned[job["IdString"]]
        if code not in ("STOCK", "JOB_CONSTRAINT", "COMPROMISED") and not body.get("PlanAllJobs"):
            fits = not solve(body | {"Jobs": [job], "JobConstraints": []}, **QUICKLY).unplanned
            assert fits == (code == "FLEET_FULL"), (
                f"{code}, but alone it {'fits' if fits else 'does not fit'}: {job['IdString']}"
            )


PROPERTIES = {
    check.__name__: check
    for check in (
        *(valid, valid_when_sketched, survives_round_trips, replans),
        *(comes_back_when_locked, keeps_its_times_under_way, gives_true_reasons),
    )
}
