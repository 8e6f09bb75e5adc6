"""Looks for an unplanned job that would fit the plan as it stands.

It times routes by itself, and knows only a single day of windows, capacity and working time, with no breaks. Of any
other request it says nothing.
"""

from .duty import SERVICES
from .request import Request, place, span
from .roads import Roads

KNOWN_KEYS = {
    *(
        "PlanDate",
        "OutputSeconds",
        "OutputMultipleServiceDetails",
        "FinalOutputChoice",
        "Locations",
        "DistanceMatrices",
    ),
    *("Depots", "Vehicles", "Jobs", "Drivers", "VehicleProfiles", "VehicleDepotMap", "IdString", "LocationLatLong"),
    *("Quantities", "Service", "TimeWindows", "ServiceVisitDuration", "FixedVisitDuration", "LoadTime", "Priority"),
    *("Type", "Capacities", "SuppressDepotReload", "CostPerKm", "CostPerDay", "Availability", "MaximumWorkingTime"),
}
BEFORE_ANY_BREAK = 4.5 * 3600
START_STEP = 600


def _is_understood(body):
    lists = [body.get(key, []) for key in ("Depots", "Drivers", "DistanceMatrices")]
    if [len(items) for items in lists] != [1, 1, 1] or "TimeWindows" in body["Depots"][0]:
        return False
    items = [
        body,
        *(item for key in ("Depots", "Drivers", "Vehicles", "Jobs", "VehicleProfiles") for item in body[key]),
    ]
    takes_no_extra = all(job.get("FixedVisitDuration") == job.get("LoadTime") == "0s" for job in body["Jobs"])
    has_one_room = not any(isinstance(room, dict) for van in body["Vehicles"] for room in van.get("Capacities", [{}]))
    return takes_no_extra and has_one_room and all(set(item) <= KNOWN_KEYS for item in items)


def _has_room(vehicle, trip):
    for quantity, room in enumerate(vehicle["Capacities"]):
        load = sum(job["Quantities"][quantity] for job in trip if job.get("Service", "delivery") == "delivery")
        loads = [load]
        for job in trip:
            load += job["Quantities"][quantity] * {"collection": 1, "visit": 0}.get(job.get("Service"), -1)
            loads.append(load)
        if max(loads) > room:
            return False
    return True


def _is_in_time(request, roads, vehicle, trips, start):
    (driver,), home = request.drivers.values(), request.home_of(vehicle)
    now, here = start, home
    for job in (stop for trip in trips for stop in (*trip, None)):
        there = place(job) if job else home
        leg = roads.leg(vehicle, here, there, now)
        if leg.seconds is None:
            return False
        now, here = now + leg.seconds, there
        if job:
            begins = [max(now, opens) for _, opens, closes in request.windows_of(job) if closes >= now]
            if not begins:
                return False
            now = min(begins) + span(job, "ServiceVisitDuration", None)
    return now - start <= min(span(driver, "MaximumWorkingTime", "11h"), BEFORE_ANY_BREAK)


def _with_job(vehicle, trips, job):
    for number, trip in enumerate(trips):
        for position in range(len(trip) + 1):
            yield [*trips[:number], [*trip[:position], job, *trip[position:]], *trips[number + 1 :]]
    if not vehicle.get("SuppressDepotReload") and job.get("Service") != "visit":
        for number in range(len(trips) + 1):
            yield [*trips[:number], [job], *trips[number:]]


def jobs_that_fit(body, solution):
    if not solution["UnplannedJobs"] or not _is_understood(body):
        return []
    request, routes = Request(body), {}
    roads, (driver,) = Roads(request), request.drivers.values()
    for entry in solution["Schedule"]:
        trips = routes[entry["VehicleId"]] = [[]]
        for action in entry["Actions"]:
            if action["ActionType"] in SERVICES:
                trips[-1].append(request.jobs[action["IdString"]])
            elif action["ActionType"] == "LOAD_UNLOAD" and trips[-1]:
                trips.append([])
    if len(routes) < driver.get("Availability", [{"Number": 1}])[0]["Number"]:
        routes = {name: [[]] for name in request.vehicles} | routes

    def fits(job, vehicle, trips):
        early, late = request.start_window(vehicle, [driver], 1)
        return any(
            all(_has_room(vehicle, trip) for trip in changed)
            and any(_is_in_time(request, roads, vehicle, changed, at) for at in range(early, late + 1, START_STEP))
            for changed in _with_job(vehicle, trips, job)
        )

    return [
        name
        for name in solution["UnplannedJobs"]
        if any(fits(request.jobs[name], request.vehicles[vehicle], trips) for vehicle, trips in routes.items())
    ]
