"""Checks and scores a plan from the instance alone."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from ..scenarios import Json
from .instances import BREAK, DAY, DRIVING, DUTY, HOUR, REST, STINT, WEEK, WORK, Instance


def route_of(actions: list[Json]) -> list[int]:
    calls = [action for action in actions if action["ActionType"] in ("DELIVER", "LOAD_UNLOAD", "CHARGE")]
    nodes = [0, *(int(call.get("Depot") or call["IdString"].split("/")[0]) for call in calls), 0]
    return [node for node, before in zip(nodes, [None, *nodes], strict=False) if node != before]


def score(instance: Instance, routes: list[list[int]]) -> float:
    """The benchmark's objective for routes from node 0 to node 0. ValueError if they break a rule."""
    clients = len(instance.demand) - 1
    served = [node for route in routes for node in route if 0 < node <= clients]
    if len(set(served)) < len(served) or (len(served) < clients and not instance.optional):
        raise ValueError(f"{len(served)} visits to {len(set(served))} of {clients} clients")
    if len(routes) > instance.fleet:
        raise ValueError("too many vehicles")
    durations = [drive(instance, route) for route in routes]
    if instance.prize is not None:
        return float(instance.prize[served].sum())
    unserved = 0 if instance.price is None else instance.price.sum() - instance.price[served].sum()
    return unserved + sum(durations if instance.curves else (instance.distance[r[:-1], r[1:]].sum() for r in routes))


def drive(instance: Instance, route: list[int]) -> float:
    """Checks a route's loads, range and windows. Returns its duration: from the best start, if speeds vary."""
    nodes, (opens, closes) = len(instance.demand), instance.windows[0]
    starts = now = np.arange(opens, closes if instance.curves else opens + 1, dtype=float)
    used = 0.0
    for position, (a, b) in enumerate(pairwise(route)):
        if a == 0:
            trip = [node for node in route[position : route.index(0, position + 1)] if node < nodes]
            if np.any(instance.demand[trip].sum(axis=0) > instance.capacity + 1e-6):
                raise ValueError("over capacity")
            if instance.release is not None:
                now = np.maximum(now, instance.release[trip].max())
            elif position and not (instance.battery or instance.hours):  # for those, it starts another route
                raise ValueError("a reload")
        used = instance.distance[a, b] + (used if 0 < a < nodes else 0)
        if instance.battery and used > instance.battery:
            raise ValueError(f"out of charge before {b}")
        now = instance.arrival(a, b, now)
        if b < nodes:
            in_time = now <= instance.windows[b, 1]
            if not in_time.any():
                raise ValueError(f"late at {b}")
            starts, now = starts[in_time], np.maximum(now[in_time], instance.windows[b, 0]) + instance.service[b]
    return float((now - starts).min())


def span(action: Json) -> tuple[int, int]:
    start, end = (int(np.dot([*map(int, action[key].split(":"))], [HOUR, 60, 1])) for key in ("StartTime", "EndTime"))
    begins = (action["Day"] - 1) * DAY + start
    return begins, begins + (end - start) % DAY


def check_hours(instance: Instance, actions: list[Json]) -> None:
    """Checks a tour's own timetable against the windows and the EU rules, without splits or extensions."""
    here = leg = stint = day = week = work = free = 0
    woke = None
    for action in (action for action in actions if action["ActionType"] in ("TRAVEL", "TRAVEL_PART", "DELIVER")):
        start, end = span(action)
        if woke is None or start - free >= REST:
            stint, day, woke = 0, 0, start
        elif start - free >= BREAK:
            stint = 0
        if action["ActionType"] == "DELIVER":
            node = int(action["IdString"])
            opens, closes = instance.windows[node]
            if leg < instance.duration[here, node] or not opens <= start <= closes or end - start < HOUR:
                raise ValueError(f"wrong times at {node}")
            here, leg = node, 0
        else:
            leg, stint, day, week = (total + end - start for total in (leg, stint, day, week))
        work += end - start
        if start < free or stint > STINT or day > DRIVING or end - woke > DUTY or week > WEEK or work > WORK:
            raise ValueError(f"drivers' hours broken after {here}")
        free = end
    if leg < instance.duration[here, 0] or free > instance.windows[0, 1]:
        raise ValueError("not home in time")
