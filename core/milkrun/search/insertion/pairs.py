"""Tries a courier pair in a route: the pickup in each gap, and the drop in each gap from there on."""

from __future__ import annotations

from milkrun.jit import entry, inline
from milkrun.problem.tables import DROP, NIGHT, NONE, PICKUP
from milkrun.search.insertion.candidates import add_candidate
from milkrun.search.insertion.single import blinks, has_time, keeps_run_order, standing_value
from milkrun.search.routes.segments import (
    NO_ROAD,
    Segment,
    head_segment,
    hop,
    hop_to,
    in_time,
    job_segment,
    join,
    own_segment,
    tail_segment,
)
from milkrun.search.routes.sketches import is_unattached, may_sketch
from milkrun.search.state.structs import HEAD, Node, Search, Summary, head_of


@inline
def _load_change(search: Search, node: Node) -> int:
    if node.kind not in (PICKUP, DROP):
        return 0
    amount = search.problem.amounts[node.task, 0]
    return amount if node.kind == PICKUP else -amount


@inline
def _keeps_place(search: Search, gap: int, job: int) -> bool:
    task = search.problem.tasks[job]
    if task.day not in (NONE, search.problem.shifts[search.nodes[gap].shift].day):
        return False
    return task.run_order == 0 or keeps_run_order(search, gap, task)


@inline
def _may_pay(search: Search, summary: Summary, metres: int) -> bool:
    return metres * summary.per_metre - search.aim.cram < search.cutoff


@inline
def _measure_drop(search: Search, route: int, job: int) -> None:
    """What the drop alone would add in each gap, so that this is looked up once and not for each pickup."""
    problem, summary, task, least = search.problem, search.summaries[route], search.problem.tasks[job], NO_ROAD
    gap, bounded = search.nodes[head_of(search, route)].previous, summary.bounded and not search.lenient
    while search.nodes[gap].kind != HEAD:
        node, detour = search.nodes[gap], search.drop_detours[gap]
        detour.here = NO_ROAD
        if not bounded or has_time(node, task):
            detour.here = hop_to(problem, summary, node.place, task.place).metres - node.metres
            detour.here += hop(problem, summary, task.place, node.next_place).metres
        detour.least = least = min(least, detour.here)
        gap = node.previous


@inline
def _try_drop(search: Search, route: int, pickup: int, after: int, gap: int, segment: Segment, metres: int) -> None:
    """`segment` runs up to the gap, and `metres` is what the pickup added."""
    problem, summary, node = search.problem, search.summaries[route], search.nodes[gap]
    job = problem.tasks[pickup].partner
    drop, origin = problem.tasks[job], problem.tasks[pickup].place if gap == after else node.place
    there, onward = hop_to(problem, summary, origin, drop.place), hop(problem, summary, drop.place, node.next_place)
    skipped = hop(problem, summary, origin, node.next_place).metres if gap == after else node.metres
    value, exact = (metres + there.metres + onward.metres - skipped) * summary.per_metre, False
    if value - search.aim.cram >= search.cutoff:
        return
    if summary.bounded and not search.lenient:
        own, seconds = job_segment(problem, summary, job, node.shift), 0 if node.ends_day else onward.seconds
        reached = join(segment, there.seconds, own)
        if not (in_time(segment, there.seconds, own) and in_time(reached, seconds, tail_segment(node))):
            return
        length = join(reached, seconds, tail_segment(node)).length
        if length > summary.longest:
            return
        exact = summary.plain and length <= summary.calm and problem.quantities == 1
        exact |= may_sketch(search, summary) and is_unattached(drop) and is_unattached(problem.tasks[pickup])
        added = length - join(head_segment(node), node.seconds, tail_segment(node)).length
        value += added * summary.per_second + standing_value(search, route, added)
    if value < search.cutoff and _keeps_place(search, gap, job) and not blinks(search):
        candidate = add_candidate(search, route, value, pickup, after, exact)
        candidate.second_task, candidate.second_after = job, gap


@inline
def _try_pickup(search: Search, route: int, job: int, after: int, room: int) -> None:
    problem, summary, node = search.problem, search.summaries[route], search.nodes[after]
    task, bounded = problem.tasks[job], summary.bounded and not search.lenient
    there, onward = hop_to(problem, summary, node.place, task.place), hop(problem, summary, task.place, node.next_place)
    metres, own = there.metres + onward.metres - node.metres, job_segment(problem, summary, job, node.shift)
    if bounded and not in_time(head_segment(node), there.seconds, own):
        return
    if not _may_pay(search, summary, metres):
        return
    segment, seconds, gap = join(head_segment(node), there.seconds, own), onward.seconds, after
    while True:
        if gap == after or _may_pay(search, summary, metres + search.drop_detours[gap].here):
            _try_drop(search, route, job, after, gap, segment, metres)
        gap = node.next
        node = search.nodes[gap]
        room -= _load_change(search, node)
        if node.kind == HEAD or not _may_pay(search, summary, metres + search.drop_detours[gap].least):
            return
        if node.kind == NIGHT:
            segment = head_segment(node)
        elif bounded and (room < 0 or not in_time(segment, seconds, own_segment(node))):
            return
        else:
            segment = join(segment, seconds, own_segment(node))
        if bounded and segment.earliest + segment.length > problem.tasks[task.partner].latest:
            return
        seconds = node.seconds


@entry
def try_pair(search: Search, route: int, job: int) -> None:
    problem, summary, task = search.problem, search.summaries[route], search.problem.tasks[job]
    gap, bounded = head_of(search, route), summary.bounded and not search.lenient
    room = problem.room[summary.kind, 0] - problem.amounts[job, 0]
    _measure_drop(search, route, task.partner)
    while True:
        node = search.nodes[gap]
        room -= _load_change(search, node)
        if bounded and node.head_earliest + node.head_length > task.latest:
            return
        fits = not bounded or (room >= 0 and task.earliest <= node.tail_latest)
        if fits and not node.closed and _keeps_place(search, gap, job):
            _try_pickup(search, route, job, gap, room)
        gap = node.next
        if search.nodes[gap].kind == HEAD:
            return
