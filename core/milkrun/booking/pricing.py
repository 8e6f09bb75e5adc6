"""Tries an order in a plan, on tables that stay in memory. Every trial is rolled back: only `show` changes the plan."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from milkrun.booking.log import AlteredRoutes, Booking, Routes, names_on
from milkrun.booking.orders import OrderReader
from milkrun.booking.setting import Setting
from milkrun.booking.workbench import Workbench
from milkrun.jit import array
from milkrun.plan.reasons import Reasons
from milkrun.problem.roads import road_tables
from milkrun.problem.spare_rows import SpareRows, kind_of
from milkrun.problem.tables import DAY, NONE
from milkrun.schema import Job, MilkrunError
from milkrun.search.operators.orders import added_cost, place_order, replace_in_place, settle, sort_routes, withdraw
from milkrun.search.state.journal import roll_back
from milkrun.travel.growing import GrowingTravel
from milkrun.travel.legs import Legs

LOCKED = "LOCKED"

_SPARE = "\x1espare"
_LEAST_SPARES, _SPARE_SHARE = 48, 0.25  # so a model is built about twenty times on the way to 5,000 bookings
_KINDS_WITH_SPARES = 16
# Walks that may fail for one slot, and in one route. A booking then goes on with no limit, and other random choices.
_OFFER_WALKS, _OFFER_WALKS_A_ROUTE, _ALL_WALKS = 40, 3, 10_000
_BOOKING_TRIES = 4
# From this size the bounds allow for the breaks that each route has now. They then miss the odd gap, but a large plan
# has many, and without it the walks would be spent on those that only look free.
_PADDED_FROM = 1000
_PACE_MARGIN = 0.97


class Fit(NamedTuple):
    cost: float
    routes: AlteredRoutes  # empty unless it was asked for


class Pricer:
    def __init__(self, setting: Setting, reader: OrderReader, places: GrowingTravel) -> None:
        self.setting, self._reader, self._places = setting, reader, places
        any_order = setting.request.jobs[-1]
        self._examples: dict[Hashable, Job] = {kind_of(any_order): any_order}  # the latest used comes last
        self._bench: Workbench | None = None
        self._routes: Routes = {}
        self._bounded, self._is_layered = 0, False
        self._bookings: Mapping[str, Booking] = {}

    def show(self, routes: Routes, bookings: Mapping[str, Booking]) -> None:
        """Makes this the plan that orders are tried in."""
        shown, self._routes, self._bookings = self._routes, routes, bookings
        if self._bench is None or self._is_outgrown(self._bench):
            self._build()
        elif routes is not shown:
            bench, self._bench = self._bench, None  # so that a failure on the way leaves nothing half changed
            altered = {
                shift: routes.get(shift) for shift in routes | shown if routes.get(shift) is not shown.get(shift)
            }
            names = [name for route in altered.values() if route for name in names_on(route)]
            if all(self._has_row(bench, name) for name in names):
                bench.install(altered)
                self._bench = bench
                self._bound_paces(self._places.count)
            else:
                self._build()

    def restock(self) -> None:
        """Builds the next model now, if the next offer would have to."""
        if any(len(rows) < 2 for rows in self._spares.values()):
            self._build()

    @property
    def bench(self) -> Workbench:
        assert self._bench is not None
        return self._bench

    def is_planned(self, name: str) -> bool:
        return self._planned_row(name) != NONE

    def is_locked(self, name: str) -> bool:
        row = self._planned_row(name)
        return row != NONE and bool(array(self.bench.problem.tasks).locked[row])

    def take_up(self, job: Job, spokes: Legs | None) -> None:
        """Makes this the order that is tried. If it has the id of a booking, it is tried in place of that."""
        kind = kind_of(job)
        self._examples[kind] = self._examples.pop(kind, job)
        if not self._spares.get(kind):
            self._build()
        if spokes is not None:
            self._places.try_out(spokes)
            self._bound_paces(self._places.count + 1, self._places.count)
        self._job, self._row, self._old = job, self._spares[kind][-1], self._planned_row(job.id_string)
        self._write(self.bench, self._row, job)

    def price(self, slot: str) -> float | str:
        """What the order would add to Cost, or the code of the reason why it does not fit."""
        if refusal := self._choose(slot):
            return refusal
        if fit := self._fit(slot, 0, with_routes=False):
            return fit.cost
        self.bench.builder.prospects.forget(self._row)
        return self._reasons.of(self._row)["Code"]

    def place(self, slot: str, tries: int = _BOOKING_TRIES) -> Fit | None:
        """It first does just what `price` does, so it finds whatever that found."""
        fits = (self._fit(slot, number, with_routes=True) for number in range(tries))
        return None if self._choose(slot) else next(filter(None, fits), None)

    def without(self, name: str, *, by_force: bool = False) -> AlteredRoutes | None:
        """None if the plan is illegal without the booking, as when the way by it is quicker than the direct one."""
        row, search = self._planned_row(name), self.bench.search
        if row == NONE:
            return {}
        self._begin(1)
        try:
            if withdraw(search, row) and settle(search):
                return self._altered()
            roll_back(search)
            if by_force and not replace_in_place(search, row, NONE):
                withdraw(search, row)
            return self._altered() if by_force else None
        finally:
            roll_back(search)

    def _is_outgrown(self, bench: Workbench) -> bool:
        is_padded = len(self._bookings) >= _PADDED_FROM
        return bench.model.travel.legs is not self._places.legs or bool(bench.search.mode.padding) != is_padded

    def _choose(self, slot: str) -> str | None:
        """Gives the order's row the slot's window. Returns the code of any reason why there is no need to try it."""
        chosen, job, now = self.setting.slots[slot], self._job, self.setting.request.now
        if self._old != NONE and self.is_locked(job.id_string):
            return LOCKED
        is_past = now is not None and (chosen.day - 1) * DAY + chosen.window[1] < now
        if is_past or chosen.day not in job.possible_days or job.day not in (None, chosen.day):
            return "TIME_WINDOW"
        self._rows.copy_window(self._row, self._slot_rows[slot])
        return None

    def _fit(self, slot: str, number: int, *, with_routes: bool) -> Fit | None:
        search, row, old = self.bench.search, self._row, self._old
        self._begin(number)
        try:
            is_placed = (old == NONE or withdraw(search, old)) and place_order(search, row)
            if not (is_placed and self._settles()):
                roll_back(search)
                if not (self._stays_put(slot) and replace_in_place(search, old, row) and self._settles()):
                    return None
            return Fit(added_cost(search), self._altered() if with_routes else {})
        finally:
            roll_back(search)

    def _stays_put(self, slot: str) -> bool:
        """An order that has only grown may be absorbed where it is."""
        places = array(self.bench.problem.tasks).place
        booking = self._bookings[self._job.id_string] if self._old != NONE else None
        return booking is not None and booking.slot in (slot, None) and places[self._old] == places[self._row]

    def _begin(self, number: int) -> None:
        """The same plan and number lead to the same choices, in any process."""
        search, settings = self.bench.search, self.bench.searcher.settings
        sort_routes(search)
        search.random = number + 1
        settings.walks_failed, settings.failures_per_route = (
            (_ALL_WALKS, _ALL_WALKS) if number else (_OFFER_WALKS, _OFFER_WALKS_A_ROUTE)
        )

    def _settles(self) -> bool:
        bench, journal = self.bench, self.bench.search.journal
        if not settle(bench.search):
            return False
        if bench.search.blame < 1e-9:
            return True
        old = array(journal.routes)[: journal.route_count]
        return bench.is_sound(old.shift.tolist(), int(np.bitwise_or.reduce(old.faults[old.days > 0])))

    def _altered(self) -> AlteredRoutes:
        journal = self.bench.search.journal
        return self.bench.stored(array(journal.routes).shift[: journal.route_count].tolist())

    def _planned_row(self, name: str) -> int:
        row = self.bench.rows.get(name, NONE)
        return row if row != NONE and self.bench.route_of[row] != NONE else NONE

    def _has_row(self, bench: Workbench, name: str) -> bool:
        """A booking that is new, or has changed, takes a spare one if there is one."""
        booking = self._bookings[name]
        if self._written.get(name) is booking:
            return True
        job = self._reader.job_of(name, booking)
        if booking.slot is None or not self._spares.get(kind_of(job)):
            return False
        row = self._spares[kind_of(job)].pop()
        self._write(bench, row, job)
        self._rows.copy_window(row, self._slot_rows[booking.slot])
        self._rows.keep(row)
        bench.rows[name], self._written[name] = row, booking
        return True

    def _write(self, bench: Workbench, row: int, job: Job) -> None:
        self._rows.write(row, job, self._places.place_of(job))
        bench.searcher.forget(row)

    def _bound_paces(self, places: int, first: int | None = None) -> None:
        """Where times change with the hour, the bounds know the least that they fall to. A new place may lower it."""
        bench, first = self.bench, self._bounded if first is None else first
        roads, self._bounded = array(bench.problem.roads), self._places.count
        if first == places or not self._is_layered:
            return
        legs = self._places.legs
        spokes = np.concatenate([legs[:, first:places, :places], legs[:, :places, first:places].swapaxes(1, 2)], axis=1)
        paces = road_tables(replace(bench.model.travel, legs=spokes, lat=np.zeros(spokes.shape[1])))["roads"].pace
        if (lower := paces < roads.pace).any():
            roads.pace[lower] = _PACE_MARGIN * paces[lower]
            bench.install(self._routes)

    def _build(self) -> None:
        self._bench = None
        jobs = [self._reader.job_of(name, booking) for name, booking in self._bookings.items()]
        self._examples = dict(list(self._examples.items())[-_KINDS_WITH_SPARES:])
        booked, any_order, first_slot = (
            Counter(map(kind_of, jobs)),
            self.setting.request.jobs[-1],
            next(iter(self.setting.slots)),
        )
        stand_ins = {slot: self._stand_in(any_order, slot, "slot") for slot in self.setting.slots}
        spares = {
            kind: [
                self._stand_in(example, first_slot, f"{number} {spare}")
                for spare in range(max(_LEAST_SPARES, int(_SPARE_SHARE * booked[kind])))
            ]
            for number, (kind, example) in enumerate(self._examples.items())
        }
        spare_jobs = [job for own in spares.values() for job in own]
        self._places.make_room(len(spare_jobs) + 1)
        bench = Workbench(self.setting, self._places, [*jobs, *stand_ins.values(), *spare_jobs])
        self._spares = {kind: [bench.rows[job.id_string] for job in own] for kind, own in spares.items()}
        self._slot_rows = {slot: bench.rows[job.id_string] for slot, job in stand_ins.items()}
        self._rows, self._reasons, self._written = SpareRows(bench.model), Reasons(bench.builder), dict(self._bookings)
        self._bounded, self._is_layered = self._places.count, bool(array(bench.problem.roads).layered.any())
        bench.model.stranded = {}
        # Every place is found by a look at all the gaps, and confirmed by the walk.
        bench.searcher.look_everywhere(_OFFER_WALKS)
        bench.searcher.settings.walks_kept = 1
        traits, bench.search.mode.upsizing = bench.search.traits, bench.search.traits.mixed_fleet
        array(traits.plain)[:], traits.lacks_roads = False, False
        bench.search.mode.padding = len(self._bookings) >= _PADDED_FROM
        bench.install(self._routes)
        if not all(bench.routes["days"][shift] for shift in self._routes):
            raise MilkrunError(
                "A route of the session's plan is impossible under this release; update the session", 500
            )
        self._bench = bench

    def _stand_in(self, example: Job, slot: str, label: str) -> Job:
        """It has a site of its own, at a place that the request has."""
        name, any_order = f"{_SPARE} {label} {slot}", self.setting.request.jobs[-1]
        own = {
            "id_string": name,
            "customer_id_string": name,
            "point": any_order.point,
            "quantities": any_order.quantities,
        }
        return example.model_copy(update=own | {"time_windows": self._reader.windows[slot]})
