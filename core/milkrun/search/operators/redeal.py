"""Deals two trips afresh. With narrow windows a job can move only if others of about its time move too."""

from __future__ import annotations

import math

from milkrun.jit import entry, kernel
from milkrun.problem.tables import NONE
from milkrun.rules.draft import Draft
from milkrun.rules.stops import add_stop
from milkrun.search.dealing.cards import shuffle
from milkrun.search.dealing.frames import frame_trip
from milkrun.search.dealing.plays import deal_cards
from milkrun.search.dealing.structs import Deal
from milkrun.search.operators.cross_exchange import replace_both
from milkrun.search.operators.repack import strain_of_both, take_trips
from milkrun.search.params import MOST_DEALING_STEPS
from milkrun.search.repacking.structs import Repacking
from milkrun.search.routes.edit import redraft
from milkrun.search.state.rng import uniform
from milkrun.search.state.structs import Search, head_of


@kernel
def _dealt_draft(search: Search, packing: Repacking, deal: Deal, side: int) -> Draft:
    draft, trip = redraft(search, packing.routes[side]), packing.trips[side]
    number = head = head_of(search, packing.routes[side])
    while True:
        node = search.nodes[number]
        if number != head and (node.trip != trip or number == trip):
            add_stop(draft, node.task)
        for position in range(deal.card_count if number == trip else 0):
            if deal.cards[position].dealt == side:
                add_stop(draft, deal.cards[position].task)
        number = node.next
        if number == head:
            return draft


@entry
def try_dealing(search: Search, packing: Repacking, deal: Deal, job: int, other: int) -> bool:
    """On the terms of a trade."""
    is_taken = take_trips(search, packing, job, other, NONE)
    if not (is_taken and frame_trip(search, packing, deal, 0) and frame_trip(search, packing, deal, 1)):
        return False
    shuffle(search, packing, deal, job)
    allowance = -packing.heat * math.log(uniform(search))
    bound = strain_of_both(search, packing) + deal.frames[0].cost + deal.frames[1].cost + allowance
    if not deal_cards(search, packing, deal, bound, MOST_DEALING_STEPS):
        return False
    search.draft, search.kept = search.kept, _dealt_draft(search, packing, deal, 0)
    _dealt_draft(search, packing, deal, 1)
    return replace_both(search, allowance, packing.weight)
