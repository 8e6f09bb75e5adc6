"""How the search's moves are set for a problem's size and rules."""

from __future__ import annotations

from typing import Any

from milkrun.jit import array
from milkrun.search import params
from milkrun.search.engine.instance_stats import InstanceStats
from milkrun.search.state.structs import Settings


def settings_for(stats: InstanceStats, long_routes: bool = False, outline_rate: float = 0.0) -> Settings:
    jobs, listed = stats.neighbours.shape
    cases: list[tuple[bool, Any]] = [
        (True, params.USUAL_SETTINGS),
        (stats.timed, params.TIMED_SETTINGS),
        (stats.is_sketchable, params.SKETCHED_SETTINGS),
        (jobs <= params.FAR_SIGHTED_JOBS and not stats.timed, params.FAR_SIGHTED_SETTINGS),
        (array(stats.model.problem.terms).optional.any(), params.OUTSOURCING_SETTINGS),
        (jobs >= params.SWEPT_JOBS, params.SWEPT_SETTINGS),
        (outline_rate > 0 and jobs >= params.SWEPT_OUTLINED_JOBS, params.SWEPT_OUTLINED_SETTINGS),
        (jobs <= params.THOROUGH_JOBS, params.THOROUGH_SETTINGS),
        (long_routes, params.LONG_ROUTE_SETTINGS),
    ]
    settings = Settings(**{name: value for applies, fields in cases if applies for name, value in fields.items()})
    settings.neighbours = min(settings.neighbours, listed)
    settings.tail_allowance *= stats.hop_metres
    settings.outline_rate = outline_rate
    for name in params.RATES_WITHOUT_OUTLINES:
        setattr(settings, name, getattr(settings, name) * (1 + params.RATE_BOOST * outline_rate))
    return settings
