"""The calls of a session."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, Self

from milkrun.booking.improver import Improver
from milkrun.booking.log import Document, State, encode, served_by, with_altered
from milkrun.booking.orders import Order
from milkrun.booking.places import store_first_travel
from milkrun.booking.pricing import LOCKED, Fit
from milkrun.booking.replanning import replan
from milkrun.booking.replica import FOUNDING, Replica
from milkrun.booking.setting import Setting, founding_document, without
from milkrun.booking.stores import MemoryStore, Store
from milkrun.plan.cargo import plain_number
from milkrun.schema import InvalidRequest, Job, MilkrunError, messages, read_document
from milkrun.schema.booking import MAX_BOOKINGS, BookingCall, read_call
from milkrun.schema.errors import shown
from milkrun.schema.notes import Notes
from milkrun.schema.wire import finite, lookup
from milkrun.travel import RoadService, add_geometry
from milkrun.travel.growing import GrowingTravel, first_travel
from milkrun.travel.legs import Legs


class SlotUnavailable(MilkrunError):
    """The order does not fit the slot. `offers` has where it does fit now."""

    def __init__(self, message: str, offers: list[dict[str, Any]]) -> None:
        super().__init__(message, 409)
        self.offers = offers

    def document(self) -> dict[str, Any]:
        document = super().document()
        document["Data"]["Offers"] = self.offers
        return document


class Session:
    """A fleet, its slots and its bookings. Any number of threads and processes may have one open."""

    def __init__(
        self, store: Store, *, roads: RoadService | None = None, clock: Callable[[], float] = time.time
    ) -> None:
        """Opens the session that is in the store. `clock` is what holds lapse by."""
        self._store, self._roads, self._clock = store, roads, clock
        self._replica, self._lock = Replica(store, roads, clock), threading.Lock()
        self._improving = threading.Lock()
        self._printed: tuple[int, Document, list[str]] | None = None

    @classmethod
    def create(
        cls,
        request: bytes | str | Mapping[str, Any],
        store: Store | None = None,
        *,
        roads: RoadService | None = None,
        clock: Callable[[], float] = time.time,
    ) -> Self:
        """From a request with Slots. Its Jobs, if it has any, are booked as far as they fit."""
        store, (founding, warnings) = store or MemoryStore(), founding_document(read_document(request))
        setting = Setting(founding, {})
        if store.get(FOUNDING) is not None:
            raise MilkrunError("The store holds a session already", 409)
        is_routed = roads is not None and not setting.request.distance_matrices
        travel, jobs = first_travel(setting.request, roads), list(setting.first_jobs.values())
        first = replan(setting, GrowingTravel(setting.request, travel, roads, is_routed), jobs, {}, None, {})
        warnings += [*setting.warnings, *travel.warnings]
        if first.unplanned:
            warnings.append(f"{len(first.unplanned):,} of the request's Jobs do not fit yet: see UnplannedJobs")
        bookings = {job.id_string: {"Job": finite(job.raw), "SlotId": None} for job in jobs}
        if is_routed:
            store_first_travel(store, travel)
        change = {"Bookings": bookings, "Routes": first.routes, "Stranded": first.stranded}
        if not store.add(FOUNDING, encode(founding | {"Routed": is_routed, "Warnings": warnings, "First": change})):
            raise MilkrunError("The store holds a session already", 409)
        return cls(store, roads=roads, clock=clock)

    @property
    def warnings(self) -> list[str]:
        """About the request that the session was made from."""
        return list(self._replica.founding["Warnings"])

    @property
    def version(self) -> int:
        """It rises with each booking, cancellation or other change, but not when the search improves the plan."""
        with self._lock:
            return self._replica.refresh().last_call

    @property
    def matrix_bytes(self) -> int:
        """About how much memory its matrices take once they are in use."""
        return self._replica.matrix_bytes

    def offers(self, job: Mapping[str, Any]) -> list[dict[str, Any]]:
        """One for each slot, in order. An order that has the id of a booking is priced as a change to it."""
        with self._lock:
            state = self._open_state()
            order = self._read(job)
            return self._offers(state, order, self._replica.places.spokes_for(order.job))

    def book(self, job: Mapping[str, Any], slot_id: str, *, hold_time: float | str | None = None) -> dict[str, Any]:
        """Books an order, or changes its booking. Raises SlotUnavailable, and then any old booking stands."""
        call = read_call(BookingCall, {"Job": job, "SlotId": slot_id, "HoldTime": hold_time})
        if lookup(call.job, "IdString") is None:
            raise InvalidRequest("Job: IdString is missing")
        with self._lock:
            state, slot = self._open_state(), call.slot_id
            if slot not in self._replica.setting.slots:
                raise InvalidRequest(f"SlotId is {shown(slot)}, but the session has no such slot")
            order = self._read(call.job)
            name = order.job.id_string
            while True:
                change, cost = self._booking(state, order, slot, call.hold_time)
                if not change or self._replica.log.append(change):
                    break
                state = self._open_state()
            until = self._replica.log.state.holds.get(name)
            self._replica.pricer().restock()
        held = {"HeldUntilUnix": int(until)} if until else {}
        return {"JobId": name, "SlotId": slot, "ExtraCost": plain_number(cost), **held, "Warnings": order.warnings}

    def cancel(self, job_id: str) -> bool:
        """False if there is no such booking."""
        with self._lock:
            while job_id in self._open_state().bookings:
                self._refuse_if_tied(job_id)
                if self._replica.log.append(self._replica.dropping(job_id)):
                    return True
            return False

    def update(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """Takes CurrentDateTime and Vehicles. `Stranded` in the answer has every booking that is not in the plan."""
        replica = self._replica
        with self._lock:
            while True:
                self._open_state()
                old, notes = replica.setting, Notes()
                new = old.changed(changes, notes)
                _refuse_other_roads(old, new, replica.places)
                change, replanned = replica.replanning(new)
                if replanned.displaced:
                    raise MilkrunError(
                        f"With this change, the bookings {shown(replanned.displaced)} could not be kept. Cancel them "
                        "first, or give up the vehicle's day with CompromisedDays",
                        409,
                    )
                if replica.log.append(change):
                    break
            replica.refresh()
            replica.pricer()
        fresh = [warning for warning in new.warnings if warning not in old.warnings and "SolutionSet" not in warning]
        return {"Stranded": replanned.unplanned, "Warnings": [*notes.warnings(), *fresh]}

    def end(self) -> None:
        """Ends booking, and the search. The plan can still be read."""
        with self._lock:
            while not (self._replica.refresh().ended or self._replica.log.append({"Ended": True})):
                continue

    def plan(self) -> dict[str, Any]:
        """A SCHEDULES document with one plan. It is Finished once the session has ended."""
        with self._lock:
            state = self._replica.refresh()
            if self._printed is None or self._printed[0] != state.number:
                bench = self._replica.workbench(state.routes, state.bookings)
                plan = bench.printed(state.stranded)
                warnings = add_geometry(bench.request, [plan], self._roads) if bench.request.output_geometry else []
                self._printed = state.number, plan, [*self.warnings, *bench.model.warnings, *warnings]
            _, plan, warnings = self._printed
            return messages.schedules([plan], seconds=0, finished=state.ended, warnings=warnings)

    def request(self) -> dict[str, Any]:
        """The session as an ordinary request: each booking is a job, with its slot as its window."""
        with self._lock:
            bookings, setting = self._replica.refresh().bookings.values(), self._replica.setting
            windows = {name: {"TimeWindows": slot.time_windows} for name, slot in setting.slots.items()}
            return setting.as_request([one.order | windows.get(one.slot or "", {}) for one in bookings])

    def improve(self, should_stop: Callable[[], bool] | None = None) -> int | None:
        """Searches until it finds nothing more, and returns the `version` for which that is so. None if it was stopped.

        It holds up no other call, though in the same process it takes turns with them at Python's lock.
        """
        with self._improving:
            return self._improver.run(should_stop or (lambda: False))

    @cached_property
    def _improver(self) -> Improver:
        return Improver(Replica(self._store, self._roads, self._clock))

    def _open_state(self) -> State:
        state = self._replica.refresh()
        if state.ended:
            raise MilkrunError("The session has ended, so only its plan and its request can be read", 409)
        return state

    def _read(self, job: object) -> Order:
        order = self._replica.reader.read(job)
        self._refuse_if_tied(order.job.id_string)
        return order

    def _refuse_if_tied(self, name: str) -> None:
        if self._replica.setting.is_tied(name):
            raise InvalidRequest(
                f"Job {shown(name)}: the session's request ties it to other jobs, so it cannot be changed"
            )

    def _is_booked(self, state: State, order: Order, slot: str) -> bool:
        name = order.job.id_string
        booking = state.bookings.get(name)
        if booking is None or booking.slot != slot or not self._replica.pricer().is_planned(name):
            return False
        return without(booking.order, Job, ["IdString"]) == without(order.document, Job, ["IdString"])

    def _offers(self, state: State, order: Order, spokes: Legs | None) -> list[Document]:
        pricer, offers = self._replica.pricer(), list[Document]()
        pricer.take_up(order.job, spokes)
        is_full = len(state.bookings) >= MAX_BOOKINGS and order.job.id_string not in state.bookings
        for slot in self._replica.setting.slots:
            price = 0.0 if self._is_booked(state, order, slot) else "SESSION_FULL" if is_full else pricer.price(slot)
            outcome = {"Code": price} if isinstance(price, str) else {"ExtraCost": plain_number(price)}
            offers.append({"SlotId": slot, "Available": "Code" not in outcome, **outcome})
        return offers

    def _booking(self, state: State, order: Order, slot: str, hold_seconds: int | None) -> tuple[Document, float]:
        """The change that books it, which is empty if there is nothing to change, and what it adds to Cost."""
        name, until = order.job.id_string, self._clock() + hold_seconds if hold_seconds else None
        if self._is_booked(state, order, slot):
            # A hold that arrives again late must not undo the confirmation that overtook it.
            return {"Holds": {name: until}} if name in state.holds else {}, 0.0
        spokes = self._replica.places.spokes_for(order.job)
        has_room = len(state.bookings) < MAX_BOOKINGS or name in state.bookings
        fit = self._fit(state, order, slot, spokes) if has_room else None
        if fit is None:
            offers = self._offers(state, order, spokes)
            code = next(offer.get("Code") for offer in offers if offer["SlotId"] == slot)
            why = "its run is locked" if code == LOCKED else f"slot {shown(slot)} is not available to it ({code})"
            raise SlotUnavailable(f"Job {shown(name)}: {why}", offers)
        change: Document = {"Bookings": {name: {"Job": order.document, "SlotId": slot}}, "Holds": {name: until}}
        if spokes is not None:
            change["Places"] = [self._replica.places.stored(order.job.point, spokes)]
        return change | {"Routes": fit.routes}, fit.cost

    def _fit(self, state: State, order: Order, slot: str, spokes: Legs | None) -> Fit | None:
        """An offer may have been made on a plan that the search has since replaced. That plan is then taken back."""
        for routes in (state.routes, *reversed(state.earlier)):
            if routes is not state.routes and served_by(routes) != served_by(state.routes):
                break  # the search has since found a place for a stranded booking, which comes first
            pricer = self._replica.pricer(routes)
            pricer.take_up(order.job, spokes)
            if fit := pricer.place(slot):
                return Fit(fit.cost, self._replica.differences(with_altered(routes, fit.routes)))
        return None


def _refuse_other_roads(old: Setting, new: Setting, places: GrowingTravel) -> None:
    known = places.travel([]).places
    for before, after in zip(old.request.vehicles, new.request.vehicles, strict=True):
        fixed = [(one.type, one.carrying_weight_kg, one.max_load_weight_kg) for one in (before, after)]
        if fixed[0] != fixed[1] or any(point not in known for point in (after.start_point, after.end_point) if point):
            raise InvalidRequest(
                f"Vehicle {shown(after.id_string)}: its Type and weights cannot change in a session, and it may start "
                "and end only at places that the session's request has"
            )
