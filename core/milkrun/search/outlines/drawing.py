"""Draws outlines from the plan's rings."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import is_job_kind
from milkrun.problem.tables import NONE, UNLIMITED
from milkrun.rules.draft import KEEP
from milkrun.search.outlines.bounds import appraise, note_most_spare, recount, spread, worth
from milkrun.search.outlines.structs import Outline, Outlines, Waypoint, own_of
from milkrun.search.params import OUTLINE_HEADROOM
from milkrun.search.routes.edit import draft_of, try_draft
from milkrun.search.routes.segments import Segment, head_segment, join, own_segment, tail_segment
from milkrun.search.state.journal import commit
from milkrun.search.state.structs import HEAD, Node, Search, head_of


@inline
def _may_outline(search: Search, route: int) -> bool:
    summary = search.summaries[route]
    return search.routes[route].days == 1 and summary.sketchable and not (summary.frozen or summary.roams)


@inline
def _set_waypoint(waypoint: Waypoint, node: Node, own: Segment) -> None:
    waypoint.task, waypoint.kind, waypoint.place, waypoint.closed = node.task, node.kind, node.place, node.closed
    waypoint.work, waypoint.earliest, waypoint.latest = own
    waypoint.opens, waypoint.metres, waypoint.seconds, waypoint.loose = node.opens, node.metres, node.seconds, False


@inline
def _stop_count(search: Search, route: int) -> int:
    count, node = 0, search.nodes[search.nodes[head_of(search, route)].next]
    while node.kind != HEAD:
        count, node = count + 1, search.nodes[node.next]
    return count


@kernel
def _lay_waypoints(search: Search, outlines: Outlines, outline: Outline) -> None:
    head = search.nodes[head_of(search, outline.route)]
    start, end = outlines.waypoints[outline.first], outlines.waypoints[outline.last]
    _set_waypoint(start, head, head_segment(head))
    start.head_length, start.head_earliest, start.head_latest = own_of(start)
    node = head
    for number in range(outline.first + 1, outline.last):
        node = search.nodes[node.next]
        _set_waypoint(outlines.waypoints[number], node, own_segment(node))
        if is_job_kind(node.kind):
            outlines.waypoints[number].loose, outlines.position[node.task] = outlines.loose[node.task], number
    _set_waypoint(end, head, tail_segment(node))
    end.tail_length, end.tail_earliest, end.tail_latest = own_of(end)
    end.place, end.metres, end.seconds = node.next_place, 0, 0


@inline
def _set_limits(search: Search, outlines: Outlines, outline: Outline) -> None:
    summary, duty = search.summaries[outline.route], search.ledger.duties[outline.route]
    outline.longest, outline.most_metres = summary.longest, summary.metres + duty.spare_metres
    outline.most_driving = outline.driving + duty.spare_driving
    outline.most_work = outline.driving + outline.work + duty.spare_work
    if summary.plain:  # its duty does not follow its changes
        outline.most_metres = outline.most_driving = outline.most_work = UNLIMITED
        hours = search.problem.hours[search.routes[outline.route].team, search.problem.shifts[outline.route].day]
        outline.longest = summary.calm if hours.calm >= hours.allowed else summary.longest
    if not outlines.timed:  # the one window that the jobs share is then a limit on the length
        head = search.nodes[head_of(search, outline.route)]
        day = join(head_segment(head), head.seconds, tail_segment(head))
        outline.longest = min(outline.longest, day.length + day.latest - day.earliest)


@entry
def _draw(search: Search, outlines: Outlines, route: int) -> bool:
    """False if the waypoints have run out."""
    outline, is_usable = outlines.routes[route], _may_outline(search, route)
    outlines.usable_count += is_usable - outline.usable
    outline.route, outline.usable = route, is_usable
    outlines.versions[route] = outlines.versions[route] + 1 & 0x7FFFFFFF
    outline.most_spare = outlines.most_spare[route] = NONE
    if not is_usable:
        return True
    span = _stop_count(search, route) + 1
    if outline.first + span > outline.limit:
        outline.first, outline.limit = outlines.drawn, outlines.drawn + span + OUTLINE_HEADROOM
        outlines.drawn = outline.limit + 1
        if outlines.drawn > outlines.first_scratch:
            return False
    outline.last = outline.first + span
    _lay_waypoints(search, outlines, outline)
    recount(search, outlines, outline)
    if outlines.timed:
        spread(outlines, outline, outline.first + 1, outline.last)
    _set_limits(search, outlines, outline)
    note_most_spare(outlines, outline)
    outline.fixed = 0.0
    outline.fixed = search.routes[route].value + search.mode.toll - worth(search, outlines, outline)
    appraise(search, outlines, outline)
    return True


@entry
def draw_all(search: Search, outlines: Outlines) -> None:
    outlines.drawn = 0
    for route in range(len(outlines.routes)):
        outlines.routes[route].first = outlines.routes[route].limit = 0
        _draw(search, outlines, route)


@entry
def draw_plan(search: Search, outlines: Outlines) -> None:
    """Routes are padded first, or the walk would reject much that their outlines let through."""
    search.mode.padding = True
    for route in range(len(outlines.routes)):
        summary = search.summaries[route]
        if _may_outline(search, route) and not (summary.plain or summary.padded):
            draft = draft_of(search, route)
            draft.timing = KEEP
            try_draft(search, draft)
            commit(search)
    draw_all(search, outlines)


@entry
def draw_touched(search: Search, outlines: Outlines) -> None:
    """Call before a commit."""
    for saved in range(search.journal.route_count):
        if not _draw(search, outlines, search.journal.routes[saved].shift):
            return draw_all(search, outlines)
    return None
