"""Jobs that are placed as one, in a row. One at a time, the first would take a place with no room for the rest."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import is_job, needs_depot
from milkrun.problem.tables import BEFORE, NEVER, NONE, SEQUENCE, TOGETHER
from milkrun.search.insertion.fit import is_bounded
from milkrun.search.insertion.room import has_room
from milkrun.search.insertion.single import add_for_the_walk
from milkrun.search.insertion.tied import parts_company
from milkrun.search.insertion.with_stops import estimate_chain
from milkrun.search.params import SCATTERED_BLOCK_RATE, TOGETHER_BLOCK_RATE
from milkrun.search.state.index_set import add, contains, empty, swap
from milkrun.search.state.rng import uniform
from milkrun.search.state.structs import HEAD, UNBOUNDED, Search, head_of


@inline
def _is_waiting(search: Search, job: int) -> bool:
    is_single = is_job(search.problem, job) and search.problem.tasks[job].partner == NONE
    return is_single and search.ledger.route_of[job] == NONE and contains(search.moved, job)


@kernel
def _put_in_order(search: Search) -> None:
    """By when their windows close, and among equals from each to the nearest."""
    problem, block, layer = search.problem, search.placing.block, search.problem.roads[0].layer
    for position in range(block.count - 1):
        best, least = position, UNBOUNDED
        for later in range(position, block.count):
            task, metres = problem.tasks[block.items[later]], uniform(search)
            if position:
                metres += abs(problem.legs[layer, problem.tasks[block.items[position - 1]].place, task.place].metres)
            if task.latest * float(NEVER) + metres < least:
                best, least = later, task.latest * float(NEVER) + metres
        swap(block, position, best)


@inline
def _is_one_site(search: Search) -> bool:
    tasks, block, is_one = search.problem.tasks, search.placing.block, True
    for position in range(1, block.count):
        is_one &= tasks[block.items[position]].place == tasks[block.items[0]].place
    return is_one


@entry
def gather_tied(search: Search, job: int) -> bool:
    """Makes a block of the job and those that wait to share a vehicle with it, if that is worth a try."""
    problem, task, block = search.problem, search.problem.tasks[job], search.placing.block
    if task.partner != NONE:
        return False
    for number in range(task.first_tie, task.first_tie + task.ties):
        tie = problem.ties[problem.job_ties[number]]
        if tie.kind == BEFORE:
            continue
        for member in range(tie.first_member, tie.first_member + tie.members):
            if _is_waiting(search, problem.tie_members[member]):
                add(block, problem.tie_members[member])
        rate = TOGETHER_BLOCK_RATE if tie.kind == TOGETHER else SCATTERED_BLOCK_RATE
        if block.count > 1 and contains(block, job) and (_is_one_site(search) or uniform(search) < rate):
            if tie.kind != SEQUENCE:
                _put_in_order(search)
            return True
        empty(block)
    return False


@inline
def _was_before(search: Search, job: int) -> int:
    for position in range(search.moved.count):
        other = search.moved.items[position]
        if search.nodes[other].next == job and _is_waiting(search, other) and not contains(search.unplanned, other):
            return other
    return NONE


@entry
def gather_string(search: Search, job: int) -> bool:
    """Makes a block of the removed string that the job was in. Where roads are missing, it may have no other way."""
    block, first = search.placing.block, job
    if contains(search.unplanned, job):
        return False
    for _ in range(search.moved.count):
        before = _was_before(search, first)
        if before == NONE:
            break
        first = before
    while _is_waiting(search, first) and not contains(block, first):
        add(block, first)
        first = search.nodes[first].next  # a removed node still points to what followed it
    if block.count < 2 or not contains(block, job):
        empty(block)
    return block.count > 0


@entry
def try_block(search: Search, route: int, job: int) -> None:
    summary, gap, carries = search.summaries[route], head_of(search, route), needs_depot(search.problem.tasks[job].kind)
    while True:
        node = search.nodes[gap]
        fits = not (carries and is_bounded(search, summary)) or has_room(search, summary, node.trip, job)
        if fits and not node.closed and not parts_company(search, gap, job):
            value = estimate_chain(search, route, summary, node, search.routes[route].team, (job, NONE, NONE))
            if value < search.placing.cutoff:
                add_for_the_walk(search, route, gap, job, value)
        gap = node.next
        if search.nodes[gap].kind == HEAD:
            return
