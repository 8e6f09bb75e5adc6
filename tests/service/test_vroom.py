"""POST /vroom, as a client of vroom-express uses it."""

from unittest import mock

import pytest
import requests

from milkrun.schema import MilkrunError, RoutingFailed
from milkrun_aws.ending import end_with_error
from milkrun_aws.routes import vroom
from tests.vroom.drawn import draw
from tests.vroom.judge import judge

BODY = draw(10, 0, "usual")


def test_a_plan_comes_back_in_the_same_call(api):
    reply = requests.post(f"{api.base}/vroom", params={"api_key": api.key}, json=BODY, timeout=60)
    assert reply.status_code == 200 and judge(BODY, reply.json())[2] > 0
    assert requests.post(f"{api.base}/vroom", params={"api_key": "wrong"}, json=BODY, timeout=60).status_code == 401


@pytest.mark.parametrize(
    ("body", "status", "code"),
    [(b"{", 400, 2), ({"jobs": BODY["jobs"]}, 400, 2), (BODY | {"vehicles": [{}] * 2001}, 413, 4)],
    ids=["not JSON", "no vehicles", "too large"],
)
def test_refusals_have_its_codes(api, server, body, status, code):
    reply = api.call("POST", "/vroom", body)
    assert (reply.status_code, reply.json()["code"]) == (status, code) and reply.json()["error"]


def test_a_routing_failure_and_a_run_that_never_starts(api, server, monkeypatch):
    with mock.patch.object(
        server.launcher, "start", lambda run: end_with_error(server.backend, run, RoutingFailed("Down"))
    ):
        failed = api.call("POST", "/vroom", BODY)
    assert (failed.status_code, failed.json()) == (500, {"code": 3, "error": "Down"})
    monkeypatch.setattr(vroom, "SOLVE_SECONDS", 0)
    monkeypatch.setattr(vroom, "_STOPPING_SECONDS", 0)
    with mock.patch.object(
        server.launcher, "start", lambda run: end_with_error(server.backend, run, MilkrunError("", 409))
    ):
        late = api.call("POST", "/vroom", BODY)
    assert (late.status_code, late.json()["code"]) == (500, 1) and "had no plan" in late.json()["error"]


def test_a_long_search_is_stopped_and_gives_its_best_plan(api, server, monkeypatch):
    monkeypatch.setattr(vroom, "SOLVE_SECONDS", 2)
    monkeypatch.setattr(vroom, "_STOPPING_SECONDS", 100)
    body = draw(40, 1) | {"options": {"l": 3600}}
    assert judge(body, api.call("POST", "/vroom", body).json())[2] > 0
    assert (
        api.call("GET", f"/v2/{api.call('GET', '/v2/runs').json()['Runs'][0]['RequestId']}/request").json()[
            "TotalRunTime"
        ]
        == "20s"
    )
