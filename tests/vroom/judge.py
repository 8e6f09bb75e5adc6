"""Checks a reply in VROOM's format against its request with custom matrices. It shares no code with Milkrun."""

import math
from itertools import pairwise

ALWAYS = [[0, math.inf]]


def judge(body, reply):
    """The priority left, the tasks left and the cost, all worked out again."""
    assert reply["code"] == 0, reply.get("error")
    tasks = {("job", job["id"]): job for job in body.get("jobs", [])}
    for shipment in body.get("shipments", []):
        tasks |= {(way, shipment[way]["id"]): shipment | shipment[way] for way in ("pickup", "delivery")}
    left, vehicles = (
        [(task["type"], task["id"]) for task in reply["unassigned"]],
        {v["id"]: v for v in body["vehicles"]},
    )
    served = [(step["type"], step.get("id")) for route in reply["routes"] for step in route["steps"]]
    assert sorted(left + [name for name in served if name in tasks]) == sorted(tasks), "not each planned or left once"
    cost = sum(_cost(body, vehicles[route["vehicle"]], route, tasks) for route in reply["routes"])
    assert reply["summary"]["unassigned"] == len(left) and not reply["summary"]["violations"]
    assert abs(reply["summary"]["cost"] - sum(route["cost"] for route in reply["routes"])) <= len(reply["routes"])
    return sum(tasks[name].get("priority", 0) for name in left if name[0] != "delivery"), len(left), round(cost)


def _cost(body, vehicle, route, tasks):
    steps, matrices = route["steps"], body["matrices"][vehicle.get("profile", "car")]
    names = [(step["type"], step["id"]) for step in steps if step["type"] in ("job", "pickup", "delivery")]
    places = [vehicle.get("start_index"), *(tasks[name]["location_index"] for name in names), vehicle.get("end_index")]
    legs = [(a, b) for a, b in pairwise(places) if None not in (a, b)]
    total = {key: sum(rows[a][b] for a, b in legs) for key, rows in matrices.items()}
    seconds, metres = total["durations"] * round(100 / vehicle.get("speed_factor", 1)) / 100, total.get("distances", 0)
    rounding = len(legs) * ("speed_factor" in vehicle)
    assert abs(route["duration"] - seconds) <= rounding and route.get("distance", 0) == metres, "wrong totals"
    for key, used in (("max_tasks", len(names)), ("max_travel_time", route["duration"]), ("max_distance", metres)):
        assert used <= vehicle.get(key, math.inf), f"past {key}"
    _check_times(vehicle, steps, tasks, matrices["durations"])
    _check_loads(vehicle, steps, names, tasks)
    prices, work = vehicle.get("costs", {}), sum(step["setup"] + step["service"] for step in steps)
    cost = prices.get("fixed", 0) + total.get("costs", seconds * prices.get("per_hour", 3600) / 3600)
    cost += prices.get("per_km", 0) * metres / 1000 + prices.get("per_task_hour", 0) * work / 3600
    assert abs(route["cost"] - cost) <= 1 + rounding, "wrong cost"
    return cost


def _check_times(vehicle, steps, tasks, durations):
    breaks = {("break", each["id"]): each for each in vehicle.get("breaks", [])}
    opens, closes = vehicle.get("time_window", ALWAYS[0])
    assert opens <= steps[0]["arrival"] and steps[-1]["arrival"] <= closes, "outside the vehicle's hours"
    assert sorted(("break", s["id"]) for s in steps if s["type"] == "break") == sorted(breaks), "a break is missing"
    here, free, driven, at_last_stop = vehicle.get("start_index"), steps[0]["arrival"], 0, 0
    pace, kind = round(100 / vehicle.get("speed_factor", 1)) / 100, vehicle.get("type")
    for step in steps:
        name = step["type"], step.get("id")
        task = tasks.get(name) or breaks.get(name, {})
        there = task.get("location_index", vehicle.get("end_index") if step["type"] == "end" else None)
        assert step["arrival"] == free + step["duration"] - driven and step["duration"] >= driven, "wrong arrival"
        if there is not None:
            leg = 0 if here is None else durations[here][there] * pace
            assert abs(step["duration"] - at_last_stop - leg) <= 2 * (pace != 1), "wrong journey"
            at_last_stop = step["duration"]
        begin = step["arrival"] + step["waiting_time"]
        assert any(a <= begin <= b for a, b in task.get("time_windows", ALWAYS)), "outside a window"
        setup, service = (task.get(f"{key}_per_type", {}).get(kind, task.get(key, 0)) for key in ("setup", "service"))
        assert (step["setup"], step["service"]) == (setup * (there != here), service), "wrong work"
        assert set(task.get("skills", [])) <= set(vehicle.get("skills", [])), "a skill is missing"
        here, free, driven = here if there is None else there, begin + step["setup"] + service, step["duration"]


def _check_loads(vehicle, steps, names, tasks):
    for position, (kind, number) in enumerate(names):
        if kind != "job":
            other = "delivery" if kind == "pickup" else "pickup"
            around = names[position:] if kind == "pickup" else names[:position]
            assert (other, tasks[kind, number][other]["id"]) in around, "a shipment is broken"
    nothing = [0] * len(vehicle.get("capacity", []))
    load = [sum(tasks[n].get("delivery", nothing)[q] for n in names if n[0] == "job") for q in range(len(nothing))]
    for step in steps if nothing else ():
        task = tasks.get((step["type"], step.get("id")), {})
        keys = {"job": ("pickup", "delivery"), "pickup": ("amount", ""), "delivery": ("", "amount")}
        on, off = (task.get(key, nothing) for key in keys.get(step["type"], ("", "")))
        load = [aboard + more - less for aboard, more, less in zip(load, on, off, strict=True)]
        assert step["load"] == load and all(map(int.__le__, load, vehicle["capacity"])), "wrong load"
