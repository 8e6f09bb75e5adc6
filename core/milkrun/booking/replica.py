"""One process's copy of a session. Its parts are made when they are first wanted, and follow the log from then on."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from functools import cached_property

from milkrun.booking.log import AlteredRoutes, Booking, Document, Log, Routes, State, decode
from milkrun.booking.orders import OrderReader
from milkrun.booking.places import Places
from milkrun.booking.pricing import Pricer
from milkrun.booking.replanning import Replanned, as_a_seed, disowned, locked_as_planned, replan
from milkrun.booking.setting import Setting
from milkrun.booking.stores import Store
from milkrun.booking.workbench import Workbench
from milkrun.schema import Job, MilkrunError
from milkrun.travel import RoadService

FOUNDING = "session"


class Replica:
    def __init__(self, store: Store, roads: RoadService | None, clock: Callable[[], float]) -> None:
        if (content := store.get(FOUNDING)) is None:
            raise MilkrunError("The store holds no session", 404)
        self._store, self._roads, self._clock = store, roads, clock
        self.founding = decode(content)
        self.log = Log(store, self.founding["First"])
        self._setting: Setting | None = None
        self._pricer: Pricer | None = None
        self._seeds = itertools.count()

    def refresh(self) -> State:
        """Catches up, and drops the holds that have lapsed."""
        while True:
            state, now = self.log.catch_up(), self._clock()
            lapsed = next((name for name, until in state.holds.items() if until <= now), None)
            if lapsed is None:
                return state
            self.log.append(self.dropping(lapsed))

    @cached_property
    def _first_setting(self) -> Setting:
        return Setting(self.founding, {})

    @property
    def setting(self) -> Setting:
        fleet = self.log.state.fleet
        if self._setting is None or self._setting.fleet is not fleet:
            self._setting = Setting(self.founding, fleet) if fleet else self._first_setting
        return self._setting

    @cached_property
    def reader(self) -> OrderReader:
        return OrderReader(self._first_setting, self.founding["Routed"])

    @cached_property
    def _places(self) -> Places:
        return Places(self._store, self._first_setting.request, self._roads, self.founding["Routed"])

    @property
    def places(self) -> Places:
        self._places.catch_up(self.log.state.places)
        return self._places

    @property
    def matrix_bytes(self) -> int:
        return self._places.legs.nbytes if "_places" in self.__dict__ else 8 * len(self.log.state.places) ** 2

    def jobs(self, bookings: dict[str, Booking]) -> list[Job]:
        return [self.reader.job_of(name, booking) for name, booking in bookings.items()]

    def workbench(self, routes: Routes, bookings: dict[str, Booking]) -> Workbench:
        """A new one, with the plan on it."""
        bench = Workbench(self.setting, self.places, self.jobs(bookings), seed=next(self._seeds))
        bench.load(routes)
        return bench

    def pricer(self, routes: Routes | None = None, bookings: dict[str, Booking] | None = None) -> Pricer:
        """On the plan as it stands, unless another is given."""
        state, places = self.log.state, self.places
        if self._pricer is None or self._pricer.setting is not self.setting:
            self._pricer = Pricer(self.setting, self.reader, places)
        self._pricer.show(state.routes if routes is None else routes, state.bookings if bookings is None else bookings)
        return self._pricer

    def differences(self, routes: Routes) -> AlteredRoutes:
        """What turns the plan into this one."""
        now = self.log.state.routes
        return {shift: routes.get(shift) for shift in now | routes if routes.get(shift) is not now.get(shift)}

    def dropping(self, name: str) -> Document:
        """The change that takes a booking away."""
        gone, pricer = {"Bookings": {name: None}, "Holds": {name: None}}, self.pricer()
        if pricer.is_locked(name):
            return gone | self.replanning(self.setting.changed({}), name)[0]
        return gone | {"Routes": pricer.without(name, by_force=True)}

    def replanning(self, new: Setting, dropped: str | None = None) -> tuple[Document, Replanned]:
        """The change that moves the plan to another setting."""
        state, old, places, jobs = self.log.state, self.setting, self.places, self.jobs(self.log.state.bookings)
        printed = as_a_seed(old, places, jobs, state.routes)
        if dropped is not None:
            printed = disowned(printed, dropped)
        new = locked_as_planned(old, new, state.routes, printed)
        kept = [job for job in jobs if job.id_string != dropped]
        replanned = replan(new, places, kept, state.routes, printed, state.stranded)
        return {"Fleet": new.fleet, "Routes": replanned.routes, "Stranded": replanned.stranded}, replanned
