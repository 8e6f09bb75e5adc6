import threading
import time
from dataclasses import replace

import pytest

from milkrun.schema import InvalidRequest, RoutingFailed
from milkrun.travel import NO_ROUTE, Cancelled, progress
from milkrun.travel.roads.service import TooLarge
from tests.travel.kit import Built, GridRoads, body, grid_legs, scattered

POINTS = scattered(40)


def test_blocks_cover_each_cell_once():
    roads, notes = GridRoads(), []
    built = Built(body(POINTS), roads=roads, on_note=notes.append)
    assert (built.table() == grid_legs(POINTS, POINTS)).all() and built.travel.warnings == []
    assert roads.cells == 1600 and max(cells for cells, _ in roads.calls) == 7 * 16
    assert notes[0] == "Asking Grid for 1,600 of 1,600 cells; 0 are cached"


def test_vehicles_that_route_alike_share_a_matrix():
    roads = GridRoads()
    built = Built(body(POINTS, profiles=[{"HeightMetre": 4}, {}, {"HeightMetre": 4.0}]), roads=roads)
    assert roads.cells == 2 * 1600 and len(built.travel.legs) == 2
    assert built.leg(0, 1, vehicle=0)[0] == built.leg(0, 1, vehicle=2)[0] == built.leg(0, 1, vehicle=1)[0] + 4


def test_a_service_that_takes_no_top_speed_is_asked_once_and_capped(monkeypatch):
    roads = GridRoads()
    monkeypatch.setattr(roads, "honoured", lambda wanted, places: replace(wanted, top_speed_kph=0))
    built = Built(body(POINTS, profiles=[{"MaximumSpeedKPH": 18}, {}]), roads=roads)
    (metres, slow), (_, usual) = built.leg(0, 1, vehicle=0), built.leg(0, 1, vehicle=1)
    assert (roads.cells, slow, usual) == (1600, -(-metres // 5), metres // 10) and built.warned("V0", "no top speed")


def test_speed_settings_apply_or_are_warned_of():
    profile = {"SpeedProfiles": [{"SpeedsMetersPerSecond": [1]}]}
    built = Built(body([[52, 0], [52, 0.1]], profiles=[profile], AdjustSpeeds=2), roads=GridRoads())
    assert built.leg(0, 1) == (10_000, 500) and built.warned("SpeedsMetersPerSecond", "no effect", "Grid")


def test_the_cap_counts_every_matrix_before_any_is_asked_for():
    roads = GridRoads()
    roads.max_cells = 3199
    with pytest.raises(InvalidRequest, match=r"3,200 cells from Grid.*3,199"):
        Built(body(POINTS, profiles=[{"HeightMetre": 4}, {}]), roads=roads)
    assert not roads.calls


def limited_to(cells):
    class Limited(GridRoads):
        def matrix(self, sources, targets, restrictions):
            if len(sources) * len(targets) > cells:
                raise TooLarge("too large")
            return super().matrix(sources, targets, restrictions)

    return Limited()


def test_blocks_shrink_to_a_servers_limit():
    assert (Built(body(POINTS), roads=limited_to(9)).table() == grid_legs(POINTS, POINTS)).all()
    with pytest.raises(RoutingFailed, match="too large"):
        Built(body(POINTS), roads=limited_to(0))


def test_a_route_that_the_matrix_missed_is_asked_for_alone():
    class Forgetful(GridRoads):
        misses_routes = True

        def matrix(self, sources, targets, restrictions):
            legs = super().matrix(sources, targets, restrictions)
            legs[(sources == POINTS[3]).all(axis=1)[:, None] & (targets == POINTS[8]).all(axis=1)] = NO_ROUTE
            legs[:, (targets == POINTS[5]).all(axis=1)] = NO_ROUTE  # this one really cannot be reached
            return legs

    built = Built(body(POINTS), roads=Forgetful())
    assert built.leg(3, 8) == tuple(grid_legs(POINTS, POINTS)[3, 8])
    assert built.km(0, 5) is None and built.warned("Job: J5: Grid has no route")


def test_a_reply_of_the_wrong_shape_fails_the_run():
    class Short(GridRoads):
        def matrix(self, sources, targets, restrictions):
            return super().matrix(sources[:1], targets, restrictions)

    with pytest.raises(RoutingFailed, match="Grid sent a reply that cannot be understood"):
        Built(body(POINTS), roads=Short())


def test_a_stop_ends_the_wait_for_a_silent_service_and_asks_no_more(monkeypatch):
    monkeypatch.setattr(progress, "_GRACE_SECONDS", 0)
    monkeypatch.setattr(progress, "_NOTE_SECONDS", 0)
    release, notes = threading.Event(), []

    class Silent(GridRoads):
        def matrix(self, sources, targets, restrictions):
            legs = super().matrix(sources, targets, restrictions)
            release.wait(30)
            return legs

    roads = Silent()
    with pytest.raises(Cancelled):
        Built(body(POINTS), roads=roads, on_note=notes.append, should_stop=lambda: "Road matrix 1 of 1: 0%" in notes)
    release.set()
    time.sleep(0.1)
    assert len(roads.calls) <= roads.parallel


def asked(**keys):
    roads = GridRoads()
    built = Built(body(POINTS[:3], **keys), roads=roads)
    return roads.calls[0][1], built


@pytest.mark.parametrize(
    ("profile", "empty", "most", "each_job", "laden"),
    [
        (0, 0, 0, 0, 0),
        (7500, 0, 0, 0, 7500),
        (0, 2000, 1500, 0, 3500),  # the goods are not weighed, so it may be full
        (0, 2000, 1500, 120, 2300),
        (0, 2000, 1500, 5000, 3500),
        (0, 5000, 0, 1100, 7500),
        (0, 5000, 0, 90_000, 44_000),
        (18_000, 9000, 4000, 0, 18_000),
        (9000, 0, 4000, 0, 13_000),
    ],
)
def test_the_laden_weight(profile, empty, most, each_job, laden):
    vehicle = {"CarryingWeightKg": empty, "MaxLoadWeightKg": most}
    restrictions, built = asked(profiles=[{"WeightKg": profile}], vehicles=[vehicle], job={"WeightKg": each_job})
    assert restrictions.weight_kg == laden
    assert built.warned("no MaxLoadWeightKg") == bool(each_job and not most)


@pytest.mark.parametrize(
    ("second_job", "code"),
    [({}, "C"), ({"Vehicle": "V1"}, "E"), ({"ExcludeVehicleCharacteristics": [["open"]]}, "E")],
)
def test_a_vehicle_takes_the_strictest_tunnel_code_that_it_may_carry(second_job, code):
    data = body(POINTS[:4], vehicles=[{"Characteristics": ["open"]}, {}])
    for job, keys in zip(data["Jobs"], ("E", "C", "A"), strict=True):
        job["ADRTunnelRestrictionCode"] = keys
    data["Jobs"][1] |= second_job
    roads = GridRoads()
    Built(data, roads=roads)
    assert (roads.calls[0][1].tunnel_code, roads.calls[-1][1].tunnel_code) == (code, "C")
