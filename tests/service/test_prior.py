"""PriorRequestID and CacheMatrices, with the task asking a routing service on loopback."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from unittest import mock
from urllib.parse import parse_qs, unquote

import polyline
import pytest

from milkrun.schema import read_request
from milkrun_aws.prior import prior_plans, prior_run
from tests.service.kit import BRIEF, TINY, Api, best_rank, intercepting
from tests.travel.kit import body, grid_legs, scattered


class GridOsrm(BaseHTTPRequestHandler):
    def do_GET(self):
        path, _, query = self.path.partition("?")
        options = parse_qs(query)
        places = polyline.decode(unquote(path.split("/")[-1])[len("polyline6(") : -1], 6)
        sources, targets = (
            [places[int(n)] for n in options[side][0].split(";")] if side in options else places
            for side in ("sources", "destinations")
        )
        legs, on_road = grid_legs(sources, targets), [{"distance": 0}]
        self.server.cells += len(sources) * len(targets) if "annotations" in options else 0
        reply = {"code": "Ok", "distances": legs[..., 0].tolist(), "durations": legs[..., 1].tolist()}
        self.send_response(self.server.status)
        self.end_headers()
        reply |= {"sources": on_road * len(sources), "destinations": on_road * len(targets)}
        self.wfile.write(json.dumps(reply).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def roads(stack):
    with ThreadingHTTPServer(("127.0.0.1", 0), GridOsrm) as server:
        server.cells, server.status = 0, 200
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}"
        with mock.patch.dict(stack.tasks.environment, MILKRUN_ROADS="osrm", MILKRUN_ROADS_URL=url):
            yield server
        server.shutdown()


def test_a_later_run_of_the_same_key_reuses_the_plan_and_the_matrix(api, stranger, stack, roads):
    request = body(scattered(60, degrees=0.05), job={"FixedVisitDuration": 60}, TotalRunTime=600)
    request["ContinueWithoutImprovementTime"] = 1
    first = api.start({**request, "CacheMatrices": True})
    result = api.end(first)
    assert roads.cells >= 60 * 60

    # Stopped as its search begins, it has only the earlier plan to be as good as.
    roads.cells, again, named = 0, {**request, "PriorRequestID": first, "ContinueWithoutImprovementTime": 600}, []

    def stop():
        api.stop(named[0])
        threading.Event().wait(1.5)

    with intercepting(stack, "TaskRole", "#SearchStarted", stop):
        named.append(api.start(again))
        second = api.end(named[0])
    assert roads.cells == 0 and best_rank(second, request) <= best_rank(result, request)
    assert not any("PriorRequestID" in warning for warning in second["Data"]["Warnings"])
    assert not api.files.versions(f"runs/{named[0]}/matrices/")

    theirs = stranger.end(stranger.start({**again, "ContinueWithoutImprovementTime": 1}))
    assert roads.cells >= 60 * 60
    assert any("not a request of this key" in warning for warning in theirs["Data"]["Warnings"])


def test_a_routing_service_that_fails_is_a_424_with_no_retry(api, stack, roads):
    roads.status = 403
    with intercepting(stack, "StateMachine", "RunTask", lambda: None) as launches:
        heard = api.socket("Run", BRIEF).rest()
        assert api.execution_status(heard[-1]["ScheduleId"]) == "SUCCEEDED"
    assert heard[-1] == api.end(heard[-1]["ScheduleId"], 424) and len(launches) == 1


def test_a_key_is_refused_the_cells_that_it_has_not_left(stack, roads):
    api = Api.of_new_key(stack, road_cells=300)
    api.end(api.start(BRIEF))
    asked = roads.cells
    assert "300 for the day" in api.end(api.start(BRIEF), 424)["Data"]["Message"]
    assert 150 < asked == roads.cells <= 300


def test_an_expired_run_or_one_with_no_plan_is_a_warning(api, stack):
    expired, planless = api.record(expires_at=1), api.record()
    found, (warning,) = prior_run(stack.backend, read_request({**TINY, "PriorRequestID": expired.id}), expired.owner)
    assert found is None and "expired" in warning
    plans, (warning,) = prior_plans(api.files, read_request({**TINY, "PriorRequestID": planless.id}), planless)
    assert plans is None and "no plan" in warning
