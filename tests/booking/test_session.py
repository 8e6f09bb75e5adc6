"""Sessions whose right answers can be worked out on paper."""

import json
import runpy
import shutil
from pathlib import Path

import pytest

from benchmarks.scenarios import make
from milkrun.booking import FolderStore, MemoryStore, Session, SlotUnavailable, log, pricing
from milkrun.schema import InvalidRequest, MilkrunError
from milkrun.schema.errors import RoutingFailed
from tests.booking.kit import SLOTS, Clock, founding, prices, served, session, solution
from tests.planning.world import MONDAY, ONE_RUN, driver, job, pos, van, windows
from tests.travel.kit import GridRoads

TWO_VANS = [van("V", 10, **ONE_RUN), van("W", 10, CostPerKm=2, **ONE_RUN)]


def test_an_offer_is_what_the_booking_adds_and_changes_nothing():
    opened = session()
    assert prices(opened, job("A", 10)) == [20, 20, 20]
    assert opened.version == 1 and not solution(opened)["Schedule"]
    assert opened.book(job("A", 10), "s8")["ExtraCost"] == 20
    assert prices(opened, job("B", 20)) == [20, 20, 20]
    opened.book(job("B", 20), "s10")
    assert solution(opened)["Objectives"]["Cost"] == 40


def test_a_full_slot_is_refused_with_fresh_offers():
    opened = session()
    opened.book(job("A", 30), "s8")
    with pytest.raises(SlotUnavailable) as refusal:
        opened.book(job("B", -30), "s8")
    assert [offer.get("Code") for offer in refusal.value.offers] == ["FLEET_FULL", None, None]
    assert list(served(solution(opened))) == ["A"]


def test_an_order_that_no_vehicle_could_take_says_why():
    assert set(prices(session(), job("A", 10, 101))) == {"CAPACITY"}


def test_sent_twice_it_books_once_and_a_refused_change_leaves_the_booking():
    opened = session(vans=TWO_VANS[:1])
    opened.book(job("A", 10, 5), "s8")
    opened.book(job("B", 10, 4), "s8")
    version = opened.version
    assert opened.book(job("A", 10, 5), "s8")["ExtraCost"] == 0 and opened.version == version
    with pytest.raises(SlotUnavailable):
        opened.book(job("A", 10, 7), "s8")
    opened.book(job("A", 20, 6), "s14")
    assert [(one["Quantities"], one["TimeWindows"][0]["Windows"]) for one in opened.request()["Jobs"]] == [
        ([6], [["14:00:00", "14:30:00"]]),
        ([4], [["08:00:00", "08:30:00"]]),
    ]
    assert opened.cancel("A") and not opened.cancel("A")
    assert solution(opened)["Objectives"]["Cost"] == 20


def test_only_an_order_that_has_grown_may_use_the_excess():
    opened = session(vans=[van("V", 10, MaximumExcessPercentQ1=20, **ONE_RUN)], EnableExcessQ1=True)
    opened.book(job("A", 10, 10), "s8")
    assert set(prices(opened, job("B", 10, 1))) == {"FLEET_FULL"}
    opened.book(job("A", 10, 12), "s8")
    with pytest.raises(SlotUnavailable):
        opened.book(job("A", 10, 13), "s8")
    opened.improve()
    (plan,) = opened.plan()["Data"]["SolutionSet"]
    assert served(plan) == {"A": "V"} and plan["Objectives"]["Penalties"] > 0


def test_a_hold_lapses_unless_it_is_confirmed():
    clock = Clock()
    opened = session(clock=clock)
    for name in "AB":
        assert opened.book(job(name, 10), "s8", hold_time="5m")["HeldUntilUnix"] == clock.now + 300
    opened.book(job("A", 10), "s8")
    assert "HeldUntilUnix" not in opened.book(job("A", 10), "s8", hold_time="5m")
    clock.now += 300
    assert list(served(solution(opened))) == ["A"]


def test_nothing_is_offered_in_the_past_or_on_a_run_that_has_started():
    opened = session(vans=TWO_VANS, drivers=[driver("P", 2, ShiftLateStartTime="14:00:00")])
    opened.book(job("A", 30), "s8")
    opened.book(job("B", 30), "s14")
    opened.update({"CurrentDateTime": f"{MONDAY} 09:00:00"})
    assert prices(opened, job("C", 30)) == ["TIME_WINDOW", 120, 120]
    assert set(prices(opened, job("B", 30, 2))) == {"LOCKED"}
    assert opened.cancel("B") and served(solution(opened)) == {"A": "V"}
    opened.book(job("B", 30), "s10")
    assert served(solution(opened)) == {"A": "V", "B": "W"}


def test_a_locked_vehicle_keeps_its_run():
    opened = session(vans=TWO_VANS)
    opened.book(job("A", 30), "s8")
    opened.update({"Vehicles": [{"IdString": "V", "LockStatus": [{"Status": "Locked"}]}]})
    opened.book(job("B", 30), "s8")
    opened.improve()
    assert served(solution(opened)) == {"A": "V", "B": "W"}


def test_a_lost_vehicle_strands_only_what_no_other_can_take_until_there_is_room():
    opened = session(vans=TWO_VANS)
    for name, load in (("A", 8), ("B", 2), ("C", 6)):
        opened.book(job(name, 10, load), "s8" if name != "C" else "s14")
    assert served(solution(opened))["C"] == "W"
    assert opened.update({"Vehicles": [{"IdString": "V", "CompromisedDays": [1]}]})["Stranded"] == ["A"]
    assert solution(opened)["UnplannedJobs"] == ["A"]
    opened.cancel("C")
    opened.improve()
    assert served(solution(opened)) == {"A": "W", "B": "W"}


def test_a_change_to_the_fleet_that_would_lose_a_booking_is_refused():
    opened = session(vans=TWO_VANS[:1])
    opened.book(job("A", 10, 8), "s8")
    with pytest.raises(MilkrunError, match="could not be kept") as refusal:
        opened.update({"Vehicles": [{"IdString": "V", "Capacities": [5]}]})
    assert refusal.value.code == 409 and served(solution(opened)) == {"A": "V"}


def test_slots_may_be_on_several_days():
    slots = [{"IdString": f"day{day}", "Day": day, "Window": ["8h", "9h"]} for day in (1, 2)]
    opened = session(vans=TWO_VANS[:1], slots=slots, NumDays=2)
    opened.book(job("A", 10, 10), "day1")
    assert prices(opened, job("B", 20, 10)) == ["FLEET_FULL", 40]
    opened.book(job("B", 20, 10), "day2")
    assert solution(opened)["Objectives"]["Cost"] == 60


def test_an_order_may_have_returns_and_durations_by_vehicle_type():
    opened = session(vans=[van("V", 10, CostPerServiceHour=60, **ONE_RUN)])
    opened.book(job("A", 10, DurationsByVehicleType=[{"VehicleType": "van", "ServiceVisitDuration": "5m"}]), "s8")
    assert prices(opened, job("B", 10, ServiceVisitDuration="7m")) == [7, 7, 7]
    opened.book(job("B", 10, ReturnQuantities=[6]), "s10")
    assert set(prices(opened, job("C", 10, ReturnQuantities=[6]))) == {"FLEET_FULL"}
    assert solution(opened)["Objectives"]["Cost"] == 35


def test_the_jobs_of_the_request_are_its_first_bookings():
    opened = session(jobs=[job("A", 10, TimeWindows=windows("12:00-13:00")), job("big", 10, 101)])
    assert solution(opened)["UnplannedJobs"] == ["big"] and "do not fit" in opened.warnings[-1]
    assert prices(opened, job("B", 10)) == [0, 0, 0]


def test_the_search_opens_a_slot_keeps_an_earlier_offer_good_and_then_stops():
    """Each van has 4 of its 10, so an order of 8 fits only once the small ones share a van."""
    opened = session(vans=TWO_VANS)
    opened.book(job("filler", 10, 6), "s8")
    opened.book(job("A", 10, 4), "s10")
    opened.book(job("B", 10, 4), "s10")
    opened.cancel("filler")
    assert set(prices(opened, job("C", 10, 8))) == {"FLEET_FULL"}
    assert opened.improve() == opened.version
    assert prices(opened, job("C", 10, 8)) == [40, 40, 40]
    assert opened.improve(lambda: False) == opened.version and opened.improve(lambda: True) is None


def test_an_offer_that_the_search_has_since_closed_can_still_be_booked():
    """Only V may serve C, and the search fills V."""
    opened = session(vans=TWO_VANS)
    opened.book(job("filler", 10, 6), "s8")
    opened.book(job("A", 10, 4), "s10")
    opened.book(job("B", 10, 4), "s10")
    opened.cancel("filler")
    order = job("C", 10, 6, Vehicle="V")
    assert prices(opened, order)[2] == 0
    opened.improve()
    assert prices(opened, order)[2] == "FLEET_FULL"
    opened.book(order, "s14")
    assert served(solution(opened)) == {"A": "V", "B": "W", "C": "V"}


@pytest.mark.parametrize(
    ("order", "words"),
    [
        ("A", "Job is"),
        (job("A", 10, 1, 2), "Quantities"),
        (job("A", 10, -1), "Quantities"),
        (job("A", 11), "Locations"),
        (job("A", 10, Vehicle="nobody"), "nobody"),
        (job("A", 10, Connected="B"), "one at a time"),
        (job("A", 10, Vehicle="V", Day=1), "forced"),
        (job("A", 10, Notes="x" * 20_000), "16 KB"),
        ({"IdString": "A"}, "Location"),
    ],
)
def test_a_bad_order_changes_nothing(order, words):
    opened = session()
    for call in (opened.offers, lambda order: opened.book(order, "s8")):
        with pytest.raises(InvalidRequest, match=words):
            call(order)
    assert opened.version == 1 and prices(opened, job("A", 10)) == [20, 20, 20]


def test_an_order_is_warned_of_keys_that_do_nothing():
    opened = session()
    assert not opened.book(job("A", 10, Address="1 High Street"), "s8")["Warnings"]
    warnings = opened.book(job("B", 10, Colour="red", TimeWindows=windows("06:00-07:00")), "s8")["Warnings"]
    assert [("Colour" in warning, "TimeWindows" in warning) for warning in warnings] == [(True, False), (False, True)]


@pytest.mark.parametrize("slots", [None, [], SLOTS * 2, [{"IdString": "s", "Day": 2, "Window": ["8h", "9h"]}]])
def test_bad_slots_are_refused(slots):
    with pytest.raises(InvalidRequest, match="Slot"):
        session(slots=slots)


def test_an_ended_session_can_only_be_read():
    opened = session()
    opened.book(job("A", 10), "s8")
    opened.end()
    with pytest.raises(MilkrunError, match="has ended"):
        opened.offers(job("B", 10))
    assert opened.plan()["Finished"] and served(solution(opened)) == {"A": "V"}


def test_real_roads_are_asked_for_a_row_and_a_column_and_their_failure_is_no_full_slot():
    body = {key: value for key, value in founding().items() if key not in ("Locations", "DistanceMatrices")}
    roads, store, order = GridRoads(), MemoryStore(), {**job("A", 0), "LocationLatLong": [52, 0.1]}
    opened = Session.create(body, store, roads=roads)
    roads.calls.clear()
    assert prices(opened, order) == [20, 20, 20]
    opened.book(order, "s8")
    assert roads.cells <= 4

    def down(*_):
        raise RoutingFailed("Grid is down")

    roads.matrix = down
    assert solution(Session(store, roads=roads))["Objectives"]["Cost"] == 20
    with pytest.raises(MilkrunError) as failure:
        opened.offers({**order, "IdString": "B", "LocationLatLong": pos(20)})
    assert failure.value.code == 424


@pytest.mark.parametrize("kind", ["grocery", "pallets", "tankers", "engineers", "longhaul"])
def test_offers_are_true_under_every_rule(kind, monkeypatch):
    """Offers come from spare rows, and the plan from a model of its own, which must agree on the cost."""
    monkeypatch.setattr(pricing, "_LEAST_SPARES", 4)
    monkeypatch.setattr(pricing, "_PADDED_FROM", 12)
    body = make(kind, 24)
    days = range(1, body.get("NumDays", 1) + 1)
    slots = [{"IdString": f"{d} {h}", "Day": d, "Window": [f"{h}h", f"{h + 3}h"]} for d in days for h in (7, 10, 13)]
    opened = Session.create(body | {"Jobs": [], "Slots": slots})
    cost = solution(opened)["Objectives"]["Cost"]
    for number, order in enumerate(body["Jobs"]):
        if free := [offer for offer in opened.offers(order) if offer["Available"]]:
            offer = free[number % len(free)]
            assert opened.book(order, offer["SlotId"])["ExtraCost"] == offer["ExtraCost"]
            cost += offer["ExtraCost"]
    plan = solution(opened)
    assert len(served(plan)) > 12 and not plan["UnplannedJobs"]
    assert plan["Objectives"]["Cost"] == pytest.approx(cost, abs=0.2)


def test_a_new_process_starts_from_the_checkpoint(monkeypatch, tmp_path):
    monkeypatch.setattr(log, "_CHANGES_A_CHECKPOINT", 3)
    opened = session(store=FolderStore(tmp_path))
    for name in "ABCD":
        opened.book(job(name, 10), "s8" if name < "C" else "s10")
    (tmp_path / "changes" / "2").unlink()
    assert solution(Session(FolderStore(tmp_path))) == solution(opened)


def test_a_session_of_format_1_is_still_read_and_a_later_format_is_refused(tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("format_1"), tmp_path / "session")
    opened = Session(FolderStore(folder))
    assert served(solution(opened)) == {"A": "V", "B": "W"}
    assert prices(opened, job("C", 20)) == [0, 0, 0]
    (folder / "changes" / str(opened.version + 1)).write_text(json.dumps({"Format": log.FORMAT + 1}))
    with pytest.raises(MilkrunError, match="later release"):
        opened.plan()


def test_the_shops_example_runs(capsys):
    runpy.run_path(str(Path(__file__).parents[2] / "examples" / "shop.py"), run_name="__main__")
    assert "Van 2:" in capsys.readouterr().out
