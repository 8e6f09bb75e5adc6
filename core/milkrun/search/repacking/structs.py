"""Two trips as a problem of packing. Side 0 and side 1 are the trips, and a *measure* is something that they can run
out of: time, or one quantity of one *hold*. Goods that may share a compartment have the same hold.
"""

from __future__ import annotations

import numpy as np

from milkrun.jit import Cube, Grid, Int32, Struct, Table, inline
from milkrun.problem.tables import UNLIMITED, Problem
from milkrun.search.params import MOST_HOLDS, MOST_PARCELS

AMPLE = UNLIMITED >> 8  # room that never runs out, and that can still be added up
TIME = 0  # the first measure


class Parcel(Struct):
    """A job, with those that must stay on one route with it."""

    job: Int32  # the first of them
    side: Int32  # where it is
    rank: float  # the search takes the least first
    cost: float  # in strain, of changing sides; negative if that is a gain
    moves: bool  # in the best way found


class Step(Struct):
    """One level of the search: the place of one parcel."""

    tried: int  # how many sides
    side: int
    moves: int  # how many parcels have changed sides, before this one
    cost: float  # and what that comes to


class Repacking(Struct):
    routes: Table[Int32]  # by side
    trips: Table[Int32]  # by side: the node that starts it
    heat: float  # in strain
    weight: float  # of value, in strain
    kind: int  # DELIVER or COLLECT: the jobs that count; NONE if all goods do
    hold_count: int
    goods: Table[Int32]  # by hold: its first stock type
    measure_count: int
    rates: Table[float]  # by measure: the strain of a unit too many
    emphasis: Table[float]  # by side: the factor on those rates
    loads: Grid[int]  # side, measure
    room: Grid[int]  # side, measure
    tried_room: Grid[int]
    least_excess: Table[int]  # by measure: what both sides together cannot hold
    shuffled: Table[Int32]  # compartments
    most_parcels: int
    parcel_count: int
    parcels: Table[Parcel]
    order: Table[Int32]  # of the parcels, by rank
    sizes: Cube[int]  # parcel, side, measure
    steps: Table[Step]
    first_stop: int  # of the trip, in the draft that is being made
    end_stop: int
    work: int  # in steps of the search, and gaps looked at


def most_measures(problem: Problem) -> int:
    return measure_of(problem, MOST_HOLDS, 0)


def new_repacking(problem: Problem) -> Repacking:
    measures = most_measures(problem)
    return Repacking(
        routes=np.zeros(2),
        trips=np.zeros(2),
        emphasis=np.ones(2),
        goods=np.zeros(MOST_HOLDS),
        rates=np.zeros(measures),
        **{name: np.zeros((2, measures)) for name in ("loads", "room", "tried_room")},
        least_excess=np.zeros(measures),
        shuffled=np.zeros(max(problem.compartments, 1)),
        parcels=Parcel.zeros(MOST_PARCELS),
        order=np.zeros(MOST_PARCELS),
        sizes=np.zeros((MOST_PARCELS, 2, measures)),
        steps=Step.zeros(MOST_PARCELS + 1),
    )


@inline
def measure_of(problem: Problem, hold: int, quantity: int) -> int:
    return 1 + hold * problem.quantities + quantity
