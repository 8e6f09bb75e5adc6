import numpy as np

from milkrun.schema import RoutingFailed, read_request
from milkrun.travel import add_geometry
from tests.travel.kit import GridRoads, body

A, CORNER, B = [0.0, 0.0], [0.0, 0.1], [0.1, 0.1]
REQUEST = read_request(body([A, B]))


def plan(*actions):
    return {"Schedule": [{"VehicleId": "V0", "Actions": [{"ActionType": "SHIFTSTART", "StartLatLon": A}, *actions]}]}


def travel():
    return {"ActionType": "TRAVEL", "StartLatLon": A, "EndLatLon": B, "DistanceKm": 22}


def test_each_journey_gets_its_line_and_is_asked_for_once():
    class Counting(GridRoads):
        def journey(self, *question):
            self.calls.append(question)
            return super().journey(*question)

    first, second, roads = travel(), travel(), Counting()
    assert add_geometry(REQUEST, [plan(first), plan(second)], roads) == []
    assert first["Geometry"] == second["Geometry"] == [A, CORNER, B] and len(roads.calls) == 1


def test_a_journey_broken_by_a_rest_is_cut_where_the_rest_is():
    before = {"ActionType": "TRAVEL_PART", "StartLatLon": A, "DestinationLatLon": B, "DistanceKm": 5}
    after = {"ActionType": "TRAVEL_PART", "OriginLatLon": A, "EndLatLon": B, "DistanceKm": 15}
    add_geometry(REQUEST, [plan(before, {"ActionType": "BREAK"}, after)], GridRoads())
    assert np.allclose(before["Geometry"], [A, [0, 0.05]]) and np.allclose(after["Geometry"], [[0, 0.05], CORNER, B])


def test_a_night_en_route_is_moved_onto_the_road():
    straight, hashed = [0.025, 0.025], "s0000000"
    before = travel() | {"EndLatLon": straight, "EndLocationGeohash": hashed, "DistanceKm": 5}
    night = {"ActionType": "OVERNIGHT", "EnRoute": True, "StartLatLon": straight, "StartLocationGeohash": hashed}
    after = travel() | {"StartLatLon": straight, "StartLocationGeohash": hashed, "DistanceKm": 15}
    add_geometry(REQUEST, [plan(before, night, after)], GridRoads())
    assert np.allclose(after["Geometry"], [[0, 0.05], CORNER, B])
    assert before["EndLatLon"] == night["StartLatLon"] == after["StartLatLon"] == before["Geometry"][-1]


def test_whatever_prevents_a_line_is_a_warning():
    class Down(GridRoads):
        def journey(self, *question):
            raise RoutingFailed("Grid is down")

    class Lost(GridRoads):
        def journey(self, *question):
            return None

    class Capped(GridRoads):
        max_cells = 0

    for roads, why in ((None, "no routing service"), (Down(), "is down"), (Lost(), "no route"), (Capped(), "limit")):
        action = travel()
        (warning,) = add_geometry(REQUEST, [plan(action)], roads)
        assert "OutputGeometry" in warning and why in warning and "Geometry" not in action
