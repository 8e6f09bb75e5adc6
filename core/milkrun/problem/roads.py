"""Each class of vehicles' periods of the day, and how fast a journey could be at best."""

from __future__ import annotations

from typing import Any

import numpy as np

from milkrun.problem.tables import DAY, FULL_PACE, Leg, Period, Roads
from milkrun.travel import Travel
from milkrun.travel.legs import SECONDS

ROWS_AT_ONCE = 256


def _least_ratio(travel: Travel, base: int, other: int) -> float:
    """Of the other layer's times to the base layer's. 0 if it has a route that the base lacks."""
    ratio = 1.0
    for first in range(0, len(travel.lat), ROWS_AT_ONCE):
        usual, changed = (travel.legs[layer, first : first + ROWS_AT_ONCE, :, SECONDS] for layer in (base, other))
        if ((usual < 0) & (changed >= 0)).any():
            return 0.0
        ratio = float(np.min(changed / np.maximum(usual, 1), where=(usual > 0) & (changed >= 0), initial=ratio))
    return ratio


def road_tables(travel: Travel) -> dict[str, Any]:
    roads, periods = [], list[dict[str, Any]]()
    for road_class in travel.classes:
        own = road_class.periods
        base, layers = own[0].layer, {period.layer for period in own}
        ratio = min([1.0] + [_least_ratio(travel, base, layer) for layer in layers - {base}])
        roads.append(
            {
                "first_period": len(periods),
                "layer": base,
                "pace": int(FULL_PACE * ratio / max(1.0, *(period.factor for period in own))),
                "steady": all(period.factor == 1 for period in own),
                "layered": len(layers) > 1,
                "top_speed": road_class.max_speed_kph / 3.6,
            }
        )
        ends = [period.start for period in own[1:]] + [DAY]
        periods += [{"end": end, "layer": p.layer, "factor": p.factor} for p, end in zip(own, ends, strict=True)]
    return {
        "legs": np.ascontiguousarray(travel.legs).view(Leg.dtype)[..., 0],
        "symmetric": travel.symmetric,
        "roads": Roads.rows(roads),
        "periods": Period.rows(periods),
    }
