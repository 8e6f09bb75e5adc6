"""A session's numbered changes, and the state that they add up to.

A change is made by storing it under the next number, if that is free. It holds the routes that it altered, so another
process catches up without searching, and all agree on the plan.
"""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any

from milkrun.booking.stores import Store
from milkrun.schema import Job, MilkrunError

Document = dict[str, Any]
Routes = dict[int, Document]  # by the shift that each starts on
AlteredRoutes = dict[int, Document | None]

FORMAT = 1

_CHECKPOINT = "checkpoint"
_CHANGES_A_CHECKPOINT = 100


def encode(document: Document) -> bytes:
    return json.dumps({"Format": FORMAT, **document}, separators=(",", ":")).encode()


def decode(content: bytes) -> Document:
    document: Document = json.loads(content)
    if document["Format"] > FORMAT:
        raise MilkrunError(f"The session was stored by a later release of Milkrun, in format {document['Format']}", 500)
    return document


def with_altered(routes: Routes, altered: AlteredRoutes) -> Routes:
    return {shift: route for shift, route in (routes | altered).items() if route is not None}


def names_on(route: Document) -> list[str]:
    """A stop is a job's id, or else a list."""
    return [stop for stop in route["Stops"] if isinstance(stop, str)]


def served_by(routes: Routes) -> set[str]:
    return {name for route in routes.values() for name in names_on(route)}


@dataclass(eq=False)
class Booking:
    """It never changes: a changed order is another Booking."""

    order: Document
    slot: str | None  # None for a job that came with the session's request
    job: Job | None = None  # once it has been read


@dataclass
class State:
    """`routes` and `fleet` are replaced and never changed, so whoever holds them can tell whether they still stand."""

    number: int = 0
    bookings: dict[str, Booking] = field(default_factory=dict)
    holds: dict[str, float] = field(default_factory=dict)  # when each lapses
    routes: Routes = field(default_factory=dict)
    places: list[list[Any]] = field(default_factory=list)  # the point of each, and the name of its stored legs
    fleet: Document = field(default_factory=dict)  # how it differs from the request's: see `Setting`
    stranded: dict[str, int] = field(default_factory=dict)  # booking -> the shift that was lost
    ended: bool = False
    last_call: int = 0  # the last change that was not the search's
    earlier: list[Routes] = field(default_factory=list)  # the plans that the search has replaced since then
    last_checkpoint: int = 0

    def apply(self, change: Document) -> None:
        self.number += 1
        if change.get("Search"):
            self.earlier.append(self.routes)
        else:
            self.earlier, self.last_call = [], self.number
            if self.number - self.last_checkpoint >= _CHANGES_A_CHECKPOINT:
                self.last_checkpoint = self.number
        for name, booking in change.get("Bookings", {}).items():
            self.stranded.pop(name, None)
            if booking is None:
                del self.bookings[name]
            else:
                self.bookings[name] = Booking(booking["Job"], booking["SlotId"])
        self.holds = {name: until for name, until in (self.holds | change.get("Holds", {})).items() if until}
        if altered := change.get("Routes"):
            self.routes = with_altered(self.routes, {int(shift): route for shift, route in altered.items()})
        self.places += change.get("Places", [])
        self.fleet, self.stranded = change.get("Fleet", self.fleet), dict(change.get("Stranded", self.stranded))
        self.ended |= change.get("Ended", False)

    def as_one_change(self) -> Document:
        return {
            "Bookings": {name: {"Job": one.order, "SlotId": one.slot} for name, one in self.bookings.items()},
            "Holds": self.holds,
            "Routes": self.routes,
            "Places": self.places,
            "Fleet": self.fleet,
            "Stranded": self.stranded,
            "Ended": self.ended,
        }


class Log:
    def __init__(self, store: Store, first: Document) -> None:
        """The first change is stored with the request, so that a session is made whole or not at all."""
        self._store, self.state = store, State()
        self.state.apply(first)
        self._skip_to_checkpoint()

    def catch_up(self) -> State:
        read = 0
        while (content := self._store.get(f"changes/{self.state.number + 1}")) is not None:
            self.state.apply(decode(content))
            if (read := read + 1) == _CHANGES_A_CHECKPOINT:
                self._skip_to_checkpoint()
        return self.state

    def append(self, change: Document) -> bool:
        """False if another change has taken its number."""
        state, content = self.state, encode(change)
        if not self._store.add(f"changes/{state.number + 1}", content):
            return False
        state.apply(decode(content))
        if state.last_checkpoint == state.number:
            self._store.put(_CHECKPOINT, encode({"Number": state.number, **state.as_one_change()}))
        return True

    def _skip_to_checkpoint(self) -> None:
        content = self._store.get(_CHECKPOINT)
        checkpoint = decode(content) if content else {"Number": 0}
        if (number := checkpoint["Number"]) > self.state.number:
            self.state = State(number=number - 1)
            self.state.apply(checkpoint)
            self.state.last_checkpoint = number
