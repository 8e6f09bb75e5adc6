"""Real Valhalla and OSRM, on the map of town.py."""

import json

import numpy as np
import pytest

import milkrun
from milkrun.travel import NO_ROUTE, journey_geometry
from tests.travel import servers
from tests.travel.kit import Built, body
from tests.travel.town import AT_SEA, DIRECT_KM, ISLAND, MOTORWAY, OTHER_COUNTRY, ROUND_KM, at, either_side

CAR = {"TransportMode": "car"}


@pytest.fixture(params=["valhalla", "stock_valhalla", "osrm"])
def roads(request):
    return request.getfixturevalue(request.param)


SIZES = [
    ("low bridge", {"HeightMetre": 3.4}, {"HeightMetre": 4}),
    ("low bridge", {}, {"HeightMetre": 400}),  # out of Valhalla's range
    ("weak bridge", {"WeightKg": 7500}, {"WeightKg": 7600}),
    ("narrow", {"WidthMetre": 2}, {"WidthMetre": 2.5}),
    ("tight bend", {"LengthMetre": 9}, {"LengthMetre": 12}),
]
AVOIDED = {"toll": "TOLL_ROAD", "tunnel": "TUNNEL", "motorway": "MOTORWAY", "dirt": "DIRT_ROAD", "ferry": "BOAT_FERRY"}


@pytest.mark.parametrize("mode", ["truck", "car"])
@pytest.mark.parametrize(
    ("obstacle", "passes", "goes_round"),
    [*SIZES, *((name, {}, {"AvoidRoad": [road]}) for name, road in AVOIDED.items())],
)
def test_valhalla_goes_round_what_a_vehicle_may_not_pass(valhalla, mode, obstacle, passes, goes_round):
    profiles = [{"TransportMode": mode, **keys} for keys in (passes, goes_round)]
    built = Built(body(either_side(obstacle), profiles=profiles), roads=valhalla)
    assert (built.km(vehicle=0), built.km(vehicle=1)) == (DIRECT_KM, ROUND_KM)
    assert built.travel.warnings == []


def test_valhalla_obeys_a_trucks_axle_load_and_warns_for_a_cars(valhalla):
    profiles = [{"WeightPerAxleKg": 4000}, {"WeightPerAxleKg": 6000}, {"WeightPerAxleKg": 6000, **CAR}]
    built = Built(body(either_side("weak surface"), profiles=profiles), roads=valhalla)
    assert [built.km(vehicle=n) for n in range(3)] == [DIRECT_KM, ROUND_KM, DIRECT_KM]
    assert len(built.travel.warnings) == 1 and built.warned("type2", "WeightPerAxleKg 6000")


@pytest.mark.parametrize(("goods_kg", "km"), [(2000, DIRECT_KM), (3000, ROUND_KM)])
def test_valhalla_counts_the_load(valhalla, goods_kg, km):
    lorry = {"CarryingWeightKg": 5000, "MaxLoadWeightKg": 4000}
    assert (
        Built(body(either_side("weak bridge"), vehicles=[lorry], job={"WeightKg": goods_kg}), roads=valhalla).km() == km
    )


def test_only_a_vehicle_that_may_carry_dangerous_goods_goes_round(valhalla):
    job = {"ADRTunnelRestrictionCode": "D", "IncludeVehicleCharacteristics": [["tank"]]}
    data = body(either_side("no dangerous goods"), vehicles=[{}, {"Characteristics": ["tank"]}], job=job)
    built = Built(data, roads=valhalla)
    assert (built.km(vehicle=0), built.km(vehicle=1)) == (DIRECT_KM, ROUND_KM)
    assert built.warned("ADRTunnelRestrictionCode D", "categories")


def test_a_car_with_dangerous_goods_is_routed_as_a_truck(valhalla):
    data = body(either_side("no dangerous goods"), profiles=[CAR], job={"ADRTunnelRestrictionCode": "B"})
    built = Built(data, roads=valhalla)
    assert built.km() == ROUND_KM and built.warned("Vehicle: V0", "as a truck") and len(built.travel.warnings) == 1


def test_valhalla_warns_of_parks(valhalla):
    built = Built(body(either_side("toll"), profiles=[{"AvoidRoad": ["PARK", "TOLL_ROAD"]}]), roads=valhalla)
    assert built.km() == ROUND_KM and built.warned("AvoidRoad PARK", "Valhalla") and not built.warned("TOLL_ROAD")


def test_a_valhalla_that_does_not_allow_exclusions_is_named(stock_valhalla):
    built = Built(body([AT_SEA, *either_side("toll")], profiles=[{"AvoidRoad": ["TOLL_ROAD"]}]), roads=stock_valhalla)
    assert built.warned("AvoidRoad TOLL_ROAD", "no effect") and built.warned("allow_hard_exclusions")


def test_osrm_takes_one_exclusion_and_names_all_that_it_ignores(osrm):
    profile = {"AvoidRoad": ["TOLL_ROAD", "MOTORWAY", "TUNNEL"], "HeightMetre": 4}
    data = body(either_side("toll"), profiles=[CAR, profile], job={"ADRTunnelRestrictionCode": "B"})
    built = Built(data, roads=osrm)
    assert (built.km(vehicle=0), built.km(vehicle=1)) == (DIRECT_KM, ROUND_KM)
    for key in ("MOTORWAY", "TUNNEL", "HeightMetre 4", "type1 with TransportMode", "ADRTunnelRestrictionCode B"):
        assert built.warned(key, "OSRM")
    assert not built.warned("TOLL_ROAD") and not built.warned("type0")


def test_a_one_way_street(roads):
    built = Built(body(either_side("one way")), roads=roads)
    assert (built.km(0, 1), built.km(1, 0), built.travel.symmetric) == (DIRECT_KM, ROUND_KM, False)
    assert 100 <= built.leg(0, 1)[1] <= 200  # 2 km at about 60 km/h


def test_places_out_of_reach_do_not_fail_the_rest(roads):
    points = [*either_side("toll"), ISLAND, AT_SEA, *OTHER_COUNTRY]
    built = Built(body(points), roads=roads)
    assert [built.km(0, n) for n in range(1, 6)] == [DIRECT_KM, None, None, None, None]
    assert [built.km(n, 0) for n in range(1, 6)] == [DIRECT_KM, None, None, None, None]
    assert built.km(4, 5) == 0.5 and built.warned("Job: J2; Job: J3:", "off the map")

    permissive = Built(body(points, RoutingMode="Permissive"), roads=roads)
    assert permissive.km(0, 1) == DIRECT_KM and 5 < permissive.km(0, 2) < 10 and permissive.warned("Permissive")


def test_a_place_far_from_its_road_is_named(roads):
    built = Built(body([at(-0.5), at(1.5, -0.1), at(1.5, -0.4), at(1.5, -0.6)]), roads=roads)
    assert [built.km(0, n) for n in (1, 2, 3)] == [DIRECT_KM, DIRECT_KM, None]
    assert built.warned("Job: J2: the nearest usable road") and not built.warned("J1")


def test_no_vehicle_passes_its_top_speed(roads):
    profiles = [CAR, {"WeightKg": 44_000}, {**CAR, "MaximumSpeedKPH": 70}]
    built = Built(body(MOTORWAY, profiles=profiles), roads=roads)
    car, lorry, limited = (3.6 * metres / seconds for metres, seconds in (built.leg(0, 1, n) for n in range(3)))
    assert car > 100 and 80 < lorry <= 90 and 60 < limited <= 70
    assert built.warned("takes no top speed") == ("OSRM" in roads.name)


def test_osrm_is_never_sent_a_call_too_long_for_it(osrm):
    along = np.random.default_rng(0).uniform(1.1, 1.9, 450)
    metres = Built(body([at(x) for x in along], LocationPrecisionMetre=0), roads=osrm).table()[..., 0]
    assert np.abs(metres - 1000 * np.abs(along[:, None] - along)).max() < 15


def test_a_single_place(roads):
    assert Built(body([at(-0.5)] * 2), roads=roads).leg(0, 1) == (0, 0)


def test_a_matrix_larger_than_the_servers_limit(roads):
    along = np.linspace(1.1, 1.9, 60)
    metres = Built(body([at(x) for x in along]), roads=roads).table()[..., 0]
    assert NO_ROUTE not in metres
    assert np.abs(metres - 1000 * np.abs(along[:, None] - along)).max() < 15


def test_geometry_follows_the_way_round(roads):
    west, east = either_side("one way")
    actions = [{"ActionType": "TRAVEL", "StartLatLon": east, "EndLatLon": end} for end in (west, ISLAND, AT_SEA)]
    solution = {"Schedule": [{"VehicleId": "V0", "Actions": actions}]}
    lines = journey_geometry(Built(body([west, east])).request, solution, roads)
    assert list(lines) == [(0, 0)]
    line = np.array(lines[0, 0])
    assert np.allclose(line[[0, -1]], [east, west], atol=1e-4) and np.isclose(line[:, 0].max(), at(0, 1)[0], atol=1e-4)


def test_a_plan_goes_round_the_bridge_and_leaves_the_island(valhalla):
    data = body([*either_side("low bridge"), ISLAND], profiles=[{"HeightMetre": 4}], OutputGeometry=True)
    plan = milkrun.solve(data, roads=valhalla, threads=1, time_limit=0.3)["Data"]["SolutionSet"][0]
    assert plan["Objectives"]["DistanceKm"] == pytest.approx(2 * ROUND_KM, abs=0.1)
    assert plan["UnplannedJobs"] == ["J2"] and plan["UnplannedReasons"]["J2"]["Code"] == "UNREACHABLE"
    lines = [action["Geometry"] for action in plan["Schedule"][0]["Actions"] if action["ActionType"] == "TRAVEL"]
    assert [max(line)[0] for line in lines] == pytest.approx([at(0, 1)[0]] * 2, abs=1e-4)


IN_PROCESS = """
import json, sys
from milkrun.schema import read_request
from milkrun.travel import build_travel, roads_from_environment
roads = roads_from_environment({"MILKRUN_MAP": sys.argv[1]})
notes, request = [], read_request(sys.argv[2])
travel = build_travel(request, roads=roads, on_note=notes.append)
row = travel.legs[0, travel.place_of(request.depots[0].point)].tolist()
metres = [row[travel.place_of(job.point)][0] for job in request.jobs]
print(json.dumps([metres, notes]))
"""


def test_a_map_file_is_built_once_and_routed_in_process(town_map, tmp_path, monkeypatch):
    monkeypatch.setenv("MILKRUN_CACHE_DIR", str(tmp_path))
    data = body([*either_side("tunnel"), AT_SEA, OTHER_COUNTRY[0]], profiles=[{"AvoidRoad": ["TUNNEL"]}])
    for first in (True, False):
        metres, notes = json.loads(servers.run(servers.PYTHON, "-c", IN_PROCESS, town_map, json.dumps(data)))
        assert metres == [pytest.approx(ROUND_KM * 1000, abs=50), NO_ROUTE, NO_ROUTE]
        assert any("Building road tiles" in note for note in notes) == first
