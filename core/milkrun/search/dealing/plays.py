"""Branch and bound over the side that each card takes. Both trips are timed as they grow, so windows prune early."""

from __future__ import annotations

from milkrun.jit import entry, inline
from milkrun.problem.numbering import is_job_kind
from milkrun.problem.tables import COLLECT, DELIVER, DROP, NONE, PICKUP
from milkrun.search.dealing.hands import call_at, least_load_strain, load_strain, strain_at_end
from milkrun.search.dealing.structs import Deal, hand_of
from milkrun.search.repacking.structs import Repacking
from milkrun.search.state.structs import UNBOUNDED, Search


@inline
def _is_open(deal: Deal, position: int, side: int) -> bool:
    card, frame, hand = deal.cards[position], deal.frames[side], deal.hands[deal.latest_hands[position, side]]
    if not deal.berths[position, side].allowed or (card.leader != NONE and deal.plays[card.leader].side != side):
        return False
    if (card.is_first_drop and hand.has_delivered) or hand.jobs + is_job_kind(card.kind) > frame.most_jobs:
        return False
    return not (card.kind == DELIVER and hand.has_collected and frame.deliveries_first)


@inline
def _pass_on(deal: Deal, position: int, side: int) -> None:
    card, play, following = deal.cards[position], deal.plays[position], deal.plays[position + 1]
    before, hand = deal.hands[deal.latest_hands[position, side]], deal.hands[hand_of(position)]
    hand.jobs, hand.onward_cost = before.jobs + is_job_kind(card.kind), deal.berths[position, side].onward_cost
    hand.has_delivered = before.has_delivered or card.kind in (DELIVER, DROP)
    hand.has_collected = before.has_collected or card.kind in (COLLECT, PICKUP)
    play.side, following.tried, following.changes = side, 0, play.changes + (side != card.side)
    deal.latest_hands[position + 1, side] = hand_of(position)
    deal.latest_hands[position + 1, 1 - side] = deal.latest_hands[position, 1 - side]


@inline
def _may_win(search: Search, packing: Repacking, deal: Deal, position: int, side: int, bound: float) -> bool:
    """Gives the card to the side. False if no deal can then come under the bound."""
    before, other = deal.hands[deal.latest_hands[position, side]], deal.hands[deal.latest_hands[position, 1 - side]]
    hand, following = deal.hands[hand_of(position)], deal.plays[position + 1]
    following.cost = deal.plays[position].cost + call_at(search, packing, deal, position, side)
    least = following.cost + deal.cards[position + 1].least_cost + other.strain_at_end
    if least + max(before.load_strain + other.load_strain, deal.least_load_strain) >= bound:
        return False
    hand.load_strain = load_strain(search, packing, deal, position, side)
    hand.strain_at_end = strain_at_end(search, packing, deal.frames[side], hand, deal.berths[position, side])
    return least + hand.strain_at_end + max(hand.load_strain + other.load_strain, deal.least_load_strain) < bound


@inline
def _total(deal: Deal) -> float:
    """Of a deal that is complete. It must change something, and leave a job on each side."""
    play = deal.plays[deal.card_count]
    total = play.cost if play.changes else UNBOUNDED
    for side in range(2):
        hand = deal.hands[deal.latest_hands[deal.card_count, side]]
        total += hand.load_strain + hand.strain_at_end + hand.onward_cost if hand.jobs else UNBOUNDED
    return total


@entry
def deal_cards(search: Search, packing: Repacking, deal: Deal, bound: float, most_steps: int) -> bool:
    """Seeks the deal with the least strain and cost. False if none comes under the bound."""
    position, is_found, most_work = 0, False, packing.work + most_steps
    deal.plays[0].tried, deal.plays[0].changes, deal.latest_hands[0, 1] = 0, deal.is_reordered, 1
    deal.least_load_strain = least_load_strain(search, packing, deal)
    while position >= 0 and packing.work < most_work:
        play = deal.plays[position]
        if play.tried == 2:
            position -= 1
            continue
        side, play.tried = deal.cards[position].side ^ play.tried, play.tried + 1
        is_open = _is_open(deal, position, side)
        packing.work += is_open
        if not (is_open and _may_win(search, packing, deal, position, side, bound)):
            continue
        _pass_on(deal, position, side)
        if position + 1 < deal.card_count:
            position += 1
            continue
        total = _total(deal)
        if total < bound:
            bound, is_found = total, True
            for number in range(deal.card_count):
                deal.cards[number].dealt = deal.plays[number].side
    return is_found
