"""Charges: where they are made, and how much they add."""

from .solving import solve
from .world import VISIT, depot, driver, holds, job, profile, request, van, windows

LINKED = [{"SequenceGroupId": "one", "SequenceGroupOrder": order} for order in (1, 2)]


def charger(name, at, **keys):
    return depot(name, at, Attributes=[], **keys)


def electric(jobs, chargers, range_km, drivers=None, vans=None, **charging):
    profiles = profile(ChargingParameters={"RechargeRangeKm": range_km, **charging})
    return request(jobs, vans, drivers, [depot(), *chargers], VehicleProfiles=profiles)


def at_home(body):
    """The chargers are not places to end the day."""
    for vehicle in body["Vehicles"]:
        vehicle["EndLocationLatLong"] = body["Depots"][0]["LocationLatLong"]
    return body


def charges(plan):
    return [(action["Depot"], action.get("ChargedKm")) for action in plan.actions("CHARGE")]


def test_a_lone_delivery_charges_on_the_way_out_and_back():
    plan = solve(at_home(electric([job("A", 120)], [charger("C", 80)], 100, RechargeTime="20m")))
    assert (charges(plan), plan.km) == ([("C", None), ("C", None)], 240)


def test_a_van_takes_only_what_it_needs():
    plan = solve(at_home(electric([job("A", 60)], [charger("C", 40)], 100, RechargeKmPerHour=120, RechargeTime="5m")))
    assert (charges(plan), plan.minutes) == ([("C", 20)], 120 + 10 + 5 + 10)


def test_a_slow_charger_sets_the_rate():
    chargers = [charger("C", 40, RechargeKmPerHour=60)]
    assert solve(at_home(electric([job("A", 60)], chargers, 100, RechargeKmPerHour=120))).minutes == 120 + 10 + 20


def test_the_faster_of_two_chargers_is_used():
    chargers = [charger("slow", 40, RechargeKmPerHour=20), charger("fast", 41)]
    body = electric([job("A", 60)], chargers, 100, [driver(CostPerHour=20)], RechargeKmPerHour=120)
    assert charges(solve(at_home(body))) == [("fast", 20)]


def test_a_break_is_taken_while_charging():
    """320 minutes of driving need a break of 45, in which the missing 80 km are added."""
    plan = solve(at_home(electric([job("A", 160)], [charger("C", 150)], 240, RechargeKmPerHour=120)))
    assert (charges(plan), plan.minutes) == ([("C", 80)], 320 + 10 + 45)


def test_a_van_charges_while_it_reloads():
    body = electric([job("A", 40, 100), job("B", -30, 100)], [], 100, [driver(CostPerHour=20)], RechargeKmPerHour=120)
    body["Depots"][0]["LoadingTime"] = "30m"
    plan = solve(body)
    assert (charges(plan), plan.minutes) == ([("D", 40)], 140 + 20 + 60)


def test_a_lock_keeps_the_charge():
    body = at_home(electric([job("A", 160)], [charger("C", 150)], 240, RechargeKmPerHour=120))
    plan = solve(body)
    body["Vehicles"][0]["LockStatus"] = [{"Status": "Locked"}]
    assert solve(body | {"SolutionSet": plan.all}).schedule == plan.schedule


def test_the_one_useful_charger_among_hundreds_is_found():
    far = [charger(f"F{n}", (n % 20 * 3, 60 + n // 20 * 3)) for n in range(300)]
    body = electric([job("A", 120, **VISIT)], [*far, charger("C", 80)], 100, RechargeKmPerHour=200)
    plan = solve(at_home(body))
    assert ({name for name, _ in charges(plan)}, plan.km) == ({"C"}, 240)


def test_linked_shifts_share_the_vehicles_working_time():
    def plan(hours, **later):
        jobs = [job("A", 10, TimeWindows=windows("06:00-07:00")), job("B", 10, TimeWindows=windows("19:00-20:00"))]
        vans = [van(name, MaximumWorkingTime=hours, **keys) for name, keys in zip("VW", LINKED, strict=True)]
        return solve(request(jobs, [vans[0], vans[1] | later], [driver(number=2, ShiftLateStartTime="20:00:00")]))

    assert [len(one.unplanned) for one in (plan("14h"), plan("10h"), plan("5h", StartTime="17:00:00"))] == [0, 1, 0]
    assert any("shares its MaximumWorkingTime" in text for text in plan("10h").data["Warnings"])


def test_linked_shifts_share_what_was_last_carried():
    jobs = [job("A", 10, Type="diesel", Vehicle="V"), job("B", 10, Type="petrol", TimeWindows=windows("19:00-20:00"))]
    vans = [van(name, Compartments=holds(10), **keys) for name, keys in zip("VW", LINKED, strict=True)]
    jobs[0]["TimeWindows"], jobs[1]["CutOffDateTime"] = windows("06:00-07:00"), "04/01/2027 18:00:00"
    body = request(jobs, vans, [driver(number=2, ShiftLateStartTime="20:00:00")])
    rules = ["AllSequenceAllowed", {"BannedSequenceGroup": ["CompartmentLevel", "diesel", "petrol"]}]
    assert (solve(body).unplanned, len(solve(body | {"StockSequenceRules": rules}).unplanned)) == ({}, 1)
