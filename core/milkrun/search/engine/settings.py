"""How the search's moves are set for a problem's size and rules."""

from __future__ import annotations

from milkrun.search.engine.instance_stats import InstanceStats
from milkrun.search.state.structs import Settings

THOROUGH_JOBS = 25
FAR_SIGHTED_JOBS = 600  # on a larger plan, or with windows, the time is better spent on more iterations
SWEPT_JOBS = 1500  # a smaller plan stays in the cache anyway


def settings_for(stats: InstanceStats, long_routes: bool = False) -> Settings:
    jobs, listed = stats.neighbours.shape
    thorough, walked = jobs <= THOROUGH_JOBS, stats.is_sketchable()
    settings = Settings(
        dwell=3 if jobs >= SWEPT_JOBS else 0,
        mean_removed=10,
        longest_string=10,
        split_rate=0.5,
        split_end_rate=0.02,
        blink_rate=0.05 if thorough else 0.01,
        sketch_rate=0.0 if thorough else 0.95,
        route_move_rate=0.3 if thorough else 0.1,
        opening_rate=0.1 if thorough else 0.01,
        emptying_rate=0.1 if thorough else 0.002,
        tail_swap_rate=0.25,
        tail_allowance=3 * stats.hop_metres,
        route_split_rate=0.05,
        downsizing_rate=0.05,
        upsizing_rate=0.15,
        neighbours=min(48 if walked else 96 if stats.timed else 80, listed),
        sure_neighbours=10,
        reach=8.0 if stats.timed and not walked else 3.0,
        passing_routes=5 if jobs <= FAR_SIGHTED_JOBS and stats.is_plain() and not stats.timed else 0,
        walks_kept=4 if thorough else 1,
        walks_failed=60 if thorough else 6,
        failures_per_route=60 if thorough else 2,
        thorough=thorough,
    )
    if long_routes:  # with windows they wander, so a job's best gap is often far from its neighbours
        settings.neighbours, settings.reach, settings.passing_routes = listed, 30.0, 4
        settings.tail_swap_rate, settings.tail_allowance, settings.split_end_rate = 0.5, 8 * stats.hop_metres, 0.1
    return settings
