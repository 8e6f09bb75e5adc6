"""Fills in the defaults that depend on the rest of the request."""

from __future__ import annotations

from milkrun.schema.drivers import Driver
from milkrun.schema.limits import MAX_AMOUNT
from milkrun.schema.places import DayWindows, Site
from milkrun.schema.profiles import VehicleProfile
from milkrun.schema.request import Request
from milkrun.schema.vehicles import VehicleDriver

_DRIVER = "Driver"


def fill_defaults(request: Request, quantity_count: int) -> None:
    """After this, possible days are never empty, amounts all have one length, and a day has one entry of windows."""
    room = (float(MAX_AMOUNT) if has_unlimited_room(request) else 0.0,) * quantity_count
    _fill_fleet(request)
    every_day, zeros = tuple(range(1, request.num_days + 1)), (0.0,) * quantity_count
    first_type = next(iter(stock_types(request)), None)
    # Written straight to __dict__, so that `given` still tells what the request set.
    for owner in request.named_objects():
        owner.__dict__["possible_days"] = owner.possible_days or every_day
    for site in (*request.depots, *request.jobs):
        _merge_days(site)
    for job in request.jobs:
        if len(job.quantities) != quantity_count or job.service == "visit":
            job.__dict__["quantities"] = zeros
        if job.type is None and job.service != "visit":
            job.__dict__["type"] = first_type
    for vehicle in request.vehicles:
        if not vehicle.compartments and vehicle.capacities in ((), (0.0,)):
            vehicle.__dict__["capacities"] = room
    for cost in (stock.cost for depot in request.depots for stock in depot.stock if stock.cost):
        cost.__dict__["per_quantity_unit"] = cost.per_quantity_unit or (1.0, *zeros[1:])


def has_unlimited_room(request: Request) -> bool:
    """A fleet that is given with no drivers and no capacities at all is only a list of vehicles, not of empty ones."""
    return not request.given("drivers") and not any(v.capacities or v.compartments for v in request.vehicles)


def _fill_fleet(request: Request) -> None:
    described = {profile.type for profile in request.vehicle_profiles}
    lacking = dict.fromkeys(vehicle.type for vehicle in request.vehicles if vehicle.type not in described)
    profiles = [VehicleProfile.model_validate({"Type": name}) for name in lacking]
    request.__dict__["vehicle_profiles"] = [*request.vehicle_profiles, *profiles]
    if not request.drivers:
        # One kind of driver, mapped to every vehicle, is a person for each, and leaves like vehicles interchangeable.
        pairs = ({"VehicleId": vehicle.id_string, "DriverId": _DRIVER} for vehicle in request.vehicles)
        request.__dict__["drivers"] = [Driver.model_validate({"IdString": _DRIVER})]
        request.__dict__["vehicle_driver_map"] = tuple(map(VehicleDriver.model_validate, pairs))


def stock_types(request: Request) -> list[str]:
    """The types that depots stock, then those that vehicles have room for, each as first mentioned."""
    stocked = [stock.type for depot in request.depots for stock in depot.stock]
    carried = [name for vehicle in request.vehicles for hold in vehicle.holds for name in hold.capacities if name]
    return list(dict.fromkeys(stocked + carried))


def _merge_days(site: Site) -> None:
    by_day: dict[int, list[DayWindows]] = {}
    for entry in site.time_windows:
        by_day.setdefault(entry.day, []).append(entry)
    if len(by_day) < len(site.time_windows):
        for entries in by_day.values():
            entries[0].windows = tuple(window for entry in entries for window in entry.windows)
        site.time_windows = tuple(entries[0] for entries in by_day.values())
