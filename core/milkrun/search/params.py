"""Every tuning constant of the search, each with its reason.

A *hop* is the value of a typical leg between neighbouring jobs. An *effort* is a number of iterations for each job.
Gains are from a few runs on a few instances, so small ones may be noise. A *point* is a percent of the best known cost.
"""

from typing import NamedTuple

# Neighbours
LISTED_NEIGHBOURS = 128  # enough to reach several routes around a job, at 1 KB a job
SCALE_NEIGHBOURS = 10  # a hop is the mean leg to these
WAIT_WEIGHT, LATE_WEIGHT = 0.2, 1.0  # how waiting and lateness count as distance, as in Vidal et al. (2013)
JOBS_AT_ONCE = 512  # for one thread to list, so that the threads end together

# Values, in hops
TIE_BREAK = 1e-7  # far below a printed difference, and above rounding
NEAR_DAY_PREFERENCE = 1e-9  # it only orders the candidates
CRAM_BONUS = 20  # a job on a Locking shift outweighs any ordinary detour
OUTLYING_RATE = 3  # times the median: a dearer vehicle or driver counts as this in the value of a hop
IDLE_TIME_WEIGHT = 1.05  # times the weight on balance
BLAME_VALUE = 1e6  # a penalty outweighs any cost

# Sizes, in jobs
TINY_JOBS = 12  # short rounds search such a request through
THOROUGH_JOBS = 25  # every gap can be tried. On larger requests that gains nothing
FAR_SIGHTED_JOBS = 600  # up to here, trying the ends of passing routes gains 0.2 points, unless there are windows
SWEPT_JOBS = 1500  # a smaller plan stays in the cache anyway. At 10,000 a sweep doubles the iterations
SWEPT_OUTLINED_JOBS = 400  # a try on outlines is so short that it waits for the matrices sooner
LONG_ROUTE = 20  # with windows, routes this long wander, so a job's best gap is often far from its neighbours

# The fields of `Settings`. Removal sizes and the blink are those of Christiaens and Vanden Berghe (2020); other sizes,
# or a hotter start, help some instances and harm others.
USUAL_SETTINGS = {
    "mean_removed": 10,
    "longest_string": 10,
    "split_rate": 0.5,
    "split_end_rate": 0.02,
    "blink_rate": 0.01,
    "sketch_rate": 0.95,  # twice the iterations. The rest are walked, to find what the bounds misjudge
    "route_move_rate": 0.1,
    "opening_rate": 0.01,  # more opening and emptying harms tours of several days
    "emptying_rate": 0.002,
    "tail_swap_rate": 0.25,
    "reversal_rate": 0.1,  # it is for routes of a hundred stops, and does little for short ones
    "string_rate": 0.04,  # a fifth off the gap on CVRP after a short run. A higher rate gains no more
    "tail_allowance": 3,
    "route_split_rate": 0.05,
    "downsizing_rate": 0.05,
    "outsourced_tried": 25,
    "cluster_rate": 0.05,
    "cluster_tried": 50,  # enough to pay for a route
    "pooling_rate": 0.5,
    "upsizing_rate": 0.15,  # at every insertion it locks a fleet into its large vehicles
    "neighbours": 80,
    "sure_neighbours": 10,
    "reach": 3.0,
    "walks_kept": 1,  # the bounds nearly always rank the best gap first
    "walks_failed": 6,
    "failures_per_route": 2,
    "tour_failures": 6,  # a roaming tour's bounds leave out its rests, so more of its candidates fail
}
TIMED_SETTINGS = {"neighbours": 96, "reach": 8.0}  # windows close most of the near gaps
SKETCHED_SETTINGS = {"neighbours": 48, "reach": 3.0}  # an iteration is dearer, so more of them beat a wider look
FAR_SIGHTED_SETTINGS = {"passing_routes": 5}
OUTSOURCING_SETTINGS = {"emptying_rate": 0.01}  # that is how a route which no longer pays is dropped
SWEPT_SETTINGS = {"dwell": 3}
SWEPT_OUTLINED_SETTINGS = {"dwell": 15}
THOROUGH_SETTINGS = {  # time is ample, and the rules matter more than the map
    "thorough": True,
    "blink_rate": 0.05,
    "sketch_rate": 0.0,
    "route_move_rate": 0.3,
    "opening_rate": 0.1,
    "emptying_rate": 0.1,
    "walks_kept": 4,
    "walks_failed": 60,
    "failures_per_route": 60,
}
LONG_ROUTE_SETTINGS = {  # with the colder end, a quarter off the gap
    "neighbours": LISTED_NEIGHBOURS,
    "reach": 30.0,
    "passing_routes": 4,
    "tail_swap_rate": 0.5,
    "tail_allowance": 8,
    "split_end_rate": 0.1,
}

# Insertion. These bound the work on one job, however large the fleet.
MOST_CANDIDATES = 4096
FAR_ROUTES_TRIED = 8
CHAIN_ROUTES_TRIED = 3
ROUTES_TRIED_IN_NEED = 40  # when the job would otherwise be left out
ROUTES_RESIZED = 4
GROUPS_TRIED = 12
TEAMS_TRIED = 6
IDLERS_TRIED = 12  # free vehicles, or people, among which a tour gets the least busy
LENIENT_WALKS = 24  # the bounds cannot rank penalties, so only walks can
FURTHER_WALKS = 1500  # shared among the jobs that are forced in, where those find no place that is only strained
MID_DAY_NIGHT_RATE = 0.3  # a night nearly always belongs after the day's last stop
MOST_DIAGNOSES = 400  # walks to find why one job is unplanned
TOGETHER_BLOCK_RATE, SCATTERED_BLOCK_RATE = 0.8, 0.2  # one at a time, tied jobs find a better order, if they fit
LARGEST_TANGLE = 60  # jobs. Putting them in order takes time by the cube of their number, at worst
LAST_LOOK_WALKS = 50_000  # shared among a final plan's unplanned jobs: a quarter of a second at most
LAST_LOOKS = 5  # a job that is planned seldom opens a place for another
LAST_LOOK_GAPS = 5e7  # unplanned jobs times planned ones, past which each is tried only near its neighbours

# Outlines
PLAIN_OUTLINE_RATE, OUTLINE_RATE = 0.87, 0.65  # of the iterations. Exact outlines gain the most speed
OUTLINE_EFFORTS = (100, 400)  # over which the second rises from 0. A hurried plan otherwise keeps a route too many
LEAST_OUTLINED = 0.5  # of the jobs
# Outlines lack these moves, so the other iterations make more of them: by the boost times the outlines' rate.
RATES_WITHOUT_OUTLINES = (
    "route_move_rate",
    "opening_rate",
    "emptying_rate",
    "route_split_rate",
    "downsizing_rate",
    "upsizing_rate",
    "string_rate",
    "reversal_rate",
)
RATE_BOOST = 2.5
OUTLINE_TRIES = 3  # they take about as long as one iteration on the plan itself, and count as one
OUTLINE_TURN = 200  # iterations, of both sorts
SLIGHT_GAIN = 1e-5  # hops: not worth another look
NEAR_ROUTES, RELISTING_RATE = 16, 0.05  # a job's list of them is renewed seldom, as it then forgets what it has learnt
MOST_COPIES, MOST_WAITING = 32, 64  # routes and jobs, in one iteration: more than a removal takes
OUTLINE_HEADROOM = 12  # waypoints, so that a route can grow where it lies
TAIL_REACH = 3  # stops, on either side of a removal

# Keeping routes in step
MOST_PROPAGATIONS = 64  # beyond four for each route; more means that two routes keep pushing each other later
PENALISED_WALKS = 3  # for each iteration, of routes whose penalty another route may have lifted
POLISHING_PASSES = 6

# Operators. Rates are fixed: weighting the moves by what they have lately earned ends 0.1 points worse. So does an
# exchange of jobs between two routes, each into its best gap (SWAP*).
SWEEP_WIDTH = 32  # jobs whose routes fit in the cache together
WHOLE_TIE_RATE = 0.5  # a whole tie can change route, and a part of one can only be reordered
LARGEST_TIE_MOVED = 200
CUTS_TRIED, PARTNERS_TRIED = 6, 12  # a good tail swap joins near neighbours
ORDER_WEIGHTS = (4, 4, 2, 1, 2, 1, 1)  # of the orders in `queue.py`; the first four are SISR's
UNPLANNED_TRIED = 3  # in an iteration: most will not fit, and each costs a wide look
UNPLANNED_TRIED_SQUEEZING = 15
STRAY_UNPLANNED_RATE = 0.25  # so that a job with no planned neighbours is tried too
BY_STAKE_RATE = 0.5  # important jobs first keeps them in; the other orders pack better
UNPLANNED_CENTRE_RATE, SQUEEZING_CENTRE_RATE = 0.15, 0.5  # room is made where it is wanted
BARE_ROUTE_MOVE_RATE = 0.3  # a good change of vehicle or day is not hidden by a bad removal
PENALISED_CENTRE_RATE, PENALISED_ROUTE_MOVE_RATE = 0.5, 0.7  # penalties outrank cost, so they get the attention
PENALISED_DRAWS = 100
NIGHT_AT_BASE_RATE = 0.25  # it pays less often than a night away
STOP_MOVE_REACH = 3  # positions

# Making room. Only here does the search pass through overloaded or late plans. An adaptive price on overloads in the
# whole annealing gains 0.2 points on some tight instances, and loses as much on others.
SQUEEZE_SHARES = (0.15, 0.6, 0.8)  # of a round: with many jobs out, few, and very few, as those outrank any cost
PRICED_SQUEEZE_SHARE = 0.05  # of a round, after which lateness within its limit is free
NEAR_MISS, NEAR_MISS_JOBS = 0.05, 12  # few: this share of the jobs, or this many
LAST_JOBS = 2  # very few
FIRST_TURN, TURN_GROWTH = 0.02, 1.8  # seconds. Most jobs come in quickly, and the last ones need a slow cooling
SQUEEZING_DRIFT = 2  # times the jobs that were out. Squeezing that ends with more is given half the time
MOST_FORCED = 100  # with more jobs out the fleet is too small, unless roads are what they lack
SHORT_CUT = 0.9  # of the direct way; rounding alone never saves this much
MOST_BASES, MOST_WAYS = 50, 1000  # places, in looking for short cuts
SMALL_ROUTE_SHAKE = 1.5  # so that the route given up is not always the same


class Regime(NamedTuple):
    """How relief goes about its work. Each turn draws from the ranges."""

    heats: tuple[float, float] = (0.12, 0.003)  # in strain. More melts a good plan, and an exact fit needs the cold end
    cost_heats: tuple[float, float] = (3, 10)  # in hops: enough to keep the routes compact
    load_factors: tuple[float, float] = (1, 1)  # on the strain of an overload
    breach: float = 0.005  # the least strain
    trip_share: float = 0.7  # these three are as in `Relief`
    dealing_rate: float = 0.5
    emphasis_rise: float = 0.1
    squeezing_turn: float = 0.3  # of a turn of relief, which gains more from its length


USUAL_RELIEF = Regime()
# Without windows a deal knows too little of a tour's days, and emphasis harms as many requests as it helps.
TOUR_RELIEF = Regime(cost_heats=(3, 3), trip_share=0.5, dealing_rate=0.0, emphasis_rise=0.0, squeezing_turn=0.5)
# Narrow windows leave few moves, so emphasis does more than cooling. Light loads let the windows sort the jobs first.
TIMED_RELIEF = Regime(
    heats=(0.06, 0.04),
    cost_heats=(4, 7),
    load_factors=(0.15, 1),
    breach=0.05,
    trip_share=0.8,
    dealing_rate=1.0,
    emphasis_rise=0.6,
    squeezing_turn=0.15,
)
# With earmarked compartments too, the loads are the harder part. Heavy ones then succeed twice as often.
EARMARKED_RELIEF = TIMED_RELIEF._replace(
    cost_heats=(6, 12), load_factors=(1.5, 3), breach=0.08, dealing_rate=0.5, emphasis_rise=0.8
)
# Once the usual way has failed: repacking finds the last units of room sooner than dealing, and at less heat.
CLOSE_RELIEF = Regime(
    heats=(0.04, 0.015), cost_heats=(10, 30), breach=0.03, trip_share=0.85, dealing_rate=0.15, emphasis_rise=0.3
)
# An exact fit of several quantities needs jobs from all over the map. That makes a dear plan, so it is tried late.
EXACT_RELIEF = Regime(
    heats=(0.03, 0.005), cost_heats=(30, 300), breach=0.03, trip_share=0.85, dealing_rate=0.1, emphasis_rise=0.02
)
LATE_RELIEFS, LATE_RELIEF_FROM = (CLOSE_RELIEF, EXACT_RELIEF), 3  # turns that gained nothing
AFRESH_EFFORTS = (12, 80)  # of an attempt from a new first plan
EMPHASIS_INTERVAL, EMPHASIS_FADE = 12, 0.004  # iterations, and the share lost in them
EMPHASIS_KEPT = 0.7  # from one turn to the next, as the same jobs are hard each time
TRADE_WEIGHTS = (11, 2, 18, 3, 2, 1, 1, 2, 1)  # of the kinds in `relief.py`. Swaps make the finest changes of load
RELIEF_WORK = 240  # in proposals: an iteration takes about as long as one of the annealing
DRAFTED_TRADE_WORK, WALK_WORK = 2, 15  # in proposals
STRAINED_TRADE_RATE, FAR_TRADE_RATE = 0.5, 0.2
GOODS_SWAP_RATE = 0.2  # of trades, where vehicles have compartments
TRADE_REACH = 60  # neighbours
LONGEST_TRADE = 3  # stops
FLEET_SHARING_RATE = 0.7  # of attempts. It knows only totals, so it may choose a share that the windows rule out
EVEN_WORK_RATE = 0.7  # of those. A family of large loads may need more vehicles than its number of jobs suggests
FLEET_SHARING_HEAT = 0.3  # in strain. At four times this it takes twenty times as long
FLEET_MOVE_INTERVAL, FLEET_MOVE_HEAT = 5000, 30.0  # a family seldom needs another number of vehicles
FLEET_SHARING_WORK = 150  # proposals for each iteration of the turn that follows
MOST_SHARING_PROPOSALS = 5_000_000  # a fifth of a second, so that a request to stop is heard
EARMARKING_HEATS = (1.5, 0.1)  # in strain
UNMARKED_ROUTES = 2.5  # over the number of routes: the share of attempts with no earmarks. A few allow few shares
EARMARKING_EFFORT = 8  # after which, and each time again, they are chosen for the loads as they are
EARMARKING_PROPOSALS = 5000  # for each route

# Repacking two trips
REPACKING_WORK, STEPS_A_PROPOSAL = 20, 12  # in proposals: for setting one up, and for its steps
STRAINED_PAIR_RATE = 0.125  # that both trips are strained: one may have the room that the other lacks
FEWEST_PARCELS, MOST_PARCELS = 6, 20  # a few suit tight windows, and an exact fit of three quantities needs many
MOST_REPACKING_STEPS = 20_000
MOST_HOLDS = 8
SHARES_DRAWN = 24  # ways to give out the compartments
PARCEL_SHAKE = 2.0  # times the heat, so that the answer for two trips is not always the same
MISFIT_TRUST = 0.5  # the bounds still hold the jobs that leave, so they overstate lateness

# Dealing two trips
MOST_CARDS = 256
FEWEST_FREE_CARDS, MOST_FREE_CARDS = 24, 44  # with 16, a third fewer tight requests are planned in full
MOST_DEALING_STEPS = 5000
CARD_SHAKE = 0.7  # of a typical job's time, so that stops which are close in time may change their order
CARDS_LOOKED_BACK = 24  # for the nearest place that a card may be reached from
SHARES_KEPT = 3  # ways to give out each vehicle's compartments

# Tidying
EQUAL_VALUE = 1e-10  # hops: above rounding, and below a tie-break
TIDYING_PASSES = 10
CALLS_COMPARED, SHIFTS_COMPARED = 12, 64  # these bound the work at a large site, and in a large fleet

# First plans
DEPOTS_TRIED, BASE_NIGHTS_TRIED, CREWS_TRIED = 4, 3, 8  # these bound the walks for one given tour
LEAST_SHAKE = 0.7  # of a job's remoteness, so that first plans differ

# Heat, in hops
HOTTEST, COLDEST = 3.0, 0.08
HURRIED_COLDEST = 0.16  # a short run gains more from moving than from settling
HURRIED_TO_CALM = (50, 600)  # efforts
REHEATED, LEAST_HEAT = 1.0, 0.3  # for going on from a good plan without undoing it
SEED_REDONE_IN = 200  # the effort to make good each hop of heat
SHIFT_COST_HEAT = 2.5  # where shifts have a cost of their own, moves come in larger steps
LONG_ROUTE_CHILL = 0.6  # windows put a job's neighbours far off, so a hop overstates the smallest moves
QUENCH = 0.03  # the last share of an annealing takes only gains
SQUEEZING_HEAT = 3.0  # cost matters little while room is being made

# Fixed costs while a plan is hot. Easing and the toll gain 1% on 1,000 grocery jobs. A toll on routes with no fixed
# cost doubles the gap on long ones, which need the subsidy instead.
EASING, EASING_ENDS = 0.8, 0.7  # the share eased, and the progress at which it is gone
FULL = 1.2  # times the mean number of jobs in a shift
TOLL = 3.5  # times what is eased off an empty shift
SUBSIDY, SUBSIDY_ENDS = 0.05, 0.6  # of the mean value of a route

# How a round is spent
TINY_ROUND, TINY_ROUNDS = 0.03, 3  # seconds, and the fewest rounds
TINY_PATIENCE = 2500  # the effort without a gain that ends a tiny request
MODEST_SHARE, LARGE_SHARE = 0.1, 0.4  # for saving vehicles
MODEST_FIXED_COSTS, LARGE_FIXED_COSTS = 0.15, 0.7  # the share of the plan's value that calls for each
SAVING_FROM = 10  # with less effort, the time is better spent on annealing
TRADE_OFF_SHARES = (0.06, 0.42)  # they cost the cheapest plan little if time is ample, and much if it is scarce
SCARCE_TO_AMPLE = (200, 3000)  # efforts
PLENTY = 1000  # the effort at which a trade-off can afford to start hot
GLANCE_SECONDS, GLANCE_JOBS = 1.0, 2000  # looking at a plan takes time in proportion to its size
MOST_JOBS_TRACKED = 500  # saving each best plan as it is met costs too much on a larger one

# Trade-offs
MOST_KEPT = 40
WORTH_SHOWING = 0.005  # a plan must beat each of the others by this share of some objective

# The genetic strategy. It is behind annealing at 24 s, and ahead at 60 s on long routes with windows.
BREEDING_FROM = 400  # iterations for each job squared, past which one annealing has little left to gain
BREEDING_ITERATIONS, BREEDING_EFFORT = 15e6, 15_000  # a larger request breeds past both. Sooner, it only draws level
PLAIN_BREEDING_EFFORT = 8000  # exact outlines make the most of an annealing sooner. With reloads this loses 0.1 points
POPULATION, GENERATIONS = 8, 600
FOUNDING_SHARE = 0.3
LEAST_EDUCATION = 3000  # iterations
EDUCATION_HEATS = (0.25, 0.25, 0.5, 1.0)  # long routes gain from a cool one, and mixed fleets from a hot one
ALIKE = 0.05  # plans that differ in fewer of their legs than this compete for one place

# Threads
NOTIONAL_RATE = 25_000.0  # iterations a second on each thread, about what an everyday request makes
EPOCH_SECONDS, EPOCH_SECONDS_A_JOB = 0.03, 4e-5  # long enough that handing plans between threads costs little
LONGEST_EPOCH = 0.5  # seconds, so that a request to stop is heard
LEAST_EPOCHS = 25  # so that the cooling is smooth
JOBS_A_REGION, ROUTES_A_REGION = 120, 5  # a smaller region is mostly border
UNPLANNED_WEIGHT = 0.1  # of a planned job, in sizing regions
MOST_MERGE_FAILURES = 0.3  # past this share, regions clash too often over stock or drivers
ISLANDS_MEET_AT = (0.4, 0.6, 0.75, 0.9)  # while they are hotter, the best of them is a matter of chance
MOST_JOBS_ON_ISLANDS, ISLAND_EFFORT = 600, 2000  # there, islands gain 0.35 points where there are windows

# Workers
DISTRIBUTED_JOBS = 2000  # with fewer, a region gains less than it loses in the post
SHORTEST_PHASE, PHASES = 4.0, 15  # seconds: several times the post
POST_SECONDS = 1.0  # how long a plan takes to reach another worker, in a short run
POSTING_INTERVAL = 0.25
LEADER_LOST_AFTER = 0.25  # of the run, with no order
IDLE_SECONDS = 0.05

# Soft windows
DEAR_LATENESS = 3.0  # hops a minute, at which a plan is as good as on time
PUNCTUAL_SHARE = 0.85  # of a round
SOFTENED_AT = 0.7  # the point in the cooling from which the rest of it goes on: more heat undoes the plan

# Optional jobs
MARKUP, MARKUP_ENDS = 2.0, 0.95  # less opens too few routes, and more leaves them thin, so that they are dropped
TRADE_RATE = 0.004  # each is the work of several iterations
CHOICE_HOPS = 100  # what a job of mean revenue is worth while jobs are being chosen: distance only breaks ties
CHOICE_HEATS = (70.0, 5.0)  # at first, a job of nearly the mean revenue is given up lightly
CHOICE_SHARE = 0.7  # of a round
CHOICE_EFFORT = 500  # for each planned job of one route. Past this, another annealing gains more than a longer one
LESSER_LEVEL = 0.01  # what a job of a lower priority is then worth, beside one of the contested priority

# Booking
ORDER_BUDGET = 4.0  # hops. An order that fits for less is tried with no reload, charge or night
