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
    seconds: Int32  # before any speed factor


class Period(Struct):
    end: Int32  # time of day
    layer: Int32  # of the matrices in force
    factor: float  # on speed


class Roads(Struct):
    """How one class of vehicles travels."""

    first_period: Int32  # its periods follow, up to the one that ends at midnight
    layer: Int32  # the one that bounds and estimates use
    pace: Int32  # no journey takes less than pace / FULL_PACE of that layer's time
    steady: bool  # there are no speed factors
    layered: bool  # distances change with the time of day
    top_speed: float  # metres a second


class Window(Struct):
    opens: Int32  # work may start from here
    closes: Int32  # lateness that may be paid for included
    due: Int32  # work that starts after this is late


class Task(Struct):
    """What a stop can be: each job, then a visit to each depot, a charge at each depot, and two sorts of night."""

    kind: Int32  # DELIVER and so on
    place: Int32  # in the matrices, or NONE for a night
    earliest: Int32  # the opening of its first window
    latest: Int32  # the close of its last
    due: Int32  # before `latest` if its last window is soft
    least_work: Int32  # what it takes even when it shares its fixed time
    vehicle: Int32  # the only one that may do it, or NONE
    day: Int32  # the only one on which it may be done, or NONE
    driver_rule: Int32  # its row of `team_suits_job`
    partner: Int32  # the other half of a courier pair, or NONE
    depot: Int32  # of a visit or a charge, else NONE
    first_window: Int32  # in `windows`
    windows: Int32  # how many
    fixed: Int32  # the time that jobs done in a row at one site share
    service: Int32  # the time that is its own
    load_time: Int32  # what it adds to a depot visit
    site: Int32  # the same for jobs of one customer at one place
    goods: Int32  # the stock type
    ready: Int32  # it is not loaded, or begun, before this
    run_order: Int32  # 0 where there is none
    depot_order: Int32  # the run order of the visit for its goods
    sequence_order: Int32  # its turn in its SEQUENCE tie
    first_tie: Int32  # in `job_ties`
    ties: Int32  # how many
    bundle: Int32  # the next of a ring of jobs that are planned all or none
    source: Int32  # for goods already on their way: the locked job at whose stop they are on board; else NONE
    couriered: bool  # those goods are a courier load
    past: bool  # it stands for what has happened already, so it takes no time and is not printed
    at_base: bool  # a night spent at home with goods on board, in place of an overnight
    first_drop: bool  # it must be its day's first delivery
    splittable: bool  # over compartments
    may_break_rules: bool  # it is forced, or under PlanAllJobs
    locked: bool  # it keeps its place in its route
    hopeless: bool  # no plan can have it, so it is never tried


class Terms(Struct):
    """A job's prices and limits. They are kept apart from its Task, which the search reads all the time."""

    per_late_second: float  # the price of lateness
    not_preferred: float  # paid if a vehicle that it does not prefer does it
    unplanned_cost: float  # paid if it is optional and left
    share: float  # of its job: 1 unless it is a part
    first_preferred: Int32  # in `preferred`
    preferred: Int32  # how many vehicles
    seed_shift: Int32  # NONE unless the seed has it; GONE if its vehicle is no more
    longest_ride: Int32  # NEVER where there is no limit
    boarded: Int32  # when its goods were loaded, if that is in the past
    whole: Int32  # the same for all the parts of a job that may be split; else NONE
    soft: bool  # it may be late at a price
    optional: bool  # it may be left to a subcontractor
    stowed: bool  # its compartments are settled


class Durations(Struct):
    """A job's times for one type of vehicle."""

    fixed: Int32  # these two are as in `Task`
    service: Int32


class Tie(Struct):
    """A rule between jobs. Members stand in the order that BEFORE and SEQUENCE ask for."""

    kind: Int32  # SAME_VEHICLE and so on
    first_member: Int32  # in `tie_members`
    members: Int32  # how many


class Vehicle(Struct):
    kind: Int32  # vehicles of one kind differ only in name
    roads: Int32  # its row of `roads`
    start: Int32  # a place, or OPEN
    end: Int32  # a place, OPEN or BEST_DEPOT
    depots: Int32  # how many of `own_depots` are its
    goods_depots: Int32  # the first so many of those handle goods; the rest are only bases or chargers
    near_set: Int32  # its row of `near_depots`; NONE where it has few depots
    first_compartment: Int32  # in `capacity`
    compartments: Int32  # how many
    doorstep: Int32  # the time that it adds to each job
    loading: Int32  # the time that it adds to each depot visit
    longest_loading: Int32  # no depot visit takes more
    timing: Int32  # its row of the problem's durations; NONE if jobs take it their usual times
    recharge_time: Int32  # NONE where it cannot charge
    most_jobs: Int32  # in a shift
    range: int  # metres in a shift
    battery: int  # metres on a charge
    charge_rate: float  # metres a second; infinite where a charge fills the battery
    per_metre: float  # these are its costs
    per_driving_second: float
    per_service_second: float
    per_day: float
    carbon_per_metre: float  # in kilograms
    late_job_penalty: float  # these five are the factors on its penalties
    late_minute_penalty: float
    overtime_minute_penalty: float
    overweight_penalty: float
    excess_km_penalty: float
    excess: float  # the share by which its first quantity may be overloaded; NONE where nothing caps that
    load_rank: float  # by LoadPriority: from 0, which is filled first, to 1
    packed: bool  # its goods need more than one running total
    preloaded: bool  # its first load is on board when the shift starts
    unloads_after_shift: bool  # its last unloading takes no time
    reloads: bool  # it may call at a depot between jobs
    deliveries_first: bool  # no delivery follows a collection on one day
    whole_loads: bool  # OrganizeAsLoads
    ends_day_empty: bool  # no goods stay on board overnight
    keeps_load: bool  # through a night at base
    stays_dirty: bool  # what it last carried matters to a later shift
    cleans_daily: bool  # nothing is left in its compartments from one day to the next
    linked: bool  # it is one of several shifts of a physical vehicle
    round_trip: bool  # it always ends where it starts


class Shift(Struct):
    """One vehicle on one day. Its number is vehicle * days + day."""

    vehicle: Int32  # its row of `vehicles`
    day: Int32  # from 0
    team: Int32  # NONE unless drivers are mapped to it
    group: Int32  # shifts of one group are alike while empty; NONE if it may not be used
    earliest: Int32  # the vehicle's start
    longest: Int32  # the most time that the vehicle may be out
    due: Int32  # its latest end
    longest_day: Int32  # for all the physical vehicle's shifts together
    earlier: Int32  # the same physical vehicle's previous shift
    later: Int32  # and its next. Either may be NONE
    first_locked: Int32  # in `locked_tasks`
    locked: Int32  # how many of its first stops are fixed
    locked_until: Int32  # nothing else starts before this: the lock's end, or the present moment
    sealed: Int32  # how many of those take on no other goods
    base: Int32  # where the vehicle goes after them; NONE if it is free at the last
    turns_back: Int32  # the journey there starts no sooner
    fixed_start: Int32  # NEVER unless locked or under way
    first_kept_break: Int32  # in `kept_breaks`
    kept_breaks: Int32  # how many
    kept_until: Int32  # the seed's breaks are the only optional ones before this
    rounding: Int32  # what the seed's times may have lost by being cut to the minute
    cram_until: Int32  # the runs that start before this are the ones to fill
    idle_cost: float  # paid if it is not used
    cram_limit: float  # metres a job; 0 unless it is locking
    possible: bool  # the day is one of the vehicle's PossibleDays
    compromised: bool  # the vehicle is lost that day


class LockedStop(Struct):
    task: Int32
    via: Int32  # a base that the vehicle returns to on its way here; NONE if it comes straight
    turns_back: Int32  # the journey there starts no sooner
    leaves: Int32  # the last leg starts no sooner
    begin: Int32  # of its work, as in the seed
    charged: Int32  # the metres that a charge at a rate adds; NONE if the seed does not say
    pause: Int32  # the whole rest on arrival, if a break is part of it


class KeptBreak(Struct):
    start: Int32
    length: Int32
    en_route: bool  # in mid-journey


class Spell(Struct):
    """Some of a shift's past: work, driving included, and the pause after it."""

    work: Int32  # these three are seconds
    driving: Int32
    pause: Int32
    is_break: bool  # and not a wait


class Past(Struct):
    """The state from which a shift starts. All of it is 0 for a shift that starts afresh."""

    resumed: bool  # the route starts from this state
    begun: bool  # False on the morning after a night with the vehicle
    over: bool  # it has ended, though more work may reopen it
    closed: bool  # it can take no more: it is an earlier day's, or is back from its one run
    place: Int32  # where the vehicle is
    free: Int32  # when the vehicle can leave there
    ended: Int32  # when, if it is over
    first_spell: Int32  # in `spells`
    spells: Int32  # how many
    given_spells: Int32  # the first ones, where they only stand for totals
    driven: Int32  # since the last driving break, at the end of those
    driving: Int32  # these three are the shift's totals so far
    working: Int32
    metres: int
    since_charge: int  # metres
    charged: bool  # it has had one
    jobs: Int32  # done so far
    nights: Int32  # away in a row
    served: bool  # it has called at a customer
    delivered: bool  # it has made a delivery
    collected: bool  # it has made a collection
    emptying: bool  # it has set something down since it was last empty


class Group(Struct):
    first_member: Int32  # in `group_members`
    members: Int32  # how many shifts


class Driver(Struct):
    first_person: Int32  # people are numbered through all the drivers
    people: Int32  # how many work on these terms
    night_starts: Int32  # from midnight, so negative on the evening before
    night_ends: Int32  # a time of day
    night_limit: Int32  # the most work in a shift that touches the night
    usual_driving: Int32  # a day with more is a long day
    long_days: Int32  # allowed in a week
    long_days_used: Int32  # this week, before the plan
    short_rest: Int32  # the least daily rest
    full_rest: Int32  # a daily rest shorter than this is a short one
    short_rests: Int32  # allowed in a week
    short_rests_used: Int32  # this week, before the plan
    first_split: Int32  # in `split_rests`
    splits: Int32  # how many
    weekly_rest: Int32  # its least length
    weekly_rest_interval: Int32  # the longest time from one to the next
    weekly_rest_ended: Int32  # the last one before the plan
    last_ended: Int32  # the last shift before the plan
    off_since: Int32  # from when the time off before the plan may count as a weekly rest
    week_driving: Int32  # these three are limits
    fortnight_driving: Int32
    week_work: Int32
    driven_this_week: Int32  # and these three what was done before the plan
    driven_last_week: Int32
    worked_this_week: Int32
    average_work: int  # in a whole reference period
    average_work_left: int  # in the period in which the plan starts
    average_weeks: Int32  # the reference period
    average_weeks_left: Int32  # the plan's first included
    per_day: float  # these four are pay
    per_second: float
    per_overtime_second: float
    per_night: float


class SplitRest(Struct):
    """A daily rest that is as good as a full one."""

    in_shift: Int32  # the first part, a break or wait
    after: Int32  # the second part, between the shifts


class ClockBreak(Struct):
    """One of a team's `Breaks` on one day."""

    number: Int32  # in the request's list
    length: Int32
    opens: Int32  # its first window
    closes: Int32  # its last window
    deadline: Int32  # the last start that leaves time for the later breaks
    first_window: Int32  # in `break_windows`
    windows: Int32  # how many
    always: bool  # it is due on every shift


class Team(Struct):
    """Those who share a shift. Team n is driver n alone; crews follow."""

    size: Int32  # in people
    briefing: Int32  # the time at the start of each duty
    debriefing: Int32  # and at its end
    doorstep: Int32  # the time that they add to each job
    driving: Int32  # the most in a day, together
    driving_threshold: Int32  # the most between two driving breaks
    driving_break: Int32  # its length, if taken whole
    part_one: Int32  # and its two parts, if split
    part_two: Int32
    qualifying: Int32  # a shorter pause is no rest
    clock_breaks: Int32  # how many each day has
    work_threshold1: Int32  # the work by which the rests must come to `work_break1`
    work_break1: Int32  # the length due by then
    early_threshold1: Int32  # the soonest that a Segmented break may start
    work_threshold2: Int32  # these three are the same for the second break
    work_break2: Int32
    early_threshold2: Int32
    continuous: Int32  # the most work with no rest
    recovery: Int32  # the break that ends a stretch of continuous work
    most_breaks: Int32  # no shift has more unpaid break than this
    nights: Int32  # the most overnights in a row
    en_route: bool  # a night may be spent part-way along a journey
    roams: bool  # the walk chooses where the nights fall
    night_radius: int  # the fewest metres from an overnight to the end
    short_rest: Int32  # the least daily rest
    per_day: float  # these two are their pay together
    per_second: float


class Hours(Struct):
    """One team on one day."""

    earliest: Int32  # the first start
    latest: Int32  # the last start, or NEVER if none is given
    latest_defaults: bool  # a driver gives none, so the default holds too
    due: Int32  # the latest end
    normal: Int32  # working time before overtime
    allowed: Int32  # with overtime
    first_clock_break: Int32  # in `clock_breaks`
    calm: Int32  # a shift no longer than this meets no break, limit or overtime


class Store(Struct):
    """What one depot can give, or take, of one stock type on one day."""

    resets: bool  # the day's amount replaces what was left
    price: float  # for each priced unit


class Problem(Struct):
    jobs: int  # these five are counts
    depots: int
    days: int
    drivers: int
    quantities: int
    compartments: int  # the most that any vehicle has
    weekday: int  # of day 0, where Monday is 0
    minimum_travel: int  # the least time of a journey
    minimum_between_jobs: bool  # it holds between jobs at one place too
    symmetric: bool  # every leg is the same both ways
    segmented: bool  # the mode of breaks
    waits_are_rests: bool  # WaitsCountAsBreaks
    breaks_are_work: bool  # they are paid, and count towards working time
    many_windows: bool  # some task has several
    roaming: bool  # some team roams
    ordered: bool  # some job has a rule about its position
    coupled: bool  # there are courier pairs or ties
    stocked: bool  # some depot limits or prices its goods
    sequenced: bool  # some stock type may not follow another
    tracked: bool  # the ledger follows each job
    soft: bool  # some job may be late at a price
    choosy: bool  # some job's price depends on its shift
    hurried: bool  # some job's time on board is limited
    split: bool  # some jobs are parts of one
    change_cost: float  # for each job that leaves its seed's vehicle or day

    tasks: Table[Task]
    amounts: Grid[int]  # job, quantity
    returns: Grid[int]  # job, quantity; empty unless some delivery takes something away
    durations: Grid[Durations]  # timing, job
    windows: Table[Window]  # each task's, in order
    day_windows: Grid[Window]  # task, day
    ties: Table[Tie]
    tie_members: Table[Int32]  # jobs
    job_ties: Table[Int32]  # each job's ties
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
    group_members: Table[Int32]  # shifts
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
    driver_rules: Table[Driver]  # by driver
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
    goods_bit: Table[int]  # by stock type, for the sequence rules
    banned_after: Grid[int]  # level, stock type: the bits of the types that it may not follow
    store_of: Grid[Int32]  # job, depot; NONE where there is no limit and no charge
    stores: Grid[Store]  # store, day
    store_amounts: Cube[int]  # store, day, quantity
    priced_share: Grid[float]  # store, quantity
