"""Requests in VROOM's format, from the library and the command."""

from pathlib import Path

import polyline
import pytest

import milkrun as library
from milkrun.schema import InvalidRequest
from milkrun.vroom import is_vroom, read_vroom
from tests.schema.kit import request
from tests.travel.kit import GridRoads
from tests.vroom.drawn import FEATURES, draw
from tests.vroom.judge import judge

LINE = [[100 * abs(a - b) for b in range(4)] for a in range(4)]  # four places, 100 s apart


def body(*jobs, vehicles=({},), **keys):
    return {
        "vehicles": [{"id": n, "start_index": 0, "end_index": 0, **vehicle} for n, vehicle in enumerate(vehicles)],
        "jobs": [{"id": n, "location_index": n, **job} for n, job in enumerate(jobs or [{}], start=1)],
        "matrices": {"car": {"durations": LINE}},
        **keys,
    }


def solve(document, iterations=300, **options):
    translated = read_vroom(document)
    translated.request.maximum_iterations, translated.request.total_run_time = iterations, 60
    reply = translated.reply(library.solve(translated.request, threads=1, **options), 0)
    if "matrices" in document and not translated.is_plan_mode:
        judge(document, reply)
    return reply


def order(reply):
    return [[step["id"] for step in route["steps"] if "job" in step] for route in reply["routes"]]


@pytest.mark.parametrize("feature", FEATURES)
def test_every_reply_is_right(feature):
    for seed in range(3):
        reply = solve(draw(30, seed, feature))
        assert reply["summary"]["unassigned"] < 10 and "warnings" not in reply


def test_a_job_delivers_and_collects_at_once():
    jobs = [{"delivery": [1], "pickup": [9]}, {"delivery": [9], "pickup": [1]}]
    reply = solve(body(*jobs, vehicles=[{"capacity": [10], "max_tasks": 2, "end_index": 3}]))
    assert order(reply) == [[2, 1]] and [step["load"] for step in reply["routes"][0]["steps"]] == [
        [10],
        [2],
        [10],
        [10],
    ]


def test_priorities_add_up():
    jobs = [{"delivery": [size], "priority": priority} for size, priority in ((2, 5), (1, 3), (1, 3))]
    reply = solve(body(*jobs, vehicles=[{"capacity": [2]}]))
    assert (reply["summary"]["priority"], reply["unassigned"]) == (6, [{"type": "job", "id": 1, "location_index": 1}])


def test_a_route_starts_as_late_as_its_earliest_end_allows_and_may_last_for_days():
    noon = 1_799_064_000
    jobs = [{"time_windows": [[noon, noon + 50]]}, {"time_windows": [[noon + 5 * 86_400] * 2], "service": 50_000}]
    steps = solve(body(*jobs))["routes"][0]["steps"]
    assert [step["arrival"] - noon for step in steps] == [-50, 50, 150, 5 * 86_400 + 50_200]


def test_the_vehicle_that_is_quick_at_a_job_and_cheap_for_its_time_gets_it():
    job = {"service": 3600, "service_per_type": {"crane": 600}}
    vehicles = [{"costs": {"per_task_hour": 3600}}, {"type": "crane", "costs": {"per_task_hour": 7200}}]
    (route,) = solve(body(job, vehicles=vehicles))["routes"]
    assert (route["vehicle"], route["service"], route["cost"]) == (1, 600, 1400)


def test_steps_are_where_the_search_starts():
    steps = [{"type": "job", "id": number} for number in (2, 1, 3)]
    translated = read_vroom(body({"delivery": [1]}, {}, {}, vehicles=[{"capacity": [1], "steps": steps}]))
    stopped = library.solve(translated.request, threads=1, should_stop=lambda: True)
    assert order(translated.reply(stopped, 0)) == [[2, 1, 3]]


def test_plan_mode_names_what_a_route_breaks():
    steps = [
        {"type": "job", "id": 2},
        {"type": "break", "id": 1},
        {"type": "job", "id": 1},
        {"type": "delivery", "id": 1},
    ]
    breaks = [{"id": 1, "service": 10, "max_load": [0]}, {"id": 2}]
    limits = {"max_tasks": 2, "max_travel_time": 500, "time_window": [0, 9000]}
    jobs = [{"delivery": [3], "time_windows": [[0, 250]]}, {"skills": [4]}]
    shipment = {"pickup": {"id": 1, "location_index": 1}, "delivery": {"id": 1, "location_index": 3}}
    vehicle = {"capacity": [2], "steps": steps, "breaks": breaks, **limits}
    reply = library.solve(body(*jobs, vehicles=[vehicle], shipments=[shipment], options={"c": True}))
    assert [[v["cause"] for v in step["violations"]] for step in reply["routes"][0]["steps"]] == [
        ["load"],
        ["skills", "load"],
        ["max_load", "load"],
        ["delay"],
        ["precedence", "max_tasks"],
        ["max_travel_time"],
    ]
    assert {"cause": "missing_break"} in reply["summary"]["violations"] and reply["unassigned"][0]["type"] == "pickup"
    assert {"cause": "delay", "duration": 60} in reply["routes"][0]["violations"]


@pytest.mark.parametrize("plan_mode", [False, True])
def test_coordinates_go_by_the_roads_with_their_geometry(plan_mode):
    lunch = [{"id": 1, "service": 60, "time_windows": [[100, 100]]}]
    steps = [{"type": "break", "id": 1}, {"type": "job", "id": 1}]
    vehicles = [{"id": 1, "start": [-1, 52], "speed_factor": 2, "breaks": lunch, "steps": steps}]
    document = {
        "vehicles": vehicles,
        "jobs": [{"id": 1, "location": [-0.9, 51.9]}],
        "options": {"g": True, "c": plan_mode},
    }
    (route,) = solve(document, roads=GridRoads())["routes"]
    assert (route["distance"], route["duration"], route["steps"][-1]["location"]) == (20_000, 1000, [-0.9, 51.9])
    line = polyline.decode(route["geometry"])
    assert (line[0], line[-1]) == ((52, -1), (51.9, -0.9)) and (52, -0.9) in line


def test_estimates_and_unknown_keys_are_told_of():
    reply = solve(
        {"vehicles": [{"id": 1, "end": [-1, 52], "driver": "x"}], "jobs": [{"id": 1, "location": [-1, 52.1]}]}
    )
    assert '"vehicles[0].driver"' in reply["warnings"][0] and "estimated" in reply["warnings"][1]


REFUSALS = [
    (body({"service": -1}), "jobs[0].service is -1"),
    (body({"location_index": 4}), "jobs[0].location_index is 4"),
    (body({}, {"id": 1}), "jobs[1].id is 1"),
    (body({"pickup": [1]}), "jobs[0].pickup has 1 amounts"),
    (body({"time_windows": [[9, 5]]}), "jobs[0].time_windows[0]"),
    (body({"time_windows": [[0, 5], [10**9, 10**9]]}), "jobs[0].time_windows opens over 900 days"),
    (body(jobs=[]), "no task"),
    (body(vehicles=[{"start_index": None, "end_index": None}]), "vehicles[0] should have a start or an end"),
    (body(vehicles=[{"profile": "bike"}]), "vehicles[0].profile"),
    (body(vehicles=[{"max_distance": 5}]), "vehicles[0].max_distance needs matrices.car.distances"),
    (body(vehicles=[{"capacity": [5], "breaks": [{"id": 1, "max_load": [1]}]}]), "breaks[0].max_load"),
    (body(vehicles=[{"steps": [{"type": "job", "id": 9}]}]), "vehicles[0].steps[0].id is 9"),
    (body(options={"g": True}), "jobs[0].location is missing"),
    (body(matrices={"car": {"durations": LINE[:3]}}), "matrices.car.durations should be square"),
]


@pytest.mark.parametrize(("document", "words"), REFUSALS, ids=[words for _, words in REFUSALS])
def test_what_cannot_be_honoured_names_its_key(document, words):
    with pytest.raises(InvalidRequest) as caught:
        library.solve(document)
    assert words in caught.value.message


def test_a_v2_request_in_lower_case_is_not_taken_for_it():
    assert is_vroom(body()) and not is_vroom({key.lower(): value for key, value in request().items()})


def test_the_commands(milkrun):
    assert milkrun("validate", body()).document["Result"] == "OK"
    assert milkrun("convert", body(), "-o", "v2.json").status == milkrun("validate", "v2.json").status == 0
    solved = milkrun("solve", body(), "--iterations", 10, "--threads", 1, "--report", "plan.html")
    assert solved.document["summary"]["cost"] == 200 and Path("plan.html").exists()
    refused = milkrun("solve", body({"id": "one"}))
    assert (refused.status, refused.document["code"]) == (2, 2) and "jobs[0].id" in refused.document["error"]
