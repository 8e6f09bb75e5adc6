"""Shuffles the stops of two trips together in the order of time, and notes what each would take on either side."""

from __future__ import annotations

from milkrun.jit import copy_struct, entry, inline, kernel
from milkrun.problem.numbering import is_job_kind
from milkrun.problem.tables import COLLECT, DELIVER, DROP, NONE, PICKUP
from milkrun.rules.order import delivered_together
from milkrun.search.dealing.structs import EMPTY_HANDS, Deal, cost_of, hand_of
from milkrun.search.params import CARD_SHAKE, CARDS_LOOKED_BACK, FEWEST_FREE_CARDS, MOST_FREE_CARDS
from milkrun.search.repacking.holds import hold_of
from milkrun.search.repacking.structs import TIME, Repacking, measure_of
from milkrun.search.repacking.trips import company_of, may_take, next_in_trip
from milkrun.search.routes.segments import NO_ROAD, hop, job_segment
from milkrun.search.state.rng import below, uniform
from milkrun.search.state.structs import UNBOUNDED, Node, Search


@inline
def _keeps_its_turn(search: Search, node: Node) -> bool:
    task = search.problem.tasks[node.task]
    return not is_job_kind(node.kind) or task.locked or task.first_drop or task.ties > 0 or task.partner != NONE


@inline
def _first_measure(search: Search, packing: Repacking, node: Node) -> int:
    """Goods that boarded before the trip may have a hold that was not counted. The walk will judge them."""
    hold = hold_of(search, packing, node.task) if node.kind in (DELIVER, COLLECT, PICKUP, DROP) else NONE
    measure = measure_of(search.problem, hold, 0)
    return measure if hold != NONE and measure < packing.measure_count else NONE


@inline
def _slip_in_new_card(deal: Deal) -> None:
    """After all those with a key that is no greater."""
    hole = deal.card_count
    while hole > 0 and deal.cards[hole - 1].key > deal.new_card.key:
        deal.is_reordered |= deal.cards[hole - 1].side == deal.new_card.side
        copy_struct(deal.cards[hole], deal.cards[hole - 1])
        hole -= 1
    copy_struct(deal.cards[hole], deal.new_card)
    deal.card_count += 1


@kernel
def _add_cards(search: Search, packing: Repacking, deal: Deal, side: int) -> None:
    """Jobs that go together get one key, and so stay in a row. A late job's key is the close of its window."""
    problem, card, previous = search.problem, deal.new_card, search.nodes[packing.trips[side]]
    number, now = next_in_trip(search, packing.trips[side]), deal.hands[side].now
    least_key = top_key = -UNBOUNDED
    while number != NONE:
        node, task = search.nodes[number], problem.tasks[search.nodes[number].task]
        now = min(max(now + previous.seconds, node.earliest), task.latest)
        is_held = is_job_kind(max(previous.kind, node.kind)) and delivered_together(problem, node.previous, number)
        if not is_held:
            card.key = max(now + CARD_SHAKE * uniform(search) / packing.rates[TIME], least_key)
        if _keeps_its_turn(search, node):
            card.key = least_key = max(card.key, top_key)
        card.node, card.task, card.kind, card.place, card.side = number, node.task, node.kind, node.place, side
        card.first_measure, card.is_first_drop = _first_measure(search, packing, node), task.first_drop and not is_held
        _slip_in_new_card(deal)
        previous, number, now, top_key = node, next_in_trip(search, number), now + node.work, max(top_key, card.key)


@inline
def _may_join(search: Search, packing: Repacking, side: int, job: int) -> bool:
    kind, trip = search.problem.tasks[job].kind, search.nodes[packing.trips[side]]
    lacks_depot = (kind == DELIVER and not trip.supplied) or (kind == COLLECT and not trip.received)
    return not lacks_depot and may_take(search, packing, side, job)


@kernel
def _note_berth(search: Search, packing: Repacking, deal: Deal, position: int, side: int) -> None:
    card, berth, summary = deal.cards[position], deal.berths[position, side], search.summaries[packing.routes[side]]
    node, last = search.nodes[card.node], search.nodes[deal.frames[side].last]
    berth.allowed, berth.work, berth.opens, berth.closes = True, node.work, node.earliest, node.latest
    if is_job_kind(card.kind) and not search.problem.tasks[card.task].locked:  # its node leaves out allowed lateness
        berth.work, berth.opens, berth.closes = job_segment(search.problem, summary, card.task, last.shift)
    if is_job_kind(card.kind) and side != card.side:
        berth.allowed = berth.opens <= berth.closes and _may_join(search, packing, side, card.task)
    onward = hop(search.problem, summary, card.place, last.next_place)
    berth.onward_cost = cost_of(deal.frames[side], onward)
    is_untimed = last.ends_day or onward.seconds == NO_ROAD  # a later stop may lead on
    berth.onward_seconds = 0 if is_untimed else onward.seconds


@kernel
def _follow_company(search: Search, deal: Deal, position: int) -> None:
    """Jobs that must share a route follow the first of them, and stay if some are on another trip."""
    card = deal.cards[position]
    members = company_of(search, card.node)
    first, last = members.items[0], members.items[members.count - 1]
    deal.berths[position, 1 - card.side].allowed &= search.nodes[first].trip == search.nodes[last].trip
    for earlier in range(position):
        card.leader = earlier if deal.cards[earlier].node == first else card.leader


@kernel
def _choose_leaders(search: Search, deal: Deal, job: int) -> None:
    """Jobs near that one are free. Any other card follows the one before it on its side."""
    free, centre = FEWEST_FREE_CARDS + below(search, MOST_FREE_CARDS - FEWEST_FREE_CARDS + 1), 0
    while deal.cards[centre].node != job:
        centre += 1
    first_free = max(min(centre - below(search, free), deal.card_count - free), 0)
    previous, other_previous = NONE, NONE
    for position in range(deal.card_count):
        card, task = deal.cards[position], search.problem.tasks[deal.cards[position].task]
        is_free = first_free <= position < first_free + free and is_job_kind(card.kind)
        card.leader = NONE if is_free else other_previous if card.side else previous
        previous, other_previous = (previous, position) if card.side else (position, other_previous)
        if task.ties or task.partner != NONE:
            _follow_company(search, deal, position)


@kernel
def _bound_costs(search: Search, packing: Repacking, deal: Deal) -> None:
    """At best, each card is reached from the nearest place shortly before it, in the cheaper vehicle."""
    frame = deal.frames[int(deal.frames[1].per_metre < deal.frames[0].per_metre)]
    summary, total = search.summaries[packing.routes[0]], 0.0
    for side in range(2):
        least = UNBOUNDED
        for position in range(deal.card_count):
            least = min(least, deal.berths[position, side].onward_cost)
        total += least
    deal.cards[deal.card_count].least_cost = total
    for position in range(deal.card_count - 1, -1, -1):
        least = UNBOUNDED
        for hand in range(max(hand_of(position) - CARDS_LOOKED_BACK, 0), hand_of(position)):
            origin = deal.hands[hand].place if hand < EMPTY_HANDS else deal.cards[hand - EMPTY_HANDS].place
            least = min(least, cost_of(frame, hop(search.problem, summary, origin, deal.cards[position].place)))
        total += least
        deal.cards[position].least_cost = total


@entry
def shuffle(search: Search, packing: Repacking, deal: Deal, job: int) -> None:
    """Both trips must have their frames."""
    deal.card_count, deal.is_reordered = 0, False
    for side in range(2):
        _add_cards(search, packing, deal, side)
    for position in range(deal.card_count):
        for side in range(2):
            _note_berth(search, packing, deal, position, side)
    _choose_leaders(search, deal, job)
    _bound_costs(search, packing, deal)
