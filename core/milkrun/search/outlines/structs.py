"""An outline is a route of one day as a row of waypoints, with its bounds.

Most iterations are rejected. One that is tried on copies of outlines has no rings to relink and nothing to undo, and
the routes that it leaves alone need not be looked through again.
"""

from __future__ import annotations

from milkrun.jit import Byte, Cube, Grid, Int32, Struct, Table, inline
from milkrun.search.routes.segments import Segment
from milkrun.search.state.index_set import IndexSet


class Waypoint(Struct):
    """A stop, or the start or end of the day, and the gap after it. It fills one line of the cache."""

    task: Int32
    place: Int32
    trip: Int32  # counted within its outline
    work: Int32  # these four are as in a `Node`
    earliest: Int32
    latest: Int32
    opens: Int32
    metres: Int32  # of the gap
    seconds: Int32
    head_length: Int32  # these three are the segment up to it, and with it
    head_earliest: Int32
    head_latest: Int32
    tail_length: Int32  # and these three the segment from it on
    tail_earliest: Int32
    tail_latest: Int32
    kind: Byte  # the task's, or HEAD at either end
    takes: Byte  # a bit for each kind of job that may go in the gap
    closed: bool  # nothing may
    loose: bool  # it is a job that may be moved alone


class Outline(Struct):
    route: Int32
    usable: bool  # the route is this thread's, and its rules allow an outline
    copied: bool  # it is a copy, or the iteration has one that stands in its place
    most_spare: int  # of the first quantity, for deliveries, in any trip
    changed: bool  # in a copy: its stops are not its original's
    first: Int32  # its first waypoint
    last: Int32  # and its last: the end of the day
    limit: Int32  # the last that it has room for
    cut: Int32  # in a copy: the waypoint after which a string was removed
    seen: Int32  # the stamp of the last list of near routes that it was put on
    trips: Int32
    jobs: Int32
    metres: int
    driving: int
    work: int
    length: int  # of the day
    most_metres: int
    most_driving: int
    most_work: int  # with the driving
    longest: int
    fixed: float  # the part of its value that its bounds do not explain
    prices: float  # what its jobs cost on this shift
    value: float  # an estimate, in a copy
    entry: float  # what one more job adds, beyond distance and time


class Memo(Struct):
    """What a job has learnt about a route near it."""

    route: Int32
    version: Int32  # of the route's outline, then
    least: float  # no gap of it adds less


class Outlines(Struct):
    timed: bool  # segments are kept. Otherwise a day's length is a sum
    minds_visits: bool  # a job can change the time of its depot visit, or be barred from it
    loose: Table[bool]  # by job: it may be moved alone

    routes: Table[Outline]  # by shift
    versions: Table[Int32]  # by shift: new each time it is drawn
    most_spare: Table[int]  # by shift: its outline's, or NONE unless that is usable and not copied
    usable_count: int
    waypoints: Table[Waypoint]  # those of `routes`, and from `first_scratch` those of `copies`
    spare: Cube[int]  # an outline's first waypoint plus a trip, DELIVER or COLLECT, quantity
    drawn: int  # how many waypoints `routes` take up
    first_scratch: int
    position: Table[Int32]  # by job: its waypoint in `routes`
    memos: Grid[Memo]  # job, n
    listed: Table[Int32]  # by job: how many memos it has
    stamp: int
    unwalked: IndexSet  # routes whose outlines are ahead of their rings
    unwalked_change: float  # what that adds to the plan's value
    has_misled: bool  # the walk has failed one of those, so none is left unwalked any more

    # The iteration in progress
    copy_count: int
    copies: Table[Outline]
    scratch_end: int
    change: float  # the least that it adds to the plan's value
    in_hand: Waypoint  # the work and window of the job in hand
    shortlist: Table[Int32]  # of its memos
    detours: Table[int]  # by gap of one outline
    cutoff: float  # a place for the job in hand must add less
    chosen: Outline  # the best place so far, if `chosen_gap` is not NONE
    chosen_gap: int


@inline
def own_of(waypoint: Waypoint) -> Segment:
    return Segment(waypoint.work, waypoint.earliest, waypoint.latest)


@inline
def up_to(waypoint: Waypoint) -> Segment:
    return Segment(waypoint.head_length, waypoint.head_earliest, waypoint.head_latest)


@inline
def onward_from(waypoint: Waypoint) -> Segment:
    return Segment(waypoint.tail_length, waypoint.tail_earliest, waypoint.tail_latest)
