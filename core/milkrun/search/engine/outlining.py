"""Sets a thread's outlines up for a problem."""

from __future__ import annotations

from typing import Any

import numpy as np

from milkrun.jit import array
from milkrun.problem.numbering import needs_depot
from milkrun.problem.tables import NONE, VISIT
from milkrun.search.engine.instance_stats import InstanceStats
from milkrun.search.outlines.structs import Memo, Outline, Outlines, Waypoint
from milkrun.search.params import MOST_COPIES, MOST_WAITING, NEAR_ROUTES, OUTLINE_HEADROOM
from milkrun.search.state.index_set import new_index_set
from milkrun.search.state.structs import Traits

CACHE_LINE = 64  # bytes


def _aligned_waypoints(count: int) -> Any:
    memory = np.zeros(count * Waypoint.dtype.itemsize + CACHE_LINE, np.uint8)
    return np.frombuffer(memory, Waypoint.dtype, count, -memory.ctypes.data % CACHE_LINE)


def _loose_jobs(stats: InstanceStats) -> Any:
    jobs = stats.jobs
    is_alone = (jobs.kind <= VISIT) & (jobs.bundle == np.arange(len(jobs))) & (jobs.run_order == 0)
    return is_alone & stats.rules.sketchable_jobs & ~jobs.locked & (jobs.source == NONE)


def outlined_share(stats: InstanceStats, routes: Any) -> float:
    """About how many of the jobs on these routes could be moved on outlines."""
    problem = stats.model.problem
    is_usable = stats.rules.sketchable[routes["shift"] // problem.days] & (routes["days"] == 1)
    is_usable &= ~array(problem.teams).roams[routes["team"]]
    return float(routes["jobs"][is_usable].sum() / max(routes["jobs"].sum(), 1) * _loose_jobs(stats).mean())


def new_outlines(stats: InstanceStats, traits: Traits, nodes: int) -> Outlines:
    """`nodes` is the most stops and routes that a plan can have."""
    problem, jobs = stats.model.problem, stats.jobs
    shifts, carried = len(problem.shifts), needs_depot(jobs.kind)
    drawn = nodes + (OUTLINE_HEADROOM + 1) * shifts
    # A tail swap writes two of the copies again.
    count = drawn + 2 * (nodes + shifts) + (MOST_COPIES + 2) * MOST_WAITING
    return Outlines(
        timed=stats.timed or traits.releases,
        minds_visits=traits.releases or jobs.load_time[carried].any() or not array(problem.handles)[carried].all(),
        loose=_loose_jobs(stats),
        routes=Outline.zeros(shifts),
        versions=np.zeros(shifts, np.int32),
        waypoints=_aligned_waypoints(count),
        spare=np.zeros((count, 2, problem.quantities), np.int64),
        first_scratch=drawn,
        position=np.zeros(problem.jobs, np.int32),
        memos=Memo.zeros(problem.jobs, NEAR_ROUTES),
        listed=np.zeros(problem.jobs, np.int32),
        most_spare=np.full(shifts, NONE),
        in_hand=Waypoint(),
        shortlist=np.zeros(NEAR_ROUTES + 1, np.int32),
        detours=np.zeros(nodes, np.int64),
        unwalked=new_index_set(shifts),
        copies=Outline.zeros(MOST_COPIES),
    )
