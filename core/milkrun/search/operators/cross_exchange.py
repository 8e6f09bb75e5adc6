"""Trades stops between two routes, or moves them within one, and lets the walk judge: Taillard et al. (1997).

Fill in the search's `Trade`, and then call `try_trade`.
"""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import depot_task, is_job_kind
from milkrun.problem.tables import NIGHT, NONE
from milkrun.rules import faults
from milkrun.rules.draft import Draft, Route
from milkrun.rules.stops import add_stop
from milkrun.rules.walk import walk
from milkrun.search.params import EQUAL_VALUE
from milkrun.search.routes.edit import SLIGHT_BLAME, install, redraft, try_draft
from milkrun.search.routes.propagate import propagate
from milkrun.search.routes.segments import NO_ROAD, hop
from milkrun.search.state.index_set import IndexSet, contains, empty
from milkrun.search.state.journal import clear, commit, roll_back, touch
from milkrun.search.state.rng import below
from milkrun.search.state.structs import HEAD, UNBOUNDED, Search, Trade, head_of


@kernel
def begin_trade(search: Search, route: int, other: int, anchor: int) -> Trade:
    trade = search.scratch.trade
    trade.route, trade.other, trade.anchor, trade.reloads, trade.scatters = route, other, anchor, False, False
    empty(trade.leaving)
    empty(trade.coming)
    return trade


@inline
def _add_coming(search: Search, draft: Draft, coming: IndexSet, first: int, last: int) -> None:
    problem, summary = search.problem, search.summaries[draft.route.shift]
    depots = problem.vehicles[summary.vehicle].goods_depots
    if search.scratch.trade.reloads and first == 0 < last and depots:
        add_stop(draft, depot_task(problem, problem.own_depots[summary.kind, below(search, depots)]))
    for position in range(first, last):
        add_stop(draft, search.nodes[coming.items[position]].task)


@entry
def traded_draft(search: Search, route: int, leaving: IndexSet, coming: IndexSet, anchor: int) -> Draft:
    """The stops that come follow the anchor. With none, they take the places of those that leave, one for one."""
    draft, number, placed, left = redraft(search, route), head_of(search, route), 0, leaving.count
    while True:
        due = placed
        if contains(leaving, number):
            left -= 1
            if anchor == NONE:
                due = min(placed + 1, coming.count) if left else coming.count
        elif search.nodes[number].kind != HEAD:
            add_stop(draft, search.nodes[number].task)
        if number == anchor or (anchor != NONE and placed > 0):
            due = coming.count
            if search.scratch.trade.scatters:
                due = max(placed + below(search, coming.count - placed + 1), 1)
        number = search.nodes[number].next
        is_last = search.nodes[number].kind == HEAD
        _add_coming(search, draft, coming, placed, coming.count if is_last else due)
        placed = due
        if is_last:
            return draft


@inline
def only_strains(new: Route, old: Route) -> bool:
    """One broken rule, such as a barred reload, could take up all the overload, and no small step would mend it."""
    return new.faults & ~(old.faults | faults.GRADED) == 0


@kernel
def journal_only_strains(search: Search) -> bool:
    """The same, of all the routes that have changed since the last commit."""
    holds = True
    for saved in range(search.journal.route_count):
        before = search.journal.routes[saved]
        holds &= search.routes[before.shift].days == 0 or only_strains(search.routes[before.shift], before)
    return holds


@inline
def _rise(search: Search, draft: Draft, weight: float) -> float:
    old = search.routes[draft.replaces]
    if not only_strains(draft.route, old):
        return UNBOUNDED
    return draft.route.blame - old.blame + weight * (draft.route.value - old.value)


@entry
def _least_lateness(search: Search, draft: Draft) -> float:
    """The strain that the draft's windows must cause. In a tight day most trades fail on it, and it takes no walk."""
    problem, summary = search.problem, search.summaries[draft.route.shift]
    if not (search.aim.elastic and search.traits.timed):
        return 0.0
    head = search.nodes[head_of(search, draft.route.shift)]
    place, now, late = head.place, head.head_earliest + head.head_length, 0.0
    for index in range(draft.count):
        task = problem.tasks[draft.stops[index].task]
        if task.kind == NIGHT or task.locked:
            break
        if is_job_kind(task.kind):
            seconds = hop(problem, summary, place, task.place).seconds
            now = max(now + (0 if seconds == NO_ROAD else seconds), task.earliest)
            late += max(now - task.latest, 0) * search.aim.emphasis[draft.stops[index].task]
            place, now = task.place, min(now, task.latest) + task.least_work
    return late * search.aim.strain_a_minute / 60


@inline
def _holds(search: Search, draft: Draft) -> bool:
    return _least_lateness(search, draft) <= draft.tolerance and walk(draft)


@entry
def conclude(search: Search, holds: bool) -> bool:
    """Keeps the changes made since the last commit, if they hold and so do the routes that depend on them."""
    if holds and (not search.traits.ties_routes or propagate(search)):
        commit(search)
        return True
    roll_back(search)
    return False


@entry
def _trade_within(search: Search, trade: Trade, allowance: float, weight: float) -> bool:
    draft = traded_draft(search, trade.route, trade.leaving, trade.coming, trade.anchor)
    draft.tolerance += allowance
    if not (_holds(search, draft) and _rise(search, draft, weight) <= allowance):
        return False
    install(search, draft)
    return conclude(search, True)


@entry
def replace_both(search: Search, allowance: float, weight: float) -> bool:
    """Puts the search's two drafts in their routes' places, on the terms of `try_trade`."""
    first, second, journal = search.kept, search.draft, search.journal
    blame = search.routes[first.replaces].blame + search.routes[second.replaces].blame
    if _least_lateness(search, first) + _least_lateness(search, second) > blame + max(allowance, 0.0) + SLIGHT_BLAME:
        return False
    for draft in (first, second):
        touch(search, draft.replaces)
        clear(search, draft.replaces)
        draft.replaces = NONE
    first.tolerance = blame + allowance + SLIGHT_BLAME
    if not (try_draft(search, first) and only_strains(first.route, journal.routes[0])):
        return conclude(search, False)
    second.tolerance = first.tolerance - first.route.blame
    holds = try_draft(search, second) and only_strains(second.route, journal.routes[1])
    rise = search.blame - journal.blame + weight * (search.value - journal.value)
    return conclude(search, holds and rise <= allowance)


@entry
def try_trade(search: Search, allowance: float, weight: float) -> bool:
    """Makes the trade if the rise in blame, and `weight` times the rise in value, stay within the allowance.

    Most fail, so each route is first walked against the other as it was. But then both would draw on the same stock.
    """
    trade, looks_first = search.scratch.trade, not search.problem.stocked
    if trade.other == trade.route:
        return _trade_within(search, trade, allowance, weight)
    first = traded_draft(search, trade.other, trade.coming, trade.leaving, trade.anchor)
    first.tolerance += search.routes[trade.route].blame + allowance
    if looks_first and not _holds(search, first):
        return False
    search.draft, search.kept = search.kept, first
    second = traded_draft(search, trade.route, trade.leaving, trade.coming, NONE)
    second.tolerance = first.tolerance - first.route.blame
    if looks_first and not _holds(search, second):
        return False
    if looks_first and _rise(search, first, weight) + _rise(search, second, weight) > allowance:
        return False
    return replace_both(search, allowance, weight)


@inline
def walk_again(search: Search, route: int, allowance: float, weight: float) -> bool:
    """The empty trade."""
    return _trade_within(search, begin_trade(search, route, route, NONE), allowance, weight)


@entry
def walk_afresh(search: Search) -> None:
    """Each route, as stock at a cheaper depot may have come free since it was last walked."""
    for route in range(len(search.routes)):
        if search.routes[route].days and search.routes[route].blame == 0:
            walk_again(search, route, -EQUAL_VALUE, 1 / search.traits.hop)
