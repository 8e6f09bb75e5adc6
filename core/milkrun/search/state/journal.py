"""Booking routes in and out of a search, and undoing an iteration."""

from __future__ import annotations

from milkrun.jit import copy_struct, entry, inline, kernel
from milkrun.problem.numbering import is_job, is_job_kind
from milkrun.problem.tables import NONE
from milkrun.rules.draft import Duty, Route
from milkrun.rules.ledger import enter_duty, enter_job, leave_duties, leave_job
from milkrun.search.state.index_set import add, contains, discard, empty
from milkrun.search.state.structs import HEAD, Search, head_of


@inline
def _count_free(search: Search, route: Route, change: int) -> None:
    for number in range(route.shift, route.shift + route.days):
        shift = search.problem.shifts[number]
        search.free_shifts[shift.group] += change
        if route.person != NONE:
            search.free_people[search.problem.driver_of[route.person], shift.day] += change


@kernel
def enter_route(search: Search, source: Route) -> None:
    """The caller then books its duties and links its stops."""
    route = search.routes[source.shift]
    copy_struct(route, source)
    search.value += route.value
    search.blame += route.blame
    add(search.used, route.shift)
    _count_free(search, route, -1)


@inline
def enter_route_duty(search: Search, route: Route, number: int, duty: Duty) -> None:
    enter_duty(search.problem, search.ledger, route, number, duty)


@entry
def clear(search: Search, number: int) -> None:
    route, head = search.routes[number], head_of(search, number)
    if route.days == 0:
        return
    node = search.nodes[head].next
    while node != head:
        if is_job(search.problem, node):
            leave_job(search.problem, search.ledger, node)
        else:
            add(search.spare_nodes, node)
        node = search.nodes[node].next
    search.nodes[head].next = search.nodes[head].previous = head
    leave_duties(search.problem, search.ledger, route)
    _count_free(search, route, 1)
    discard(search.used, number)
    search.value -= route.value
    search.blame -= route.blame
    route.days = route.jobs = route.metres = route.seconds = 0
    route.value = route.blame = 0.0


@inline
def _save_node(search: Search, number: int) -> None:
    journal, problem = search.journal, search.problem
    line = journal.node_count
    journal.numbers[line] = number
    copy_struct(journal.nodes[line], search.nodes[number])
    if not is_job(problem, number):
        for quantity in range(problem.quantities):
            journal.delivered[line, quantity] = search.delivered[number, quantity]
            journal.collected[line, quantity] = search.collected[number, quantity]
    elif problem.tracked:
        copy_struct(journal.placements[line], search.ledger.placements[number])
    journal.node_count = line + 1


@entry
def touch(search: Search, number: int) -> None:
    """Call before any change to a route."""
    journal, route, head = search.journal, search.routes[number], head_of(search, number)
    if search.summaries[number].touched:
        return
    copy_struct(journal.routes[journal.route_count], route)
    copy_struct(journal.summaries[journal.route_count], search.summaries[number])
    journal.route_count += 1
    search.summaries[number].touched = True
    for shift in range(number, number + route.days):
        copy_struct(journal.duties[journal.duty_count], search.ledger.duties[shift])
        journal.duty_count += 1
    _save_node(search, head)
    node = search.nodes[head].next
    while node != head:
        _save_node(search, node)
        node = search.nodes[node].next


@inline
def _restore_node(search: Search, route: int, line: int) -> None:
    journal, problem = search.journal, search.problem
    number = journal.numbers[line]
    copy_struct(search.nodes[number], journal.nodes[line])
    if is_job_kind(journal.nodes[line].kind):
        enter_job(problem, search.ledger, route, number, journal.placements[line])
        return
    discard(search.spare_nodes, number)
    for quantity in range(problem.quantities):
        search.delivered[number, quantity] = journal.delivered[line, quantity]
        search.collected[number, quantity] = journal.collected[line, quantity]


@inline
def _start_afresh(search: Search) -> None:
    journal = search.journal
    journal.route_count = journal.duty_count = journal.node_count = 0
    journal.value, journal.blame = search.value, search.blame
    search.added_outsourcing = 0.0
    empty(search.moved)


@entry
def roll_back(search: Search) -> None:
    journal, duty, line = search.journal, 0, 0
    for saved in range(journal.route_count):
        clear(search, journal.routes[saved].shift)
    for saved in range(journal.route_count):
        route = journal.routes[saved]
        copy_struct(search.summaries[route.shift], journal.summaries[saved])
        if route.days:
            enter_route(search, route)
        for number in range(route.days):
            enter_route_duty(search, route, number, journal.duties[duty + number])
        duty += route.days
        _restore_node(search, route.shift, line)
        line += 1
        while line < journal.node_count and journal.nodes[line].kind != HEAD:
            _restore_node(search, route.shift, line)
            line += 1
    search.value, search.blame = journal.value, journal.blame
    _start_afresh(search)


@inline
def outsourcing_change(search: Search, job: int) -> float:
    """What the iteration has added by leaving the job to a subcontractor, or saved by taking it back."""
    if not search.stakes[job].optional:
        return 0.0
    change = (search.ledger.route_of[job] == NONE) - contains(search.outsourced, job)
    return change * search.stakes[job].price * search.aim.outsourcing


@entry
def commit(search: Search) -> None:
    for saved in range(search.journal.route_count):
        search.summaries[search.journal.routes[saved].shift].touched = False
    for position in range(search.moved.count):
        job = search.moved.items[position]
        left = search.outsourced if search.stakes[job].optional else search.unplanned
        search.outsourcing += outsourcing_change(search, job)
        if search.ledger.route_of[job] == NONE:
            add(left, job)
        else:
            discard(left, job)
    _start_afresh(search)
