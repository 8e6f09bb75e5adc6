"""Edits whose results can be worked out on paper. A kilometre costs 1 and takes a minute."""

import pytest

from milkrun.adjusting.changes import changed_jobs
from milkrun.adjusting.geometry import redraw
from milkrun.adjusting.steps import stops_of
from milkrun.schema import InvalidRequest
from milkrun.travel import add_geometry
from tests.adjusting.kit import Desk, unowned_faults
from tests.planning.world import AT_SIX, COLLECT, ONE_RUN, driver, job, pos, request, van, windows
from tests.travel.kit import GridRoads


def two_vans(**keys):
    """V does A and then B, in the east, for 40 km. W does C and then E, in the west, for 60. X is spare, and dear."""
    early, late = {"TimeWindows": windows("06:00-06:20")}, {"TimeWindows": windows("06:00-12:00")}
    jobs = [job("A", 10, 40, **early), job("B", 20, 40, **late), job("C", -10, 40, **early), job("E", -30, 40, **late)]
    vans = [van("V", CostPerKm=0.99), van("W", CostPerKm=0.98), van("X", CostPerDay=100)]
    return request(jobs, vans, [driver("P", 3, **AT_SIX)], **keys)


@pytest.fixture
def desk():
    desk = Desk(two_vans())
    assert desk.routes() == {"V": ["A", "B"], "W": ["C", "E"]}
    return desk


def test_every_route_is_priced_before_the_move_and_nothing_changes(desk):
    before = desk.plan
    priced = [
        (one["VehicleId"], one["ExtraKm"], round(one["ExtraCost"], 2), one["Violations"]) for one in desk.options("B")
    ]
    # W is full, so B is a second trip.
    assert priced == [("V", 0, 0, []), ("W", 20, 19.4, []), ("X", 20, 120.2, [])]
    assert desk.plan is before


def test_a_reload_comes_and_goes_with_the_job_that_needs_it(desk):
    first = desk.plan
    loads = [
        action["Load"] for action in desk.edit("Move", "B", VehicleId="W")["Schedule"][1]["Actions"] if "Load" in action
    ]
    assert len(loads) == 2 and desk.plan["Violations"] == []
    assert desk.edit("Move", "B", VehicleId="V", After="A") == first


def test_a_given_position_is_kept_though_it_makes_a_job_late(desk):
    (option,) = desk.options("B", VehicleId="V", Before="A")
    untouched = desk.plan["Schedule"][1]
    plan = desk.edit("Move", "B", VehicleId="V", Before="A")
    assert [(one["Code"], one["JobId"], one["Penalty"]) for one in plan["Violations"]] == [("LATE", "A", 300)]
    assert option["Violations"] == plan["Violations"] and plan["Schedule"][1] == untouched
    assert unowned_faults(desk.body, plan) == []


def test_a_van_that_may_not_reload_is_shown_overloaded():
    desk = Desk(request([job("A", 10, 60), job("B", 20, 60)], [van("V", **ONE_RUN), van("W", **ONE_RUN)]))
    (violation,) = desk.edit("Move", "A", "B", VehicleId="V")["Violations"]
    assert violation["Message"] == "Vehicle V on day 1: the load is over capacity by 20."


def test_a_job_is_taken_off_and_put_on_a_spare_van(desk):
    plan = desk.edit("TakeOff", "E")
    assert (plan["UnplannedReasons"]["E"]["Code"], plan["Objectives"]["DistanceKm"]) == ("TAKEN_OFF", 60)
    assert desk.edit("Move", "E", VehicleId="X")["UnplannedJobs"] == []
    assert desk.routes() == {"V": ["A", "B"], "W": ["C"], "X": ["E"]}


def test_a_couriers_pair_moves_as_one():
    jobs = [job("Up", 10, **COLLECT), job("Down", 20, Connected="Up"), job("A", 15)]
    desk = Desk(request(jobs, [van("V"), van("W", CostPerDay=50)]))
    desk.edit("Move", "Down", VehicleId="W")
    assert desk.routes() == {"V": ["A"], "W": ["Up", "Down"]}
    assert desk.edit("TakeOff", "Up")["UnplannedJobs"] == ["Up", "Down"]


def test_the_parts_of_a_split_job_move_by_their_route_and_come_off_together():
    vans = [van("V", **ONE_RUN), van("W", **ONE_RUN), van("X", CostPerDay=50, **ONE_RUN)]
    desk = Desk(request([job("Big", 10, 150, CanSplitOverVehicles=True)], vans))

    def parts():
        return {stop.vehicle: stop.action["Quantities"] for stop in stops_of(desk.plan)["Big"]}

    before = parts()
    (option,) = desk.options("Big", VehicleId="V", PartsOn={"VehicleId": "W"})
    assert [one["Message"] for one in option["Violations"]] == ["Vehicle V on day 1: the load is over capacity by 50."]
    desk.edit("Move", "Big", VehicleId="X", PartsOn={"VehicleId": "W"})
    assert parts() == {"V": before["V"], "X": before["W"]} and unowned_faults(desk.body, desk.plan) == []
    desk.scorers.clear()
    assert desk.edit("TakeOff", "Big")["Schedule"] == []


def test_prices_are_in_what_a_move_costs():
    soft = {"TimeWindows": windows("06:00-06:20"), "LateCostPerMinute": 2}
    desk = Desk(request([job("A", 10, **soft), job("B", 20, UnplannedCost=70)], drivers=[driver(**AT_SIX)]))
    (option,) = desk.options("B", VehicleId="V", Before="A")
    assert (option["ExtraCost"], option["Violations"]) == (40, [])
    plan = desk.edit("TakeOff", "B")
    assert (plan["Objectives"]["Cost"], plan["UnplannedReasons"]["B"]["Code"]) == (90, "OUTSOURCED")
    assert desk.options("B")[0]["ExtraCost"] == -50


def test_an_order_is_added_and_another_cancelled():
    body = {key: value for key, value in two_vans().items() if key not in ("Locations", "DistanceMatrices")}
    desk = Desk(body | {"JobConstraints": [["SameVehicle", "All", "C", "E"]]})
    assert desk.edit("Add", Job=job("F", 12, 5))["UnplannedReasons"]["F"]["Code"] == "NEW"
    assert desk.edit("Cancel", "E")["UnplannedJobs"] == ["F"] and desk.plan["Violations"] == []
    desk.edit("Move", "F", VehicleId="X")
    assert sorted(stops_of(desk.again().plan)) == ["A", "B", "C", "F"]


@pytest.mark.parametrize(
    ("first", "edit", "complaint"),
    [
        (("Lock", {"VehicleId": "V"}), ("TakeOff", {"Jobs": ["A"]}), "A is on V, whose route is locked"),
        (("Lock", {"VehicleId": "W"}), ("Move", {"Jobs": ["A"], "VehicleId": "W"}), "route of W is locked"),
        (("Pin", {"Jobs": ["A"]}), ("Move", {"Jobs": ["A"], "VehicleId": "W"}), "A is pinned to V"),
        (("Done", {"Jobs": ["A"]}), ("Move", {"Jobs": ["A"], "VehicleId": "W"}), "A is marked as done"),
        (("OffRoad", {"VehicleId": "X"}), ("Move", {"Jobs": ["A"], "VehicleId": "X"}), "X is off the road"),
        (None, ("Move", {"Jobs": ["Z"], "VehicleId": "W"}), 'Jobs has "Z"'),
        (None, ("Move", {"Jobs": ["A"], "VehicleId": "Y"}), 'VehicleId is "Y"'),
        (None, ("Move", {"Jobs": ["A"], "VehicleId": "W", "Day": 2}), "no shift on day 2"),
        (None, ("Move", {"Jobs": ["A"], "VehicleId": "W", "After": "B"}), '"B", is not on W'),
        (None, ("Lock", {"VehicleId": "X"}), "X has no route"),
        (None, ("Add", {"Job": job("A", 10)}), 'Job "A": IdString'),
        (None, ("Add", {"Job": job("F", 77)}), "Locations"),
        (None, ("Move", {"Jobs": ["A"], "Vehicle": "W"}), 'Edit: Vehicle is "W"'),
    ],
)
def test_an_edit_that_cannot_be_made_says_why_and_changes_nothing(desk, first, edit, complaint):
    if first:
        desk.edit(first[0], **first[1])
    before = desk.step
    with pytest.raises(InvalidRequest, match=complaint):
        desk.edit(edit[0], **edit[1])
    assert desk.step is before


def test_what_the_request_forbids_is_refused_with_the_reason():
    desk = Desk(request([job("A", 10, Vehicle="V")], [van("V"), van("W")]))
    assert desk.options("A")[1] == {"VehicleId": "W", "Day": 1, "Refusal": "A may only go on V."}


def test_planning_again_keeps_pins_and_locks_and_mends_the_rest(desk):
    desk.edit("Move", "B", VehicleId="V", Before="A")
    desk.edit("Lock", VehicleId="V")
    desk.edit("Move", "C", "E", VehicleId="X")
    desk.edit("Pin", "E")
    after = desk.again()
    assert after.plan["Schedule"][0] == desk.plan["Schedule"][0] and "E" in after.routes()["X"]
    after.edit("Unlock", VehicleId="V")
    after.edit("Unpin", "E")
    freed = after.again()
    assert sorted(freed.routes().values()) == [["A", "B"], ["C", "E"]] and "X" not in freed.routes()
    assert {"C", "E"} <= {change["JobId"] for change in changed_jobs(after.plan, freed.plan)}


def test_a_day_goes_on_from_where_the_plan_has_the_vans(desk):
    # At 06:25 both have done their first job, and left it at 06:20.
    after = desk.again(CurrentDateTime="2027-01-04T06:25:00")
    assert after.plan["DoneJobs"] == ["A", "C"] and after.routes() == {"V": ["B"], "W": ["E"]}
    assert list(changed_jobs(desk.plan, after.plan)) == []
    with pytest.raises(InvalidRequest, match="B cannot move: its vehicle is on its way"):
        after.edit("Move", "B", VehicleId="X")
    assert after.edit("Cancel", "B")["UnplannedJobs"] == [] and after.routes() == {"W": ["E"]}
    assert after.again(CurrentDateTime="2027-01-04T07:00:00").plan["DoneJobs"] == ["A", "C", "E"]


def test_a_van_whose_jobs_are_not_marked_done_is_behind(desk):
    desk.edit("Done", "A", "C", "E")
    with pytest.raises(InvalidRequest, match="CurrentDateTime is needed"):
        desk.again()
    after = desk.again(CurrentDateTime="2027-01-04T08:00:00", OnlyMarkedAreDone=True)
    (entry,) = after.plan["Schedule"]
    start, (stop,) = entry["Actions"][0], stops_of(after.plan)["B"]
    assert (start["StartLatLon"], start["StartTime"], stop.action["StartTime"]) == (pos(10), "08:00:00", "08:10:00")
    with pytest.raises(InvalidRequest, match="B is already on board V"):
        after.edit("Move", "B", VehicleId="X")


def test_a_van_off_the_road_loses_its_jobs_and_can_come_back(desk):
    desk.edit("OffRoad", VehicleId="W")
    after = desk.again()
    assert "W" not in after.routes() and after.plan["UnplannedJobs"] == []
    after.edit("OnRoad", VehicleId="W")
    assert "X" not in after.again().routes()


def test_only_a_changed_route_is_drawn_again(desk):
    roads, asked = GridRoads(), []
    add_geometry(desk.request, [before := desk.plan], roads)
    roads.journey = lambda *question: asked.append(question[:2]) or GridRoads.journey(roads, *question)
    redraw(desk.edit("TakeOff", "B"), before, desk.request, roads)
    journeys = [one for entry in desk.plan["Schedule"] for one in entry["Actions"] if one["ActionType"] == "TRAVEL"]
    assert len(journeys) == 5 and all(one["Geometry"][-1] == one["EndLatLon"] for one in journeys)
    assert len(asked) == 2
