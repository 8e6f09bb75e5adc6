"""Earmarks a full fleet's compartments for stock types, so that each type has room enough in all.

Left alone, each vehicle shares out its compartments to suit its own load. One type then lacks the room that another has
to spare, and no move of a job can mend that.
"""

from __future__ import annotations

import math

from milkrun.jit import Cube, Grid, Int32, Struct, Table, entry, inline, kernel
from milkrun.rules.faults import ANY_PENALTY
from milkrun.search.operators.cross_exchange import walk_again
from milkrun.search.params import EARMARKING_HEATS
from milkrun.search.state.rng import below, uniform
from milkrun.search.state.structs import UNBOUNDED, Search


class Earmarking(Struct):
    """A *row* is a position in `routes`, and an *owner* one in `types`."""

    routes: Table[Int32]
    types: Table[Int32]
    owners: Grid[Int32]  # row, compartment
    lacking: Cube[int]  # row, owner, quantity: the load, less the room. The last row is the whole fleet's


@inline
def _give(search: Search, marking: Earmarking, row: int, compartment: int, sign: int) -> None:
    """To its owner; or takes it back."""
    problem, owner = search.problem, marking.owners[row, compartment]
    first = problem.vehicles[search.summaries[marking.routes[row]].vehicle].first_compartment
    for quantity in range(problem.quantities):
        room = sign * max(problem.capacity[first + compartment, marking.types[owner], quantity], 0)
        marking.lacking[row, owner, quantity] -= room
        marking.lacking[len(marking.routes), owner, quantity] -= room


@kernel
def _change_owner(search: Search, marking: Earmarking, row: int, compartment: int, owner: int) -> None:
    _give(search, marking, row, compartment, -1)
    marking.owners[row, compartment] = owner
    _give(search, marking, row, compartment, 1)


@kernel
def _shortage(search: Search, marking: Earmarking, row: int) -> float:
    total = 0.0
    for owner in range(len(marking.types)):
        for quantity in range(search.problem.quantities):
            total += search.aim.strain_a_unit[quantity] * max(marking.lacking[row, owner, quantity], 0)
    return total


@inline
def _compartments(search: Search, marking: Earmarking, row: int) -> int:
    return search.problem.vehicles[search.summaries[marking.routes[row]].vehicle].compartments


@kernel
def _propose(search: Search, marking: Earmarking, heat: float) -> float:
    """Two compartments of a vehicle swap owners, or one gets another. Returns the change in the routes' overload."""
    fleet, row = len(marking.routes), below(search, len(marking.routes))
    one, other = below(search, _compartments(search, marking, row)), below(search, _compartments(search, marking, row))
    old, other_old = marking.owners[row, one], marking.owners[row, other]
    overload, shortage = _shortage(search, marking, row), _shortage(search, marking, fleet)
    _change_owner(search, marking, row, other, old)
    _change_owner(search, marking, row, one, below(search, len(marking.types)) if one == other else other_old)
    change = _shortage(search, marking, row) - overload
    if change + _shortage(search, marking, fleet) - shortage <= -heat * math.log(uniform(search)):
        return change
    _change_owner(search, marking, row, one, old)
    _change_owner(search, marking, row, other, other_old)
    return 0.0


@inline
def _keep(search: Search, marking: Earmarking) -> None:
    for row in range(len(marking.routes)):
        for compartment in range(_compartments(search, marking, row)):
            search.aim.earmarks[marking.routes[row], compartment] = marking.types[marking.owners[row, compartment]]


@entry
def earmark(search: Search, marking: Earmarking, proposals: int) -> None:
    """Of the ways found that leave no type short, keeps the one with the least overload. Without one, does nothing."""
    (hottest, coldest), overload, least = EARMARKING_HEATS, 0.0, UNBOUNDED
    for row in range(len(marking.routes)):
        for compartment in range(_compartments(search, marking, row)):
            _give(search, marking, row, compartment, 1)
    for proposal in range(proposals):
        overload += _propose(search, marking, hottest + (coldest - hottest) * proposal / proposals)
        if overload < least - 1e-9 and _shortage(search, marking, len(marking.routes)) == 0:
            least, search.aim.earmarked = overload, True
            _keep(search, marking)
    for row in range(len(marking.routes) * search.aim.earmarked):
        walk_again(search, marking.routes[row], ANY_PENALTY, 0.0)
