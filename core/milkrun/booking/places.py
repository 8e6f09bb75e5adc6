"""A session's matrices. What a routing service has answered is stored, so that it is asked once and all agree."""

from __future__ import annotations

import hashlib
import io
import secrets
from typing import Any

import numpy as np

from milkrun.booking.stores import Store
from milkrun.schema import Job, MilkrunError, Point, Request
from milkrun.schema.booking import MAX_PLACES
from milkrun.travel import RoadService, Travel
from milkrun.travel.growing import GrowingTravel, first_travel
from milkrun.travel.legs import Legs
from milkrun.travel.streams import read_array, read_header, write_array, write_header

_FORMAT = "milkrun-spokes/1"
_FIRST = "travel"
# The spokes of so many places are stored together too, so that a new process makes few reads.
_BUNDLE = 100


def store_first_travel(store: Store, travel: Travel) -> None:
    content = io.BytesIO()
    travel.save(content)
    store.put(_FIRST, content.getvalue())


class Places(GrowingTravel):
    def __init__(self, store: Store, request: Request, roads: RoadService | None, is_routed: bool) -> None:
        first = Travel.load(io.BytesIO(store.get(_FIRST) or b"")) if is_routed else first_travel(request, None)
        super().__init__(request, first, roads, is_routed)
        self._store, self._asked = store, dict[Point, Legs]()

    def catch_up(self, places: list[list[Any]]) -> None:
        """`places` are the state's."""
        missing = len(places) - (self.count - self.first_count)
        self.make_room(missing + 1)  # and for one to be tried
        bundle: list[Legs] = []
        for number in range(self.count - self.first_count, len(places)):
            *coordinates, name = places[number]
            point, index = Point(*coordinates), number % _BUNDLE
            if not self.is_routed:
                self.add(point, self.spokes(point))
                continue
            if index == 0 or not bundle:
                is_far_behind = missing > 2 and number - index + _BUNDLE <= len(places)
                bundle = self._read(f"spokes/bundle-{number // _BUNDLE}") if is_far_behind else []
            self.add(point, bundle[index] if bundle else self._read(name)[0])

    def spokes_for(self, job: Job) -> Legs | None:
        """None if its place is not new. Raises RoutingFailed."""
        if self.place_of(job) < self.count:
            return None
        if self.count >= MAX_PLACES:
            raise MilkrunError(f"The session has its limit of {MAX_PLACES:,} places", 429)
        point = job.point
        if not self.is_routed:
            return self.spokes(point)
        # The booking may come to another process than the offer did.
        name = f"spokes/asked-{hashlib.sha256(repr(point[:2]).encode()).hexdigest()[:32]}"
        known = self._asked.get(point)
        known = next(iter(self._read(name)), None) if known is None else known
        spokes = self.spokes(point, known)
        if known is None or known.shape[2] < spokes.shape[2]:
            self._write(name, [spokes])
        self._asked = {point: spokes}
        return spokes

    def stored(self, point: Point, spokes: Legs) -> list[Any]:
        """A new place, as the state lists it."""
        if not self.is_routed:
            return [*point, None]
        self._write(name := f"spokes/{secrets.token_hex(8)}", [spokes])
        bundles, beyond = divmod(self.count - self.first_count, _BUNDLE)
        if bundles and not beyond:
            whole = [self.spokes_of(place) for place in range(self.count - _BUNDLE, self.count)]
            self._write(f"spokes/bundle-{bundles - 1}", whole)
        return [*point, name]

    def _write(self, name: str, spokes: list[Legs]) -> None:
        content = io.BytesIO()
        write_header(content, _FORMAT, " ".join(str(one.shape[2]) for one in spokes))
        for one in spokes:
            write_array(content, one)
        self._store.put(name, content.getvalue())

    def _read(self, name: str) -> list[Legs]:
        if (stored := self._store.get(name)) is None:
            return []
        content = io.BytesIO(stored)
        counts = map(int, read_header(content, _FORMAT).split())
        return [read_array(content, (len(self.legs), 2, count, 2), np.int32) for count in counts]
