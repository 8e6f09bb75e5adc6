"""The client and `milkrun submit`, against `milkrun serve`."""

import json
import logging
import os
import signal
import subprocess
import sys
from contextlib import closing

import pytest

from benchmarks import scenarios
from milkrun.client import Client, ServiceError
from milkrun.client.rest import LARGEST_POST
from milkrun_cli.main import main
from tests.client.relay import Relay
from tests.service.local import KEY, OTHER_KEY, shared_server


@pytest.fixture
def url():
    return shared_server().url


def endless():
    pace = {"StatisticsInterval": "1s", "EarlyOutputTime": "1s", "OutputInterval": "1s"}
    return scenarios.make("grocery", 30, 1, 120) | pace | {"ContinueWithoutImprovementTime": "120s"}


def jobs_in(plan):
    solution = plan["Data"]["SolutionSet"][0]
    planned = [action["JobId"] for shift in solution["Schedule"] for action in shift["Actions"] if "JobId" in action]
    return sorted(planned + solution["UnplannedJobs"])


def ids_of(request):
    return sorted(job["IdString"] for job in request["Jobs"])


def test_a_run_is_followed_through_a_dropped_socket_then_cancelled(url, caplog):
    caplog.set_level(logging.DEBUG)
    request, heard = endless(), []
    with closing(Relay(url)) as relay:
        client = Client(url, KEY, websocket_url=relay.url)
        request_id = client.submit(request)

        def hear(message):
            heard.append((relay.connections, message["Result"]))
            if heard[-1] == (1, "STATS"):
                relay.cut()

        def is_back():
            return {(2, "STATS"), (2, "SCHEDULES")} <= set(heard)

        plan = client.attach(request_id, on_progress=hear, should_stop=is_back)
    assert is_back()
    assert jobs_in(plan) == ids_of(request)

    client = Client(url, KEY)
    assert client.cancel(request_id) is False
    assert client.fetch(request_id)["Data"] == plan["Data"]
    assert [message["Data"] for message in client.stream(request_id)] == [plan["Data"]]
    with pytest.raises(ServiceError) as refusal:
        Client(url, OTHER_KEY).attach(request_id)
    assert refusal.value.code == 404
    assert not [record for record in caplog.records if KEY in record.getMessage() and record.threadName == "MainThread"]


def test_ten_thousand_jobs_go_up_and_come_back_whole(url):
    request = scenarios.make("grocery", 10_000, 1, 1) | {"OutputOnboard": True, "FinalOutputChoice": "BestCost"}
    text = json.dumps(request, indent=2)
    assert len(text) > LARGEST_POST
    client = Client(url, KEY)
    plan = client.solve(text)
    assert jobs_in(plan) == ids_of(request)
    assert len(json.dumps(plan)) > 6 * 2**20  # more than Lambda can return, so the fetch is redirected
    assert client.fetch(plan["ScheduleId"])["Data"] == plan["Data"]


def test_refusals_carry_the_services_own_words(url):
    request = endless() | {"Colour": "red"}
    assert any("Colour" in warning for warning in Client(url, KEY).validate(request))
    request["Jobs"][3]["Priority"] = "high"
    with pytest.raises(ServiceError, match="Priority") as refusal:
        Client(url, KEY).solve(request)
    assert refusal.value.document()["Data"]["Errors"][0]["Path"] == "Jobs[3].Priority"
    with pytest.raises(ServiceError) as refusal:
        Client(url, "not-the-key").attach("0" * 64)
    assert refusal.value.code in (401, 403)


def test_ctrl_c_ends_submit_with_the_best_plan(url, tmp_path):
    (tmp_path / "request.json").write_text(json.dumps(endless()))
    command = [sys.executable, "-c", "import sys, milkrun_cli.main as m; sys.exit(m.main())", "submit", "request.json"]
    command += ["--url", url, "-o", "plan.json", "--report", "plan.html", "-v"]
    environment = os.environ | {"MILKRUN_API_KEY": KEY}
    with subprocess.Popen(command, cwd=tmp_path, env=environment, stderr=subprocess.PIPE, text=True) as submit:
        assert any("best cost" in line for line in submit.stderr)
        submit.send_signal(signal.SIGINT)
        assert "Unplanned" in submit.stderr.read()
    assert submit.returncode == 0
    assert jobs_in(json.loads((tmp_path / "plan.json").read_text())) == ids_of(endless())
    assert ids_of(endless())[0] in (tmp_path / "plan.html").read_text("utf-8")


def test_a_detached_run_is_taken_up_by_its_id(url, tmp_path, monkeypatch, capfd):
    def submit(*words):
        assert main(["submit", *words]) == 0
        return capfd.readouterr().out

    monkeypatch.setenv("MILKRUN_URL", url)
    monkeypatch.setenv("MILKRUN_API_KEY", KEY)
    (tmp_path / "request.json").write_text(json.dumps(endless()))
    request_id = submit(str(tmp_path / "request.json"), "--detach").strip()
    next(message for message in Client().stream(request_id) if message["Result"] == "SCHEDULES")
    assert not json.loads(submit("--fetch", request_id)).get("Finished")
    plan = json.loads(submit("--cancel", request_id))
    assert plan["Finished"]
    assert json.loads(submit("--attach", request_id))["Data"] == plan["Data"]


def test_a_quick_solve_is_listed_with_its_request_and_is_not_run_twice(url):
    client, request = Client(url, KEY), scenarios.make("grocery", 3, 1, 10)
    assert client.health()["Result"] == "OK"
    plan = client.solve(request, idempotency_key="quick")
    assert jobs_in(plan) == ids_of(request) and client.submit(request, idempotency_key="quick") == plan["ScheduleId"]
    newest = next(client.runs())
    assert (newest["RequestId"], newest["Status"], newest["JobsNumber"]) == (plan["ScheduleId"], "Finished", 3)
    assert client.request(plan["ScheduleId"]) == request
