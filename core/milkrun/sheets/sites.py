"""Turns the rows of orders into jobs, and those of depots into depots."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from functools import partial
from typing import NamedTuple

from milkrun.schema import InvalidRequest, Job
from milkrun.schema.errors import shown
from milkrun.schema.wire import fold
from milkrun.sheets import cells, clock
from milkrun.sheets.columns import Columns, settle_rivals
from milkrun.sheets.headings import Certainty, Heading, plain
from milkrun.sheets.loads import Load, Room, choose_loads
from milkrun.sheets.numbers import ALWAYS_DECIMAL
from milkrun.sheets.reading import OrderRow
from milkrun.sheets.rows import Keys, RowReader
from milkrun.sheets.table import Row, Table, Value, letters
from milkrun.sheets.vocabulary import (
    ADDRESS,
    FOR_THE_DRIVER,
    IS_COLLECTION,
    IS_DEPOT,
    LOAD,
    NAME,
    NOTES,
    PHONE,
    WEIGHT,
)
from milkrun.sheets.windows import Calendar, WindowReader

_NO_PLACE = "it has no place for the rows: add columns lat and lon, or address, or say which they are with --column"
_DEPOT_WORDS = re.compile(r"(?:the |main )?(?:depot|warehouse|hub|base)[ _-]?\d*", re.IGNORECASE)
_COORDINATES = ("Latitude", "Longitude")
_MAY_HOLD_SERVICES = ("IdString", "Type", NAME, NOTES)
_MOST_SERVICE_WORDS = 50
_WINDOWS_IF_SPANS = ("time", "times", "hours", "deliverytime", "deliveryhours")


class Entry(NamedTuple):
    """An object of the request, and the row that it came from."""

    keys: Keys
    row: Row
    reader: RowReader


class Context(NamedTuple):
    """What the rest of the request says about how to read the orders."""

    rooms: Sequence[Room]
    stock_types: Collection[str] = ()
    depot_ids: Collection[str] = ()
    echoed: Collection[str] = ()
    is_weighed: bool = False  # it is routed by its weight


class Orders(NamedTuple):
    jobs: list[Entry]
    depots: list[Entry]  # rows that are a depot
    for_the_driver: list[str]  # keys to show on the run sheet


def look_at_cells(columns: Columns, stock_types: Collection[str]) -> None:
    """Settles the orders' headings that only their cells can explain."""
    table = columns.table
    for index in range(len(table.header.cells)):
        heading = columns.headings.get(index)
        if heading is None and columns.is_unknown(index) and plain(table.title(index)) in _WINDOWS_IF_SPANS:
            if all(re.search(r"\d.*(-|to).*\d", str(value)) for value in table.values(index)):
                columns.read_as(index, "TimeWindows")
        elif heading is None or heading.certainty == Certainty.TOLD:
            continue
        elif heading.meaning in ("Type", "Service"):
            _service_or_stock(columns, index, stock_types)
        elif heading.meaning in (IS_COLLECTION, IS_DEPOT) and not all(map(_is_flag, table.values(index))):
            columns.drop(index, "it holds more than yes and no; if it matters, say what it holds with --column")
    if not columns.all("Service", IS_COLLECTION):
        _spot_services(columns, stock_types)
    settle_rivals(columns)


def _spot_services(columns: Columns, stock_types: Collection[str]) -> None:
    """A column that says nothing but delivery and collection does so under any heading."""
    for index in range(len(columns.table.header.cells)):
        heading = columns.headings.get(index)
        is_label = heading and heading.certainty != Certainty.TOLD and heading.meaning in _MAY_HOLD_SERVICES
        if is_label or columns.is_unknown(index):
            words = [cells.read_text(value) for value in columns.table.values(index)[:_MOST_SERVICE_WORDS]]
            services = {None if word in stock_types else cells.SERVICES.get(plain(word)) for word in words}
            is_clear = "delivery" in services or any(len(word) > len("col") for word in words)
            if None not in services and "collection" in services and is_clear:
                columns.headings[index] = Heading("Service", Certainty.GUESSED)
                return


def _service_or_stock(columns: Columns, index: int, stock_types: Collection[str]) -> None:
    values, meaning = columns.table.values(index), columns.headings[index].meaning
    sample = shown([cells.read_text(value) for value in values[:5]])
    if meaning == "Type" and all(cells.read_text(value) in stock_types for value in values):
        return
    says_services = any(plain(str(value)) in cells.SERVICES or _is_depot_word(value) for value in values)
    if says_services and (meaning == "Service" or plain(columns.table.title(index)) == "type"):
        if meaning == "Type" and columns.all("Service"):
            columns.drop(index, "another column says which jobs are deliveries and collections")
        elif meaning == "Type":
            columns.read_as(index, "Service")
    elif meaning == "Service" and plain(columns.table.title(index)) == "service" and all(map(_is_duration, values)):
        columns.read_as(index, "ServiceVisitDuration")
    elif meaning == "Service":
        columns.drop(index, f"it has {sample}, not delivery, collection or visit, so every job is a delivery")
    elif not stock_types and plain(columns.table.title(index)) == "type":
        text = f"has {sample}, which is read as the type of goods: it does not tell deliveries from collections"
        columns.table.warn(columns.table.header, index, text)


def _is_flag(value: Value) -> bool:
    return cells.read_text(value).lower() in cells.FLAGS


def _is_duration(value: Value) -> bool:
    try:
        return clock.read_duration(value, None) >= 0
    except (ValueError, OverflowError):
        return False


def _is_depot_word(value: object) -> bool:
    return isinstance(value, str) and _DEPOT_WORDS.fullmatch(value) is not None


def read_orders(columns: Columns, fleet: Context, calendar: Calendar) -> Orders:
    table = columns.table
    _check_places(columns)
    weight = _weight_column(columns, fleet)
    loads = choose_loads(columns, fleet.rooms)
    if weight is not None and weight not in columns.headings:
        columns.headings[weight] = Heading("WeightKg", Certainty.KEY, unit="kg")
        columns.note(weight, "for road restrictions only")
        table.warn(table.header, weight, "counts only for road restrictions, and takes up no room in a vehicle")
    echoed = _echoed(columns, fleet)
    services = _service_column(columns)
    reader = RowReader(columns, len(fleet.rooms))
    windows, default = WindowReader(reader, calendar), _service_of_sheet(columns)
    orders = Orders([], [], [key for key in FOR_THE_DRIVER if columns.all(key)])
    rows, positions = reader.rows(), list[int | None](columns.all(*_COORDINATES, "LocationLatLong", "LocationGeohash"))
    table.reading.quantities = ["" if load.column is None else table.title(load.column) for load in loads]
    table.reading.list_rows = partial(_order_rows, table, rows, orders)
    for row in rows:
        says_depot = services is not None and _is_depot_word(row.at(services))
        unread = [services] if says_depot or _says_customer(row, services) else []
        job = reader.keys(_without(row, unread + positions * (row.number in table.positions)))
        windows.add_to(job, row)
        _place(job, row, reader)
        if job.pop(IS_DEPOT, False) or says_depot or _is_the_depot(job, row, row is rows[0], reader, loads, fleet):
            orders.depots.append(Entry(_as_depot(job), row, reader))
            table.warn(
                row, None, "is taken for a depot" + ", and left out: the fleet has its own" * bool(fleet.depot_ids)
            )
            continue
        if service := ("collection" if job.pop(IS_COLLECTION, False) else default):
            job.setdefault("Service", service)
        if loads:
            job["Quantities"] = [_amount(job, row, reader, load) for load in loads]
        if (kg := reader.cell(row, weight)) is not None:
            job["WeightKg"] = kg
        job |= {title: cells.read_text(row.at(index)) for title, index in echoed.items() if row.at(index) is not None}
        orders.jobs.append(Entry(job, row, reader))
    if not orders.jobs:
        raise InvalidRequest(f"{table.name} has no jobs below its header")
    name_entries(orders.jobs, columns, "row")
    if not columns.all("IdString") and NAME in orders.for_the_driver:
        orders.for_the_driver.remove(NAME)
    return orders


def _order_rows(table: Table, rows: list[Row], orders: Orders) -> list[OrderRow]:
    read, listed = {entry.row.number: entry.keys for entry in (*orders.jobs, *orders.depots)}, []
    for number, values in rows:
        texts = {letters(index): cells.read_text(value) for index, value in enumerate(values) if value is not None}
        keys = read.get(number, {})
        position = (*keys["LocationLatLong"],) if len(keys.get("LocationLatLong", ())) == 2 else None
        listed.append(OrderRow(table.sheet, number, texts, keys.get("IdString"), position, table.doubts.get(number)))
    return listed


def read_depots(columns: Columns, calendar: Calendar) -> list[Entry]:
    settle_rivals(columns)
    _check_places(columns)
    for index in columns.all(NOTES, PHONE):
        columns.drop(index, "it is for people", silently=True)
    reader = RowReader(columns)
    windows, depots = WindowReader(reader, calendar), []
    for row in reader.rows():
        depots.append(Entry(depot := reader.keys(row), row, reader))
        windows.add_to(depot, row)
        _place(depot, row, reader)
    name_entries(depots, columns, "Depot")
    return depots


def name_entries(entries: Sequence[Entry], columns: Columns, stem: str) -> None:
    """With no column of ids, a name is the id. One that is missing or repeated takes the number of its row."""
    if columns.all("IdString"):
        return
    for index in columns.all(NAME):
        columns.note(index, "as written, as there is no column of ids", "IdString")
    uses = Counter(entry.keys.get(NAME) for entry in entries)
    for keys, row, _ in entries:
        name = keys.pop(NAME, None)
        keys["IdString"] = f"{stem} {row.number}" if name is None else name + f" (row {row.number})" * (uses[name] > 1)


def _check_places(columns: Columns) -> None:
    known = {heading.meaning for heading in (columns.blank | columns.headings).values()}
    if not (known.issuperset(_COORDINATES) or known & {"LocationLatLong", "LocationGeohash", ADDRESS}):
        raise columns.table.refusal(None, _NO_PLACE)


def _place(site: Keys, row: Row, reader: RowReader) -> None:
    if (corrected := reader.table.positions.get(row.number)) is not None:
        try:
            site["LocationLatLong"] = cells.read_numbers(corrected.strip() or "?", 2, ALWAYS_DECIMAL)
        except ValueError:
            reader.table.fault(row, None, f" is put at {shown(corrected)}, which should be a latitude and a longitude")
        return
    if "LocationLatLong" in site or "LocationGeohash" in site:
        return
    if "Latitude" in site and "Longitude" in site:
        site["LocationLatLong"] = [site.pop("Latitude"), site.pop("Longitude")]
    elif ADDRESS not in site or any(key in site for key in _COORDINATES):
        headings = reader.columns.blank | reader.columns.headings
        needed = [i for i, h in headings.items() if h.meaning in _COORDINATES]
        for index in sorted(needed) or [i for i, h in headings.items() if h.meaning == ADDRESS][:1]:
            if row.at(index) is None:
                reader.table.fault(row, index, " is empty")


def _weight_column(columns: Columns, fleet: Context) -> int | None:
    """The column that gives WeightKg. One that is headed with that key is a load as well, if the vehicles need one."""
    if (index := columns.first("WeightKg")) is not None:
        others = columns.all("Quantities") or any(columns.headings[i].number for i in columns.all(LOAD))
        if others or not fleet.rooms or any(columns.headings[i].measure == WEIGHT for i in columns.all(LOAD)):
            return None
        columns.headings[index] = Heading(LOAD, Certainty.KEY, unit="kg", measure=WEIGHT)
        return index
    in_kg = (index for index in columns.all(LOAD) if columns.headings[index].unit in ("kg", "kgs"))
    return next(in_kg, None) if fleet.is_weighed else None


def _echoed(columns: Columns, fleet: Context) -> dict[str, int]:
    """The columns that AdditionalServiceActionOutput names, by heading."""
    titles = {columns.table.title(index): index for index in range(len(columns.table.header.cells))}
    echoed = {title: i for title, i in titles.items() if fold(title) in fleet.echoed and not Job.wire_key(title)}
    for title, index in echoed.items():
        if index not in columns.headings:
            columns.note(index, "text for the run sheet", title)
    return echoed


def _service_column(columns: Columns) -> int | None:
    index = columns.first("Service")
    if index is not None:
        words = {cells.read_text(value): cells.SERVICES.get(plain(str(value))) for value in columns.table.values(index)}
        if meant := [f"{word} is {service}" for word, service in words.items() if service and word.lower() != service]:
            columns.note(index, ", ".join(meant[:6]))
    return index


def _says_customer(row: Row, index: int | None) -> bool:
    return index is not None and str(row.at(index)).lower() in ("customer", "client", "stop")


def _without(row: Row, indices: Collection[int | None]) -> Row:
    return Row(row.number, [None if i in indices else cell for i, cell in enumerate(row.cells)]) if indices else row


def _service_of_sheet(columns: Columns) -> str | None:
    """A sheet called Collections holds collections."""
    table = columns.table
    words = re.findall(r"[a-z]+", table.sheet.lower())
    services = {cells.SERVICES[word] for word in words if len(word) > 4 and word in cells.SERVICES}
    if services != {"collection"} or columns.all("Service", IS_COLLECTION):
        return None
    table.reading.warnings.append(f"{table.name}: by its name, its jobs are taken to be collections")
    return "collection"


def _is_the_depot(job: Keys, row: Row, is_first: bool, reader: RowReader, loads: list[Load], fleet: Context) -> bool:
    """It is called so, or it is number 0 at the top, and it carries nothing."""
    names = (job.get("IdString"), job.get(NAME), job.get("CustomerIdString"))
    is_named = any(name in fleet.depot_ids or _is_depot_word(name) for name in names)
    if not (is_named or (is_first and names[0] == "0" and loads)) or "Service" in job:
        return False
    return not any(job.get("Quantities", ())) and not any(reader.cell(row, load.column) for load in loads)


def _as_depot(job: Keys) -> Keys:
    kept = ("LocationLatLong", "LocationGeohash", "TimeWindows", ADDRESS)
    return {"IdString": job.get("IdString") or job.get(NAME) or "Depot", **{k: job[k] for k in kept if k in job}}


def _amount(job: Keys, row: Row, reader: RowReader, load: Load) -> int | float:
    if load.column is None:
        return 0
    if row.at(load.column) is None and job.get("Service") != "visit" and "Connected" not in job:
        reader.table.doubt(row, load.column, "is empty and is read as 0")
    elif (row.number, load.column) in reader.table.merged:
        reader.table.doubt(row, load.column, "is merged with the cell above, and its load counts for each row")
    amount: int | float = reader.cell(row, load.column) or 0
    return amount if load.factor == 1 else round(amount * load.factor, 6)
