"""Amazon Location's routes API, which needs no server and bills for each cell."""

from __future__ import annotations

import importlib
import math
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from milkrun.schema import RoutingFailed
from milkrun.travel.globe import Coordinates, LatLon, in_space
from milkrun.travel.legs import NO_ROUTE, Legs
from milkrun.travel.progress import Progress
from milkrun.travel.restrictions import Restrictions
from milkrun.travel.roads.service import Journey, RoadService

_AVOIDANCES = {
    "TOLL_ROAD": "TollRoads",
    "MOTORWAY": "ControlledAccessHighways",
    "TUNNEL": "Tunnels",
    "BOAT_FERRY": "Ferries",
    "DIRT_ROAD": "DirtRoads",
}
_BOUNDED_SIDE, _BOUNDED_CELLS = 500, 160_000
_UNBOUNDED_ORIGINS, _UNBOUNDED_CELLS = 15, 100
_UNBOUNDED_REACH = 60_000  # metres from an origin to a destination, with a truck's options or anything to avoid
_LARGEST_RADIUS = 200_000
_DETOUR_MARGIN = 50_000  # roads outside the boundary are not used, so it must leave room to go round


class AmazonLocation(RoadService):
    name = "Amazon Location"
    block = (100, 100)  # small enough to be answered well within the API's time limit
    max_cells = 250_000
    dollars_a_cell = 0.50 / 1000  # the list price of its Core bucket, for a cell and for a single route alike

    def __init__(self, client: Any = None) -> None:
        """`client` is a boto3 `geo-routes` client; by default one is made from the AWS settings in force."""
        self._client = client

    def open(self, progress: Progress) -> str:
        if self._client is None:
            self._client = _default_client()
        return f"amazon {self._client.meta.region_name}"

    def honoured(self, wanted: Restrictions, places: Coordinates) -> Restrictions:
        obeyed = replace(wanted, truck=True) if wanted.truck or wanted.tunnel_code else Restrictions(truck=False)
        return replace(obeyed, avoid=wanted.avoid & set(_AVOIDANCES), top_speed_kph=wanted.top_speed_kph)

    def caveats(self, wanted: Restrictions, honoured: Restrictions) -> list[str]:
        roads = ", ".join(sorted(honoured.avoid))
        return [f"AvoidRoad {roads}: {self.name} still uses such a road where there is no other way"] if roads else []

    def accepts(self, sources: Coordinates, targets: Coordinates) -> bool:
        cells = len(sources) * len(targets)
        if _circle(np.concatenate([sources, targets])):
            return cells <= _BOUNDED_CELLS and max(len(sources), len(targets)) <= _BOUNDED_SIDE
        return cells <= _UNBOUNDED_CELLS and len(sources) <= _UNBOUNDED_ORIGINS

    def matrix(self, sources: Coordinates, targets: Coordinates, restrictions: Restrictions) -> Legs:
        circle = _circle(np.concatenate([sources, targets]))
        if not circle and _is_short_of_reach(sources, targets, restrictions):
            return self._pair_by_pair(sources, targets, restrictions)
        reply = self._ask(
            "calculate_route_matrix",
            restrictions,
            Origins=[{"Position": [lon, lat]} for lat, lon in sources.tolist()],
            Destinations=[{"Position": [lon, lat]} for lat, lon in targets.tolist()],
            RoutingBoundary={"Geometry": {"Circle": circle}} if circle else {"Unbounded": True},
        )
        cells = [
            [(NO_ROUTE, NO_ROUTE) if cell.get("Error") else (cell["Distance"], cell["Duration"]) for cell in row]
            for row in reply["RouteMatrix"]
        ]
        return np.array(cells, np.int32)

    def journey(self, start: LatLon, end: LatLon, restrictions: Restrictions) -> Journey | None:
        ends = {"Origin": [start[1], start[0]], "Destination": [end[1], end[0]]}
        routes = self._ask("calculate_routes", restrictions, **ends, LegGeometryFormat="Simple")["Routes"]
        if not routes:
            return None
        line = [(lat, lon) for leg in routes[0]["Legs"] for lon, lat, *_ in leg["Geometry"]["LineString"]]
        return Journey(routes[0]["Summary"]["Distance"], routes[0]["Summary"]["Duration"], line)

    def _pair_by_pair(self, sources: Coordinates, targets: Coordinates, restrictions: Restrictions) -> Legs:
        """A single route has no limit on its length."""
        legs = np.full((len(sources), len(targets), 2), NO_ROUTE, np.int32)
        for (row, start), (column, end) in product(enumerate(sources.tolist()), enumerate(targets.tolist())):
            if start == end:
                legs[row, column] = 0
            elif routes := self._ask("calculate_routes", restrictions, Origin=start[::-1], Destination=end[::-1])[
                "Routes"
            ]:
                legs[row, column] = routes[0]["Summary"]["Distance"], routes[0]["Summary"]["Duration"]
        return legs

    def _ask(self, operation: str, restrictions: Restrictions, **parameters: Any) -> Any:
        errors = importlib.import_module("botocore.exceptions")
        try:
            return getattr(self._client, operation)(**parameters, **_vehicle(restrictions))
        except (errors.ClientError, errors.BotoCoreError) as error:
            raise RoutingFailed(f"{self.name} failed: {error}") from error


def _default_client() -> Any:
    try:
        boto3, config, errors = map(importlib.import_module, ("boto3", "botocore.config", "botocore.exceptions"))
    except ImportError:
        raise RoutingFailed("Amazon Location needs boto3: pip install 'milkrun[aws]'") from None
    try:
        retries = {"mode": "standard", "total_max_attempts": 4}
        return boto3.client("geo-routes", config=config.Config(retries=retries, read_timeout=120))
    except errors.BotoCoreError as error:
        raise RoutingFailed(f"Amazon Location cannot be used: {error}") from error


def _circle(places: Coordinates) -> dict[str, Any] | None:
    """A boundary round the places, if they are close enough together to have one."""
    centre = (places.min(axis=0) + places.max(axis=0)) / 2
    radius = math.ceil(np.linalg.norm(in_space(places) - in_space(centre[None]), axis=1).max()) + _DETOUR_MARGIN
    return {"Center": centre[::-1].tolist(), "Radius": radius} if radius <= _LARGEST_RADIUS else None


def _is_short_of_reach(sources: Coordinates, targets: Coordinates, restrictions: Restrictions) -> bool:
    """Whether a matrix with no boundary would be refused."""
    vehicle = _vehicle(restrictions)
    longest = np.linalg.norm(in_space(sources)[:, None] - in_space(targets), axis=2).max()
    return ("Avoid" in vehicle or "Truck" in vehicle.get("TravelModeOptions", {})) and longest > 0.99 * _UNBOUNDED_REACH


def _vehicle(restrictions: Restrictions) -> dict[str, Any]:
    options = {
        "Height": min(_centimetres(restrictions.height_metre), 5_000),
        "Width": min(_centimetres(restrictions.width_metre), 5_000),
        "Length": min(_centimetres(restrictions.length_metre), 30_000),
        "GrossWeight": restrictions.weight_kg,
        "WeightPerAxle": restrictions.axle_kg,
        "TunnelRestrictionCode": restrictions.tunnel_code,
        "MaxSpeed": restrictions.top_speed_kph and min(max(restrictions.top_speed_kph, 3.6), 252.0),
    }
    given = {key: value for key, value in options.items() if value}
    mode = "Truck" if restrictions.truck else "Car"
    # A matrix is used all day and cached, so the traffic of the moment would mislead.
    parameters: dict[str, Any] = {"TravelMode": mode, "Traffic": {"Usage": "IgnoreTrafficData"}}
    if given:
        parameters["TravelModeOptions"] = {mode: given}
    if restrictions.avoid:
        parameters["Avoid"] = {_AVOIDANCES[road]: True for road in sorted(restrictions.avoid)}
    return parameters


def _centimetres(metres: float) -> int:
    return math.ceil(round(metres * 100, 6))
