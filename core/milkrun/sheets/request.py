"""Puts sheets together into a request, and says in which row and column any fault lies."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from milkrun.schema import InvalidRequest, Request, read_request
from milkrun.schema.checks.amounts import quantity_count
from milkrun.schema.defaults import stock_types
from milkrun.schema.errors import Fault
from milkrun.schema.limits import MAX_FAULTS
from milkrun.schema.reader import no_garbage_collection, read_keys
from milkrun.schema.spread import LatLon
from milkrun.schema.v1 import convert_v1, is_v1
from milkrun.schema.wire import fold, lookup
from milkrun.sheets import fleet as fleets
from milkrun.sheets.addresses import place_addresses
from milkrun.sheets.columns import Choices, Columns, read_columns
from milkrun.sheets.contents import tables_in
from milkrun.sheets.geocoders import Geocoder
from milkrun.sheets.loads import Room, in_order, rooms_for
from milkrun.sheets.reading import Reading, Refused, RowFault
from milkrun.sheets.rows import Keys
from milkrun.sheets.sites import Context, Entry, look_at_cells, read_depots, read_orders
from milkrun.sheets.table import Corrections, Source, Table
from milkrun.sheets.vocabulary import (
    ADDRESS,
    DATE,
    DEPOTS,
    DRIVERS,
    FROM,
    KINDS,
    LOAD,
    ORDERS,
    SETTINGS,
    TO,
    VEHICLES,
    Kind,
)
from milkrun.sheets.windows import Calendar, calendar_of

Fleet = Mapping[str, Any] | Source | None

_ENTRY_PATH = re.compile(r"(\w+)\[(\d+)\](?:\.(\w+)(?:\[(\d+)\])?)?")
_ECHO_KEY = "AdditionalServiceActionOutput"
_WEIGHTS = ("WeightKg", "CarryingWeightKg", "MaxLoadWeightKg")


def read_sheets(
    source: Source,
    *,
    fleet: Fleet = None,
    columns: Mapping[str, str] | None = None,
    corrections: Corrections | None = None,
    geocoder: Geocoder | None = None,
    accept_doubtful: bool = False,
) -> Reading:
    """The request that a CSV file or a workbook comes to. What is wrong with the input is listed, not raised.

    `fleet` is the rest of the request, or another workbook that has it. `columns` maps headings to keys, or to
    "ignore". `corrections` replaces cells by sheet, row and letter; in place of a letter, "Position" places an order
    at "lat, lon", and "Skip" leaves the row out. A doubtful match for an address is a fault, or with
    `accept_doubtful` a warning. A geocoder that fails raises MilkrunError.
    """
    reading = Reading()
    draft = _Draft(reading, Choices(columns or {}))
    with suppress(Refused), no_garbage_collection():
        try:
            try:
                draft.open(source, fleet, corrections or {})
                draft.read_rows()
            finally:
                draft.tell()
            draft.place(geocoder, accept_doubtful)
            reading.request = read_request(draft.document(source.name))
        except InvalidRequest as error:
            for fault in error.faults:
                draft.locate(fault)
    del reading.warnings[MAX_FAULTS:]
    if reading.request:
        reading.request.warnings[:0] = reading.warnings
        reading.warnings = reading.request.warnings
    return reading


class _Draft:
    def __init__(self, reading: Reading, choices: Choices) -> None:
        self._reading, self._choices = reading, choices
        self._columns: dict[Kind, Columns] = {}
        self._rest: Keys = {}  # the request, but for the lists that come from sheets
        self._lists: dict[str, list[Entry]] = {}
        self._known_places: list[LatLon] = []  # those of a fleet in JSON

    def open(self, source: Source, fleet: Fleet, corrections: Corrections) -> None:
        """Finds the sheets and their headers."""
        for kind, table in self._tables(source, fleet).items():
            if corrections:
                table.correct(corrections)
            if kind is SETTINGS:
                settings = fleets.read_settings(table).items()
                self._rest |= {key: value for key, value in settings if lookup(self._rest, key) is None}
            elif table.rows or kind is ORDERS:
                columns = read_columns(table, kind, self._choices)
                self._columns |= {kind: columns} if table.rows else {}
        self._reading.has_vehicles = VEHICLES in self._columns or lookup(self._rest, "Vehicles") is not None
        if ORDERS not in self._columns:
            raise InvalidRequest(f"{source.name} has no jobs below its header")
        self._reading.stop_at_faults()

    def read_rows(self) -> None:
        sheets, given = self._columns, self._given()
        self._known_places = [(depot.point.lat, depot.point.lon) for depot in given.depots]
        look_at_cells(sheets[ORDERS], stock_types(given))
        calendar = self._calendar(given)
        vehicles, rooms = list[Entry](), _rooms(given) if lookup(self._rest, "Vehicles") else None
        if VEHICLES in sheets:
            vehicles, rooms = fleets.read_vehicles(sheets[VEHICLES], DRIVERS in sheets)
        depots = read_depots(sheets[DEPOTS], calendar) if DEPOTS in sheets else []
        drivers = fleets.read_drivers(sheets[DRIVERS], calendar.days) if DRIVERS in sheets else []
        depot_ids = [depot.id_string for depot in given.depots] or [depot.keys.get("IdString", "") for depot in depots]
        owners = [*(each.raw for each in (*given.vehicles, *given.vehicle_profiles)), *(v.keys for v in vehicles)]
        echoed = given.additional_service_action_output
        context = Context(
            rooms=rooms_for(sheets[ORDERS]) if rooms is None else rooms,
            stock_types=stock_types(given),
            depot_ids=set(depot_ids),
            echoed=set(map(fold, echoed)),
            is_weighed=any(lookup(owner, key) for owner in owners for key in _WEIGHTS),
        )
        orders = read_orders(sheets[ORDERS], context, calendar)
        self._reading.stop_at_faults()
        if extra := [key for key in orders.for_the_driver if fold(key) not in context.echoed]:
            self._set(_ECHO_KEY, [*echoed, *extra])
        if not depot_ids:
            depots, depot_ids = orders.depots, [depot.keys["IdString"] for depot in orders.depots]
        if vehicles:
            self._lists, maps = fleets.assemble(vehicles, drivers, depots, depot_ids)
            self._rest |= maps
        self._lists |= {"Depots": depots, "Jobs": orders.jobs} if depots else {"Jobs": orders.jobs}

    def place(self, geocoder: Geocoder | None, accept_doubtful: bool) -> None:
        self._reading.stop_at_faults()
        sites = [*self._lists.get("Depots", ()), *self._lists["Jobs"]]
        place_addresses(sites, self._known_places, geocoder, accept_doubtful)
        self._reading.stop_at_faults()

    def tell(self) -> None:
        for columns in self._columns.values():
            columns.tell()
        self._reading.warnings += self._choices.warnings()

    def document(self, name: str) -> Keys:
        if not self._reading.has_vehicles:
            advice = "give it as --jobs beside a fleet, or add a sheet called Vehicles (`milkrun template` writes one)"
            raise InvalidRequest(f"{name} has no vehicles: {advice}")
        for keys, _, _ in self._lists.get("Depots", ()):
            keys.pop(ADDRESS, None)
        for key, entries in self._lists.items():
            self._set(key, [entry.keys for entry in entries])
        return self._rest

    def locate(self, fault: Fault) -> None:
        match = _ENTRY_PATH.match(fault.path)
        if match is None or match[1] not in self._lists:
            self._reading.add(RowFault(None, None, None, fault.message, fault.path))
            return
        _, row, reader = self._lists[match[1]][int(match[2])]
        reader.table.fault(
            row, _column_behind(reader.columns, match[3] or "", int(match[4] or 0)), f": {fault.message}"
        )

    def _set(self, key: str, value: Any) -> None:
        self._rest = {name: other for name, other in self._rest.items() if fold(name) != fold(key)} | {key: value}

    def _tables(self, source: Source, fleet: Fleet) -> dict[Kind, Table]:
        if isinstance(fleet, Source):
            rest = tables_in(fleet, [kind for kind in KINDS if kind is not ORDERS], self._choices, self._reading)
            return tables_in(source, [ORDERS], self._choices, self._reading) | rest
        fleet = fleet or {}
        self._rest = convert_v1(fleet) if is_v1(fleet) else dict(fleet)
        if lookup(self._rest, "Jobs"):
            self._reading.warnings.append(f"The request's own Jobs are left out: the jobs are those of {source.name}")
        lacking = [kind for kind in KINDS if not lookup(fleet, kind.name)]
        wanted = [ORDERS, SETTINGS] if lookup(fleet, "Vehicles") else lacking
        return tables_in(source, wanted, self._choices, self._reading)

    def _given(self) -> Request:
        """What the request says without its sheets."""
        self._set("Jobs", [{"IdString": "job", "LocationLatLong": [0, 0]}])
        return read_keys(
            self._rest if lookup(self._rest, "Vehicles") else self._rest | {"Vehicles": [{"IdString": "V"}]}
        )

    def _calendar(self, given: Request) -> Calendar:
        """A fleet in JSON numbers its days, so its plan is not made longer to suit the orders."""
        first = given.plan_date if given.given("plan_date") else None
        days = given.num_days if given.given("num_days") or lookup(self._rest, "Vehicles") else None
        calendar = calendar_of(self._columns[ORDERS], first, days)
        if calendar and not first:
            self._set("PlanDate", f"{calendar.first:%d/%m/%Y}")
        if calendar and calendar.days != given.num_days:
            self._set("NumDays", calendar.days)
        return calendar or Calendar(given.plan_date, given.num_days)


def _rooms(request: Request) -> list[Room]:
    if not any(vehicle.capacities or vehicle.compartments for vehicle in request.vehicles):
        return []
    rooms = [room for vehicle in request.vehicles for hold in vehicle.holds for room in hold.capacities.values()]
    return [Room(max((room[q] for room in rooms if q < len(room)), default=0)) for q in range(quantity_count(request))]


def _column_behind(columns: Columns, key: str, position: int) -> int | None:
    loads = in_order(columns, columns.all(LOAD))
    parts = {
        "LocationLatLong": columns.all("Longitude" if position else "Latitude"),
        "Quantities": loads[position:],
        "Capacities": loads[position:],
        "TimeWindows": columns.all(FROM, TO),
        "PossibleDays": columns.all(DATE),
    }
    return next(iter(columns.all(key) or parts.get(key, [])), None)
