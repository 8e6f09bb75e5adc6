"""A warm solver's answers about spreadsheets."""

from __future__ import annotations

import functools

from milkrun.plan.export.sheets import xlsx_bytes
from milkrun.plan.export.stops import columns_of
from milkrun.schema import MilkrunError
from milkrun.schema.edits import Spreadsheet
from milkrun.sheets import (
    Geocoder,
    Reading,
    Source,
    column_keys,
    geocoder_from_environment,
    read_sheets,
    template_workbook,
)
from milkrun.sheets.headings import heading_of
from milkrun.sheets.request import Fleet
from milkrun.sheets.vocabulary import LOAD, ORDERS
from milkrun.travel import roads_from_environment
from milkrun.travel.roads.cache import cache_folder
from milkrun_aws.allowances import Account
from milkrun_aws.backend import Backend, Document
from milkrun_aws.files import new_question_file
from milkrun_aws.keys import Caller

# One for the process, as it remembers its answers, and a sheet is read again after each correction.
_configured_geocoder = functools.cache(geocoder_from_environment)


def read(backend: Backend, caller: Caller, data: Document) -> Document:
    sheet = Spreadsheet.read(data)
    source, geocoder = Source(sheet.name, sheet.content, sheet.sheet), _geocoder(backend, caller)
    corrections = {(one.sheet, one.row, one.letter): one.text for one in sheet.corrections}

    def read_with(fleet: Fleet) -> Reading:
        return read_sheets(source, fleet=fleet, columns=sheet.columns, corrections=corrections, geocoder=geocoder)

    reading = read_with(sheet.fleet)
    has_fleet, loads = reading.has_vehicles, _loads(reading, sheet.columns)
    if sheet.fleet_sheets and not has_fleet:
        tables = {str(name): (columns_of(rows, ()) or [name], rows) for name, rows in sheet.fleet_sheets.items()}
        reading = read_with(Source("The fleet", xlsx_bytes(tables)))
    rows, request = reading.rows, reading.request
    depots = [{"IdString": one.id_string, "LatLon": one.point[:2]} for one in request.depots] if request else None
    return reading.document() | {
        "Sheet": rows[0].sheet if rows else next((column.sheet for column in reading.columns), None),
        "Rows": [
            {"Number": row.number, "Cells": row.cells, "Id": row.id, "LatLon": row.position, "Doubt": row.doubt}
            for row in rows
        ],
        "Keys": [key for key in column_keys() if key != "ignore"],
        "Loads": loads,
        "OwnFleet": has_fleet,
        "PlanDate": request and request.plan_date.isoformat(),
        "Depots": depots,
        "HasRoads": roads_from_environment(backend.road_settings()) is not None,
    }


def _geocoder(backend: Backend, caller: Caller) -> Geocoder | None:
    """Each address that it has to ask for counts as one of the key's cells for the day."""

    def take(_: int) -> None:
        if not Account(backend, caller.key_id, caller.allowance).take("road_cells", 1):
            raise MilkrunError("This key has used its cells for the day, so no more addresses can be looked up", 424)

    if geocoder := _configured_geocoder():
        geocoder.cache_file, geocoder.on_call = cache_folder() / "addresses.sqlite", take
    return geocoder


def _loads(reading: Reading, choices: dict[str, str]) -> list[Document]:
    """The orders' columns of loads, each with the heading that a sheet of vehicles should give to its capacity."""
    loads = []
    for column in reading.columns:
        heading = heading_of(ORDERS, choices.get(f"Orders.{column.heading}", column.heading))
        if heading and heading.meaning in (LOAD, "WeightKg"):
            unit = "kg" if heading.meaning == "WeightKg" else heading.unit
            what = heading.number or (f"({unit})" if unit else heading.measure)
            loads.append({"Heading": column.heading, "Capacity": f"Capacity {what}"})
    return loads


def template(backend: Backend, caller: Caller, data: Document) -> Document:
    backend.files.write(name := new_question_file(), template_workbook(), "application/octet-stream")
    return {"File": name}
