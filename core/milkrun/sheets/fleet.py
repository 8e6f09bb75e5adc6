"""Turns the sheets of vehicles, drivers and settings into the keys of a request."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from milkrun.schema import Driver, Vehicle, VehicleProfile
from milkrun.schema.errors import shown
from milkrun.schema.limits import DAY, MAX_DRIVERS, MAX_VEHICLES
from milkrun.schema.profiles import ChargingParameters
from milkrun.schema.times import format_time
from milkrun.sheets.columns import Columns, settle_rivals
from milkrun.sheets.forms import form_of
from milkrun.sheets.headings import heading_of, plain
from milkrun.sheets.loads import Room, drop_lesser, in_order
from milkrun.sheets.rows import Keys, RowReader
from milkrun.sheets.sites import Entry, name_entries
from milkrun.sheets.table import Table
from milkrun.sheets.vocabulary import (
    COUNT,
    DEPOT,
    DRIVER,
    END_LATITUDE,
    END_LONGITUDE,
    LOAD,
    NAME,
    NOTES,
    SETTINGS,
    SKILLS,
    VEHICLE,
    VEHICLES,
)

_ENDS = {"StartLocationLatLong": ("Latitude", "Longitude"), "EndLocationLatLong": (END_LATITUDE, END_LONGITUDE)}


def read_settings(table: Table) -> Keys:
    """Each row is a key of the request and its value."""
    reader, settings = RowReader(Columns(table, SETTINGS)), {}
    for row in table.rows:
        filled = [index for index, cell in enumerate(row.cells) if cell is not None]
        heading, index = heading_of(SETTINGS, str(row.at(filled[0]))), filled[0] + 1
        if heading and (value := reader.read(row, index, heading)) is not None:
            settings[heading.meaning] = f"{value:%d/%m/%Y}" if isinstance(value, datetime) else value
        elif not heading and row.at(index) is not None and plain(str(row.at(index))) != "value":
            table.warn(row, None, f"is not used: there is no setting {shown(str(row.at(filled[0])))}")
    return settings


def read_vehicles(columns: Columns, has_drivers: bool) -> tuple[list[Entry], list[Room]]:
    """An entry for each vehicle, which still has the keys of its profile, its driver and its depots."""
    table = columns.table
    if has_drivers:
        for index, heading in list(columns.headings.items()):
            if heading.meaning == SKILLS or VEHICLES.model_of(heading.meaning) is Driver:
                columns.drop(index, "it is about the driver, and there is a sheet of drivers")
    drop_lesser(columns)
    capacities = in_order(columns, columns.all(LOAD))
    if capacities and columns.all("Capacities"):
        raise table.refusal(capacities[0], "there is also a column Capacities; keep one or the other")
    for number, index in enumerate(capacities, start=1):
        if columns.headings[index].number not in (0, number):
            raise table.refusal(index, f"there is no capacity {number}: number them from 1, with no gaps")
        columns.note(index, f"the most that it carries of quantity {number}", "Capacities")
    entries = _entries(columns, "Vehicle", MAX_VEHICLES)
    for keys, row, reader in entries:
        if capacities:
            keys["Capacities"] = [reader.cell(row, index) or 0 for index in capacities]
        for index in (index for index in capacities if row.at(index) is None):
            table.fault(row, index, " is empty: write 0 if it carries none")
        for key, pair in _ENDS.items():
            if any(name in keys for name in pair):
                keys[key] = [keys.pop(name, None) for name in pair]
    return _copies(entries), _rooms(columns, capacities, entries)


def read_drivers(columns: Columns, days: int) -> list[Entry]:
    entries = _entries(columns, "Driver", MAX_DRIVERS)
    for keys, _, _ in entries:
        if (count := keys.pop(COUNT, None)) is not None:
            keys["Availability"] = [{"Day": day + 1, "Number": count} for day in range(days)]
    return entries


def _entries(columns: Columns, stem: str, most: int) -> list[Entry]:
    settle_rivals(columns)
    for index in columns.all(NOTES):
        columns.drop(index, "it is for people", silently=True)
    reader = RowReader(columns)
    entries, total = [Entry(reader.keys(row), row, reader) for row in reader.rows()], 0
    clocks = [h.meaning for h in columns.headings.values() if form_of(columns.kind, h.meaning) == "clock"]
    for keys, row, _ in entries:
        count = keys.get(COUNT, 1)
        if not isinstance(count, int) or count < 0 or (total := total + count) > most:
            text = f": the count should be a whole number, and all together within the limit of {most:,}"
            columns.table.fault(row, columns.first(COUNT), text)
            columns.table.reading.stop_at_faults()
        starts = min((keys[key] for key in clocks if key in keys and "Start" in key), default=0)
        for key in (key for key in clocks if key in keys):
            keys[key] = format_time(keys[key] + DAY * ("End" in key and keys[key] <= starts))  # a night shift
    name_entries(entries, columns, stem)
    return entries


def _copies(entries: Sequence[Entry]) -> list[Entry]:
    copies = []
    for entry in entries:
        count, name = entry.keys.pop(COUNT, 1), entry.keys.get("IdString")
        names = [name] if count == 1 else [f"{name} {number + 1}" for number in range(count)]
        copies += [entry._replace(keys=entry.keys | {"IdString": name}) for name in names]
    return copies


def _rooms(columns: Columns, capacities: list[int], entries: Sequence[Entry]) -> list[Room]:
    lists = ([a for a in entry.keys.get("Capacities", ()) if isinstance(a, int | float)] for entry in entries)
    rooms = [Room(max(amounts)) for amounts in zip(*filter(None, lists), strict=False)]
    for number, index in enumerate(capacities[: len(rooms)]):
        heading = columns.headings[index]
        rooms[number] = Room(rooms[number].largest, heading.measure, heading.unit, columns.table.title(index))
    return rooms


def assemble(
    vehicles: list[Entry], drivers: list[Entry], depots: Sequence[Entry], depot_ids: Sequence[str]
) -> tuple[dict[str, list[Entry]], Keys]:
    """The request's lists of objects, and its two maps."""
    depot_map = _depot_map(vehicles, depot_ids, depots)
    profiles = _profiles(vehicles)
    if drivers:
        pairs = _named_pairs(vehicles, drivers)
        for driver in drivers:
            _free_to_start(driver.keys, [vehicle.keys for vehicle in vehicles])
    else:
        drivers, pairs = _own_drivers(vehicles)
    for keys, _, _ in vehicles:
        if not depot_ids and "StartLocationLatLong" in keys and not keys.get("OpenEnd"):
            keys.setdefault("EndLocationLatLong", keys["StartLocationLatLong"])
    for keys, _, _ in (*vehicles, *drivers, *depots):
        keys.pop(NAME, None)
    maps = {
        "VehicleDepotMap": depot_map,
        "VehicleDriverMap": [{"VehicleId": vehicle, "DriverId": driver} for vehicle, driver in dict.fromkeys(pairs)],
    }
    lists = {"Vehicles": vehicles, "Drivers": drivers, "VehicleProfiles": profiles}
    return lists, {key: value for key, value in maps.items() if value}


def _ids(entries: Sequence[Entry]) -> dict[str, str]:
    """By the plain form of each one's name and of its id."""
    return {plain(keys[key]): keys["IdString"] for key in (NAME, "IdString") for keys, _, _ in entries if key in keys}


def _referred(entry: Entry, meaning: str, name: str, ids: Mapping[str, str]) -> str:
    if name in ids.values():
        return name
    if plain(name) not in ids:
        reason = f"there is no such {meaning.lower()}, only {shown(list(dict.fromkeys(ids.values())))}"
        entry.reader.wrong(entry.row, entry.reader.columns.all(meaning)[0], reason)
    return ids.get(plain(name), name)


def _depot_map(vehicles: Sequence[Entry], depot_ids: Sequence[str], depots: Sequence[Entry]) -> list[Keys]:
    if not any(DEPOT in vehicle.keys for vehicle in vehicles):
        return []
    ids, pairs = {plain(name): name for name in depot_ids} | _ids(depots), []
    for vehicle in vehicles:
        names = vehicle.keys.pop(DEPOT, depot_ids)
        names = [whole] if plain(whole := ", ".join(map(str, names))) in ids else names  # a name may have a comma in it
        found = [_referred(vehicle, DEPOT, str(name), ids) for name in names]
        pairs += [{"VehicleId": vehicle.keys["IdString"], "DepotId": name} for name in found]
    return pairs


def _taken(keys: Keys, model: Any) -> Keys:
    return {key: keys.pop(key) for key in list(keys) if model.wire_key(key) and not Vehicle.wire_key(key)}


def _profiles(vehicles: Sequence[Entry]) -> list[Entry]:
    """Vehicles of one type share a profile, unless their rows describe different ones."""
    profiles: dict[str, Entry] = {}
    for vehicle in vehicles:
        own = _taken(vehicle.keys, VehicleProfile)
        if battery := _taken(vehicle.keys, ChargingParameters):
            own["ChargingParameters"] = battery
        stem = vehicle.keys.get("Type", "vehicle")
        names = (stem + f" {number}" * (number > 1) for number in range(1, len(vehicles) + 2))
        name = next(name for name in names if name not in profiles or profiles[name].keys == {"Type": name, **own})
        profiles.setdefault(name, vehicle._replace(keys={"Type": name, **own}))
        vehicle.keys["Type"] = name
    return list(profiles.values())


def _named_pairs(vehicles: Sequence[Entry], drivers: Sequence[Entry]) -> list[tuple[str, str]]:
    driver_ids, vehicle_ids, pairs = _ids(drivers), _ids(vehicles), []
    for vehicle in vehicles:
        if name := vehicle.keys.pop(DRIVER, None):
            pairs.append((vehicle.keys["IdString"], _referred(vehicle, DRIVER, name, driver_ids)))
    for driver in drivers:
        if name := driver.keys.pop(VEHICLE, None):
            pairs.append((_referred(driver, VEHICLE, name, vehicle_ids), driver.keys["IdString"]))
    return pairs


def _own_drivers(vehicles: Sequence[Entry]) -> tuple[list[Entry], list[tuple[str, str]]]:
    """With no sheet of drivers, each vehicle has one. Those with no name and the same terms are one kind of driver."""
    drivers: dict[str, Entry] = {}
    pairs = []
    for vehicle in vehicles:
        terms, name = _taken(vehicle.keys, Driver), vehicle.keys.pop(DRIVER, None)
        if skills := vehicle.keys.pop(SKILLS, None):
            terms["Characteristics"] = skills
        if "MaximumWorkingTime" in vehicle.keys:
            terms["MaximumWorkingTime"] = vehicle.keys["MaximumWorkingTime"]
        _free_to_start(terms, [vehicle.keys])
        name_by_default = "Driver" + f" {len(drivers) + 1}" * bool(drivers)
        entry = vehicle._replace(keys={"IdString": name or name_by_default, **terms})
        pairs.append((vehicle.keys["IdString"], drivers.setdefault(repr((name, terms)), entry).keys["IdString"]))
    return list(drivers.values()), pairs


def _free_to_start(driver: Keys, vehicles: Sequence[Keys]) -> None:
    """JSON's default start, from 06:00 to 08:00, would narrow the hours that a sheet gives without a word."""
    if starts := [vehicle["StartTime"] for vehicle in vehicles if "StartTime" in vehicle]:
        driver.setdefault("ShiftEarlyStartTime", min(starts))
    driver.setdefault("ShiftLateStartTime", max(format_time(DAY), driver.get("ShiftEarlyStartTime", "")))
