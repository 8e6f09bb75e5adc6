"""A trip cannot leave before the last of its goods are released, so a new job can hold up the stops before it too."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.tables import DELIVER, DEPOT, NEVER
from milkrun.search.insertion.fit import Passage, extended, pass_by, set_out
from milkrun.search.routes.segments import Hop, Segment
from milkrun.search.state.structs import Node, Search


@inline
def visit_segment(earliest: int, latest: int, work: int, ready: int) -> Segment:
    """Goods that come after the depot has closed leave it no time at all."""
    return Segment(work, max(earliest, ready), latest if ready <= latest else -2 * NEVER)


@kernel
def ready_after(search: Search, gap: int) -> int:
    """When the deliveries that follow the gap in its trip are all released."""
    trip, number, ready = search.nodes[gap].trip, search.nodes[gap].next, -NEVER
    while search.nodes[number].trip == trip and number != trip:
        if search.nodes[number].kind == DELIVER:
            ready = max(ready, search.problem.tasks[number].ready)
        number = search.nodes[number].next
    return ready


@kernel
def ready_before(search: Search, gap: int) -> int:
    """And those that come before it."""
    ready = -NEVER
    while gap != search.nodes[gap].trip:
        if search.nodes[gap].kind == DELIVER:
            ready = max(ready, search.problem.tasks[gap].ready)
        gap = search.nodes[gap].previous
    return ready


@entry
def set_out_when_ready(search: Search, gap: Node, ready: int) -> Passage:
    """As `set_out`, if the load of the gap's trip were ready at that time."""
    node = search.nodes[gap.trip]
    if node.kind != DEPOT:
        return set_out(gap)
    before = search.nodes[node.previous]
    visit = visit_segment(node.opens, node.latest, node.work, ready)
    passage = extended(set_out(before), before.seconds, node.place, visit, Hop(0, 0), 0)
    while node.next != gap.next:
        passage = pass_by(search.problem, passage, Hop(node.metres, node.seconds), node, search.nodes[node.next])
        node = search.nodes[node.next]
    return passage
