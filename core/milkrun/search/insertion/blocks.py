"""Jobs that are placed as one, in a row. One at a time, the first would take a place with no room for the rest."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import is_job, needs_depot
from milkrun.problem.tables import BEFORE, COLLECT, DELIVER, NONE, SEQUENCE, TOGETHER
from milkrun.search.insertion.block_order import put_in_order
from milkrun.search.insertion.fit import is_bounded
from milkrun.search.insertion.room import has_room
from milkrun.search.insertion.single import add_for_the_walk
from milkrun.search.insertion.tied import add_company, parts_company
from milkrun.search.insertion.with_stops import estimate_chain
from milkrun.search.params import LARGEST_TANGLE, SCATTERED_BLOCK_RATE, TOGETHER_BLOCK_RATE
from milkrun.search.state.index_set import add, contains, empty
from milkrun.search.state.rng import uniform
from milkrun.search.state.structs import HEAD, Search, head_of

PAIR = 2


@inline
def _is_waiting(search: Search, job: int) -> bool:
    return search.ledger.route_of[job] == NONE and contains(search.moved, job)


@inline
def _waits_singly(search: Search, job: int) -> bool:
    return is_job(search.problem, job) and search.problem.tasks[job].partner == NONE and _is_waiting(search, job)


@inline
def _is_one_site(search: Search) -> bool:
    tasks, block, is_one = search.problem.tasks, search.placing.block, True
    for position in range(1, block.count):
        is_one &= tasks[block.items[position]].place == tasks[block.items[0]].place
    return is_one


@inline
def _is_worth_a_try(search: Search, goes_together: bool) -> bool:
    """Jobs that are forced in one at a time would fill a vehicle that then has no room for the rest."""
    rate = TOGETHER_BLOCK_RATE if goes_together else SCATTERED_BLOCK_RATE
    return search.aim.elastic or _is_one_site(search) or uniform(search) < rate


@kernel
def _gather_tangle(search: Search, job: int) -> bool:
    """Courier pairs can join several ties into one company, which has few legal orders. All of it must be waiting."""
    problem, block, pairs, goes_together = search.problem, search.placing.block, 0, False
    add(block, job)
    add_company(problem, block, LARGEST_TANGLE)
    is_waiting = PAIR < block.count <= LARGEST_TANGLE
    for position in range(block.count * is_waiting):
        task = problem.tasks[block.items[position]]
        is_waiting &= _is_waiting(search, block.items[position])
        pairs += task.partner != NONE
        for number in range(task.first_tie, task.first_tie + task.ties):
            goes_together |= problem.ties[problem.job_ties[number]].kind == TOGETHER
    if is_waiting and pairs and _is_worth_a_try(search, goes_together):
        put_in_order(search, True)
        return True
    empty(block)
    return False


@entry
def gather_tied(search: Search, job: int) -> bool:
    """Makes a block of the job and those that wait to share a vehicle with it, if that is worth a try."""
    problem, task, block = search.problem, search.problem.tasks[job], search.placing.block
    if search.traits.tangled and _gather_tangle(search, job):
        return True
    for number in range(task.first_tie, task.first_tie + task.ties * (task.partner == NONE)):
        tie = problem.ties[problem.job_ties[number]]
        if tie.kind == BEFORE:
            continue
        for member in range(tie.first_member, tie.first_member + tie.members):
            if _waits_singly(search, problem.tie_members[member]):
                add(block, problem.tie_members[member])
        if block.count > 1 and contains(block, job) and _is_worth_a_try(search, tie.kind == TOGETHER):
            if tie.kind != SEQUENCE:
                put_in_order(search, False)
            return True
        empty(block)
    return False


@inline
def leader_of_block(search: Search, job: int) -> int:
    """The job that stands for the block: one whose goods bring the depot visit, if any do."""
    tasks, block = search.problem.tasks, search.placing.block
    for position in range(block.count):
        kind = tasks[block.items[position]].kind
        if tasks[job].kind not in (DELIVER, kind) and kind in (DELIVER, COLLECT):
            job = block.items[position]
    return job


@inline
def _was_before(search: Search, job: int) -> int:
    for position in range(search.moved.count):
        other = search.moved.items[position]
        if search.nodes[other].next == job and _waits_singly(search, other) and not contains(search.unplanned, other):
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
    while _waits_singly(search, first) and not contains(block, first):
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
