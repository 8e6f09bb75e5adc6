"""Where things are, and when they are open."""

from __future__ import annotations

from functools import cached_property
from typing import Annotated, NamedTuple, Self

import pygeohash
from pydantic import AfterValidator, model_validator

from milkrun.schema.values import Day, Days, Geohash, Latitude, LatLong, Longitude, Many, TimeOfDay
from milkrun.schema.wire import WireModel, key

# Run sheets show these keys of a job or a depot, whatever they hold, and whether or not the request echoes them.
CONTACT_KEYS = ("Address", "Phone", "Notes")
GEOHASH_LENGTH = 9


class Point(NamedTuple):
    """A place. `geohash` is set if the request gave one, and then the coordinates are its centre."""

    lat: float
    lon: float
    geohash: str | None = None

    def as_geohash(self) -> str:
        return self.geohash or pygeohash.encode(self.lat, self.lon, GEOHASH_LENGTH)


def point_of(geohash: str | None, lat_long: tuple[float, float] | None) -> Point | None:
    if geohash:
        lat, lon, _, _ = pygeohash.decode_exactly(geohash)
        return Point(lat, lon, geohash)
    return Point(*lat_long) if lat_long else None


class Located(WireModel):
    """An object that has one place."""

    location_geohash: Geohash = key(None, "The place as a geohash. It wins over coordinates.")
    location_lat_long: LatLong = key(None, "The place as [latitude, longitude].")
    latitude: Latitude | None = key(None, "With Longitude, another way to write LocationLatLong.")
    longitude: Longitude | None = key(None, "See Latitude.")

    @property
    def coordinates(self) -> tuple[float, float] | None:
        """The latitude and longitude that were given, whatever the geohash says."""
        if self.location_lat_long or self.latitude is None or self.longitude is None:
            return self.location_lat_long
        return self.latitude, self.longitude

    @cached_property
    def point(self) -> Point:
        point = point_of(self.location_geohash, self.coordinates)
        if point is None:
            raise ValueError("has no place: give LocationGeohash, LocationLatLong, or both Latitude and Longitude")
        return point

    @model_validator(mode="after")
    def _has_a_place(self) -> Self:
        _ = self.point
        return self


class Location(Located):
    """A row and a column of the request's matrices."""


def _in_order(window: tuple[int, int]) -> tuple[int, int]:
    if window[1] < window[0]:
        raise ValueError('should not end before it starts; a window past midnight ends at a time such as "26:00:00"')
    return window


TimeWindow = Annotated[tuple[TimeOfDay, TimeOfDay], AfterValidator(_in_order)]


class DayWindows(WireModel):
    """The opening hours of one day."""

    day: Day = key(1, "The day of the plan. It may be left out of a one-day plan.")
    windows: Many[TimeWindow] = key(
        ..., "Pairs of opening and closing times, counted from that day's midnight. With none, the day is closed."
    )


class Site(Located):
    """A depot or a job: a place with opening hours."""

    time_windows: Many[DayWindows] = key(
        (), "When work may start here. Days that are not listed are closed. With no entries it is always open."
    )
    possible_days: Days = key((), "The days on which it may be visited. Every day, if none is listed.")


class DayTime(WireModel):
    """A time that holds on one day in place of the usual one."""

    day: Day = key(..., "The day of the plan.")
    time: TimeOfDay = key(..., "The time of day, or the duration, for that day.")
