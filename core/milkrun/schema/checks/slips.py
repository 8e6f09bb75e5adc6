"""Warns of values that are valid, but hardly what was meant."""

from __future__ import annotations

from milkrun.schema.errors import shown
from milkrun.schema.notes import Notes
from milkrun.schema.request import Request
from milkrun.schema.spread import Spread, kilometres
from milkrun.schema.times import format_time
from milkrun.schema.vehicles import Vehicle
from milkrun.schema.wire import WireModel, about, lookup

_NULL_ISLAND_DEGREES = 0.01
_DAY_IN_MINUTES = 1440
_ONE_SHIFT = 12 * 3600
# The most seconds that nobody would mean, by attribute.
_TOO_SHORT = {
    **dict.fromkeys(("maximum_working_time", "maximum_night_working_time"), _DAY_IN_MINUTES),
    **dict.fromkeys(("maximum_driving_duration", "maximum_driving_duration_alternate"), _DAY_IN_MINUTES),
    **dict.fromkeys(("maximum_driving_time_week", "maximum_weekly_working_time"), 7 * _DAY_IN_MINUTES),
    **dict.fromkeys(("driving_break_threshold", "work_break_threshold1", "work_break_threshold2"), 720),
    **dict.fromkeys(("minimum_rest_period", "continuous_work_limit"), _DAY_IN_MINUTES),
    **dict.fromkeys(("shift_early_start_time", "shift_late_start_time", "shift_end_time"), _DAY_IN_MINUTES),
    **dict.fromkeys(("start_time", "end_time"), _DAY_IN_MINUTES),
    **dict.fromkeys(("driving_break_duration", "work_break_duration1", "work_break_duration2"), 90),
    **dict.fromkeys(("driving_break_part_one", "driving_break_part_two", "work_qualifying_break_duration"), 59),
    **dict.fromkeys(("briefing_time", "debriefing_time", "loading_time", "depot_loading_time"), 59),
    **dict.fromkeys(("maximum_overtime", "maximum_time_on_board"), 240),
    "service_visit_duration": 29,
}


def warn_of_slips(request: Request, notes: Notes) -> None:
    if lack := lack_of_drivers(request):
        advice = "An entry of Drivers is one person unless its Availability says more"
        about(notes, request).warn("few drivers", f"{lack}. {advice}; with no Drivers, each vehicle has one")
    _shared_hours(request, notes)
    # With matrices of its own, a request's coordinates may be mere labels, and its seconds the units of a benchmark.
    is_real = not request.locations
    if is_real:
        _places(request, notes)
    for owner in request.named_objects() if is_real else (*request.drivers, *request.vehicles):
        _bare_numbers(owner, notes)
    for site in (*request.depots, *request.jobs) if is_real else ():
        for entry in site.time_windows:
            if entry.windows and 0 < entry.windows[-1][1] <= _DAY_IN_MINUTES and ":" not in str(entry.raw.values()):
                closes = format_time(entry.windows[-1][1])
                text = f'TimeWindows closes at {closes}, as a bare number is seconds; write a time such as "08:30:00"'
                about(notes, site).warn("bare window", text)


def _shared_hours(request: Request, notes: Notes) -> None:
    first_of: dict[str, Vehicle] = {}
    for vehicle in request.vehicles:
        first = first_of.setdefault(vehicle.sequence_group_id, vehicle) if vehicle.sequence_group_id else vehicle
        is_short = max(first.maximum_working_time, vehicle.maximum_working_time) <= _ONE_SHIFT
        if first is not vehicle and is_short and first.start_time == vehicle.start_time:
            text = f"it shares its MaximumWorkingTime with {shown(first.id_string)}, as they are linked"
            about(notes, vehicle).warn("shared hours", f"{text} and have one StartTime. Give each shift its own")


def _places(request: Request, notes: Notes) -> None:
    places = [(owner, (point.lat, point.lon)) for owner, point in request.points()]
    spread = Spread(place for _, place in places)
    for owner, (lat, lon) in places:
        is_far = spread.is_far((lat, lon))
        if max(abs(lat), abs(lon)) < _NULL_ISLAND_DEGREES and (is_far or lat == lon == 0):
            topic, slip = "nowhere", "in the sea, and is what a missing position often becomes"
        elif is_far and abs(lon) <= 90 and not spread.is_far((lon, lat)):
            topic, slip = "swapped", "far from the others: its latitude and longitude seem swapped, or else theirs are"
        elif is_far:
            topic, slip = "far", f"{kilometres((lat, lon), spread.centre):,.0f} km from the middle of the others"
        else:
            continue
        about(notes, owner).warn(topic, f"its place {shown([lat, lon])} is {slip}")


def _bare_numbers(owner: WireModel, notes: Notes) -> None:
    for attribute in sorted(owner.model_fields_set & _TOO_SHORT.keys()):
        if 0 < (seconds := getattr(owner, attribute)) <= _TOO_SHORT[attribute]:
            key = str(type(owner).model_fields[attribute].alias)
            if str(value := lookup(owner.raw, key)).replace(".", "").isdecimal():
                text = f"{key} is {shown(value)}, and a bare number is seconds ({format_time(seconds)})"
                about(notes, owner).warn(f"bare {key}", f'{text}; for minutes or hours write "{value}m" or "{value}h"')


def lack_of_drivers(request: Request) -> str | None:
    """Says so if on every day there are fewer drivers than vehicles that could go out at once."""
    vehicles = len({vehicle.sequence_group_id or (vehicle.id_string,) for vehicle in request.vehicles})
    mapped: dict[str, set[str]] = {}
    for pair in request.vehicle_driver_map:
        mapped.setdefault(pair.driver_id, set()).add(pair.vehicle_id)
    drivers = sum(
        max(len(mapped.get(driver.id_string, ())), max((entry.number for entry in driver.availability), default=1))
        for driver in request.drivers
    )
    if not request.drivers or drivers >= vehicles:
        return None
    return f"there are {vehicles:,} vehicles, but drivers for only {drivers:,} of them at a time"
