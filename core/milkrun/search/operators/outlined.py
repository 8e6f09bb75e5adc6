"""An iteration of ruin and recreate on outlines. The plan is touched only if the result looks good."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import is_job_kind
from milkrun.problem.tables import NONE
from milkrun.search.operators.outsourcing import draw_pool, enlist_outsourced
from milkrun.search.operators.queue import any_order, enqueue, key_of
from milkrun.search.operators.string_removal import next_centre, ruin_size
from milkrun.search.outlines.adoption import note_changes
from milkrun.search.outlines.edit import copy_without, discard_copies
from milkrun.search.outlines.placing import place
from milkrun.search.outlines.structs import Outline, Outlines
from milkrun.search.outlines.tails import swap_copies_tails
from milkrun.search.params import MOST_COPIES, MOST_WAITING
from milkrun.search.routes.strings import choose_string
from milkrun.search.state.index_set import contains, empty
from milkrun.search.state.rng import uniform
from milkrun.search.state.structs import Search


@inline
def _remove_string(search: Search, outlines: Outlines, outline: Outline, job: int, longest: float) -> None:
    offset = 1 if is_job_kind(outlines.waypoints[outline.first + 1].kind) else 2
    count, position = outline.last - outline.first - offset, outlines.position[job] - outline.first - offset
    copy_without(search, outlines, outline, choose_string(search, count, position, longest), offset)


@kernel
def _ruin(search: Search, outlines: Outlines, centre: int) -> None:
    strings, longest = ruin_size(search)
    for rank in range(-1, search.near.listed):
        job = centre if rank < 0 else search.near.neighbours[centre, rank].job
        if search.ledger.route_of[job] == NONE or not outlines.loose[job]:
            continue
        outline = outlines.routes[search.ledger.route_of[job]]
        if outline.usable and not outline.copied:
            _remove_string(search, outlines, outline, job, longest)
            if outlines.copy_count == min(strings, MOST_COPIES):
                return


@inline
def _price(search: Search, job: int) -> float:
    return search.stakes[job].price * search.aim.outsourcing if search.stakes[job].optional else 0.0


@kernel
def _line_up(search: Search, outlines: Outlines) -> tuple[int, float]:
    """How many jobs wait, and the prices of the optional ones. They count as planned until they find no place."""
    order, count, prices = any_order(search), 0, 0.0
    for position in range(min(search.moved.count, MOST_WAITING)):
        job = search.moved.items[position]
        if not outlines.loose[job]:
            continue
        count = enqueue(search, count, job, key_of(search, job, order))
        if search.traits.has_options:
            prices += _price(search, job)
            outlines.change -= _price(search, job) * contains(search.outsourced, job)
    return count, prices


@kernel
def _recreate(search: Search, outlines: Outlines, allowance: float) -> bool:
    count, prices = _line_up(search, outlines)
    pool = draw_pool(search, prices, False) if search.traits.has_options else 0.0
    for position in range(count):
        job, before = search.scratch.queue[position], outlines.change
        if before >= allowance:
            return False
        if not (search.traits.has_options and search.stakes[job].optional):
            if not place(search, outlines, job, allowance - before):
                return False
        elif place(search, outlines, job, min(_price(search, job) + pool, allowance - before)):
            pool = max(pool - max(outlines.change - before - _price(search, job), 0.0), 0.0)
        else:
            outlines.change += _price(search, job)
    return outlines.change < allowance


@entry
def looks_good(search: Search, outlines: Outlines, allowance: float) -> bool:
    """Whether an iteration changes the outlines and adds less than the allowance. The copies then hold it."""
    centre = next_centre(search)
    discard_copies(outlines)
    _ruin(search, outlines, centre)
    holds = outlines.copy_count > 0
    if holds and uniform(search) < search.settings.tail_swap_rate:
        holds = swap_copies_tails(search, outlines)
    if search.outsourced.count:
        enlist_outsourced(search, centre, False)
    if holds and _recreate(search, outlines, allowance) and note_changes(outlines):
        return True
    empty(search.moved)
    return False
