"""Which gaps the rules between jobs leave open."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import is_job
from milkrun.problem.tables import BEFORE, NONE, SEQUENCE, TOGETHER, Problem, Tie
from milkrun.search.state.index_set import IndexSet, add, contains, empty
from milkrun.search.state.structs import HEAD, Search, head_of


@inline
def _is_in(problem: Problem, task: int, tie: int) -> bool:
    own, is_in = problem.tasks[task], False
    for number in range(own.first_tie, own.first_tie + own.ties):
        is_in |= problem.job_ties[number] == tie
    return is_in


@kernel
def parts_company(search: Search, gap: int, task: int) -> bool:
    """Whether the task would come between two jobs that go together, and is not one of them."""
    problem, node = search.problem, search.nodes[gap]
    before, after = problem.tasks[node.task], search.nodes[node.next].task
    for number in range(before.first_tie, before.first_tie + before.ties):
        tie = problem.job_ties[number]
        if problem.ties[tie].kind == TOGETHER and _is_in(problem, after, tie) and not _is_in(problem, task, tie):
            return True
    return False


@kernel
def _joins_company(search: Search, gap: int, number: int) -> bool:
    problem, node, tie = search.problem, search.nodes[gap], search.problem.ties[number]
    if _is_in(problem, node.task, number) or _is_in(problem, search.nodes[node.next].task, number):
        return True
    for member in range(tie.first_member, tie.first_member + tie.members):
        if search.ledger.route_of[problem.tie_members[member]] != NONE:
            return False
    return True


@kernel
def _keeps_turn(search: Search, route: int, gap: int, job: int, tie: Tie) -> bool:
    """The gap lies after the members that come before the job, and before those that follow it."""
    problem, node, follows = search.problem, search.nodes[gap], False
    for member in range(tie.first_member, tie.first_member + tie.members):
        other = problem.tie_members[member]
        follows |= other == job
        is_level = tie.kind == SEQUENCE and problem.tasks[other].sequence_order == problem.tasks[job].sequence_order
        if search.ledger.route_of[other] == NONE or is_level:
            continue
        if search.ledger.route_of[other] == route:
            holds = (search.nodes[other].position > node.position) == follows
        elif follows:
            holds = (
                tie.kind == SEQUENCE or node.head_earliest + node.head_length <= search.ledger.placements[other].begin
            )
        else:
            holds = tie.kind == SEQUENCE or search.ledger.placements[other].end <= node.tail_latest
        if not holds:
            return False
    return True


@entry
def keeps_ties(search: Search, route: int, gap: int, job: int) -> bool:
    """Half of a courier pair may reach its company by way of the other half, so only the walk knows if it has."""
    problem, task = search.problem, search.problem.tasks[job]
    for entry_number in range(task.first_tie, task.first_tie + task.ties):
        number = problem.job_ties[entry_number]
        kind = problem.ties[number].kind
        if kind == TOGETHER and task.partner == NONE and not _joins_company(search, gap, number):
            return False
        if kind in (BEFORE, SEQUENCE) and not _keeps_turn(search, route, gap, job, problem.ties[number]):
            return False
    return not parts_company(search, gap, job)


@kernel
def add_company(problem: Problem, jobs: IndexSet, most: int) -> None:
    """Adds those that must share a vehicle with these, and so on, until there are more than the most."""
    position = 0
    while position < jobs.count <= most:
        task = problem.tasks[jobs.items[position]]
        if task.partner != NONE:
            add(jobs, task.partner)
        for number in range(task.first_tie, task.first_tie + task.ties):
            tie = problem.ties[problem.job_ties[number]]
            if tie.kind != BEFORE:
                for member in range(tie.first_member, tie.first_member + tie.members):
                    add(jobs, problem.tie_members[member])
        position += 1


@entry
def list_company(search: Search, stops: IndexSet, route: int) -> None:
    """Adds the jobs that must stay on one route with these, and puts them all in the route's order."""
    company = search.scratch.company
    for number in range(stops.count):
        if is_job(search.problem, stops.items[number]):
            add(company, stops.items[number])
    add_company(search.problem, company, search.problem.jobs)
    for number in range(stops.count):
        add(company, stops.items[number])
    empty(stops)
    number = search.nodes[head_of(search, route)].next
    while search.nodes[number].kind != HEAD:
        if contains(company, number):
            add(stops, number)
        number = search.nodes[number].next
    empty(company)
