"""Makes the copies that an iteration has changed part of the plan. Only the walk can do that.

The outlines of plain routes are exact, so their copies are kept at once, and many iterations share one walk.
"""

from __future__ import annotations

from milkrun.jit import copy_struct, entry, inline, kernel
from milkrun.problem.numbering import is_job_kind
from milkrun.rules.stops import add_stop
from milkrun.search.outlines.bounds import note_most_spare
from milkrun.search.outlines.drawing import draw_all, draw_touched
from milkrun.search.outlines.edit import copy_spare, copy_waypoints
from milkrun.search.outlines.structs import Outline, Outlines
from milkrun.search.routes.edit import begin_draft, try_draft
from milkrun.search.state.index_set import add, empty
from milkrun.search.state.journal import clear, commit, roll_back, touch
from milkrun.search.state.structs import Search


@inline
def _differs(outlines: Outlines, copy: Outline) -> bool:
    original, waypoints = outlines.routes[copy.route], outlines.waypoints
    if copy.metres != original.metres or copy.last - copy.first != original.last - original.first:
        return True
    differs = False
    for offset in range(1, copy.last - copy.first):
        differs |= waypoints[copy.first + offset].task != waypoints[original.first + offset].task
    return differs


@entry
def note_changes(outlines: Outlines) -> bool:
    """False if every job is back in its place."""
    is_any_changed = False
    for number in range(outlines.copy_count):
        outlines.copies[number].changed = _differs(outlines, outlines.copies[number])
        is_any_changed |= outlines.copies[number].changed
    return is_any_changed


@inline
def _lift_out(search: Search, route: int) -> None:
    touch(search, route)
    clear(search, route)


@kernel
def _walk_outline(search: Search, outlines: Outlines, outline: Outline, saved: int) -> bool:
    """`saved` is its route's row in the journal."""
    old = search.journal.routes[saved]
    draft = begin_draft(search, outline.route, old.team, old.person)
    copy_struct(draft.duties[0], search.journal.duties[saved])
    for number in range(outline.first + 1, outline.last):
        add_stop(draft, outlines.waypoints[number].task)
    return outline.jobs == 0 or try_draft(search, draft)


@entry
def walk_copies(search: Search, outlines: Outlines) -> bool:
    """False means that the plan must be rolled back."""
    for number in range(outlines.copy_count):
        if outlines.copies[number].changed:
            _lift_out(search, outlines.copies[number].route)
    saved, search.mode.padding = 0, True
    for number in range(outlines.copy_count):
        if outlines.copies[number].changed:
            if not _walk_outline(search, outlines, outlines.copies[number], saved):
                return False
            saved += 1
    return True


@inline
def _is_exact(search: Search, outlines: Outlines, copy: Outline) -> bool:
    summary, original = search.summaries[copy.route], outlines.routes[copy.route]
    has_room = original.first + copy.last - copy.first <= original.limit
    return summary.plain and copy.jobs > 0 and copy.length <= summary.calm and has_room


@kernel
def _replace_original(search: Search, outlines: Outlines, copy: Outline) -> None:
    original = outlines.routes[copy.route]
    first = original.first
    copy_spare(search, outlines, copy, original)
    copy_struct(original, copy)
    original.first, original.last = first, copy_waypoints(outlines, copy.first, copy.last + 1, first) - 1
    for number in range(first + 1, original.last):
        here = outlines.waypoints[number]
        if is_job_kind(here.kind):
            outlines.position[here.task], search.ledger.route_of[here.task] = number, copy.route
    outlines.versions[copy.route] = outlines.versions[copy.route] + 1 & 0x7FFFFFFF
    note_most_spare(outlines, original)
    add(outlines.unwalked, copy.route)


@entry
def keep_unwalked(search: Search, outlines: Outlines) -> bool:
    """False, with nothing done, unless the copies are exact. The plan lags behind until `catch_up`."""
    is_exact = not (outlines.has_misled or search.traits.has_options or search.traits.ties_routes)
    for number in range(outlines.copy_count):
        is_exact &= not outlines.copies[number].changed or _is_exact(search, outlines, outlines.copies[number])
    if not is_exact:
        return False
    for number in range(outlines.copy_count):
        if outlines.copies[number].changed:
            _replace_original(search, outlines, outlines.copies[number])
    outlines.unwalked_change += outlines.change
    empty(search.moved)
    return True


@entry
def catch_up(search: Search, outlines: Outlines) -> bool:
    """Walks the routes that were kept unwalked. If one fails, all go back to how they were, and this is False."""
    unwalked, holds = outlines.unwalked, True
    if unwalked.count == 0:
        return True
    for saved in range(unwalked.count):
        _lift_out(search, unwalked.items[saved])
    for saved in range(unwalked.count):
        holds = holds and _walk_outline(search, outlines, outlines.routes[unwalked.items[saved]], saved)
    empty(unwalked)
    outlines.unwalked_change = 0.0
    if holds:
        draw_touched(search, outlines)
        commit(search)
    else:
        roll_back(search)
        outlines.has_misled = True
        draw_all(search, outlines)
    return holds
