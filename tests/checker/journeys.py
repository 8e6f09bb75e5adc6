"""Actions follow one another with no gap in time or space, and journeys are as long as the roads make them."""

from .request import crow_metres, seconds

FASTEST_METRES_A_SECOND = 60


def check(plan):
    for duty in plan.duties:
        _time_is_continuous(plan, duty)
        _space_is_continuous(plan, duty)
        if duty is duty.tour[0]:
            for parts in whole_journeys(duty.tour):
                _journey(plan, parts)


def whole_journeys(tour):
    """Each is a list of (duty, TRAVEL), which has several where nights are spent on the way."""
    parts = []
    for duty in tour:
        journeys = duty.of("TRAVEL")
        for journey in journeys:
            parts.append((duty, journey))
            if not (journey is journeys[-1] and duty.closing.get("EnRoute")):
                yield parts
                parts = []


def _time_is_continuous(plan, duty):
    now = duty.start
    for start, end, _ in duty.timeline:
        plan.must(start == now, f"{duty}: a gap or overlap at {now} s")
        now = end
    plan.must(now == duty.end, f"{duty}: the shift does not end with its last action")
    starts = [action["start"] for action in duty.actions]
    plan.must(starts == sorted(starts), f"{duty}: actions out of order")
    for action in duty.of("WAIT", "BREAK", "BRIEF", "DEBRIEF"):
        plan.must(action["end"] > action["start"], f"{duty}: an empty {action['kind']}")


def _space_is_continuous(plan, duty):
    here = duty.opening["StartLatLon"]
    for action in (*duty.actions, duty.closing):
        at = action.get("StartLatLon", here)
        plan.must(plan.request.same_place(here, at), f"{duty}: a jump before {action['StartTime']}")
        here = action.get("EndLatLon", here)


def _journey(plan, parts):
    duty, journey = parts[0]
    origin, destination = journey["StartLatLon"], parts[-1][1]["EndLatLon"]
    where, metres = f"{duty}: TRAVEL at {journey['StartTime']}", sum(part["DistanceKm"] for _, part in parts) * 1000
    driving = [spell for day, part in parts for spell in day.driving_within(part)]
    driven, least = sum(end - start for start, end in driving), seconds(plan.request.get("MinimumTravelTime", 0))
    plan.must(driven or origin != destination, f"{where} is empty")
    plan.must(driven >= least, f"{where} is quicker than MinimumTravelTime")
    leg = plan.roads.leg(duty.vehicle, origin, destination, journey["start"])
    if leg is None:
        plan.must(metres >= crow_metres(origin, destination) * 0.95 - 200, f"{where} is shorter than a straight line")
        plan.must(metres <= FASTEST_METRES_A_SECOND * (driven + 1), f"{where} is impossibly fast")
    elif leg.metres is None:
        plan.rule(
            plan.request.get("RoutingMode") == "Permissive",
            f"{where} takes a road that is not there",
            "UNREACHABLE",
            duty,
        )
    else:
        plan.must(abs(metres - leg.metres) <= len(driving) + 0.01, f"{where} is not the matrix's distance")
        if leg.seconds is not None:
            covered, rounding = plan.roads.progress(duty.vehicle, leg, driving)
            for day, part in parts if len(parts) > 1 else ():
                own, own_rounding = plan.roads.progress(duty.vehicle, leg, day.driving_within(part))
                share = part["DistanceKm"] * 1000 / leg.metres
                slack = own_rounding + 2 + len(driving) * leg.seconds / leg.metres
                plan.must(abs(own - share * leg.seconds) <= slack, f"{day}: its part of {where} is out of proportion")
            plan.must(covered >= leg.seconds - rounding, f"{where} is too quick")
            plan.must(covered <= leg.seconds + rounding or driven == least, f"{where} is too slow")


def waits_for_better_roads(plan, duty, wait, journey):
    """Leaving at the start of the wait, under the matrix then in force, would have taken longer."""
    if journey["kind"] != "TRAVEL":
        return False
    ends = journey["StartLatLon"], journey["EndLatLon"]
    then, now = (plan.roads.leg(duty.vehicle, *ends, action["start"]) for action in (wait, journey))
    if then is None or then == now:
        return False
    return then.metres is None or None in (then.seconds, now.seconds) or then.seconds > now.seconds
