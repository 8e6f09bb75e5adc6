"""Each rule is a generator. It sets options, waits for the plan to be drawn, adds what that plan obeys, waits for its
times, and tightens the request round them.
"""

import math
from itertools import pairwise

from tests.checker.request import DAY, seconds

from ..world import depot, level, pos, profile

RULES = {}
CLASHES = [
    {"nights_en_route", name}
    for name in ("days", "charging", "sequences", "reloads", "release_times", "stock_sequence")
] + [{"skills", "relief_drivers"}]  # each says who the drivers are
FUELS = ["petrol", "diesel", "oil"]


def rule(function):
    RULES[function.__name__] = function
    return function


def begins(plan, *kinds):
    """When each job begins, from the midnight that starts the plan."""
    actions = plan.actions(*kinds or ("DELIVER", "COLLECT", "VISIT"))
    return {action["IdString"]: (action["Day"] - 1) * DAY + seconds(action["StartTime"]) for action in actions}


def around(rng, moment, minutes):
    opens = max(moment % DAY - rng.randint(0, 60 * minutes), 0)
    return [f"{opens}s", f"{opens + 60 * minutes}s"]


def per_shift(plan, measure):
    """The largest, over all shifts and the days of tours."""
    totals = [0]
    for action in plan.actions():
        if action["ActionType"] in ("SHIFTSTART", "OVERNIGHT"):
            totals.append(0)
        elif action["ActionType"] != "SHIFTEND":
            totals[-1] += measure(action)
    return max(totals)


def length(action):
    return (seconds(action["EndTime"]) - seconds(action["StartTime"])) % DAY


def groups(d, size):
    """Runs of neighbouring jobs on one trip."""
    for trip in (trip for shift in d.shifts for trip in shift.trips):
        cuts = sorted({0, len(trip), *d.rng.sample(range(len(trip)), max(len(trip) // size, 1))})
        yield from (trip[first:last] for first, last in pairwise(cuts) if last - first > 1)


def tie(d, kind, jobs):
    d.keys.setdefault("JobConstraints", []).append([kind, "All", *(one["IdString"] for one in jobs)])


def by_trip(d):
    for trip in (trip for shift in d.shifts for trip in shift.trips):
        kind = d.rng.choice(FUELS)
        for one in trip:
            one.setdefault("Type", kind)


@rule
def large_orders(d):
    yield
    for one in d.jobs:
        one["Quantities"][:] = [d.rng.randint(60, 300) for _ in one["Quantities"]]


@rule
def quantities(d):
    d.quantities = 3
    yield


@rule
def collections(d):
    d.services += ["delivery", "collection"]
    yield


@rule
def couriers(d):
    d.services += ["courier"] * 3
    d.quantities = max(d.quantities, 2)
    yield


@rule
def reloads(d):
    d.trips, d.radius = 3, 10
    yield
    plan = yield
    d.drivers[0]["MaximumWorkingTime"] = f"{per_shift(plan, length)}s"


@rule
def windows(d):
    yield
    times = begins((yield))
    for one in d.jobs:
        moment = times[one["IdString"]]
        one["TimeWindows"] = [
            {"Day": moment // DAY + 1, "Windows": [around(d.rng, moment, d.rng.choice([30, 60, 120]))]}
        ]


@rule
def several_windows(d):
    yield
    times = begins((yield))
    for one in d.jobs:
        moment = times[one["IdString"]]
        spans = [around(d.rng, at, 40) for at in sorted([moment, moment + d.rng.choice([-2, 2, 4]) * 3600])]
        one["TimeWindows"] = [{"Day": moment // DAY + 1, "Windows": spans}]


@rule
def release_times(d):
    d.trips, d.radius = 2, 10
    yield
    plan = yield
    for visit in plan.actions("LOAD_UNLOAD"):
        for one in (one for one in d.jobs if one["IdString"] in visit["Load"]):
            one["CutOffDateTime"] = f"{3 + visit['Day']:02}/01/2027 {visit['StartTime']}"
    times = begins(plan)
    for one in d.jobs:
        moment = times[one["IdString"]]
        one.setdefault("TimeWindows", [{"Day": moment // DAY + 1, "Windows": [["0s", f"{moment % DAY + 2700}s"]]}])


@rule
def end_time(d):
    yield
    ends = (yield).actions("SHIFTEND", "OVERNIGHT")
    d.drivers[0]["ShiftEndTime"] = f"{max(seconds(action['StartTime']) for action in ends)}s"


@rule
def working_time(d):
    yield
    d.drivers[0]["MaximumWorkingTime"] = f"{per_shift((yield), length)}s"


@rule
def breaks(d):
    d.minutes = (20, 35)
    d.driver_keys |= {"DrivingBreakThreshold": "1h"}
    yield
    longest = per_shift((yield), length)
    for vehicle in d.vehicles:
        vehicle["MaximumWorkingTime"] = f"{longest}s"


@rule
def segmented_breaks(d):
    d.minutes = (15, 30)
    d.keys["BreaksMode"] = "Segmented"
    d.driver_keys |= {"EarlyWorkBreakThreshold1": "2h", "WorkBreakThreshold1": "3h"}
    yield from working_time(d)


@rule
def ranges(d):
    yield
    plan = yield
    for vehicle in d.vehicles:
        vehicle["RangeKm"] = math.ceil(per_shift(plan, lambda action: action.get("DistanceKm", 0)))


@rule
def loading_times(d):
    d.depots[0]["LoadingTime"] = "10m"
    yield
    for one in d.jobs:
        one |= {"LoadTime": "1m", "FixedVisitDuration": "3m"}
    d.drivers[0]["MaximumWorkingTime"] = f"{per_shift((yield), length)}s"


@rule
def mixing(d):
    d.keys["StockMixingRules"] = ["NoMixingAllowed"]
    yield
    by_trip(d)


@rule
def compartments(d):
    d.keys.setdefault("StockMixingRules", ["AllMixingAllowed", {"BannedMixGroup": ["CompartmentLevel", *FUELS]}])
    yield
    if d.keys["StockMixingRules"] == ["NoMixingAllowed"]:
        by_trip(d)
    named = {one["IdString"]: one for one in d.jobs}
    for one in d.jobs:
        one.setdefault("Type", named[one["Connected"]]["Type"] if "Connected" in one else d.rng.choice(FUELS))
    for vehicle in d.vehicles:
        vehicle["Compartments"] = FUELS  # sized with the other capacities


@rule
def stock_sequence(d):
    d.trips, d.radius = 2, 10
    d.keys["StockMixingRules"] = ["NoMixingAllowed"]
    d.keys["StockSequenceRules"] = [
        "AllSequenceAllowed",
        {"BannedSequenceGroup": ["CompartmentLevel", "diesel", "petrol"]},
    ]
    yield
    for shift in d.shifts:
        for trip, kind in zip(shift.trips, sorted(d.rng.choices(FUELS[:2], k=d.trips), reverse=True), strict=True):
            for one in trip:
                one["Type"] = kind


@rule
def whole_loads(d):
    d.services += ["courier", "courier", "collection"]
    d.ordered_goods = d.vehicle_keys["OrganizeAsLoads"] = True
    yield


@rule
def deliveries_first(d):
    d.services += ["delivery", "collection"]
    d.ordered_goods = True
    yield
    for vehicle in d.vehicles:
        vehicle["DeliveriesFirst"] = d.trips == 1


@rule
def first_drops(d):
    yield
    for shift in d.shifts:
        first = next((one for one in shift.jobs if "Service" not in one), None)
        if first and "Connected" not in first:
            first["FirstDrop"] = True


@rule
def same_vehicle(d):
    yield
    for shift in d.shifts:
        jobs = d.rng.sample(shift.jobs, len(shift.jobs))
        for part in (jobs[:2], jobs[2 : d.rng.randint(4, 10)]):
            if len(part) > 1:
                tie(d, "SameVehicle", part)


@rule
def together(d):
    yield
    for group in groups(d, 4):
        tie(d, "DeliverTogether", group)


@rule
def before(d):
    yield
    times = begins((yield))
    for _ in range(len(d.jobs) // 8):
        pair = sorted(d.rng.sample(d.jobs, 2), key=lambda one: times[one["IdString"]])
        if times[pair[1]["IdString"]] - times[pair[0]["IdString"]] > 3600:
            tie(d, "Before", pair)


@rule
def sequences(d):
    yield
    for number, shift in enumerate(d.shifts):
        for order, one in enumerate((one for one in shift.jobs if d.rng.random() < 0.5), 1):
            one |= {"SequenceGroupId": f"street{number}", "SequenceOrder": order}


@rule
def characteristics(d):
    yield
    for vehicle in d.vehicles:
        vehicle["Characteristics"] = d.rng.sample("abcde", 2)
    for shift in d.shifts:
        for one in (one for one in shift.jobs if d.rng.random() < 0.6):
            one["IncludeVehicleCharacteristics"] = [[d.rng.choice(shift.vehicle["Characteristics"])]]


@rule
def skills(d):
    d.services += ["visit"]
    yield
    yield
    skill_of = {vehicle["IdString"]: d.rng.choice("xyz") for vehicle in d.vehicles}
    for shift in d.shifts:
        for one in (one for one in shift.jobs if d.rng.random() < 0.5):
            one["IncludeDriverCharacteristics"] = [[skill_of[shift.vehicle["IdString"]]]]
    d.skills = skill_of


@rule
def depots(d):
    d.depots += [depot("E", (12, 5)), depot("F", (-9, 11))]
    yield from working_time(d)


@rule
def stock(d):
    d.depots += [depot("G", (6, -4))]
    yield
    by_trip(d)
    plan, named = (yield), {one["IdString"]: one for one in d.jobs}
    for site in d.depots:
        visits = [visit for visit in plan.actions("LOAD_UNLOAD") if visit["Depot"] == site["IdString"]]
        loaded, site["Stock"] = [named[name] for visit in visits for name in visit["Load"]], []
        for kind in FUELS:
            totals = [sum(one["Quantities"][q] for one in loaded if one["Type"] == kind) for q in range(d.quantities)]
            amounts = {"Level": [math.ceil(1.03 * total) for total in totals], "Capacity": [10**6] * d.quantities}
            site["Stock"].append({"Type": kind} | {k: [level(0)[0] | {"Quantity": v}] for k, v in amounts.items()})


@rule
def days(d):
    d.days = 3
    yield
    for shift in d.shifts:
        for one in shift.jobs:
            one["PossibleDays"] = sorted({shift.day, d.rng.randint(1, 3)})


@rule
def open_ends(d):
    d.vehicle_keys |= {"OpenEnd": True, "PreLoaded": True}
    yield from working_time(d)


@rule
def speeds(d):
    d.keys["VehicleProfiles"] = profile({"SpeedFactor": 0.6, "TimeFrom": "06:30:00", "TimeTo": "08:00:00"})
    yield from windows(d)


@rule
def timed_matrices(d):
    d.slow_period = ("05:00:00", "07:00:00", 2)
    yield from windows(d)


@rule
def missing_roads(d):
    """Some jobs can be reached only from the one before, which can be left only for them."""
    yield
    yield
    home = {tuple(site["LocationLatLong"]) for site in d.depots}
    places = [tuple(pos(at)) for at in d.points.values()]
    for first, second, *_ in (group for group in groups(d, 5) if d.rng.random() < 0.3):
        ends = tuple(first["LocationLatLong"]), tuple(second["LocationLatLong"])
        if all(places.count(end) == 1 and end not in home for end in ends):
            d.one_way.append(ends)


@rule
def soft_windows(d):
    """Each job is served as late as it may be."""
    yield
    plan = yield
    times = begins(plan)
    for one in d.jobs:
        moment, late = times[one["IdString"]], d.rng.randint(1, 1200)
        if "TimeWindows" not in one:
            due = moment % DAY - late
            one["TimeWindows"] = [{"Day": moment // DAY + 1, "Windows": [[f"{due - 1800}s", f"{due}s"]]}]
            one["MaximumLateness"] = f"{late + d.rng.randint(0, 900)}s"
            next(action for action in plan.actions() if action.get("JobId") == one["IdString"])["LateSecond"] = late


@rule
def time_on_board(d):
    d.services += ["collection", "courier"]
    yield
    plan, boarded, named = (yield), {}, {one["IdString"]: one for one in d.jobs}
    for action in plan.actions("LOAD_UNLOAD", "DELIVER", "COLLECT"):
        name, start = action.get("IdString"), (action["Day"] - 1) * DAY + seconds(action["StartTime"])
        delivered = [named[name].get("Connected", name)] if action["ActionType"] == "DELIVER" else []
        for load in delivered + action.get("Unload", []):
            named[load]["MaximumTimeOnBoard"] = f"{start - boarded[load] + d.rng.randint(0, 1800)}s"
        boarded |= dict.fromkeys(action.get("Load", [name]), start + length(action))


@rule
def maximum_jobs(d):
    yield
    for vehicle in d.vehicles:
        vehicle["MaximumJobs"] = max(len(shift.jobs) for shift in d.shifts if shift.vehicle is vehicle)


@rule
def prices(d):
    """None of them costs the drawn plan anything, and no job is worth outsourcing."""
    yield
    for shift in d.shifts:
        shift.vehicle["CostPerDrivingHour"] = 30
        for one in shift.jobs:
            one |= {"PreferredVehicles": [shift.vehicle["IdString"]], "NotPreferredCost": d.rng.randint(0, 9)}
            one |= {"UnplannedCost": 10**5} if d.rng.random() < 0.3 else {}


@rule
def splits(d):
    yield
    plan = yield
    for one in d.rng.sample(d.jobs, len(d.jobs) // 8):
        if one.get("Service") != "visit" and not d.is_couriered(one):
            one["CanSplitOverVehicles"] = True
            next(action for action in plan.actions() if action.get("JobId") == one["IdString"])["Quantities"] = one[
                "Quantities"
            ]


@rule
def breaks_by_the_clock(d):
    d.minutes = (15, 30)
    d.driver_keys |= {"Breaks": [{"Duration": "30m", "Windows": [["07:30:00", "08:15:00"]]}]}
    yield from working_time(d)


@rule
def charging(d):
    """The drawn shifts are given their charges, among many chargers."""
    d.chargers = [depot(f"C{n}", (n % 6 * 10 - 25, n // 6 * 10 - 25), Attributes=[]) for n in range(36)]
    battery = {"RechargeRangeKm": 45, "RechargeKmPerHour": 90, "RechargeTime": "3m"}
    yield
    d.keys.setdefault("VehicleProfiles", profile())[0]["ChargingParameters"] = battery
    for vehicle in d.vehicles:
        ends = ["StartLocationLatLong"] + ["EndLocationLatLong"] * ("OpenEnd" not in vehicle)
        vehicle |= dict.fromkeys(ends, d.homes[vehicle["IdString"]]["LocationLatLong"])
    d.drivers[0]["MaximumWorkingTime"] = f"{per_shift((yield), length)}s"


@rule
def nights_en_route(d):
    """Each vehicle has one tour, to places that may be more than a day's drive away."""
    d.tour_days, d.radius, d.spread, d.minutes = 4, 330, 15, (10, 30)
    d.vehicle_keys |= {"EndEachDayEmpty": False}
    d.driver_keys |= {"OvernightEnRoute": True, "MaximumOvernightsNumber": 3, "MaximumDrivingDuration": "6h"}
    yield
    plan = yield
    nights = (sum(action["ActionType"] == "OVERNIGHT" for action in entry["Actions"]) for entry in plan.schedule)
    d.drivers[0]["MaximumOvernightsNumber"] = max(nights)


@rule
def split_rests(d):
    """A call in the evening leaves under 11 hours until morning, so the long wait for it must be part of the rest."""
    d.days = max(d.days, 2)
    d.driver_keys |= {"MinimumRestPeriodDaysPerWeek": 0, "ShiftLateStartTime": "6h", "MaximumWorkingTime": "15h"}
    d.vehicle_keys |= {"MaximumWorkingTime": "16h"}
    yield
    for shift in d.shifts:
        for one in shift.jobs:
            one["PossibleDays"] = [shift.day]
        if shift.day == 1:
            shift.jobs[-1]["TimeWindows"] = [{"Day": 1, "Windows": [["19h", "20h"]]}]


@rule
def relief_drivers(d):
    """The mapped driver is two people for each vehicle, and nobody has the hours for all three days."""
    d.days, d.minutes = 3, (25, 35)
    d.driver_keys |= {"MaximumWeeklyWorkingTime": "12h"}
    yield
    for day in d.drivers[0]["Availability"]:
        day["Number"] *= 2
    d.keys["VehicleDriverMap"] = [{"VehicleId": vehicle["IdString"], "DriverId": "P"} for vehicle in d.vehicles]
