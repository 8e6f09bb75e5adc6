"""One thread's plan in the making. A route is a ring of nodes, and its number is that of the shift it starts on."""

from __future__ import annotations

from milkrun.jit import Grid, Int32, Struct, Table, inline
from milkrun.problem.tables import Problem
from milkrun.rules.draft import Aim, Draft, Duty, Ledger, Placement, Route
from milkrun.search.state.index_set import IndexSet
from milkrun.search.state.neighbours import Neighbour

HEAD = 8  # the kind of the node that a ring starts from
UNBOUNDED = 1e100
MUST = 0  # the level of a job that outweighs penalties too


class Node(Struct):
    """A stop and the gap after it. Node n is job n; the routes' heads follow, then spare nodes for other stops."""

    next: Int32  # in the ring
    previous: Int32
    place: Int32
    next_place: Int32  # where the gap ends: at the next stop, or where the day does
    metres: Int32  # of the gap
    seconds: Int32  # the least that the gap takes
    head_length: Int32  # these three are the segment of the day's stops up to the gap
    head_earliest: Int32
    head_latest: Int32
    tail_length: Int32  # and these three the segment of those after it
    tail_earliest: Int32
    tail_latest: Int32
    work: Int32  # the least time at the stop; on a padded route, with the delays up to the next
    earliest: Int32  # when that work may begin
    latest: Int32
    opens: Int32  # the same as `earliest`, but for a wait for goods to be released
    position: Int32  # in the ring; a plain route does not keep it up
    trip: Int32  # the node of the depot visit, or the start of the day, that the gap follows
    task: Int32
    kind: Int32  # the task's, or HEAD
    shift: Int32  # of the day that the gap is in
    deliveries: Int32  # how many the trip that starts here has
    seen: Int32  # the stamp of the last job tried in the gap
    supplied: bool  # a depot visit comes before the gap
    received: bool  # one comes after it
    ends_day: bool  # the night is spent here, so the gap is driven tomorrow
    closed: bool  # nothing may go in the gap


class Summary(Struct):
    """What the bounds need to know about a route."""

    seen: Int32  # the stamp of the last job for which `open_to_job` was settled
    marked: Int32  # and of the last for which the rooms in its gaps were
    open_to_job: bool  # that job is worth trying in its gaps
    frozen: bool  # another thread's
    plain: bool  # its bounds are exact while it is no longer than `calm`
    bounded: bool  # it breaks no rule, so its bounds mean something
    roams: bool  # the walk places its nights, so its bounds treat the whole tour as one long day
    sketchable: bool  # its rules allow a sketch
    padded: bool  # its bounds hold the delays of its last walk, so they are estimates
    sketched: bool  # its value is an estimate, and it may break a rule
    metres: int  # by the bounds
    seconds: int  # by the bounds
    driving: int  # by the bounds
    prices: float  # by the bounds: what its jobs cost for being late, or on this shift
    only_trip: Int32  # the node that starts its trip; NONE if it has several
    vehicle: Int32
    kind: Int32  # of vehicle
    layer: Int32  # of the matrices
    pace: Int32  # as in `Roads`
    most_jobs: Int32  # in a day
    doorstep: Int32  # what the vehicle and its drivers add to each job
    calm: Int32  # a day no longer than this meets no break, limit or overtime
    longest: Int32  # no legal day of it is longer
    failures: Int32  # walks that it has failed for the job in hand
    touched: bool  # the journal has it as it was
    damaged: bool  # it has lost jobs, and needs `repair`
    reshaped: bool  # a removal has left it needing the walk
    per_metre: float  # in the aim's value
    per_second: float
    per_driving_second: float
    per_service_second: float
    per_day: float  # these four are for a route that roams
    days: Int32  # an estimate, if it is sketched
    day_driving: Int32  # the most in one day
    day_work: Int32


class Candidate(Struct):
    """Up to three stops to add to a route, each after a given node. Those that are not used are NONE."""

    value: float  # what it is estimated to add
    route: Int32
    team: Int32  # NONE unless the route is empty
    group: Int32  # NONE unless the route moves to a shift of that group
    first_task: Int32
    first_after: Int32
    second_task: Int32
    second_after: Int32
    third_task: Int32
    third_after: Int32


class Detour(Struct):
    here: int  # the metres that a stop would add in a gap
    least: int  # the least of that in this gap or a later one


class Room(Struct):
    """What the goods in hand may do in one gap."""

    rides: bool  # be on board
    boards: bool  # come on board, at a stop put there
    leaves: bool  # be set down, at a stop put there


class Trade(Struct):
    """Stops that leave a route for another, and those that come back. Within one route, those put back."""

    route: int
    other: int
    leaving: IndexSet  # nodes, in order
    coming: IndexSet
    anchor: int  # the node after which the moved stops go; NONE if they take the places of others
    reloads: bool  # a depot visit goes before them
    scatters: bool  # old stops may stay between them


class Stake(Struct):
    """What is lost by leaving a job unplanned."""

    level: Int32  # a lower one outweighs any number of higher ones
    revenue: float  # compared first, within a level
    weight: float
    optional: bool  # it may be outsourced, and then it has only a price
    price: float
    budget: float  # the prices of all that must be planned with it, and its own


class Journal(Struct):
    """The touched routes as they were. Each count is how many rows of the tables below it are in use."""

    route_count: int
    routes: Table[Route]
    summaries: Table[Summary]
    duty_count: int
    duties: Table[Duty]
    node_count: int
    numbers: Table[Int32]  # of the saved nodes
    nodes: Table[Node]
    placements: Table[Placement]
    delivered: Grid[int]
    collected: Grid[int]
    value: float  # of the whole plan
    blame: float


class Snapshot(Struct):
    """A whole plan, route after route. Each count is how many rows of the tables below it are in use."""

    route_count: int
    routes: Table[Route]
    lengths: Table[Int32]  # each route's number of stops
    duty_count: int
    duties: Table[Duty]
    stop_count: int
    tasks: Table[Int32]
    placements: Table[Placement]


class Settings(Struct):
    """The reach of the moves, and their rates: the chance of each in an iteration. `params.py` has the values."""

    outline_rate: float  # the share of iterations that are made on outlines
    dwell: int  # iterations for each job that the sweep passes; 0 if there is no sweep
    mean_removed: float  # jobs, in an iteration
    longest_string: float
    split_rate: float  # that a string spares its middle
    split_end_rate: float  # that the spared part ends, at each job
    blink_rate: float  # that a gap is passed over
    sketch_rate: float
    route_move_rate: float
    tail_swap_rate: float
    string_rate: float  # that removed strings are put back whole
    reversal_rate: float
    tail_allowance: float  # the most metres that a tail swap may add
    route_split_rate: float
    opening_rate: float  # that the first job gets a route of its own
    emptying_rate: float  # that a whole route is removed
    downsizing_rate: float
    upsizing_rate: float
    outsourced_tried: int  # the most that an iteration tries to take back
    cluster_rate: float  # that it tries up to `cluster_tried` instead
    cluster_tried: int
    pooling_rate: float  # that optional jobs pool their prices
    neighbours: int  # beside how many a job is tried
    sure_neighbours: int  # past these, the look ends at a neighbour that is `reach` times the best detour away
    reach: float
    passing_routes: int  # drawn at random for each job, which is tried at their ends
    walks_kept: int  # how many feasible insertions are measured exactly
    walks_failed: int  # how many may fail before the rest are given up
    tour_failures: int  # of roaming tours, before those count
    failures_per_route: int  # and how many in one route
    thorough: bool  # every gap of every route is tried


class Signal(Struct):
    halt: bool  # a thread has finished its epoch, so the others do too


class Geography(Struct):
    """Where the jobs lie, and how large they are. It never changes."""

    neighbours: Grid[Neighbour]  # job, rank
    listed: int  # how many neighbours each job has there
    remoteness: Table[float]  # each job's metres from the nearest start
    bulk: Table[float]  # how much of a large vehicle each job takes, with those tied to it
    by_place: Table[Int32]  # the jobs, in the order of a curve that fills the map


class Traits(Struct):
    """Which parts of the search this problem and aim have a use for."""

    plain: Table[bool]  # by vehicle. These four come from the table of rules
    sketchable: Table[bool]  # by vehicle
    sketchable_jobs: Table[bool]
    ties_routes: bool  # a change to one route can change another
    route_moves: Table[Int32]  # the kinds that could help
    chained: bool  # some vehicle may reload, charge or stay out
    timed: bool  # the jobs differ in their windows
    has_compartments: bool  # some vehicle has several
    reversible: bool  # stops can mostly be made in either order
    splices: bool  # a job that joins a sketch changes only the bounds of its own gaps, and the times
    releases: bool  # some delivery cannot be loaded at once
    keeps_apart: bool  # some goods may not be on board together
    goods_interfere: bool  # more than a trip's totals decide where a job's goods fit
    tangled: bool  # some courier job is tied to others
    lacks_roads: bool  # between some neighbouring jobs
    sheds: bool  # routes may hold charges or overnights
    mixed_fleet: bool  # vehicles differ in size
    sketches: bool  # the bounds know enough of the rules and the aim for sketching to pay
    insertions_cost: bool  # no insertion lowers the value, so an iteration can be given up early
    has_options: bool  # some jobs are optional
    most_late: int  # no soft window allows more
    least_late_value: float  # of a second late
    staffed_shifts: int  # how many duties a balanced plan has
    hop: float  # the value of a typical leg between neighbours


class Mode(Struct):
    """How the search behaves for the moment."""

    squeezing: bool  # it is making room for unplanned jobs, and sets cost aside
    keeps_families: bool  # the fleet has just been shared out among stock types, and relief must not undo that
    most_routes: int  # no route is opened beyond this number
    toll: float  # added to each route's value; a subsidy if negative
    upsizing: bool  # in this iteration a route may move to a larger vehicle
    sketching: bool  # changes are made on the bounds alone
    padding: bool  # routes that are walked now get bounds with their delays in them


class Placing(Struct):
    """The look for one job's place."""

    stamp: int  # new for each job, so that marks on nodes and routes need no clearing
    cutoff: float  # a place must add less than this: the budget, or the best so far
    lenient: bool  # the job may break rules
    lenient_walks: int  # how many it may then take
    further_walks: int  # and how many more, for a place that it only strains
    block: IndexSet  # the jobs that are placed in a row in its stead; usually none
    load: Table[int]  # by quantity: what it, or the block, takes of the room
    passed: Table[int]  # by quantity: what a trip has delivered, or collected, before a gap
    rooms: Table[Room]  # by node
    chosen: Candidate  # the best so far; its route is NONE if there is none
    chosen_walked: bool  # the search's `kept` draft has it
    candidate_count: int
    candidates: Table[Candidate]  # those that wait for the walk
    nearby_count: int
    nearby: Table[Int32]  # the routes seen that could serve the job
    drop_detours: Table[Detour]  # by node, for the drop of a courier pair
    blank: Node  # the one gap of an empty shift
    blank_summary: Summary
    morning: Node  # the first gap of the day after a new night
    least_opening: Table[float]  # by job: no new route for it adds less
    until_blink: int  # gaps to go until one is passed over


class Scratch(Struct):
    """Working room for the operators."""

    sweep: int  # how far the removals have come along the curve
    route_jobs: Table[Int32]  # of the route that a string is cut from
    queue: Table[Int32]  # the jobs to put back, in order
    keys: Table[float]  # what the queue is sorted by
    stale: IndexSet  # routes to walk again, as one that they depend on has changed
    strained: IndexSet  # routes that break a rule, under an elastic aim
    trade: Trade
    company: IndexSet  # nodes that must stay on one route
    absences: Table[Int32]  # by job: the iterations that it has been left out, while squeezing
    level_revenue: Table[float]  # by level: what this iteration has lost
    level_weight: Table[float]


class Record(Struct):
    """What the annealing has met."""

    iterations: int
    tracking: bool  # each best plan is saved as it is met
    improved: bool  # `best` holds one
    best_value: float  # while squeezing, its number of unplanned jobs
    best: Snapshot


class Search(Struct):
    problem: Problem
    aim: Aim
    stakes: Table[Stake]  # by job
    settings: Settings
    near: Geography
    traits: Traits
    mode: Mode
    placing: Placing
    scratch: Scratch
    record: Record
    random: int  # the state of the generator
    draft: Draft  # for the next walk
    kept: Draft  # a second, for the best insertion so far or the other route of a move

    # The plan
    ledger: Ledger
    nodes: Table[Node]
    routes: Table[Route]  # by shift; an unused one has no days
    summaries: Table[Summary]
    delivered: Grid[int]  # the node that starts a trip, quantity
    collected: Grid[int]
    spare_nodes: IndexSet
    used: IndexSet  # routes
    unplanned: IndexSet  # as of the last commit; none of them is optional
    outsourced: IndexSet  # the optional jobs that are left, as of then
    outsourcing: float  # the value of their prices
    movable: IndexSet  # the jobs that this thread may move
    free_shifts: Table[Int32]  # how many, by group
    free_people: Grid[Int32]  # driver, day
    value: float  # the sum over the routes
    blame: float

    # The iteration in progress
    journal: Journal
    moved: IndexSet  # the jobs taken out or tried
    added_outsourcing: float  # the least that it adds to `outsourcing`


@inline
def head_of(search: Search, route: int) -> int:
    return search.problem.jobs + route


@inline
def tolled_value(search: Search) -> float:
    return search.value + search.mode.toll * search.used.count + search.added_outsourcing
