"""A route under examination, and the ledger of all the other routes that it must agree with."""

from __future__ import annotations

from typing import Any

import numpy as np

from milkrun.jit import Cube, Grid, Int32, Struct, Table, array, inline, kernel
from milkrun.problem.tables import NONE, Problem, Roads, Team, Vehicle
from milkrun.rules.timing import Attempt, Charger, Clock, Event, Limits, Pause, Suggestion, Violation

# How the walk chooses a start time: a few likely ones, the one given, or every candidate and the one given.
QUICK, KEEP, POLISH = range(3)
# What the timeline records.
BRIEF, DEBRIEF, TRAVEL, WAIT, BREAK, WORK = range(6)
# The parts of Cost that routes have.
VEHICLE_DAYS, DISTANCE, DRIVING_TIME, DRIVER_DAYS, WORKING_TIME, OVERTIME, OVERNIGHTS = range(7)
STOCK_CHARGES, LATENESS, NOT_PREFERRED, CHANGES, SERVICE_TIME, COST_PARTS = range(7, 13)
MOST_BREAKS = 100
MOST_PAUSES, MOST_SUGGESTIONS = 512, 256
REMEMBERED_PACKINGS = 1 << 17


class Aim(Struct):
    """The weight of each objective in a route's value."""

    cost: float  # on money
    metres: float  # on distance
    carbon: float  # on kilograms
    seconds: float  # on the shifts' length
    overtime: float  # on its seconds
    shifts: float  # on their number
    balance: float  # on the seconds between the longest duty and the shortest
    spread: float  # on the square of a shift's length: steers insertions towards balance
    easing: float  # the share of a shift's fixed value that is charged only as it fills with jobs
    full: float  # the jobs that fill a shift
    lateness: float  # on a job's day, for PlanProfile
    load_rank: float  # on the seconds worked by a vehicle that LoadPriority puts last
    cram: float  # the bonus for a job on a Locking shift
    painstaking: bool  # the walk also tries what seldom helps and takes long
    elastic: bool  # blame measures how far the rules are strained, and not the penalties
    strain_a_minute: float  # and a kilometre. One typical job's worth of lateness or overload is a strain of 1
    strain_a_unit: Table[float]  # by quantity
    strain_a_breach: float  # so that ending a breach is worth more than shrinking it
    emphasis: Table[float]  # the factors on strain, in the rows that `emphasis.py` gives
    earmarked: bool  # under strain, compartments take only the stock types that they are earmarked for
    earmarks: Grid[Int32]  # shift, compartment; NONE throughout a row whose vehicle is free to choose
    outsourcing: float  # on the UnplannedCost of jobs that are left
    calls: float  # so that a job is split no more than pays


class Route(Struct):
    shift: Int32  # the first of its days, and its own number
    team: Int32  # its drivers
    person: Int32  # NONE when nobody is left, and for mapped drivers unless this one relieves one of them
    days: Int32  # 0 if it is not in use
    jobs: Int32  # how many
    crammed: Int32  # the jobs on the runs that are about to be locked
    calls: Int32  # for jobs that may be split
    faults: Int32  # the bits of `faults.py`
    metres: int  # these are its objectives
    seconds: int
    driving: int
    overtime: int
    cost: float
    penalty: float  # as printed
    blame: float  # the penalty, and a little for each breach
    guidance: float  # the part of the value that only steers the search
    value: float  # under the aim


class Duty(Struct):
    """One day of a route."""

    route: Int32  # its number, or NONE if the shift is free
    first: Int32  # its first stop
    last: Int32  # one past its last stop: the night that ends it, if there is one
    origin: Int32  # where it starts
    destination: Int32  # where it ends
    start: Int32  # when
    end: Int32
    elapsed: Int32  # the part of it that is past
    over: bool  # all of it is past
    driving: Int32  # each person's share
    working: Int32  # its working time
    metres: int  # driven in it
    before_charge: int  # the metres up to its first charge
    after_charge: int  # and since its last
    charges: bool  # it has one
    stays_out: bool  # it ends with an overnight
    onward: Int32  # the metres of the next journey that are driven by then, or ARRIVED
    layer: Int32  # that journey's
    longest_idle: Int32  # its longest run of breaks and waits
    rests: int  # as in an Attempt
    rests_known: bool  # they are from a walk, and not a seed's
    spare_driving: Int32  # these three are kept by the search, for its bounds
    spare_work: Int32
    spare_metres: int


class Placement(Struct):
    """What other routes, and a later walk of its own, need to know about a planned job."""

    begin: Int32  # of its work
    end: Int32
    depot: Int32  # that supplies or takes its goods, or NONE
    depot_day: Int32  # of that visit
    put_off_until: Int32  # its goods board no sooner, to shorten their ride; 0 if they need not wait
    leaves_residue: int  # bit n: it is the last thing out of compartment n


class Stop(Struct):
    task: Int32  # the caller gives this alone, and the walk fills in the rest
    kind: Int32  # the task's
    place: Int32
    day: Int32  # of the plan
    tour: Int32  # how many nights at base come before it
    work: Int32  # the time spent on it
    release: Int32  # its work may not begin sooner, whatever its windows
    deadline: Int32  # its work must be over by then, for a job that follows it
    waited: Int32  # on arrival
    idled: Int32  # the duty's waits and breaks before it begins
    late: Int32  # for a soft window
    previous_visit: Int32  # the nearest depot visit before it, or NONE
    next_visit: Int32  # and after it
    on: Int32  # the stops at which its goods come on board and leave
    off: Int32
    loads: Int32  # how many jobs come on board at a visit
    unloads: Int32  # and how many leave
    visit: Int32  # the stop that loads a delivery, or unloads a collection
    objections: Int32  # to that visit
    choice: Int32  # how far a backtracking search has come with it
    same_site: bool  # as the stop before it
    unbound: bool  # by opening hours
    night_may_follow: bool  # the day may end at it


class Evening(Struct):
    """For choosing a tour's nights."""

    dawn: int  # the next day's earliest start; NEVER if there can be no such day
    driving: int  # these five are the day's limits
    work: int
    longest: int
    ends_by: int
    night_by: int
    duty: Duty  # these four are the last state at which the day could end; `duty.last` is NONE if there is none
    clock: Clock
    trial: Attempt
    route: Route
    ways: int  # those that would make a difference
    idled: bool  # a night was spent waiting for a stop
    lacks_person: bool  # the next day's shift is free, but its driver is not
    best: Route
    best_duties: Table[Duty]


class Allotment(Struct):
    """For sharing a vehicle's compartments out among a load's stock types."""

    type_count: int
    types: Table[Int32]
    lacking: Grid[int]  # position in `types`, quantity: the load, less the room that it has been given
    tried: Table[Int32]  # by compartment: a position in `types`
    owners: Table[Int32]  # by compartment: its type in the best share, or NONE if it is to spare
    excess: Table[int]  # by quantity: what that share leaves over
    binds: bool  # packing keeps to it


class Ledger(Struct):
    duties: Table[Duty]  # by shift
    shift_of: Grid[Int32]  # person, day
    route_of: Table[Int32]  # by job, or NONE
    placements: Table[Placement]  # by job, if the problem is tracked
    held_until: Table[Int32]  # keeps a seed's times while it is being read
    drawn: Cube[int]  # store, day, quantity
    residue: Grid[int]  # route, compartment; the last column is the whole vehicle
    no_duty: Duty  # stands for a day off


class Draft(Struct):
    problem: Problem
    ledger: Ledger
    aim: Aim
    route: Route  # the caller gives its shift and drivers, and the walk measures it
    replaces: int  # the route whose entries in the ledger do not count
    tolerance: float  # the walk gives up past this much blame
    timing: int  # QUICK, KEEP or POLISH
    recording: bool  # the walk lists its events and violations, to be printed
    adds_charges: bool  # the walk may, in a quick timing
    has_grown: bool  # it has added one
    roams: bool  # its nights are not among the stops that the search keeps
    nights_are_new: bool  # the walk has just placed them, and with them the starts
    may_ride: bool  # goods may ride past a dearer depot
    rode: bool  # some did
    count: int  # of stops
    stops: Table[Stop]
    placements: Table[Placement]  # by stop
    duties: Table[Duty]  # by day of the route

    vehicle: Vehicle  # these three are the route's, kept at hand
    team: Team
    roads: Roads
    day: int  # of the duty being timed
    clock: Clock
    limits: Limits
    trial: Attempt  # the timing being followed
    kept: Attempt  # the best for the present start
    best: Attempt  # the best for any start
    evening: Evening
    charger: Charger
    pauses: Table[Pause]  # of the trial
    is_thorough: bool  # in choosing rests
    suggestion_count: int  # how many suggestions are in use
    suggestions: Table[Suggestion]
    untimed: Route  # as it was before its duties were timed
    eager: bool  # to be late for one window rather than wait for the next
    had_the_choice: bool  # between those, at some stop
    position: Table[Int32]  # by job: its stop, if it is in this draft
    tie_seen: Table[int]  # by tie: the walk that last checked it
    walks: int  # a count, which stamps that
    change: Grid[int]  # stop, quantity
    items: Table[Int32]  # stops, in the order that a backtracking search takes them
    first_item: int  # those before it have left, and left nothing behind
    job_keys: Table[int]  # random numbers, for the hash of a load
    packings: Table[int]  # loads tried before: a hash of the load, with 1 in its last bit if it fitted
    allotment: Allotment
    portions: Grid[float]  # stop, compartment
    used: Table[float]  # by quantity: the share of a compartment that is taken
    residue: Table[int]  # by compartment: the bits of what it last held

    event_count: int  # how many events are in use
    events: Table[Event]
    violation_count: int  # and violations
    violations: Table[Violation]
    costs: Table[float]  # by part


STOPS_A_JOB, STOPS_A_DAY = 3, 2


def most_stops(problem: Problem) -> int:
    """Room for the longest route, and for what is being added to it."""
    return STOPS_A_JOB * problem.jobs + STOPS_A_DAY * problem.days + 8


@inline
def most_stops_for(jobs: int, days: int) -> int:
    """No route needs more, and the tables are sized on it: a seed full of charges must not overrun them."""
    return STOPS_A_JOB * jobs + STOPS_A_DAY * days + 1


def new_ledger(problem: Problem) -> Ledger:
    shifts = len(problem.shifts)
    duties = Duty.zeros(shifts)
    duties.route = NONE
    return Ledger(
        duties=duties,
        shift_of=np.full(array(problem.on_call).shape, NONE),
        route_of=np.full(problem.jobs, NONE),
        placements=Placement.zeros(problem.jobs),
        held_until=np.full(problem.jobs, np.iinfo(np.int32).min),
        drawn=np.zeros_like(array(problem.store_amounts)),
        residue=np.zeros((shifts if problem.sequenced else 0, problem.compartments + 1)),
        no_duty=Duty(route=NONE),
    )


def new_draft(problem: Problem, ledger: Ledger, aim: Aim) -> Draft:
    stops = most_stops(problem)
    scratch: dict[str, Any] = {name: Attempt() for name in ("trial", "kept", "best")}
    return Draft(
        problem=problem,
        ledger=ledger,
        aim=aim,
        route=Route(),
        untimed=Route(),
        costs=np.zeros(COST_PARTS),
        stops=Stop.zeros(stops),
        placements=Placement.zeros(stops),
        duties=Duty.zeros(problem.days),
        clock=Clock(),
        limits=Limits(),
        evening=Evening(
            duty=Duty(),
            clock=Clock(),
            trial=Attempt(),
            route=Route(),
            best=Route(),
            best_duties=Duty.zeros(problem.days),
        ),
        charger=Charger(),
        pauses=Pause.zeros(MOST_PAUSES),
        suggestions=Suggestion.zeros(MOST_SUGGESTIONS),
        position=np.zeros(problem.jobs),
        tie_seen=np.zeros(len(problem.ties)),
        change=np.zeros((stops, problem.quantities)),
        items=np.zeros(stops),
        job_keys=np.random.default_rng(0).integers(1 << 62, size=problem.jobs),
        packings=np.zeros(REMEMBERED_PACKINGS if problem.compartments > 1 else 1, np.int64),
        allotment=Allotment(
            **{name: np.zeros(problem.compartments + 1) for name in ("types", "tried", "owners")},
            lacking=np.zeros((problem.compartments + 1, problem.quantities)),
            excess=np.zeros(problem.quantities),
        ),
        portions=np.zeros((stops, problem.compartments)),
        used=np.zeros(problem.quantities),
        residue=np.zeros(problem.compartments + 1),
        events=Event.zeros(4 * stops + 3 * MOST_BREAKS * problem.days),
        violations=Violation.zeros(4 * stops + 20 * problem.days),
        **scratch,
    )


@inline
def is_elsewhere(draft: Draft, route: int) -> bool:
    return route != NONE and route != draft.replaces


@kernel
def record(draft: Draft, kind: int, stop: int, start: int, end: int) -> Event:
    event = draft.events[draft.event_count]
    event.kind, event.day, event.stop, event.start, event.end = kind, draft.day, stop, start, end
    event.metres, event.share = NONE, 1.0
    draft.event_count += 1
    return event
