"""Edits to routes that spend nights on the road, or charge at a rate."""

from tests.adjusting.kit import Desk, unowned_faults
from tests.planning.test_charging import at_home, charger, electric
from tests.planning.test_nights import NINE_HOURS, trip
from tests.planning.world import VISIT, job


def actions(plan, kind):
    return [action for shift in plan["Schedule"] for action in shift["Actions"] if action["ActionType"] == kind]


def moved_back(desk, name, day=1):
    vehicle = desk.plan["Schedule"][0]["VehicleId"]
    desk.edit("TakeOff", name)
    plan = desk.edit("Move", name, VehicleId=vehicle, Day=day)
    assert not plan["Violations"] and not unowned_faults(desk.body, plan)
    return plan


def test_a_far_job_brings_its_nights_on_the_road():
    desk = Desk(trip([job("A", 700, **VISIT), job("B", 100, **VISIT)], 3, **NINE_HOURS))
    cost = desk.plan["Objectives"]["Cost"]
    for name in "BA":
        plan = moved_back(desk, name)
        assert [night["EnRoute"] for night in actions(plan, "OVERNIGHT")] == [True, True]
        assert plan["Objectives"]["Cost"] == cost


def test_a_job_beyond_the_range_brings_a_charge():
    desk = Desk(at_home(electric([job("A", 60), job("B", 5)], [charger("C", 40)], 100, RechargeKmPerHour=120)))
    assert [charge["ChargedKm"] for charge in actions(moved_back(desk, "A"), "CHARGE")] == [20]
