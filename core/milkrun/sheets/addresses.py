"""Gives a position to each row that has only an address, and lists the matches that are in doubt."""

from __future__ import annotations

from collections.abc import Sequence

from milkrun.schema.errors import shown
from milkrun.schema.spread import LatLon, Spread, kilometres
from milkrun.sheets.geocoders import Geocoder, Match
from milkrun.sheets.sites import Entry
from milkrun.sheets.vocabulary import ADDRESS

_NO_GEOCODER = (
    "Add columns lat and lon, or choose a geocoder: --geocoder nominatim, photon or pelias with --geocoder-url, or "
    "--geocoder amazon (MILKRUN_GEOCODER and MILKRUN_GEOCODER_URL)"
)
_SAME_PLACE_KM = 1.0
_SURE = 0.8
_NEARLY_AS_GOOD = 0.05


def place_addresses(
    entries: Sequence[Entry], known: Sequence[LatLon], geocoder: Geocoder | None, accept_doubtful: bool
) -> None:
    """`known` has the request's other places."""
    unplaced = [e for e in entries if ADDRESS in e.keys and not e.keys.keys() & {"LocationLatLong", "LocationGeohash"}]
    if not unplaced:
        return
    if geocoder is None:
        others = f", as {'do' if len(unplaced) > 2 else 'does'} {len(unplaced) - 1:,} more" * (len(unplaced) > 1)
        _, row, reader = unplaced[0]
        reader.table.fault(
            row, reader.columns.first(ADDRESS), f" has an address and no position{others}. {_NO_GEOCODER}"
        )
        return
    found = [geocoder.look_up(entry.keys[ADDRESS]) for entry in unplaced]
    given = [(*entry.keys["LocationLatLong"],) for entry in entries if len(entry.keys.get("LocationLatLong", ())) == 2]
    spread = Spread([*known, *given, *(matches[0].point for matches in found if matches)])
    for (keys, row, reader), matches in zip(unplaced, found, strict=True):
        table, index, address = reader.table, reader.columns.first(ADDRESS), shown(keys[ADDRESS])
        if not matches:
            table.doubts[row.number] = f"{address} is not found"
            table.fault(row, index, f": {geocoder.name} does not find {address}. Correct it, or fill in lat and lon")
            continue
        best = matches[0]
        keys["LocationLatLong"] = list(best.point)
        if doubt := _doubt(matches, spread):
            text = f"{address} is found as {shown(best.label)} at {best.lat:.5f}, {best.lon:.5f}, but {doubt}"
            table.doubts[row.number] = text
            if accept_doubtful:
                table.warn(row, index, f"is planned in doubt: {text}")
            else:
                table.fault(row, index, f": {text}. Correct it, fill in lat and lon, or use --accept-doubtful")


def _doubt(matches: Sequence[Match], spread: Spread) -> str | None:
    best, *others = matches
    if best.area:
        return f"that is only a {best.area}"
    if best.confidence < _SURE:
        return f"the match is only {best.confidence:.0%}"
    if spread.is_far(best.point):
        return f"that is {kilometres(best.point, spread.centre):,.0f} km from the other places"
    for other in others:
        apart = kilometres(best.point, other.point)
        if not other.area and other.confidence >= best.confidence - _NEARLY_AS_GOOD and apart > _SAME_PLACE_KM:
            return f"{shown(other.label)}, {apart:,.0f} km away, fits as well"
    return None
