"""Repacks two trips. In a full fleet the last units of room often need several jobs to change places at once."""

from __future__ import annotations

import math

from milkrun.jit import entry, inline
from milkrun.search.operators.cross_exchange import replace_both
from milkrun.search.params import FEWEST_PARCELS, MOST_PARCELS, MOST_REPACKING_STEPS
from milkrun.search.repacking.drafts import repacked_draft
from milkrun.search.repacking.holds import count_loads, share_room
from milkrun.search.repacking.parcels import choose_parcels
from milkrun.search.repacking.sides import choose_sides
from milkrun.search.repacking.structs import Repacking
from milkrun.search.state.rng import below, uniform
from milkrun.search.state.structs import Search


@inline
def take_trips(search: Search, packing: Repacking, job: int, other: int, kind: int) -> bool:
    """Those of two jobs on different routes. False if they have too many holds."""
    packing.routes[0], packing.routes[1] = search.ledger.route_of[job], search.ledger.route_of[other]
    packing.trips[0], packing.trips[1] = search.nodes[job].trip, search.nodes[other].trip
    packing.kind, packing.work = kind, 0
    return count_loads(search, packing)


@inline
def strain_of_both(search: Search, packing: Repacking) -> float:
    return search.routes[packing.routes[0]].blame + search.routes[packing.routes[1]].blame


@entry
def try_repacking(search: Search, packing: Repacking, job: int, other: int) -> bool:
    """On the terms of a trade."""
    if not take_trips(search, packing, job, other, search.nodes[job].kind):
        return False
    packing.most_parcels = FEWEST_PARCELS + below(search, MOST_PARCELS - FEWEST_PARCELS + 1)
    allowance = -packing.heat * math.log(uniform(search))
    bound = strain_of_both(search, packing) + allowance
    if share_room(search, packing) * min(packing.emphasis[0], packing.emphasis[1]) > bound:
        return False
    choose_parcels(search, packing)
    if not (packing.parcel_count and choose_sides(packing, bound, MOST_REPACKING_STEPS)):
        return False
    search.draft, search.kept = search.kept, repacked_draft(search, packing, 0)
    repacked_draft(search, packing, 1)
    return replace_both(search, allowance, packing.weight)
