"""Work at customers and depots: who may do it, when, and for how long."""

import math
from itertools import takewhile

from .duty import SERVICES
from .journeys import waits_for_better_roads
from .limits import longest_ride
from .prices import lateness, soft_terms
from .request import place, span, suits


def check(plan):
    for duty in plan.duties:
        for site in _sites(plan, duty):
            _durations(plan, duty, site)
        for action in duty.of(*SERVICES):
            _service(plan, duty, action)
        for action in duty.of("LOAD_UNLOAD"):
            _depot_visit(plan, duty, action)
        _waits(plan, duty)


def _sites(plan, duty):
    """Runs of jobs for one customer with no journey between them."""
    sites, customer = [], ()
    for action in duty.of(*SERVICES, "TRAVEL", "LOAD_UNLOAD"):
        if action["kind"] not in SERVICES:
            stays_put = action["kind"] == "TRAVEL" and action["StartLatLon"] == action["EndLatLon"]
            customer = customer if stays_put else ()
            continue
        previous, customer = customer, plan.request.jobs[action["IdString"]].get("CustomerIdString")
        if previous != customer:
            sites.append([])
        sites[-1].append(action)
    return sites


def _as_done_by(job, vehicle):
    own = (entry for entry in job.get("DurationsByVehicleType", []) if entry["VehicleType"] == vehicle["Type"])
    return job | next(own, {})


def _durations(plan, duty, site):
    jobs = [_as_done_by(plan.request.jobs[action["IdString"]], duty.vehicle) for action in site]
    doorstep = span(duty.vehicle, "AdditionalDoorstepTime", 0)
    doorstep += max(span(driver, "AdditionalDoorstepTime", 0) for driver in duty.crew)
    fixed = max(span(job, "FixedVisitDuration", "1m") for job in jobs)
    first = duty.of(*SERVICES, "TRAVEL", "LOAD_UNLOAD")[0]
    may_have_begun = duty.resumed and (first is site[0] or first.get("EndLatLon") == first["StartLatLon"])
    for action, job in zip(site, jobs, strict=True):
        expected = fixed * (action is site[0]) + span(job, "ServiceVisitDuration", "5m") + doorstep
        errors = [action["end"] - action["start"] - expected + spared for spared in (0, fixed * may_have_begun)]
        plan.must(min(map(abs, errors)) <= job.get("Rounding", 0), f"{job['IdString']}: should take {expected} s")


def _service(plan, duty, action):
    request, name = plan.request, action["IdString"]
    job = request.jobs[name]
    plan.must(action.get("JobId") == name, f"{name}: JobId differs")
    plan.must(SERVICES[action["kind"]] == job.get("Service", "delivery"), f"{name}: wrong kind of action")
    plan.must(request.same_place(place(job), action["StartLatLon"]), f"{name}: done in the wrong place")
    plan.must(job.get("Vehicle") in (None, duty.vehicle["IdString"]), f"{name}: on the wrong vehicle")
    plan.must(job.get("Day") in (None, duty.day) or duty.tour[0].resumed, f"{name}: on the wrong day")
    plan.rule(suits(job, "Vehicle", duty.vehicle), f"{name}: an unsuitable vehicle", "CHARACTERISTICS", name)
    plan.rule(
        any(suits(job, "Driver", driver) for driver in duty.crew),
        f"{name}: an unsuitable driver",
        "CHARACTERISTICS",
        name,
    )
    terms, late = soft_terms(request, job), lateness(request, job, action["start"])
    if terms and late is not None:
        plan.rule(late <= terms[1], f"{name}: later than MaximumLateness", "LATE", name)
    elif not request.is_open(job, action["start"]):
        plan.rule(False, f"{name}: outside its windows", "LATE", name)
        if closed := [closes for day, _, closes in request.windows_of(job) if day == duty.day]:
            plan.late[name] = action["start"] - max(closed)


def _depot_visit(plan, duty, action):
    request, vehicle, stops = plan.request, duty.vehicle, duty.of(*SERVICES, "LOAD_UNLOAD")
    depot, who = request.depots[action["Depot"]], f"{duty} at {action['Depot']} {action['StartTime']}"
    at = next(i for i, stop in enumerate(stops) if stop is action)
    moved = [request.jobs[name] for name in action["Load"] + action["Unload"]]
    plan.must(moved, f"{who}: moves nothing")

    preloaded = at == 0 and vehicle.get("PreLoaded") and duty is duty.tour[0] and not duty.resumed
    after_shift = (
        action is duty.of(*SERVICES, "LOAD_UNLOAD", "CHARGE")[-1]
        and vehicle.get("UnloadAfterShift", True)
        and not action["Load"]
    )
    length = span(depot, "LoadingTime", 0) + span(vehicle, "DepotLoadingTime", 0)
    length = min(
        length + sum(span(job, "LoadTime", "1m") for job in moved), span(vehicle, "MaximumLoadUnloadTime", "12h")
    )
    error = action["end"] - action["start"] - (0 if preloaded or after_shift else length)
    plan.must(abs(error) <= sum(job.get("Rounding", 0) for job in moved), f"{who}: wrong duration")
    if not preloaded:
        plan.must(request.same_place(place(depot), action["StartLatLon"]), f"{who}: not at the depot")
        plan.rule(request.is_open(depot, action["start"]), f"{who}: the depot is closed", "LATE", duty)

    plan.rule(depot in request.depots_of(vehicle), f"{who}: not its depot", "DEPOT", duty)
    admitted = suits(depot, "Vehicle", vehicle) and any(suits(depot, "Driver", driver) for driver in duty.crew)
    plan.rule(admitted, f"{who}: not allowed in", "DEPOT", duty)
    plan.rule(all(suits(job, "Depot", depot) for job in moved), f"{who}: an unsuitable depot for a job", "DEPOT", duty)
    between_jobs = all(any(stop["kind"] in SERVICES for stop in part) for part in (stops[:at], stops[at:]))
    plan.rule(not (vehicle.get("SuppressDepotReload") and between_jobs), f"{who}: a reload", "DEPOT", duty)
    roles = depot.get("Attributes", ["GoodsSupply", "GoodsReceipt"])
    for key, role in (("Load", "GoodsSupply"), ("Unload", "GoodsReceipt")):
        plan.rule(not action[key] or role in roles or depot.get("Stock"), f"{who}: no {role}", "DEPOT", duty)
    for name in action["Load"]:
        ready = request.moment(request.jobs[name].get("CutOffDateTime"))
        plan.rule(action["start"] >= ready, f"{name}: loaded before its CutOffDateTime", "LATE", name)


def could_not_start(request, stop, at):
    """The place was closed, or a Before, a CutOffDateTime or a MaximumTimeOnBoard may have held the work back."""
    if stop["kind"] not in (*SERVICES, "LOAD_UNLOAD"):
        return False
    names = stop["Load"] if "Depot" in stop else [stop["IdString"]]
    followers = {name for kind, _, _, *rest in request.get("JobConstraints") or [] if kind == "Before" for name in rest}
    held_back = any(name in followers or request.jobs[name].get("CutOffDateTime") for name in names)
    held_back |= stop["kind"] != "DELIVER" and any(longest_ride(request, name) < math.inf for name in names)
    owner = request.depots[stop["Depot"]] if "Depot" in stop else request.jobs[stop["IdString"]]
    return held_back or not request.is_open(owner, at)


def _idle_after(duty, wait):
    later = duty.actions[next(i for i, action in enumerate(duty.actions) if action is wait) :]
    return takewhile(lambda action: action["kind"] in ("WAIT", "BREAK"), later)


def _waits(plan, duty):
    """A vehicle waits only where it cannot start its work yet."""
    steps = duty.of(*SERVICES, "LOAD_UNLOAD", "WAIT", "TRAVEL")
    now = plan.request.moment(plan.request.get("CurrentDateTime"))
    for i, wait in enumerate(steps):
        if wait["kind"] != "WAIT" or duty.vehicle.get("LockStatus") or (duty.resumed and wait["end"] <= now):
            continue
        if any("BreakNumber" in pause and pause["start"] >= wait["end"] for pause in _idle_after(duty, wait)):
            continue  # for that break's window
        stop = next((step for step in steps[i:] if step["kind"] != "WAIT"), duty.closing)
        # A break that makes up what the wait lacks is printed first, and so pushes the wait back.
        backs = [0]
        for pause in reversed(duty.of("BREAK")):
            backs += [wait["start"] - pause["start"]] * (pause["end"] == wait["start"] - backs[-1])
        needed = any(could_not_start(plan.request, stop, wait["end"] - 1 - back) for back in backs)
        needed |= any(waits_for_better_roads(plan, duty, {"start": wait["start"] - back}, stop) for back in backs)
        plan.must(needed, f"{duty}: a needless wait at {wait['StartTime']}")
