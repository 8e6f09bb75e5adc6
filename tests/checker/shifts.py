"""One day's limits, where a tour starts and ends, and its overnights."""

import math
from itertools import pairwise

from .duty import SERVICES
from .journeys import whole_journeys
from .locks import keeps_locked_start
from .request import DAY, crow_metres, place, seconds, span, suits


def check(plan):
    for duty in plan.duties:
        _vehicle_limits(plan, duty)
        _crew_limits(plan, duty)
        if duty is duty.tour[0] and not duty.resumed:
            _tour_start(plan, duty)
        if duty is duty.tour[0]:
            _overnights(plan, duty.tour)
        if duty is duty.tour[-1] and not duty.vehicle.get("OpenEnd"):
            _tour_end(plan, duty)


def _vehicle_limits(plan, duty):
    request, vehicle, day = plan.request, duty.vehicle, duty.day
    early, late = request.start_window(vehicle, duty.crew, day)
    if keeps_locked_start(plan, duty):
        plan.rule(duty.start >= early, f"{duty}: starts before its earliest start", "START_TIME", duty)
    else:
        plan.must(duty.start >= early or duty.underway, f"{duty}: starts before its earliest start")
    plan.rule(duty.start <= late or duty.underway, f"{duty}: starts after its latest start", "START_TIME REST", duty)
    plan.rule(
        all(day in request.days_of(owner) for owner in (vehicle, *duty.crew)),
        f"{duty}: not a possible day",
        "NO_SHIFT NO_DRIVER",
        duty,
    )
    plan.must(day not in (vehicle.get("CompromisedDays") or []), f"{duty}: compromised")
    plan.rule(
        duty.end - duty.start <= span(vehicle, "MaximumWorkingTime", "24h", day),
        f"{duty}: out too long",
        "VEHICLE_TIME",
        duty,
    )
    ends = [vehicle.get("EndTime"), *(driver.get("ShiftEndTime") for driver in duty.crew)]
    is_in_time = all(duty.end <= (day - 1) * DAY + seconds(end) for end in ends if end is not None)
    plan.rule(is_in_time, f"{duty}: ends after its latest end", "END_TIME", duty)
    reach = vehicle.get("RangeKm") or -1
    plan.rule(
        reach < 0 or duty.km + duty.underway.get("DistanceKm", 0) <= reach + 1e-6,
        f"{duty}: past its range",
        "RANGE",
        duty,
    )
    if home := request.home_of(vehicle):
        for action in duty.of(*SERVICES, "LOAD_UNLOAD"):
            km = crow_metres(home, action["StartLatLon"]) / 1000
            plan.rule(
                km <= vehicle.get("OperatingRadiusKm", 1000) * 1.005, f"{duty}: past its radius", "RADIUS DEPOT", duty
            )


def _crew_limits(plan, duty):
    most = sum(span(driver, "MaximumDrivingDuration", "10h") for driver in duty.crew)
    plan.rule(duty.total("drive") <= most, f"{duty}: too much driving", "DRIVING", duty)
    for driver in duty.crew:
        plan.rule(suits(duty.vehicle, "Driver", driver), f"{duty}: an unsuitable driver", "CHARACTERISTICS", duty)
        allowed = span(driver, "MaximumOvertime", 0) + span(driver, "UnpenalizedOvertime", 0)
        plan.rule(plan.overtime(duty, driver) <= allowed, f"{duty}: too much work", "OVERTIME", duty)
        if _is_night_work(duty, driver):
            most = span(driver, "MaximumNightWorkingTime", "10h")
            plan.rule(plan.working(duty) <= most, f"{duty}: too much night work", "NIGHT_WORK", duty)
    for kind, key in (("BRIEF", "BriefingTime"), ("DEBRIEF", "DebriefingTime")):
        taken = sum(action["end"] - action["start"] for action in duty.of(kind))
        is_past = kind == "BRIEF" and duty.underway
        plan.must(
            taken == (0 if is_past else max(span(driver, key, 0) for driver in duty.crew)), f"{duty}: wrong {key}"
        )


def _is_night_work(duty, driver):
    dusk, dawn = (seconds(edge + ":00" * (edge.count(":") == 1)) for edge in driver.get("NightWindow") or ["0s", "4h"])
    dusk -= DAY * (dusk > dawn)
    return any(duty.start < day * DAY + dawn and duty.end > day * DAY + dusk for day in (duty.day - 1, duty.day))


def _tour_start(plan, duty):
    request, vehicle, here = plan.request, duty.vehicle, duty.opening["StartLatLon"]
    plan.must(any(day.of(*SERVICES, "LOAD_UNLOAD") for day in duty.tour), f"{duty}: a tour with no work")
    if vehicle.get("OpenStart"):
        return
    earlier = [other for other in plan.duties_of(vehicle) if other.start < duty.start]
    parked = [earlier[-1].closing["StartLatLon"]] if earlier and len(request.depots_of(vehicle)) > 1 else []
    plan.must(
        any(request.same_place(at, here) for at in (request.home_of(vehicle), *parked)), f"{duty}: starts elsewhere"
    )


def _tour_end(plan, duty):
    request, here = plan.request, duty.closing["StartLatLon"]
    if end := place(duty.vehicle, "End"):
        plan.must(request.same_place(end, here), f"{duty}: ends elsewhere")
        return
    bases = [depot for depot in request.depots_of(duty.vehicle) if request.same_place(place(depot), here)]
    plan.must(bases or not request.depots_of(duty.vehicle), f"{duty}: ends elsewhere")
    admitted = any(suits(depot, "Driver", driver) for depot in bases for driver in duty.crew)
    is_home = not bases or request.same_place(request.home_of(duty.vehicle), here)
    plan.rule(admitted or is_home, f"{duty}: ends at a depot that bars its drivers", "DEPOT", duty)
    back = max((journey["end"] for journey in duty.of("TRAVEL")), default=duty.free)

    def still_open(depot):
        closings = [closes for day, _, closes in request.windows_of(depot) if day in (duty.day, back // DAY + 1)]
        return not depot.get("TimeWindows") or any(back <= closes for closes in closings)

    plan.rule(not bases or any(map(still_open, bases)), f"{duty}: back after the depot closes", "DEPOT_CLOSED", duty)


def _overnights(plan, tour):
    first = tour[0]
    most = min(driver.get("MaximumOvernightsNumber", 0) for driver in first.crew)
    plan.rule(len(tour) - 1 <= most, f"{first}: too many overnights", "OVERNIGHT", first)
    radius = 1000 * max(driver.get("OvernightRadiusKm", 0) for driver in first.crew)
    for evening, morning in pairwise(tour):
        plan.rule(
            morning.day == evening.day + 1,
            f"{evening}: the overnight does not end on the next day",
            "START_TIME REST",
            evening,
        )
        _where_the_night_falls(plan, evening)
        if not first.vehicle.get("OpenEnd"):
            plan.rule(
                _metres_home(plan, evening) >= radius, f"{evening}: an overnight too near home", "OVERNIGHT", evening
            )


def _where_the_night_falls(plan, evening):
    steps = evening.of(*SERVICES, "LOAD_UNLOAD", "CHARGE", "TRAVEL")
    is_after_work = bool(steps) and steps[-1]["kind"] != "TRAVEL"
    is_free = all(driver.get("OvernightEnRoute") for driver in evening.crew)
    is_given = evening.resumed or evening.vehicle.get("LockStatus")
    plan.must(is_after_work or is_free or is_given, f"{evening}: a night on the road without OvernightEnRoute")
    plan.must(not (is_after_work and evening.closing.get("EnRoute")), f"{evening}: work part-way along a journey")


def _metres_home(plan, evening):
    """Infinite if the request does not say. From part-way along a journey, the way is back or onward."""

    def from_(place):
        leg = plan.roads.leg(evening.vehicle, place, evening.tour[-1].closing["StartLatLon"], evening.end)
        return leg.metres if leg and leg.metres is not None else math.inf

    if not evening.closing.get("EnRoute"):
        return from_(evening.closing["StartLatLon"])
    parts = next(parts for parts in whole_journeys(evening.tour) if parts[0][0].day <= evening.day < parts[-1][0].day)
    behind = 1000 * sum(part["DistanceKm"] for duty, part in parts if duty.day <= evening.day)
    ahead = 1000 * sum(part["DistanceKm"] for _, part in parts) - behind
    return 1 + min(behind + from_(parts[0][1]["StartLatLon"]), ahead + from_(parts[-1][1]["EndLatLon"]))
