"""Amazon Location, against botocore's model of it. No call leaves the process."""

import boto3
import numpy as np
import pytest
from botocore.stub import ANY, Stubber

from milkrun.schema import InvalidRequest, RoutingFailed
from milkrun.travel import journey_geometry
from milkrun.travel.roads.amazon import AmazonLocation
from tests.travel.kit import Built, body, grid_legs, scattered

TWO = [[52.0, -1.0], [52.2, -1.0]]
NO_TRAFFIC = {"Traffic": {"Usage": "IgnoreTrafficData"}}


@pytest.fixture
def client(monkeypatch):
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    keys = {"aws_access_key_id": "testing", "aws_secret_access_key": "testing"}
    return boto3.client("geo-routes", region_name="eu-west-2", endpoint_url="http://127.0.0.1:9", **keys)


@pytest.fixture
def stubber(client):
    with Stubber(client) as stub:
        yield stub
        stub.assert_no_pending_responses()


def answer(rows):
    return {"ErrorCount": 0, "PricingBucket": "Core", "RouteMatrix": rows, "RoutingBoundary": {"Unbounded": True}}


def cell(metres, seconds, **keys):
    return {"Distance": metres, "Duration": seconds, **keys}


MATRIX = answer([[cell(0, 0), cell(30_000, 1_800)], [cell(0, 0, Error="NoRoute"), cell(0, 0)]])


def test_a_truck_is_described_in_amazons_units(client, stubber):
    positions = [{"Position": [-1.0, 52.0]}, {"Position": [-1.0, 52.2]}]
    truck = {"Height": 410, "Width": 255, "Length": 1650, "GrossWeight": 26_000, "WeightPerAxle": 9_500}
    expected = {
        "Origins": positions,
        "Destinations": positions,
        "RoutingBoundary": {"Geometry": {"Circle": {"Center": [-1.0, 52.1], "Radius": 61_120}}},
        "TravelMode": "Truck",
        "TravelModeOptions": {"Truck": {**truck, "TunnelRestrictionCode": "D", "MaxSpeed": 90}},
        "Avoid": dict.fromkeys(["TollRoads", "ControlledAccessHighways", "Tunnels", "Ferries", "DirtRoads"], True),
        **NO_TRAFFIC,
    }
    stubber.add_response("calculate_route_matrix", MATRIX, expected)
    sizes = {"HeightMetre": 4.1, "WidthMetre": 2.55, "LengthMetre": 16.5, "WeightKg": 26_000, "WeightPerAxleKg": 9_500}
    profile = {**sizes, "AvoidRoad": ["TOLL_ROAD", "MOTORWAY", "TUNNEL", "BOAT_FERRY", "DIRT_ROAD", "PARK"]}
    built = Built(body(TWO, profiles=[profile], job={"ADRTunnelRestrictionCode": "D"}), roads=AmazonLocation(client))
    assert (built.leg(0, 1), built.km(1, 0)) == ((30_000, 1_800), None)
    assert built.warned("AvoidRoad PARK", "no effect") and built.warned("TUNNEL", "no other way")


def test_a_cars_size_is_warned_of(client, stubber):
    places = {"Origins": ANY, "Destinations": ANY, "RoutingBoundary": ANY}
    stubber.add_response("calculate_route_matrix", MATRIX, {**places, "TravelMode": "Car", **NO_TRAFFIC})
    built = Built(body(TWO, profiles=[{"TransportMode": "car", "HeightMetre": 3}]), roads=AmazonLocation(client))
    assert built.warned("HeightMetre 3", "Amazon Location")


def test_a_car_with_dangerous_goods_is_routed_as_a_truck(client, stubber):
    places = {"Origins": ANY, "Destinations": ANY, "RoutingBoundary": ANY}
    truck = {"TravelMode": "Truck", "TravelModeOptions": {"Truck": {"TunnelRestrictionCode": "E"}}}
    stubber.add_response("calculate_route_matrix", MATRIX, {**places, **truck, **NO_TRAFFIC})
    data = body(TWO, profiles=[{"TransportMode": "car"}], job={"ADRTunnelRestrictionCode": "E"})
    assert Built(data, roads=AmazonLocation(client)).warned("as a truck")


def test_the_cap_is_refused_before_any_call(client, stubber):
    with pytest.raises(InvalidRequest, match=r"251,001 cells from Amazon Location.*250,000.*\$125\.50"):
        Built(body(scattered(501)), roads=AmazonLocation(client))


def test_a_refusal_is_a_424(client, stubber):
    stubber.add_client_error("calculate_route_matrix", "AccessDeniedException", "not allowed", 403)
    with pytest.raises(RoutingFailed, match=r"Amazon Location failed.*AccessDeniedException"):
        Built(body(TWO), roads=AmazonLocation(client))


def test_far_apart_places_are_split_into_calls_within_the_limits(client, monkeypatch):
    calls = []

    def calculate(Origins, Destinations, RoutingBoundary, **_):
        calls.append((len(Origins), len(Destinations), RoutingBoundary))
        legs = grid_legs(*([place["Position"][::-1] for place in side] for side in (Origins, Destinations)))
        return answer([[cell(*leg) for leg in row] for row in legs.tolist()])

    monkeypatch.setattr(client, "calculate_route_matrix", calculate)
    points = [*scattered(120), *(np.array(scattered(30)) + 6).round(6).tolist()]
    assert (Built(body(points), roads=AmazonLocation(client)).table() == grid_legs(points, points)).all()
    assert sum(rows * columns for rows, columns, _ in calls) == 150**2
    for rows, columns, boundary in calls:
        if "Unbounded" in boundary:
            assert rows <= 15 and rows * columns <= 100
        else:
            assert boundary["Geometry"]["Circle"]["Radius"] <= 200_000


def test_a_lorrys_long_journeys_are_asked_for_singly_and_priced_first(client, stubber):
    ends, lorry = [[-1, 52], [-3, 56]], {"TravelModeOptions": {"Truck": {"Height": 400}}, "TravelMode": "Truck"}
    route = {"Legs": [], "MajorRoadLabels": [], "Summary": {"Distance": 550_000, "Duration": 24_000}}
    for routes in ([route], []):
        reply = {"LegGeometryFormat": "Simple", "Notices": [], "PricingBucket": "Core", "Routes": routes}
        stubber.add_response("calculate_routes", reply, {"Origin": ANY, "Destination": ANY, **lorry, **NO_TRAFFIC})
    notes, data = [], body([end[::-1] for end in ends], profiles=[{"HeightMetre": 4}])
    built = Built(data, roads=AmazonLocation(client), on_note=notes.append)
    assert {built.leg(0, 1), built.leg(1, 0)} == {(550_000, 24_000), (-1, -1)}
    assert notes[0] == "Spending about $0.00 on 4 cells from Amazon Location, at $0.50 a thousand"


def test_geometry(client, stubber):
    leg = {"Geometry": {"LineString": [[-1, 52], [-1.1, 52.1], [-1, 52.2]]}, "TravelMode": "Truck", "Type": "Vehicle"}
    route = {"Legs": [leg], "MajorRoadLabels": [], "Summary": {"Distance": 30_000, "Duration": 1_800}}
    ends = {"Origin": [-1, 52], "Destination": [-1, 52.2], "LegGeometryFormat": "Simple"}
    reply = {"LegGeometryFormat": "Simple", "Notices": [], "PricingBucket": "Core", "Routes": [route]}
    stubber.add_response("calculate_routes", reply, {**ends, "TravelMode": "Truck", **NO_TRAFFIC})
    action = {"ActionType": "TRAVEL", "StartLatLon": TWO[0], "EndLatLon": TWO[1]}
    solution = {"Schedule": [{"VehicleId": "V0", "Actions": [action]}]}
    lines = journey_geometry(Built(body(TWO)).request, solution, AmazonLocation(client))
    assert lines == {(0, 0): [[52, -1], [52.1, -1.1], [52.2, -1]]}
