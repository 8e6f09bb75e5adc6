"""OSRM: very fast matrices, for the one vehicle that its map was built for."""

from __future__ import annotations

from typing import Any
from urllib.parse import quote

import numpy as np
import polyline

from milkrun.schema import RoutingFailed
from milkrun.travel.globe import Coordinates, LatLon
from milkrun.travel.legs import NO_ROUTE, Floats, Legs, pack
from milkrun.travel.progress import Progress
from milkrun.travel.restrictions import Restrictions
from milkrun.travel.roads.http import Server
from milkrun.travel.roads.service import SNAP_METRES, Journey, RoadService, TooLarge

_CLASSES = {"TOLL_ROAD": "toll", "MOTORWAY": "motorway", "BOAT_FERRY": "ferry", "TUNNEL": "tunnel"}
# osrm-routed drops the connection, with no reply, once a call's headers pass a size that its table limit sets. Every
# setting allows this much, and so do proxies.
_LONGEST_CALL = 7_500
_FEW = 3  # places, which are sent as plain numbers so that a log can be read


class Osrm(RoadService):
    block = (400, 400)  # about what fits in one call

    def __init__(self, url: str) -> None:
        self._server = Server("OSRM", url)
        self.name = self._server.name

    def open(self, progress: Progress) -> str:
        reply = progress.call(lambda: self._ask("nearest", np.zeros((1, 2)), Restrictions()))
        if reply.get("code") != "NoSegment":
            self._checked(reply)
        # Few maps are given a data version, but a waypoint's hint carries the checksum of the graph.
        return f"osrm {self._server.base} {reply.get('data_version')} {reply.get('waypoints')}"

    def honoured(self, wanted: Restrictions, places: Coordinates) -> Restrictions:
        # Which classes can be excluded together is fixed with the map; the stock profile takes one at a time.
        obeyed = Restrictions(truck=False)
        for road in _CLASSES:
            more = Restrictions(truck=False, avoid=obeyed.avoid | {road})
            if road in wanted.avoid and self._ask("nearest", places[:1], more).get("code") in ("Ok", "NoSegment"):
                obeyed = more
        return obeyed

    def locate(self, places: Coordinates, restrictions: Restrictions) -> Floats:
        # A one-row table snaps many places in one call. It needs two, so the first is given twice.
        reply = self._ask("table", np.concatenate([places[:1], places]), restrictions, "sources=0&generate_hints=false")
        return np.array([point["distance"] for point in self._checked(reply)["destinations"][1:]], float)

    def accepts(self, sources: Coordinates, targets: Coordinates) -> bool:
        count = len(sources) + len(targets)
        indices = count * (len(str(count)) + 1)
        return indices < _LONGEST_CALL and indices + len(_path(np.concatenate([sources, targets]))) < _LONGEST_CALL

    def matrix(self, sources: Coordinates, targets: Coordinates, restrictions: Restrictions) -> Legs:
        indices = [str(index) for index in range(len(sources) + len(targets))]
        sides = f"sources={';'.join(indices[: len(sources)])}&destinations={';'.join(indices[len(sources) :])}"
        query = f"annotations=distance,duration&generate_hints=false&{sides}"
        reply = self._checked(self._ask("table", np.concatenate([sources, targets]), restrictions, query))
        # Two places on one stretch of road can come out slightly less than nothing apart.
        legs = pack(*(np.maximum(np.array(reply[key], float), 0) for key in ("distances", "durations")))
        # It snaps to a road however far away. Its `radiuses` would fail the whole table instead.
        legs[[point["distance"] > SNAP_METRES for point in reply["sources"]]] = NO_ROUTE
        legs[:, [point["distance"] > SNAP_METRES for point in reply["destinations"]]] = NO_ROUTE
        return legs

    def journey(self, start: LatLon, end: LatLon, restrictions: Restrictions) -> Journey | None:
        query = f"overview=full&geometries=geojson&radiuses={SNAP_METRES};{SNAP_METRES}"
        reply = self._ask("route", np.array([start, end]), restrictions, query)
        if reply.get("code") == "NoRoute":
            # Places on one stray stretch of road stay there when asked about alone, but move to the main
            # network in a table with others. A third, distant place gets them moved as the matrix had them.
            table = self._checked(self._ask("table", np.array([start, end, (0, 0)]), restrictions))
            if max(point["distance"] for point in table["sources"][:2]) <= SNAP_METRES:
                moved = np.array([point["location"][::-1] for point in table["sources"][:2]])
                reply = self._ask("route", moved, restrictions, query)
        return None if reply.get("code") in ("NoRoute", "NoSegment") else Journey.from_osrm(self._checked(reply))

    def _ask(self, action: str, places: Coordinates, restrictions: Restrictions, query: str = "") -> dict[str, Any]:
        excluded = ",".join(sorted(_CLASSES[road] for road in restrictions.avoid))
        query = "&".join(filter(None, [query, excluded and f"exclude={excluded}"]))
        return self._server.ask(f"/{action}/v1/driving/{_path(places)}", query)

    def _checked(self, reply: dict[str, Any]) -> dict[str, Any]:
        if reply.get("code") == "Ok":
            return reply
        failure = TooLarge if reply.get("code") == "TooBig" else RoutingFailed
        raise failure(f"{self.name} refused a call: {reply.get('message', 'it does not answer as OSRM does')}")


def _path(places: Coordinates) -> str:
    if len(places) <= _FEW:
        return ";".join(f"{lon:.6f},{lat:.6f}" for lat, lon in places.tolist())
    return f"polyline6({quote(polyline.encode(places.tolist(), 6), safe='')})"
