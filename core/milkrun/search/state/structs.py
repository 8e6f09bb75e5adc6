"""One thread's plan in the making. A route is a ring of nodes, and its number is that of the shift it starts on."""

from __future__ import annotations

from milkrun.jit import Grid, Int32, Struct, Table, inline
from milkrun.problem.tables import Problem
from milkrun.rules.draft import Aim, Draft, Duty, Ledger, Placement, Route
from milkrun.search.state.index_set import IndexSet
from milkrun.search.state.neighbours import Neighbour

HEAD = 8  # the kind of the node that a ring starts from
UNBOUNDED = 1e100


class Node(Struct):
    """A stop and the gap after it. Node n is job n; the routes' heads follow, then a members for other stops."""

    next: Int32
    previous: Int32
    place: Int32
    next_place: Int32
    metres: Int32
    seconds: Int32
    # The day's stops up to the gap, and those after it, as segments.
    head_length: Int32
    head_earliest: Int32
    head_latest: Int32
    tail_length: Int32
    tail_earliest: Int32
    tail_latest: Int32
    work: Int32
    earliest: Int32
    latest: Int32
    trip: Int32  # the depot visit, or the start of the day, that the gap follows
    task: Int32
    kind: Int32
    shift: Int32
    deliveries: Int32  # of the trip that starts here
    seen: Int32
    supplied: bool  # a depot visit comes before the gap
    received: bool  # one comes after it
    ends_day: bool
    closed: bool


class Summary(Struct):
    """What the bounds need to know about a route."""

    seen: Int32
    open_to_job: bool
    frozen: bool  # another thread's
    plain: bool  # its bounds are exact while it is no longer than `calm`
    bounded: bool  # it breaks no rule, so its bounds mean something
    sketchable: bool
    padded: bool
    sketched: bool  # its value is an estimate, and it may break a rule
    metres: int  # by the bounds
    seconds: int
    only_trip: Int32  # NONE if it has several
    vehicle: Int32
    kind: Int32
    layer: Int32
    pace: Int32
    doorstep: Int32
    calm: Int32
    longest: Int32
    failures: Int32
    touched: bool
    damaged: bool
    reshaped: bool  # a removal has left it needing the walk
    per_metre: float
    per_second: float


class Candidate(Struct):
    """Up to three stops to add to a route, each after a given node."""

    value: float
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
    """The metres that a stop would add in a gap, and the least in that gap or a later one."""

    here: int
    least: int


class Stake(Struct):
    """What is lost by leaving a job unplanned."""

    level: Int32  # a lower one outweighs any number of higher ones; MUST outweighs penalties too
    revenue: float
    weight: float


MUST = 0


class Journal(Struct):
    """The touched routes as they were."""

    route_count: int
    routes: Table[Route]
    summaries: Table[Summary]
    duty_count: int
    duties: Table[Duty]
    node_count: int
    numbers: Table[Int32]
    nodes: Table[Node]
    placements: Table[Placement]
    delivered: Grid[int]
    collected: Grid[int]
    value: float
    blame: float


class Snapshot(Struct):
    """A whole plan, route after route."""

    route_count: int
    routes: Table[Route]
    lengths: Table[Int32]
    duty_count: int
    duties: Table[Duty]
    stop_count: int
    tasks: Table[Int32]
    placements: Table[Placement]


class Settings(Struct):
    dwell: int  # iterations for each job that the sweep passes; 0 if there is no sweep
    mean_removed: float
    longest_string: float
    split_rate: float
    split_end_rate: float
    blink_rate: float
    sketch_rate: float
    route_move_rate: float
    tail_swap_rate: float
    tail_allowance: float  # the most metres that a tail swap may add
    route_split_rate: float
    opening_rate: float
    emptying_rate: float
    downsizing_rate: float
    upsizing_rate: float
    neighbours: int
    sure_neighbours: int  # past these, the look ends at a neighbour that is `reach` times the best detour away
    reach: float
    passing_routes: int  # drawn at random for each job, which is tried at their ends
    walks_kept: int  # how many feasible insertions are measured exactly
    walks_failed: int
    failures_per_route: int
    thorough: bool  # every gap of every route is tried


class Signal(Struct):
    halt: bool


class Search(Struct):
    problem: Problem
    ledger: Ledger
    aim: Aim
    settings: Settings
    neighbours: Grid[Neighbour]
    ruin_reach: int  # how many neighbours each job has listed
    remoteness: Table[float]
    by_place: Table[Int32]  # the jobs, in the order of a curve that fills the map
    sweep: int
    stakes: Table[Stake]
    random: int

    nodes: Table[Node]
    routes: Table[Route]
    summaries: Table[Summary]
    delivered: Grid[int]  # trip, quantity
    collected: Grid[int]
    spare_nodes: IndexSet
    used: IndexSet
    unplanned: IndexSet
    free_shifts: Table[Int32]  # by group
    free_people: Grid[Int32]  # driver, day
    value: float
    blame: float
    journal: Journal

    movable: IndexSet  # the jobs that this thread may move
    moved: IndexSet  # the jobs taken out or tried in this iteration
    stale: IndexSet
    queue: Table[Int32]
    keys: Table[float]
    route_jobs: Table[Int32]
    absences: Table[Int32]
    level_revenue: Table[float]
    level_weight: Table[float]

    draft: Draft
    kept: Draft  # the best insertion walked so far
    stamp: int
    until_blink: int
    cutoff: float
    lenient: bool  # the job in hand may break rules
    chosen: Candidate
    chosen_walked: bool
    candidate_count: int
    candidates: Table[Candidate]
    nearby_count: int
    nearby: Table[Int32]  # the routes seen for the job in hand
    drop_detours: Table[Detour]  # by node
    blank: Node
    least_opening: Table[float]
    blame_value: float

    route_moves: Table[Int32]  # the kinds that this problem has a use for
    most_routes: int
    chained: bool  # some vehicle may reload, charge or stay out
    timed: bool  # the jobs differ in their windows
    interdependent: bool  # a change to one route can change another
    sheds: bool  # routes may hold charges or overnights
    mixed_fleet: bool
    upsizing: bool
    toll: float  # added to each route's value for a while; a subsidy if negative
    squeezing: bool
    sketches: bool  # the bounds know enough of this problem and aim for sketching to pay
    sketching: bool
    padding: bool  # routes that are walked now get bounds with their delays in them
    insertions_cost: bool  # no insertion lowers the value, so an iteration can be given up early
    staffed_shifts: int  # how many duties a balanced plan has
    tracking: bool
    best_value: float
    best: Snapshot
    improved: bool
    iterations: int
    accepted: int


@inline
def head_of(search: Search, route: int) -> int:
    return search.problem.jobs + route


@inline
def tolled_value(search: Search) -> float:
    return search.value + search.toll * search.used.count
