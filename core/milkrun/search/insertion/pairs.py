"""Tries a courier pair in a route: the pickup in each gap, and the drop in each gap from there on."""

from __future__ import annotations

from milkrun.jit import entry, inline
from milkrun.search.insertion.candidates import add_candidate
from milkrun.search.insertion.fit import (
    Passage,
    blinks,
    call_at_job,
    has_time,
    is_bounded,
    is_too_late,
    keeps_place,
    may_pay,
    pass_by,
    price,
    set_out,
)
from milkrun.search.insertion.room import comes_aboard, is_set_down, mark_room
from milkrun.search.routes.segments import NO_ROAD, Hop, hop, hop_to
from milkrun.search.routes.sketches import may_sketch
from milkrun.search.state.structs import HEAD, Search, head_of


@inline
def _measure_drop(search: Search, route: int, job: int) -> None:
    """What the drop alone would add in each gap, so that this is looked up once and not for each pickup."""
    problem, summary, task, least = search.problem, search.summaries[route], search.problem.tasks[job], NO_ROAD
    gap, bounded = search.nodes[head_of(search, route)].previous, is_bounded(search, summary)
    while search.nodes[gap].kind != HEAD:
        node, detour = search.nodes[gap], search.placing.drop_detours[gap]
        detour.here = NO_ROAD
        if not bounded or has_time(search, node, task):
            detour.here = hop_to(problem, summary, node.place, task.place).metres - node.metres
            detour.here += hop(problem, summary, task.place, node.next_place).metres
        detour.least = least = min(least, detour.here)
        gap = node.previous


@inline
def _try_drop(search: Search, route: int, pickup: int, after: int, gap: int, passage: Passage) -> None:
    """The passage has the pickup, and has come as far as the gap."""
    problem, summary, node = search.problem, search.summaries[route], search.nodes[gap]
    job = problem.tasks[pickup].partner
    drop = problem.tasks[job]
    there = hop_to(problem, summary, passage.place, drop.place)
    onward = hop(problem, summary, drop.place, node.next_place)
    if not may_pay(search, summary, passage.metres + there.metres + onward.metres - node.metres):
        return
    if is_bounded(search, summary) and not search.placing.rooms[gap].leaves:
        return
    passage = call_at_job(problem, summary, passage, there, job, node.shift)
    value, exact = price(search, route, summary, node, passage, onward)
    if value < search.placing.cutoff and keeps_place(search, route, gap, job) and not blinks(search):
        sketched = (
            may_sketch(search, summary) and search.traits.sketchable_jobs[job] and search.traits.sketchable_jobs[pickup]
        )
        candidate = add_candidate(search, route, value, pickup, after, sketched or exact)
        candidate.second_task, candidate.second_after = job, gap


@inline
def _try_pickup(search: Search, route: int, job: int, after: int) -> None:
    problem, summary, node = search.problem, search.summaries[route], search.nodes[after]
    task, bounded, rooms = problem.tasks[job], is_bounded(search, summary), search.placing.rooms
    there, leg = hop_to(problem, summary, node.place, task.place), hop(problem, summary, task.place, node.next_place)
    passage = call_at_job(problem, summary, set_out(node), there, job, node.shift)
    if (bounded and passage.missed) or not may_pay(search, summary, there.metres + leg.metres - node.metres):
        return
    if bounded and summary.marked != search.placing.stamp:
        mark_room(search, route, job)
    if bounded and not (rooms[after].boards and rooms[after].rides):
        return
    _try_drop(search, route, job, after, after, passage)
    whole_loads, has_set_down = problem.vehicles[summary.vehicle].whole_loads, False
    while search.nodes[node.next].kind != HEAD:
        gap, stop, detour = node.next, search.nodes[node.next], search.placing.drop_detours[node.next]
        passage = pass_by(search.problem, passage, leg, node, stop)
        too_late = passage.missed > 0 or passage.earliest + passage.length > problem.tasks[task.partner].latest
        no_room = not rooms[gap].rides or (whole_loads and has_set_down and comes_aboard(stop.kind))
        if not may_pay(search, summary, passage.metres + detour.least) or (bounded and (too_late or no_room)):
            return
        if may_pay(search, summary, passage.metres + detour.here):
            _try_drop(search, route, job, after, gap, passage)
        node, leg, has_set_down = stop, Hop(stop.metres, stop.seconds), has_set_down or is_set_down(stop.kind)
        if passage.place != stop.place:  # the night has moved to the pickup
            leg = hop(problem, summary, passage.place, stop.next_place)


@entry
def try_pair(search: Search, route: int, job: int) -> None:
    task, gap, bounded = search.problem.tasks[job], head_of(search, route), is_bounded(search, search.summaries[route])
    _measure_drop(search, route, task.partner)
    while True:
        node = search.nodes[gap]
        if is_too_late(search, search.summaries[route], node, task):
            return
        is_timely = not bounded or has_time(search, node, task)
        if is_timely and not node.closed and keeps_place(search, route, gap, job):
            _try_pickup(search, route, job, gap)
        gap = node.next
        if search.nodes[gap].kind == HEAD:
            return
