"""Where along a route the goods in hand may come on board, ride and leave.

Walks are few, so they must not be spent on gaps that the goods already there rule out.
"""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import needs_depot
from milkrun.problem.tables import COLLECT, DELIVER, DROP, NIGHT, NONE, PICKUP, SOLE_COMPARTMENT_LEVEL, VEHICLE_LEVEL
from milkrun.search.routes.bounds import returned
from milkrun.search.state.structs import HEAD, Search, Summary, head_of

CLASHES = -1  # in place of a quantity: goods that may not be on board with those in hand


@inline
def has_room(search: Search, summary: Summary, trip: int, job: int) -> bool:
    """Among the trip's other deliveries, or among its other collections."""
    problem = search.problem
    loads = search.delivered if problem.tasks[job].kind == DELIVER else search.collected
    for quantity in range(problem.quantities):
        if loads[trip, quantity] + search.placing.load[quantity] > problem.room[summary.kind, quantity]:
            return False
    return True


@inline
def comes_aboard(kind: int) -> bool:
    return kind in (COLLECT, PICKUP)


@inline
def is_set_down(kind: int) -> bool:
    return kind in (DELIVER, DROP)


@inline
def _amount(search: Search, summary: Summary, job: int, other: int, measure: int) -> int:
    problem, task = search.problem, search.problem.tasks[other]
    if measure != CLASHES:
        return problem.amounts[other, measure]
    own, goods = problem.tasks[job].goods, problem.tasks[task.partner if task.kind == DROP else other].goods
    shares_hold = problem.vehicles[summary.vehicle].compartments == 1
    apart = shares_hold and not problem.may_mix[SOLE_COMPARTMENT_LEVEL, own, goods]
    return int(apart or not problem.may_mix[VEHICLE_LEVEL, own, goods])


@inline
def _loaded_for(search: Search, summary: Summary, job: int, trip: int, measure: int) -> int:
    if measure != CLASHES:
        return search.delivered[trip, measure]
    number, clashes = search.nodes[trip].next, 0
    while search.nodes[number].trip == trip and number != trip:
        if search.nodes[number].kind == DELIVER:
            clashes += _amount(search, summary, job, number, CLASHES)
        number = search.nodes[number].next
    return clashes


@kernel
def _on_board_at_first(search: Search, route: int, job: int, measure: int) -> int:
    """What a route that is under way has yet to deliver. Like a courier's load, it stays on board past depots."""
    number, total = search.nodes[head_of(search, route)].next, 0
    while search.nodes[number].kind != HEAD:
        if search.problem.tasks[search.nodes[number].task].source != NONE:
            total += _amount(search, search.summaries[route], job, number, measure)
        number = search.nodes[number].next
    return total


@inline
def _mark_limit(search: Search, route: int, job: int, measure: int, limit: int, afresh: bool) -> None:
    summary, number, depot_goods = search.summaries[route], head_of(search, route), 0
    is_resumed = search.problem.pasts[route].resumed
    pairs = _on_board_at_first(search, route, job, measure) if is_resumed else 0
    while True:
        node, room = search.nodes[number], search.placing.rooms[number]
        if node.trip == number:
            depot_goods = _loaded_for(search, summary, job, number, measure)
        elif needs_depot(node.kind):
            depot_goods += _amount(search, summary, job, number, measure) * (1 if node.kind == COLLECT else -1)
            depot_goods += 0 if measure == CLASHES else returned(search.problem, number, measure)
        elif node.kind in (PICKUP, DROP):
            pairs += _amount(search, summary, job, number, measure) * (1 if node.kind == PICKUP else -1)
        elif is_resumed and search.problem.tasks[node.task].source != NONE:
            pairs -= _amount(search, summary, job, number, measure)
        if afresh:
            room.rides = room.boards = room.leaves = True
        room.rides &= depot_goods + pairs <= limit
        number = node.next
        if search.nodes[number].kind == HEAD:
            return


@kernel
def _mark_whole_loads(search: Search, route: int) -> None:
    """Once something has been set down, nothing comes on board until the vehicle is empty."""
    number, depot_goods, pairs, emptying = head_of(search, route), 0, 0, False
    while True:
        node, room = search.nodes[number], search.placing.rooms[number]
        depot_goods = node.deliveries if node.trip == number else depot_goods
        depot_goods += (node.kind == COLLECT) - (node.kind == DELIVER)
        pairs += (node.kind == PICKUP) - (node.kind == DROP)
        emptying = (emptying or is_set_down(node.kind)) and (pairs if node.trip == number else depot_goods + pairs) > 0
        number = node.next
        room.boards &= not emptying
        room.leaves &= depot_goods + pairs == 0 or not comes_aboard(search.nodes[number].kind)
        if search.nodes[number].kind == HEAD:
            return


@kernel
def _mark_day_order(search: Search, route: int, job: int) -> None:
    """DeliveriesFirst and FirstDrop. A first drop may follow jobs tied to it, so those are left to the walk."""
    problem, task, head = search.problem, search.problem.tasks[job], head_of(search, route)
    deliveries_first = problem.vehicles[search.summaries[route].vehicle].deliveries_first
    number, is_past = head, False
    while task.kind == DELIVER and search.nodes[number].next != head:
        number = search.nodes[number].next
        kind = search.nodes[number].kind
        is_past |= (deliveries_first and comes_aboard(kind)) or (
            task.first_drop and not task.ties and is_set_down(kind)
        )
        is_past &= kind != NIGHT
        search.placing.rooms[number].leaves &= not is_past
    number, delivers_later, first_drop_later = search.nodes[head].previous, False, False
    while number != head:
        node = search.nodes[number]
        delivers_later = node.kind == DELIVER or (delivers_later and node.kind != NIGHT)
        first_drop_later = problem.tasks[node.task].first_drop or (first_drop_later and node.kind != NIGHT)
        number = node.previous
        search.placing.rooms[number].boards &= not (deliveries_first and delivers_later)
        search.placing.rooms[number].leaves &= not first_drop_later or task.ties > 0 or task.kind == PICKUP


@kernel
def _mark_way_from_depot(search: Search, route: int, whole_loads: bool) -> None:
    """A delivery rides from the start of its trip."""
    number, arrives, has_set_down = head_of(search, route), True, False
    while True:
        node, room = search.nodes[number], search.placing.rooms[number]
        if node.trip == number:
            arrives, has_set_down = True, False
        arrives &= room.rides and not (whole_loads and has_set_down and comes_aboard(node.kind))
        has_set_down |= is_set_down(node.kind)
        room.leaves &= arrives
        number = node.next
        if search.nodes[number].kind == HEAD:
            return


@kernel
def _mark_way_to_depot(search: Search, route: int, whole_loads: bool) -> None:
    """A collection rides to the end of its trip."""
    number, arrives, takes_on_more = head_of(search, route), True, False
    while True:
        following = search.nodes[number]
        if following.trip == number:
            arrives, takes_on_more = True, False
        number = following.previous
        room = search.placing.rooms[number]
        arrives &= room.rides and not (whole_loads and takes_on_more and is_set_down(following.kind))
        takes_on_more |= comes_aboard(following.kind)
        room.boards &= arrives
        if search.nodes[number].kind == HEAD:
            return


@inline
def _has_returns(search: Search, job: int) -> bool:
    for quantity in range(search.problem.quantities if len(search.problem.returns) else 0):
        if search.problem.returns[job, quantity]:
            return True
    return False


@kernel
def _mark_way_of_returns(search: Search, route: int, job: int) -> None:
    """A delivery may leave only where its returns can board, and ride as a collection would."""
    problem, head = search.problem, head_of(search, route)
    number = head
    while True:
        room = search.placing.rooms[number]
        room.rides, room.boards, number = True, room.leaves, search.nodes[number].next
        if number == head:
            break
    for quantity in range(problem.quantities):
        limit = problem.room[search.summaries[route].kind, quantity] - problem.returns[job, quantity]
        _mark_limit(search, route, job, quantity, limit, False)
    _mark_way_to_depot(search, route, False)


@entry
def mark_room(search: Search, route: int, job: int) -> None:
    """Fills in `placing.rooms` for the route's gaps."""
    problem, summary, kind = search.problem, search.summaries[route], search.problem.tasks[job].kind
    vehicle, summary.marked = problem.vehicles[summary.vehicle], search.placing.stamp
    for quantity in range(problem.quantities):
        limit = problem.room[summary.kind, quantity] - search.placing.load[quantity]
        _mark_limit(search, route, job, quantity, limit, quantity == 0)
    if search.traits.keeps_apart:
        _mark_limit(search, route, job, CLASHES, 0, False)
    if vehicle.whole_loads:
        _mark_whole_loads(search, route)
    if vehicle.deliveries_first or problem.ordered:
        _mark_day_order(search, route, job)
    if kind == DELIVER:
        _mark_way_from_depot(search, route, vehicle.whole_loads)
        if _has_returns(search, job):
            _mark_way_of_returns(search, route, job)
    elif kind == COLLECT:
        _mark_way_to_depot(search, route, vehicle.whole_loads)


@inline
def _might_be_crowded(search: Search, summary: Summary, trip: int, job: int) -> bool:
    """Even all of the trip's deliveries and collections at once may leave room."""
    for quantity in range(search.problem.quantities):
        most = search.delivered[trip, quantity] + search.collected[trip, quantity] + search.placing.load[quantity]
        if most + returned(search.problem, job, quantity) > search.problem.room[summary.kind, quantity]:
            return True
    return search.traits.goods_interfere or search.problem.pasts[search.nodes[trip].shift].resumed


@inline
def has_room_at(search: Search, route: int, gap: int, job: int) -> bool:
    """For a delivery or a collection in that gap."""
    summary, room = search.summaries[route], search.placing.rooms[gap]
    if not _might_be_crowded(search, summary, search.nodes[gap].trip, job):
        return True
    if summary.marked != search.placing.stamp:
        mark_room(search, route, job)
    return room.leaves if search.problem.tasks[job].kind == DELIVER and not _has_returns(search, job) else room.boards
