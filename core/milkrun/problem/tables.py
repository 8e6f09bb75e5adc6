"""A request as the kernels see it. Days count from 0, and times are seconds from the midnight that starts the plan."""

from __future__ import annotations

from milkrun.jit import Byte, Cube, Grid, Int32, Struct, Table

NONE = -1
DAY = 86_400
NEVER = 500_000_000  # later than any plan ends, and a few of them still add up in 32 bits
QUANTITY_UNIT = 1_000_000
UNLIMITED = 1 << 61
FULL_PACE = 1024
ARRIVED = 2_000_000_000  # as the metres driven of a journey: all of them
NEAR_DEPOTS = 8
DEFAULT_LATEST_START = 8 * 3600

# What a task is. The first five are jobs; PICKUP and DROP are the halves of a courier pair.
DELIVER, COLLECT, VISIT, PICKUP, DROP, DEPOT, CHARGE, NIGHT = range(8)
SAME_VEHICLE, TOGETHER, BEFORE, SEQUENCE = range(4)
VEHICLE_LEVEL, COMPARTMENT_LEVEL, SOLE_COMPARTMENT_LEVEL = range(3)
# Why a kind of vehicle may not serve a job, as bits.
UNSUITABLE, TOO_BIG, PAST_RADIUS, TOO_FAR = 1, 2, 4, 8
# Where a vehicle ends, when it is not at one fixed place.
OPEN, BEST_DEPOT = -1, -2
GONE = -2


class Leg(Struct):
    metres: Int32  # negative where there is no route
    seconds: Int32


class Period(Struct):
    end: Int32  # time of day
    layer: Int32
    factor: float


class Roads(Struct):
    """How one class of vehicles travels."""

    first_period: Int32
    layer: Int32  # the one that bounds and estimates use
    pace: Int32  # no journey takes less than pace / FULL_PACE of that layer's time
    steady: bool  # there are no speed factors
    layered: bool  # distances change with the time of day
    top_speed: float  # metres a second


class Window(Struct):
    opens: Int32
    closes: Int32  # lateness that may be paid for included
    due: Int32  # work that starts after this is late


class Task(Struct):
    """What a stop can be: each job, then a visit to each depot, a charge at each depot, and two sorts of night."""

    kind: Int32
    place: Int32
    earliest: Int32
    latest: Int32
    due: Int32  # before `latest` if its last window is soft
    least_work: Int32  # what it takes even when it shares its fixed time
    vehicle: Int32
    day: Int32
    driver_rule: Int32
    partner: Int32
    depot: Int32
    first_window: Int32
    windows: Int32
    fixed: Int32
    service: Int32
    load_time: Int32
    site: Int32
    goods: Int32  # the stock type
    ready: Int32
    run_order: Int32  # 0 where there is none
    depot_order: Int32
    sequence_order: Int32
    first_tie: Int32
    ties: Int32
    bundle: Int32  # the next of a ring of jobs that are planned all or none
    source: Int32  # for goods already on their way: the locked job at whose stop they are on board; else NONE
    couriered: bool  # those goods are a courier load
    past: bool  # it stands for what has happened already, so it takes no time and is not printed
    at_base: bool  # a night spent at home with goods on board, in place of an overnight
    first_drop: bool
    splittable: bool
    may_break_rules: bool
    locked: bool
    hopeless: bool


class Terms(Struct):
    """A job's prices and limits. They are kept apart from its Task, which the search reads all the time."""

    per_late_second: float
    not_preferred: float
    unplanned_cost: float
    share: float  # of its job: 1 unless it is a part
    first_preferred: Int32
    preferred: Int32
    seed_shift: Int32  # NONE unless the seed has it; GONE if its vehicle is no more
    longest_ride: Int32  # NEVER where there is no limit
    boarded: Int32  # when its goods were loaded, if that is in the past
    whole: Int32  # the same for all the parts of a job that may be split; else NONE
    soft: bool
    optional: bool
    stowed: bool  # its compartments are settled


class Durations(Struct):
    """A job's times for one type of vehicle."""

    fixed: Int32
    service: Int32


class Tie(Struct):
    """A rule between jobs. Members stand in the order that BEFORE and SEQUENCE ask for."""

    kind: Int32
    first_member: Int32
    members: Int32


class Vehicle(Struct):
    kind: Int32  # vehicles of one kind differ only in name
    roads: Int32
    start: Int32
    end: Int32
    depots: Int32
    goods_depots: Int32  # the first so many of those handle goods; the rest are only bases or chargers
    near_set: Int32  # its row of `near_depots`; NONE where it has few depots
    first_compartment: Int32
    compartments: Int32
    doorstep: Int32
    loading: Int32
    longest_loading: Int32
    timing: Int32  # its row of the problem's durations; NONE if jobs take it their usual times
    recharge_time: Int32  # NONE where it cannot charge
    most_jobs: Int32  # in a shift
    range: int
    battery: int
    charge_rate: float  # metres a second; infinite where a charge fills the battery
    per_metre: float
    per_driving_second: float
    per_service_second: float
    per_day: float
    carbon_per_metre: float
    late_job_penalty: float
    late_minute_penalty: float
    overtime_minute_penalty: float
    overweight_penalty: float
    excess_km_penalty: float
    excess: float  # the share by which its first quantity may be overloaded; NONE where nothing caps that
    load_rank: float
    packed: bool  # its goods need more than one running total
    preloaded: bool
    unloads_after_shift: bool
    reloads: bool
    deliveries_first: bool
    whole_loads: bool
    ends_day_empty: bool
    keeps_load: bool  # through a night at base
    stays_dirty: bool  # what it last carried matters to a later shift
    cleans_daily: bool
    linked: bool
    round_trip: bool  # it always ends where it starts


class Shift(Struct):
    """One vehicle on one day. Its number is vehicle * days + day."""

    vehicle: Int32
    day: Int32
    team: Int32  # NONE unless drivers are mapped to it
    group: Int32  # shifts of one group are alike while empty; NONE if it may not be used
    earliest: Int32
    longest: Int32
    due: Int32  # its latest end
    longest_day: Int32  # for all the physical vehicle's shifts together
    earlier: Int32  # the same physical vehicle's previous shift
    later: Int32
    first_locked: Int32
    locked: Int32  # how many of its first stops are fixed
    locked_until: Int32  # nothing else starts before this: the lock's end, or the present moment
    sealed: Int32  # how many of those take on no other goods
    base: Int32  # where the vehicle goes after them; NONE if it is free at the last
    fixed_start: Int32  # NEVER unless locked or under way
    first_kept_break: Int32
    kept_breaks: Int32
    kept_until: Int32  # the seed's breaks are the only optional ones before this
    rounding: Int32  # what the seed's times may have lost by being cut to the minute
    cram_until: Int32  # the runs that start before this are the ones to fill
    idle_cost: float
    cram_limit: float  # metres a job; 0 unless it is locking
    possible: bool
    compromised: bool


class LockedStop(Struct):
    task: Int32
    via: Int32  # a base that the vehicle returns to on its way here; NONE if it comes straight
    leaves: Int32  # the last leg starts no sooner
    begin: Int32
    charged: Int32  # the metres that a charge at a rate adds; NONE if the seed does not say
    pause: Int32  # the whole rest on arrival, if a break is part of it


class KeptBreak(Struct):
    start: Int32
    length: Int32
    en_route: bool


class Spell(Struct):
    """Some of a shift's past: work, driving included, and the pause after it."""

    work: Int32
    driving: Int32
    pause: Int32
    is_break: bool  # and not a wait


class Past(Struct):
    """The state from which a shift starts. All of it is 0 for a shift that starts afresh."""

    resumed: bool
    begun: bool  # False on the morning after a night with the vehicle
    over: bool  # it has ended, though more work may reopen it
    closed: bool  # it can take no more: it is an earlier day's, or is back from its one run
    place: Int32
    free: Int32  # when the vehicle can leave there
    ended: Int32
    first_spell: Int32
    spells: Int32
    given_spells: Int32  # the first ones, where they only stand for totals
    driven: Int32  # since the last driving break, at the end of those
    driving: Int32
    working: Int32
    metres: int
    since_charge: int
    charged: bool
    jobs: Int32
    nights: Int32  # away in a row
    served: bool  # it has called at a customer
    delivered: bool
    collected: bool
    emptying: bool  # it has set something down since it was last empty


class Group(Struct):
    first_member: Int32
    members: Int32


class Driver(Struct):
    first_person: Int32
    people: Int32
    night_starts: Int32
    night_ends: Int32
    night_limit: Int32
    usual_driving: Int32
    long_days: Int32
    long_days_used: Int32
    short_rest: Int32
    full_rest: Int32
    short_rests: Int32
    short_rests_used: Int32
    first_split: Int32
    splits: Int32
    weekly_rest: Int32
    weekly_rest_interval: Int32
    weekly_rest_ended: Int32
    last_ended: Int32
    off_since: Int32  # from when the time off before the plan may count as a weekly rest
    week_driving: Int32
    fortnight_driving: Int32
    week_work: Int32
    driven_this_week: Int32
    driven_last_week: Int32
    worked_this_week: Int32
    average_work: int  # in a whole reference period
    average_work_left: int  # in the period in which the plan starts
    average_weeks: Int32
    average_weeks_left: Int32  # the plan's first included
    per_day: float
    per_second: float
    per_overtime_second: float
    per_night: float


class SplitRest(Struct):
    """A daily rest that is as good as a full one."""

    in_shift: Int32
    after: Int32


class ClockBreak(Struct):
    """One of a team's `Breaks` on one day."""

    number: Int32  # in the request's list
    length: Int32
    opens: Int32  # its first window
    closes: Int32  # its last window
    deadline: Int32  # the last start that leaves time for the later breaks
    first_window: Int32
    windows: Int32
    always: bool


class Team(Struct):
    """Those who share a shift. Team n is driver n alone; crews follow."""

    size: Int32
    briefing: Int32
    debriefing: Int32
    doorstep: Int32
    driving: Int32
    driving_threshold: Int32
    driving_break: Int32
    part_one: Int32
    part_two: Int32
    qualifying: Int32
    clock_breaks: Int32
    work_threshold1: Int32
    work_break1: Int32
    early_threshold1: Int32
    work_threshold2: Int32
    work_break2: Int32
    early_threshold2: Int32
    continuous: Int32
    recovery: Int32  # the break that ends a stretch of continuous work
    most_breaks: Int32  # no shift has more unpaid break than this
    nights: Int32
    en_route: bool  # a night may be spent part-way along a journey
    roams: bool  # the walk chooses where the nights fall
    night_radius: int
    short_rest: Int32
    per_day: float
    per_second: float


class Hours(Struct):
    """One team on one day."""

    earliest: Int32
    latest: Int32
    latest_defaults: bool
    due: Int32  # the latest end
    normal: Int32
    allowed: Int32  # with overtime
    first_clock_break: Int32
    calm: Int32  # a shift no longer than this meets no break, limit or overtime


class Store(Struct):
    """What one depot can give, or take, of one stock type on one day."""

    resets: bool
    price: float


class Problem(Struct):
    jobs: int
    depots: int
    days: int
    drivers: int
    quantities: int
    compartments: int  # the most that any vehicle has
    weekday: int
    minimum_travel: int
    minimum_between_jobs: bool
    symmetric: bool
    segmented: bool
    waits_are_rests: bool
    breaks_are_work: bool
    many_windows: bool
    roaming: bool  # some team roams
    ordered: bool  # some job has a rule about its position
    coupled: bool  # there are courier pairs or ties
    stocked: bool
    sequenced: bool
    tracked: bool  # the ledger follows each job
    soft: bool  # some job may be late at a price
    choosy: bool  # some job's price depends on its shift
    hurried: bool  # some job's time on board is limited
    split: bool  # some jobs are parts of one
    change_cost: float

    tasks: Table[Task]
    amounts: Grid[int]  # job, quantity
    returns: Grid[int]  # job, quantity; empty unless some delivery takes something away
    durations: Grid[Durations]  # timing, job
    windows: Table[Window]
    day_windows: Grid[Window]  # task, day
    ties: Table[Tie]
    tie_members: Table[Int32]
    job_ties: Table[Int32]
    terms: Table[Terms]  # by job
    preferred: Table[Int32]  # vehicles
    stowage: Grid[float]  # job, compartment; empty unless some job is stowed
    locked_tasks: Table[LockedStop]
    kept_breaks: Table[KeptBreak]
    pasts: Table[Past]  # by shift
    spells: Table[Spell]
    past_residue: Grid[int]  # shift, compartment, then the whole vehicle; empty unless it matters

    legs: Cube[Leg]  # layer, from, to
    roads: Table[Roads]
    periods: Table[Period]

    vehicles: Table[Vehicle]
    shifts: Table[Shift]
    groups: Table[Group]
    group_members: Table[Int32]
    own_depots: Grid[Int32]  # kind, n
    closing: Grid[Int32]  # depot, day
    last_closing: Grid[Int32]  # kind, day: the latest of its depots
    near_depots: Cube[Int32]  # set, place, n: nearest first
    charge_rates: Table[float]  # by depot
    room: Grid[int]  # kind, quantity: no load is larger
    capacity: Cube[int]  # compartment, stock type, quantity; negative where the type is barred
    prior_goods: Table[int]  # by compartment, as a sequence bit
    packing_order: Table[Int32]  # each vehicle's compartments, smallest first

    teams: Table[Team]
    hours: Grid[Hours]  # team, day
    driver_rules: Table[Driver]
    split_rests: Table[SplitRest]
    clock_breaks: Table[ClockBreak]
    break_windows: Table[Window]
    team_drivers: Grid[Int32]  # team, n
    crews: Grid[Int32]  # shift, n: the people mapped to it
    on_call: Grid[bool]  # person, day: may be given any vehicle, or relieve a mapped person of the same driver
    driver_of: Table[Int32]  # by person

    barred: Grid[Byte]  # job, kind
    team_suits_job: Grid[bool]  # driver rule, team
    team_suits_vehicle: Grid[bool]  # kind, team
    team_suits_depot: Grid[bool]  # depot, team
    vehicle_suits_depot: Grid[bool]  # kind, depot
    handles: Grid[bool]  # job, depot

    may_mix: Cube[bool]  # level, stock type, stock type
    goods_bit: Table[int]
    banned_after: Grid[int]  # level, stock type: the bits of the types that it may not follow
    store_of: Grid[Int32]  # job, depot; NONE where there is no limit and no charge
    stores: Grid[Store]  # store, day
    store_amounts: Cube[int]  # store, day, quantity
    priced_share: Grid[float]  # store, quantity
