"""Repacks two trips. In a full fleet the last units of room often need several jobs to change places at once."""

from __future__ import annotations

import math

from milkrun.jit import entry
from milkrun.search.operators.cross_exchange import replace_both
from milkrun.search.params import FEWEST_PARCELS, MOST_PARCELS, MOST_REPACKING_STEPS
from milkrun.search.repacking.drafts import repacked_draft
from milkrun.search.repacking.holds import count_loads, share_room
from milkrun.search.repacking.parcels import choose_parcels
from milkrun.search.repacking.sides import choose_sides
from milkrun.search.repacking.structs import Repacking
from milkrun.search.state.rng import below, uniform
from milkrun.search.state.structs import Search


@entry
def try_repacking(search: Search, packing: Repacking, job: int, other: int) -> bool:
    """The trips are those of two jobs on different routes. The terms are those of a trade."""
    route, other_route = search.ledger.route_of[job], search.ledger.route_of[other]
    packing.routes[0], packing.routes[1], packing.kind = route, other_route, search.nodes[job].kind
    packing.trips[0], packing.trips[1] = search.nodes[job].trip, search.nodes[other].trip
    packing.most_parcels, packing.work = FEWEST_PARCELS + below(search, MOST_PARCELS - FEWEST_PARCELS + 1), 0
    allowance = -packing.heat * math.log(uniform(search))
    bound = search.routes[route].blame + search.routes[other_route].blame + allowance
    if not count_loads(search, packing) or share_room(search, packing) > bound:
        return False
    choose_parcels(search, packing)
    if not (packing.parcel_count and choose_sides(packing, bound, MOST_REPACKING_STEPS)):
        return False
    search.draft, search.kept = search.kept, repacked_draft(search, packing, 0)
    repacked_draft(search, packing, 1)
    return replace_both(search, allowance, packing.weight)
