"""The interface to a routing service."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from milkrun.schema import RoutingFailed
from milkrun.travel.globe import Coordinates, LatLon
from milkrun.travel.legs import Floats, Legs
from milkrun.travel.progress import Progress
from milkrun.travel.restrictions import Restrictions

SNAP_METRES = 500  # a place further than this from any road is off the map


class Journey(NamedTuple):
    metres: float
    seconds: float
    line: list[LatLon]

    @classmethod
    def from_osrm(cls, reply: dict[str, Any]) -> Journey:
        route = reply["routes"][0]
        line = [(lat, lon) for lon, lat in route["geometry"]["coordinates"]]
        return cls(route["distance"], route["duration"], line)


class TooLarge(RoutingFailed):
    """The service wants a smaller matrix."""


class RoadService(ABC):
    """A source of real journeys. Its methods raise RoutingFailed, and are called from several threads at once."""

    name: str  # for messages; it holds no secret
    block: tuple[int, int] = (100, 100)  # the sides of one call's matrix
    parallel: int = 2  # calls at a time
    max_cells: int | None = None  # for one run
    dollars_a_cell: float = 0
    misses_routes: bool = False  # its matrices can lack a route that `journey` finds
    before_asking: Callable[[int], None] | None = None  # is told how many cells will be asked for, and may raise

    @abstractmethod
    def open(self, progress: Progress) -> str:
        """Get ready, and return a text that changes when cached answers should no longer be used."""

    @abstractmethod
    def honoured(self, wanted: Restrictions, places: Coordinates) -> Restrictions:
        """The part of the restrictions that the service obeys. The other methods are given only such parts."""

    @abstractmethod
    def matrix(self, sources: Coordinates, targets: Coordinates, restrictions: Restrictions) -> Legs:
        """`int32[sources, targets, 2]`: metres and seconds, or NO_ROUTE twice."""

    @abstractmethod
    def journey(self, start: LatLon, end: LatLon, restrictions: Restrictions) -> Journey | None: ...

    def caveats(self, wanted: Restrictions, honoured: Restrictions) -> list[str]:
        """Warnings about restrictions that are obeyed only roughly."""
        return []

    def locate(self, places: Coordinates, restrictions: Restrictions) -> Floats:
        """Metres from each place to the road that stands in for it. One that is too far is put in no matrix."""
        return np.zeros(len(places))

    def accepts(self, sources: Coordinates, targets: Coordinates) -> bool:
        """Whether one call can take this part of a block. It must accept a single pair."""
        return True
