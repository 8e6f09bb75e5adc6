"""Shares the fleet out among *families*: stock types that may not share a vehicle with any other family.

No trade can ease a family whose vehicles are too small in all. And swapping one of them for another family's strains
both routes far more than the heat allows, so the right swaps are found on the totals first.
"""

from __future__ import annotations

import math

from milkrun.jit import Grid, Int32, Struct, Table, entry, inline, kernel
from milkrun.problem.tables import NONE
from milkrun.rules import faults
from milkrun.search.operators.cross_exchange import conclude, journal_only_strains
from milkrun.search.operators.route_moves import swap_shifts
from milkrun.search.params import FLEET_MOVE_HEAT, FLEET_MOVE_INTERVAL, FLEET_SHARING_HEAT
from milkrun.search.state.rng import below, uniform
from milkrun.search.state.structs import Search


class Claim(Struct):
    """On one route's vehicle."""

    route: Int32
    kind: Int32  # of vehicle
    family: Int32  # that has it
    heir: Int32  # the family that is to get it


class FleetShares(Struct):
    claims: Table[Claim]
    lacking: Grid[int]  # family, quantity: its load, less the room of the vehicles that it is to get


@inline
def _shortage(search: Search, shares: FleetShares, family: int) -> float:
    total = 0.0
    for quantity in range(search.problem.quantities):
        total += search.aim.strain_a_unit[quantity] * max(shares.lacking[family, quantity], 0)
    return total


@inline
def _bequeath(search: Search, shares: FleetShares, claim: Claim, heir: int) -> None:
    for quantity in range(search.problem.quantities):
        shares.lacking[claim.heir, quantity] += search.problem.room[claim.kind, quantity]
        shares.lacking[heir, quantity] -= search.problem.room[claim.kind, quantity]
    claim.heir = heir


@kernel
def _whole_shortage(search: Search, shares: FleetShares) -> float:
    total = 0.0
    for family in range(len(shares.lacking)):
        total += _shortage(search, shares, family)
    return total


@kernel
def _move_a_vehicle(search: Search, shares: FleetShares) -> None:
    """To the family that lacks most, and the likelier the more is lacking. Swaps alone keep each family's number."""
    poorest, claim = 0, shares.claims[below(search, len(shares.claims))]
    for family in range(len(shares.lacking)):
        poorest = family if _shortage(search, shares, family) > _shortage(search, shares, poorest) else poorest
    if _whole_shortage(search, shares) > -FLEET_MOVE_HEAT * math.log(uniform(search)):
        _bequeath(search, shares, claim, poorest)


@entry
def choose_heirs(search: Search, shares: FleetShares, proposals: int) -> bool:
    """Swaps vehicles at a steady heat. True once every family has room enough."""
    for proposal in range(1, proposals + 1):
        if proposal % FLEET_MOVE_INTERVAL == 0:
            _move_a_vehicle(search, shares)
        one, other = shares.claims[below(search, len(shares.claims))], shares.claims[below(search, len(shares.claims))]
        old, new = one.heir, other.heir
        if old == new:
            continue
        before = _shortage(search, shares, old) + _shortage(search, shares, new)
        _bequeath(search, shares, one, new)
        _bequeath(search, shares, other, old)
        after = _shortage(search, shares, old) + _shortage(search, shares, new)
        if after == 0 and _whole_shortage(search, shares) == 0:
            return True
        if after > before - FLEET_SHARING_HEAT * math.log(uniform(search)):
            _bequeath(search, shares, one, old)
            _bequeath(search, shares, other, new)
    return False


@inline
def _giver(shares: FleetShares, family: int) -> int:
    """A claim whose route is of that family, and must change its vehicle."""
    for number in range(len(shares.claims)):
        if shares.claims[number].family == family != shares.claims[number].heir:
            return number
    return NONE


@entry
def hand_over(search: Search, shares: FleetShares) -> bool:
    """Makes the swaps that there are, whatever they strain. False if one breaks another rule."""
    for number in range(len(shares.claims)):
        claim = shares.claims[number]
        giving = NONE if claim.family == claim.heir else _giver(shares, claim.heir)
        if giving == NONE:
            continue
        giver = shares.claims[giving]
        holds = swap_shifts(search, claim.route, giver.route, faults.ANY_PENALTY) and journal_only_strains(search)
        if not conclude(search, holds):
            return False
        claim.family, giver.family = giver.family, claim.family
    return True
