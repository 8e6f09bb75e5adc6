"""Each kind of vehicle's depots, arranged so that hundreds of chargers do not slow the search."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from milkrun.problem.calendar import closing_time
from milkrun.problem.tables import NEAR_DEPOTS, NEVER, NONE
from milkrun.schema import Depot, Request
from milkrun.travel import Travel
from milkrun.travel.legs import METRES

MOST_NEAR_SETS = 16  # each takes 32 bytes a place; vehicles with yet other depots look at all of theirs
PLACES_AT_ONCE = 1024


def charge_rate(km_per_hour: float | None) -> float:
    return math.inf if km_per_hour is None else km_per_hour / 3.6


def _handles_goods(depot: Depot) -> bool:
    return bool(depot.attributes or depot.stock)


def _nearest(travel: Travel, layer: int, depots: list[int], places: Any) -> Any:
    found = []
    for first in range(0, len(travel.lat), PLACES_AT_ONCE):
        metres = travel.legs[layer, first : first + PLACES_AT_ONCE, :, METRES][:, places[depots]]
        order = np.argsort(np.where(metres < 0, np.iinfo(metres.dtype).max, metres), axis=1, kind="stable")
        found.append(np.array(depots, np.int32)[order[:, :NEAR_DEPOTS]])
    return np.concatenate(found)


def own_depot_tables(
    request: Request, travel: Travel, rows: list[dict[str, Any]], own_depots: list[list[int]]
) -> dict[str, Any]:
    """`own_depots` is by kind. Also fills in the vehicles' rows."""
    own_depots = [sorted(own, key=lambda number: not _handles_goods(request.depots[number])) for own in own_depots]
    places, sets = np.array([travel.place_of(depot.point) for depot in request.depots]), dict[Any, int]()
    with_goods = [sum(_handles_goods(request.depots[number]) for number in own) for own in own_depots]
    for row in rows:
        own, layer = own_depots[row["kind"]], travel.classes[row["roads"]].periods[0].layer
        if len(own) > NEAR_DEPOTS and len(sets) < MOST_NEAR_SETS:
            sets.setdefault((layer, *own), len(sets))
        goods_depots = max(with_goods[row["kind"]], min(len(own), 1))  # a forced job needs one, fit or not
        row.update(depots=len(own), goods_depots=goods_depots, near_set=sets.get((layer, *own), NONE))
    days, width = range(request.num_days), max(1, *map(len, own_depots))
    closing = np.array([[closing_time(depot, day) for day in days] for depot in request.depots]).reshape(-1, len(days))
    near = [_nearest(travel, layer, own, places) for layer, *own in sets]
    return {
        "own_depots": [own + [0] * (width - len(own)) for own in own_depots],
        "closing": closing,
        "last_closing": [closing[own].max(axis=0, initial=-NEVER) for own in own_depots],
        "near_depots": near or np.zeros((0, 0, NEAR_DEPOTS)),
        "charge_rates": [charge_rate(depot.recharge_km_per_hour) for depot in request.depots],
    }
