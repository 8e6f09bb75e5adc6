"""The steps by which one order joins a plan or leaves it. Each adds to the journal, and the caller rolls that back."""

from __future__ import annotations

from milkrun.jit import entry
from milkrun.problem.tables import DROP, NONE
from milkrun.rules import faults
from milkrun.rules.draft import POLISH
from milkrun.rules.stops import add_stop
from milkrun.rules.walk import walk
from milkrun.search.insertion.best import IF_LEGAL, insert
from milkrun.search.operators.route_moves import shed_needless_stops
from milkrun.search.params import ORDER_BUDGET
from milkrun.search.routes.edit import draft_of, install, redraft, repair_all, take_out, try_draft
from milkrun.search.routes.propagate import propagate
from milkrun.search.state.index_set import swap
from milkrun.search.state.structs import UNBOUNDED, Search, head_of


@entry
def sort_routes(search: Search) -> None:
    """By insertion, as a trial leaves them nearly in order."""
    for last in range(1, search.used.count):
        position = last
        while position and search.used.items[position - 1] > search.used.items[position]:
            swap(search.used, position - 1, position)
            position -= 1


@entry
def withdraw(search: Search, job: int) -> bool:
    """A route that is illegal without the job loses its others. False if one of those then finds no place."""
    take_out(search, job)
    holds = repair_all(search)
    for position in range(1, search.moved.count):
        if search.problem.tasks[search.moved.items[position]].kind != DROP:
            insert(search, search.moved.items[position], UNBOUNDED, IF_LEGAL)
    for position in range(1, search.moved.count):
        holds &= search.ledger.route_of[search.moved.items[position]] != NONE
    return holds


@entry
def place_order(search: Search, job: int) -> bool:
    """In any gap of any route. Nearly always there is a cheap one, and a budget spares the look at all the rest.

    A large plan has so many gaps that a reload or a night is tried only if none of them will do.
    """
    chained, search.traits.chained = search.traits.chained, False
    budget = UNBOUNDED if search.mode.padding else ORDER_BUDGET * search.traits.hop
    is_placed = insert(search, job, budget, IF_LEGAL)
    search.traits.chained = chained
    return is_placed or insert(search, job, UNBOUNDED, IF_LEGAL)


@entry
def replace_in_place(search: Search, job: int, other: int) -> bool:
    """Puts `other` at the job's stop, or with NONE drops the stop, whatever rules that breaks."""
    route = search.ledger.route_of[job]
    draft, head = redraft(search, route), head_of(search, route)
    node = search.nodes[head].next
    while node != head:
        if node != job or other != NONE:
            add_stop(draft, other if node == job else search.nodes[node].task)
        node = search.nodes[node].next
    draft.tolerance = faults.ANY_PENALTY
    return try_draft(search, draft)


@entry
def settle(search: Search) -> bool:
    """Gives the touched routes their best times. False if a route that depends on them no longer holds."""
    for saved in range(search.journal.route_count):
        route = search.journal.routes[saved].shift
        if search.routes[route].days and search.traits.sheds:
            shed_needless_stops(search, route)
        if search.routes[route].days:
            draft = draft_of(search, route)
            draft.timing = POLISH
            if walk(draft):
                install(search, draft)
    return not search.traits.ties_routes or propagate(search)


@entry
def added_cost(search: Search) -> float:
    cost = 0.0
    for saved in range(search.journal.route_count):
        old = search.journal.routes[saved]
        new = search.routes[old.shift]
        cost += (new.cost if new.days else 0.0) - (old.cost if old.days else 0.0)
    return cost
