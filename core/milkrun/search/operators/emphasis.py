"""Makes a breach that lasts count for more, until the plan gives way somewhere else: the breakout of Morris (1993)."""

from __future__ import annotations

from milkrun.jit import entry
from milkrun.rules import faults
from milkrun.rules.emphasis import row_of
from milkrun.search.operators.cross_exchange import walk_again
from milkrun.search.params import EMPHASIS_FADE
from milkrun.search.routes.snapshots import record_route
from milkrun.search.state.structs import Search


@entry
def shift_emphasis(search: Search, rise: float) -> None:
    """Each breach gains the rise, and every emphasis loses a share of what it has gained."""
    emphasis, strained = search.aim.emphasis, search.scratch.strained
    for row in range(len(emphasis)):
        emphasis[row] -= EMPHASIS_FADE * (emphasis[row] - 1)
    for position in range(strained.count):
        route = strained.items[position]
        record_route(search, route)
        for number in range(search.draft.violation_count):
            violation = search.draft.violations[number]
            emphasis[row_of(search.draft, violation.fault, violation.stop)] += rise
        walk_again(search, route, faults.ANY_PENALTY, 0.0)
