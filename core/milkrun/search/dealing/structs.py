"""Two trips as one row of *cards*, in the order of time. Sides, holds and measures are those of repacking.

A *hand* is one side's trip as far as it has been dealt. Hands 0 and 1 are the empty ones, and each card ends another.
"""

from __future__ import annotations

import numpy as np

from milkrun.jit import Cube, Grid, Int32, Struct, Table, inline
from milkrun.problem.tables import Problem
from milkrun.search.params import MOST_CARDS, SHARES_KEPT
from milkrun.search.repacking.structs import most_measures
from milkrun.search.routes.segments import Hop

EMPTY_HANDS = 2


class Frame(Struct):
    """What is fixed about one side's trip."""

    last: int  # its last node
    start: int  # the day's earliest
    due: int  # at the trip's end
    longest: int  # from the day's start to there
    day_driving: int  # the most in a day of a tour; NEVER if the trip is within one day
    most_jobs: int
    deliveries_first: bool
    per_metre: float  # these three are in strain
    per_second: float
    cost: float  # of its journeys as they are
    time_emphasis: float
    share_count: int  # how many ways to give out its compartments are listed


class Card(Struct):
    """One stop."""

    key: float  # about when it begins
    node: Int32
    task: Int32
    kind: Int32
    place: Int32
    side: Int32  # where it is
    leader: Int32  # the earlier card whose side it must take; else NONE
    first_measure: Int32  # of its hold; NONE if it has no goods
    is_first_drop: bool  # and does not go together with the card before
    dealt: Int32  # its side in the best deal found
    least_cost: float  # of reaching it, the later cards, and the trips' ends


class Berth(Struct):
    """One card on one side."""

    allowed: bool
    work: Int32
    opens: Int32
    closes: Int32
    onward_seconds: Int32  # to the end of the trip
    onward_cost: float


class Hand(Struct):
    place: int
    now: int  # when its last work ends
    waited: int
    driven: int
    slack: int  # how much later the day could start
    jobs: int
    has_delivered: bool
    has_collected: bool
    load_strain: float
    strain_at_end: float  # these two are what it would come to if the trip ended here
    onward_cost: float


class HandLoad(Struct):
    peak: int  # the most on board at once
    aboard: int  # after the last stop


class Play(Struct):
    """One level of the search: the side of one card."""

    tried: int  # how many sides
    side: int
    changes: int  # made before this card
    cost: float  # of the earlier cards' journeys and lateness


class Deal(Struct):
    frames: Table[Frame]  # by side
    rooms: Cube[int]  # side, share, measure
    share_strains: Grid[float]  # side, share: of the load that the side has now
    delivered: Table[int]  # by measure: on both sides
    least_load_strain: float  # of any deal
    card_count: int
    cards: Table[Card]
    new_card: Card
    is_reordered: bool  # the shuffle alone has changed a trip
    berths: Grid[Berth]  # card, side
    plays: Table[Play]  # by card
    latest_hands: Grid[Int32]  # card, side: the hand that it would join
    hands: Table[Hand]
    loads: Grid[HandLoad]  # hand, measure
    overloads: Grid[float]  # hand, share: in strain


def new_deal(problem: Problem) -> Deal:
    hands, measures = EMPTY_HANDS + MOST_CARDS, most_measures(problem)
    return Deal(
        frames=Frame.zeros(2),
        rooms=np.zeros((2, SHARES_KEPT, measures)),
        share_strains=np.zeros((2, SHARES_KEPT)),
        delivered=np.zeros(measures),
        cards=Card.zeros(MOST_CARDS + 1),
        new_card=Card(),
        berths=Berth.zeros(MOST_CARDS, 2),
        plays=Play.zeros(MOST_CARDS + 1),
        latest_hands=np.zeros((MOST_CARDS + 1, 2)),
        hands=Hand.zeros(hands),
        loads=HandLoad.zeros(hands, measures),
        overloads=np.zeros((hands, SHARES_KEPT)),
    )


@inline
def hand_of(position: int) -> int:
    """The one that the card ends."""
    return EMPTY_HANDS + position


@inline
def cost_of(frame: Frame, leg: Hop) -> float:
    return frame.per_metre * leg.metres + frame.per_second * leg.seconds
