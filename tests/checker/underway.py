"""A resumed shift goes on from the state that the request gives, and what is on board stays with its vehicle."""

from itertools import accumulate

from .duty import RESTED_DRIVING, Duty, timed, with_whole_journeys
from .request import DAY, place, seconds, span

TOTALS = ("ShiftStartTime", "DrivingTime", "BreakTime")


def past_of(duty, solution):
    """The timeline before it resumes: as driven, or else made up from its totals."""
    entries = [entry for entry in solution["ScheduleSoFar"] if entry["VehicleId"] == duty.vehicle["IdString"]]
    actions = with_whole_journeys(map(timed, entries[-1]["Actions"]))
    first = max(i for i, action in enumerate(actions) if action["kind"] in ("SHIFTSTART", "OVERNIGHT"))
    opening = actions[first]
    given = _from_totals(opening["Underway"], duty.day, opening["end"]) if "Underway" in opening else []
    driven = Duty(duty.vehicle, [], [], [], opening, actions=actions[first + 1 :], past=given)
    parts, now = [], driven.start
    for start, end, kind in [*driven.timeline, (duty.free, duty.free, "WAIT")]:
        parts += [(now, start, "WAIT"), (start, end, kind)]
        now = end
    return [part for part in parts if part[1] > part[0]]


def _from_totals(keys, day, free):
    start, driving, breaks = (seconds(keys[key]) for key in TOTALS)
    start, since = start + (day - 1) * DAY, seconds(keys["DrivingSinceBreak"])
    edges = [*accumulate([start, driving - since, breaks, span(keys, "WaitTime", 0), since]), free]
    return list(zip(edges, edges[1:], (RESTED_DRIVING, "BREAK", "WAIT", "drive", "work"), strict=False))


def check(plan):
    request = plan.request
    plan.must(plan.done >= set(request.get("DoneJobs") or []), "a job of DoneJobs is not done")
    for duty in plan.duties:
        plan.must(duty.vehicle.get("Underway") or not duty.resumed, f"{duty}: resumed, though not Underway")
        if duty.underway:
            _agrees_with_its_past(plan, duty)
    for vehicle in request.vehicles.values():
        if isinstance(keys := vehicle.get("Underway"), dict):
            _as_given(plan, vehicle, keys)
    if not any(vehicle.get("Underway") == "AsPlanned" for vehicle in request.vehicles.values()):
        states = [vehicle.get("Underway") or {} for vehicle in request.vehicles.values()]
        given = {*(request.get("DoneJobs") or []), *(name for keys in states for name in keys.get("OnBoard", []))}
        plan.must(
            {name for name in plan.done if "#" not in name} <= given | {request.pickup_of.get(name) for name in given},
            "a job is done by itself",
        )


def _agrees_with_its_past(plan, duty):
    start, driving, breaks = (seconds(duty.underway[key]) for key in TOTALS)
    found = (duty.start - (duty.day - 1) * DAY, *(duty.total(kind) - duty.left(kind) for kind in ("drive", "BREAK")))
    plan.must(found == (start, driving, breaks), f"{duty}: its Underway is not what ScheduleSoFar adds up to")
    stops = duty.of("DELIVER", "COLLECT", "VISIT", "LOAD_UNLOAD")
    if name := duty.underway.get("NextJob"):
        plan.must(
            stops and stops[0].get("IdString", "").partition("#")[0] == name, f"{duty}: {name} is not its next job"
        )


def _as_given(plan, vehicle, keys):
    name, duties = vehicle["IdString"], [duty for duty in plan.duties_of(vehicle) if duty.resumed]
    if not duties:
        plan.must(vehicle.get("CompromisedDays"), f"{name}: under way, but not resumed")
        return
    duty, now = duties[0], plan.request.moment(plan.request.get("CurrentDateTime"))
    plan.must(plan.request.same_place(place(keys), duty.opening["StartLatLon"]), f"{duty}: resumes elsewhere")
    free = (duty.day - 1) * DAY + seconds(keys["FreeTime"]) if "FreeTime" in keys else now
    plan.must(duty.free == (free if "NextJob" in keys else max(free, now)), f"{duty}: resumes at another time")
    same = all((span(keys, key, 0) - span(duty.underway, key, 0)) % DAY == 0 for key in TOTALS)
    same &= {*keys.get("OnBoard", [])} == {name.partition("#")[0] for name in duty.underway["OnBoard"]} and keys.get(
        "NextJob"
    ) == duty.underway.get("NextJob")
    same &= abs(keys.get("DistanceKm", 0) - duty.underway["DistanceKm"]) < 0.001
    plan.must(same, f"{duty}: resumes in another state")
    crew = [driver["IdString"] for driver in duty.crew]
    plan.must(keys.get("DriverId", crew[0]) in crew, f"{duty}: resumes with another driver")
