"""Small sessions in the world of tests/planning/world.py, where a kilometre takes a minute and costs 1."""

from milkrun.booking import Session
from tests import checker
from tests.planning.world import job, request

SLOTS = [{"IdString": f"s{hour}", "Window": [f"{hour:02d}:00:00", f"{hour:02d}:30:00"]} for hour in (8, 10, 14)]


def founding(places=(10, 20, 30, -30), vans=None, jobs=(), slots=SLOTS, **keys):
    """Its matrices have the places where orders may be."""
    body = request([*jobs, *(job(f"at {at}", at) for at in places)], vans, **keys)
    return body | {"Jobs": list(jobs), "Slots": slots}


def session(*arguments, store=None, clock=None, **keys):
    return Session.create(founding(*arguments, **keys), store, **({"clock": clock} if clock else {}))


def prices(opened, order):
    return [offer.get("ExtraCost", offer.get("Code")) for offer in opened.offers(order)]


def solution(opened):
    """The checker has passed it."""
    plan = opened.plan()
    faults = checker.faults(opened.request(), plan)
    assert not faults, faults
    return plan["Data"]["SolutionSet"][0]


def served(plan):
    """Each job's vehicle."""
    return {
        one["JobId"]: shift["VehicleId"] for shift in plan["Schedule"] for one in shift["Actions"] if "JobId" in one
    }


class Clock:
    now = 1e9

    def __call__(self):
        return self.now
