"""Valhalla, which takes a vehicle's sizes and avoidances with each call."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from milkrun.schema import RoutingFailed
from milkrun.travel.globe import Coordinates, LatLon, in_space
from milkrun.travel.legs import NO_ROUTE, Floats, Legs, pack
from milkrun.travel.progress import Progress
from milkrun.travel.restrictions import Restrictions
from milkrun.travel.roads.http import Server
from milkrun.travel.roads.service import SNAP_METRES, Journey, RoadService, TooLarge

_EXCLUSIONS = {
    "TOLL_ROAD": "exclude_tolls",
    "MOTORWAY": "exclude_highways",
    "TUNNEL": "exclude_tunnels",
    "BOAT_FERRY": "exclude_ferries",
    "DIRT_ROAD": "exclude_unpaved",
}
_ALWAYS_ALLOWED = frozenset({"DIRT_ROAD"})  # the others need the server's allow_hard_exclusions

_TOO_MANY_PLACES, _TOO_FAR, _UNCONNECTED, _EXCLUSIONS_IGNORED = 150, 154, 170, 208
_NO_JOURNEY = (170, 171, 442, "NoRoute", "NoSegment")
_PROBE_PLACES = 100


class _Unconnected(Exception):
    """The places are not all in one region of the map, which fails a whole matrix."""


class Valhalla(RoadService):
    # Its matrix makes one search for each place on the shorter side, so long thin blocks are cheapest.
    block = (50, 1000)
    misses_routes = True

    @abstractmethod
    def _ask(self, action: str, query: dict[str, Any]) -> dict[str, Any]:
        """The reply, or the error, as the HTTP API gives it; a list comes under "items"."""

    def honoured(self, wanted: Restrictions, places: Coordinates) -> Restrictions:
        # It has one flag for dangerous goods, which closes tunnels of every category, as code B does.
        obeyed = replace(wanted, avoid=wanted.avoid & set(_EXCLUSIONS), tunnel_code=wanted.tunnel_code and "B")
        if not wanted.truck:  # only its trucks have an axle load or dangerous goods
            obeyed = replace(obeyed, truck=True) if wanted.tunnel_code else replace(obeyed, axle_kg=0)
        if obeyed.avoid - _ALWAYS_ALLOWED and not self._allows_exclusions(obeyed, places):
            obeyed = replace(obeyed, avoid=obeyed.avoid & _ALWAYS_ALLOWED)
        return obeyed

    def caveats(self, wanted: Restrictions, honoured: Restrictions) -> list[str]:
        found = []
        if honoured.tunnel_code and wanted.tunnel_code != "B":
            found.append(
                f"ADRTunnelRestrictionCode {wanted.tunnel_code}: {self.name} knows no tunnel categories, so every "
                "road that is closed to any dangerous goods is avoided"
            )
        if (wanted.avoid - honoured.avoid) & set(_EXCLUSIONS):
            found.append(f"AvoidRoad: set service_limits.allow_hard_exclusions to true on {self.name}")
        return found

    def locate(self, places: Coordinates, restrictions: Restrictions) -> Floats:
        reply = self._checked(self._ask("locate", {**_costing(restrictions), "locations": _locations(places)}))
        gaps = np.full(len(places), np.inf)
        for index, (place, found) in enumerate(zip(in_space(places), reply["items"], strict=True)):
            # Beside a stretch that leads nowhere it also offers the nearest that does, and routes use that.
            if roads := [(edge["correlated_lat"], edge["correlated_lon"]) for edge in found["edges"] or ()]:
                gaps[index] = np.linalg.norm(in_space(np.array(roads)) - place, axis=1).max()
        return gaps

    def matrix(self, sources: Coordinates, targets: Coordinates, restrictions: Restrictions) -> Legs:
        legs = np.full((len(sources), len(targets), 2), NO_ROUTE, np.int32)
        if not legs.size:
            return legs
        try:
            table = self._table(sources, targets, restrictions)["sources_to_targets"]
        except _Unconnected:
            rows = np.append(True, self._in_region(sources[:1], sources[1:], restrictions))
            columns = self._in_region(sources[:1], targets, restrictions)
            if rows.all() and columns.all():
                raise TooLarge(f"{self.name} finds the places to be in unconnected regions") from None
            for near, far in ((rows, columns), (~rows, ~columns)):
                legs[np.ix_(near, far)] = self.matrix(sources[near], targets[far], restrictions)
            return legs
        return pack(np.array(table["distances"], float) * 1000, np.array(table["durations"], float), legs)

    def journey(self, start: LatLon, end: LatLon, restrictions: Restrictions) -> Journey | None:
        output = {"format": "osrm", "shape_format": "geojson", "directions_type": "none"}
        locations = _locations(np.array([start, end]))
        reply = self._ask("route", {**_costing(restrictions), **output, "locations": locations})
        if reply.get("error_code", reply.get("code")) in _NO_JOURNEY:
            return None
        return Journey.from_osrm(self._checked(reply))

    def _table(self, sources: Coordinates, targets: Coordinates, restrictions: Restrictions) -> dict[str, Any]:
        query = {"sources": _locations(sources), "targets": _locations(targets), "verbose": False}
        reply = self._ask("sources_to_targets", {**_costing(restrictions), **query})
        if reply.get("error_code") == _UNCONNECTED:
            raise _Unconnected
        return self._checked(reply)

    def _in_region(self, origin: Coordinates, places: Coordinates, restrictions: Restrictions) -> NDArray[np.bool_]:
        try:
            if len(places):
                self._table(origin, places, restrictions)
        except _Unconnected:
            if len(places) == 1:
                return np.zeros(1, np.bool_)
            return np.concatenate([self._in_region(origin, half, restrictions) for half in np.array_split(places, 2)])
        return np.ones(len(places), np.bool_)

    def _allows_exclusions(self, restrictions: Restrictions, places: Coordinates) -> bool:
        # Only a successful answer says that exclusions were ignored, so the probe needs a place on the map.
        for start in range(0, len(places), _PROBE_PLACES):
            some = places[start : start + _PROBE_PLACES]
            if len(place := some[self.locate(some, restrictions) <= SNAP_METRES][:1]):
                warnings = self._table(place, place, restrictions).get("warnings", [])
                return all(warning.get("code") != _EXCLUSIONS_IGNORED for warning in warnings)
        return True

    def _checked(self, reply: dict[str, Any]) -> dict[str, Any]:
        if "error" not in reply and reply.get("code", "Ok") == "Ok":
            return reply
        message = f"{self.name} refused a call: {reply.get('error') or reply.get('message')}"
        if reply.get("error_code") == _TOO_MANY_PLACES:
            raise TooLarge(message)
        raise RoutingFailed(
            message + ("; raise its max_matrix_distance" if reply.get("error_code") == _TOO_FAR else "")
        )


class ValhallaServer(Valhalla):
    def __init__(self, url: str) -> None:
        self._server = Server("Valhalla", url)
        self.name = self._server.name

    def open(self, progress: Progress) -> str:
        status = progress.call(lambda: self._server.ask("/status"))
        if "version" not in status:
            raise RoutingFailed(f"{self.name} does not answer as Valhalla does; check its URL")
        return f"valhalla {self._server.base} {status['version']} {status.get('tileset_last_modified')}"

    def _ask(self, action: str, query: dict[str, Any]) -> dict[str, Any]:
        return self._server.ask(f"/{action}", body=query)


def _locations(places: Coordinates) -> list[dict[str, float]]:
    return [{"lat": lat, "lon": lon, "search_cutoff": SNAP_METRES} for lat, lon in places.tolist()]


def _costing(restrictions: Restrictions) -> dict[str, Any]:
    # Every size is sent, and within Valhalla's range: one left out or out of range becomes that of a large lorry.
    options: dict[str, Any] = {
        "height": min(restrictions.height_metre, 10),
        "width": min(restrictions.width_metre, 10),
        "length": min(restrictions.length_metre, 50),
        "weight": min(restrictions.weight_kg / 1000, 100),
        **{_EXCLUSIONS[road]: True for road in sorted(restrictions.avoid)},
    }
    if restrictions.truck:
        options |= {"axle_load": min(restrictions.axle_kg / 1000, 40), "hazmat": bool(restrictions.tunnel_code)}
    if restrictions.top_speed_kph:
        options["top_speed"] = int(min(max(restrictions.top_speed_kph, 10), 252))
    mode = "truck" if restrictions.truck else "auto"
    return {"costing": mode, "costing_options": {mode: options}}
