import gzip
import json
import re
import secrets
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from milkrun.schema import MilkrunError
from milkrun_aws.ending import end_with_error
from milkrun_aws.files import interim_file, new_result_file, request_file
from milkrun_aws.idempotency import Once
from milkrun_aws.limits import REPLY_BYTES, VALIDATE_BYTES
from milkrun_aws.replies import Runs
from milkrun_aws.run_queue import RunQueue
from milkrun_aws.saved_plans import SavedPlan
from milkrun_aws.sizing import Size
from milkrun_aws.stored_messages import store_message
from tests.checker import faults
from tests.service.kit import BRIEF, TINY, Api, schedules, until

V1 = {
    "Depots": [{"Latitude": 53.96, "Longitude": -1.08, "Tag": "yard"}],
    "Drivers": [{"Tag": "sam"}],
    "Requests": [{"Latitude": 53.99, "Longitude": -1.1, "Tag": "order"}],
    "Vehicles": [{"Depot": "yard", "Driver": "sam", "Tag": "van"}],
}


def code_of(reply):
    assert (reply.json()["Result"], reply.json()["Data"]["Code"]) == ("ERROR", reply.status_code)
    return reply.status_code


def test_a_request_is_planned_and_only_its_key_sees_it(api, stranger, service):
    request_id = api.start({**TINY, "Colour": "red"})
    result = api.end(request_id)

    assert (result["Result"], result["ScheduleId"], result["Finished"]) == ("SCHEDULES", request_id, True)
    assert not faults(TINY, result)
    assert any("Colour" in warning for warning in result["Data"]["Warnings"])
    assert api.call("GET", f"/v2/{request_id}").json() == result
    assert code_of(stranger.get(request_id)) == code_of(api.stop(request_id)) == 404

    until(lambda: "RunsFinished" in service.log_text())
    lines = [json.loads(line) for line in service.log_text().splitlines() if request_id in line]
    assert {"The run started", "The run ended"} <= {line.get("message") for line in lines}
    assert any("RunsFinished" in line for line in lines)


@pytest.mark.parametrize(("body", "tasks"), [(TINY, 0), (BRIEF, 1)])
def test_only_a_run_that_is_not_quick_launches_a_task(api, stack, body, tasks):
    calls = len(stack.roles.allowed)
    request_id = api.start(body)
    assert not faults(body, api.end(request_id)) and api.execution_status(request_id) == "SUCCEEDED"
    assert [action for _, action, _ in stack.roles.allowed[calls:]].count("ecs:RunTask") == tasks


def test_solve_answers_in_one_call(api):
    reply = api.call("POST", "/v2/solve", TINY)
    assert reply.status_code == 200 and not faults(TINY, reply.json())
    assert api.get(reply.json()["ScheduleId"]).json() == reply.json()


def test_solve_gives_the_latest_message_when_its_wait_is_over(api, server, monkeypatch):
    monkeypatch.setattr("milkrun_aws.routes.runs.SOLVE_SECONDS", 0)
    reply = api.call("POST", "/v2/solve", BRIEF)
    assert reply.status_code == 202 and api.end(reply.json()["ScheduleId"])


def test_runs_are_listed_newest_first_in_pages(service, stranger):
    api, size = Api.of_new_key(service), Size(workers=1, vcpus=1, memory_gb=2, timeout_seconds=60)
    runs = [api.runs.new(secrets.token_hex(32), api.owner, size) for _ in range(6)]
    runs[0].expires_at = 1
    for run in runs:
        api.runs.create(run)
    api.runs.admit(runs[2].id, 0)
    api.runs.finish(runs[3].id, "nowhere", 200)
    api.runs.finish(runs[4].id, "nowhere", 424)

    first = api.call("GET", "/v2/runs", params={"limit": 3}).json()
    last = api.call("GET", "/v2/runs", params={"limit": 3, "Next": first["Next"]}).json()
    listed = Runs.model_validate(first).runs + Runs.model_validate(last).runs
    assert [run.request_id for run in listed] == [run.id for run in runs[:0:-1]] and last["Next"] is None
    assert [run.status for run in listed] == ["Waiting", "Failed", "Finished", "Running", "Waiting"]
    assert runs[1].id not in stranger.call("GET", "/v2/runs").text
    for query in ({"limit": 0}, {"limit": "many"}, {"next": "x"}):
        assert code_of(api.call("GET", "/v2/runs", params=query)) == 400


def test_a_runs_request_comes_back_as_json_or_behind_a_303(api, stranger):
    run = api.record()
    api.files.write(request_file(run.id), json.dumps({"Command": "Run", "Data": TINY}).encode("utf-16"))
    assert api.call("GET", f"/v2/{run.id}/request").json() == TINY
    assert code_of(stranger.call("GET", f"/v2/{run.id}/request")) == 404
    api.files.write(request_file(run.id), json.dumps(TINY).ljust(REPLY_BYTES + 1).encode())
    reply = api.call("GET", f"/v2/{run.id}/request")
    assert [each.status_code for each in reply.history] == [303] and reply.json() == TINY


def test_calls_with_one_idempotency_key_start_one_run(service):
    api, once = Api.of_new_key(service, max_runs=1), {"headers": {"Idempotency-Key": "order 17"}}
    assert code_of(api.call("POST", "/v2", {**TINY, "NumDays": "x"}, **once)) == 400
    with ThreadPoolExecutor(4) as pool:
        (request_id,) = {
            r.json()["RequestId"] for r in pool.map(lambda _: api.call("POST", "/v2", TINY, **once), "1234")
        }
    assert api.call("POST", "/v2/solve", TINY, **once).json() == api.end(request_id)
    assert code_of(api.call("POST", "/v2", BRIEF, **once)) == 409
    assert len(api.call("GET", "/v2/runs").json()["Runs"]) == 1
    assert code_of(api.call("POST", "/v2", TINY, headers={"Idempotency-Key": "x" * 256})) == 400


def test_a_call_is_not_refused_for_the_place_that_its_twin_has_just_taken(server, monkeypatch):
    api, body, claimed = Api.of_new_key(server, max_runs=1), json.dumps(TINY).encode(), []

    def let_the_twin_overtake(backend, caller):
        claimed.append(Once(backend, caller.key_id, "run", "order 17", body).claim())
        RunQueue(backend).reserve(caller, claimed[0])

    monkeypatch.setattr("milkrun_aws.submission.refuse_if_out_of_time", let_the_twin_overtake)
    reply = api.call("POST", "/v2", body, headers={"Idempotency-Key": "order 17"}).json()
    assert [reply.get("RequestId")] == claimed, reply
    api.end(claimed[0])


def test_health_needs_no_key(api):
    assert requests.get(f"{api.base}/health", timeout=30).json()["Result"] == "OK"


@pytest.mark.parametrize("path", ["", "/", "/v2", "/v2/validate", "/v1tov2"])
@pytest.mark.parametrize("body", [b"", b"{", b"[]", b"{}", b"\xff\xfe\x00"])
def test_a_bad_body_is_a_400(api, server, path, body):
    assert code_of(api.call("POST", path, body)) == 400


@pytest.mark.parametrize(
    ("method", "path"),
    [("GET", "/" + "0" * 64), ("GET", "/queue"), ("GET", "/" + "f" * 3000), ("PUT", "/v2"), ("GET", "/a/b/c")],
)
def test_what_is_not_there_is_a_404(api, method, path):
    assert code_of(api.call(method, path)) == 404


def test_a_path_outside_the_api_is_a_404_in_the_same_shape(service):
    assert code_of(requests.get(f"{service.url}/elsewhere", timeout=30)) == 404


def test_validation_gives_the_warnings_of_the_request_and_of_the_service(api):
    reply = api.call("POST", "/v2/validate", {**TINY, "Colour": 1, "Workers": 50, "PriorRequestID": "0" * 64})
    warnings = " ".join(reply.json()["Data"]["Warnings"])
    assert reply.json()["Result"] == "OK"
    assert "Colour" in warnings and "at most 2" in warnings and "expired" in warnings


def test_v1_is_converted(api):
    converted = api.call("POST", "/v1tov2", V1).json()
    assert converted["Jobs"][0]["IdString"] == "order"
    assert api.call("POST", "/v2/validate", converted).status_code == 200


def test_utf16_and_gzip_bodies_are_read(api):
    text, packed = json.dumps(TINY), {"Content-Encoding": "gzip"}
    assert api.call("POST", "/v2/validate", text.encode("utf-16")).status_code == 200
    assert api.call("POST", "/v2/validate", gzip.compress(text.encode()), headers=packed).status_code == 200
    assert code_of(api.call("POST", "/v2/validate", b"not gzip", headers=packed)) == 400


@pytest.mark.parametrize(("accepted", "encoding"), [("gzip, br", "gzip"), ("identity", None), ("gzip;q=0", None)])
def test_a_reply_is_compressed_only_for_a_client_that_accepts_it(api, accepted, encoding):
    reply = api.call("GET", "/openapi.json", headers={"Accept-Encoding": accepted})
    assert reply.headers.get("Content-Encoding") == encoding and reply.json()["openapi"]


def test_the_gateway_has_the_size_limits_of_aws(api):
    def padded(size):
        return json.dumps(TINY).encode().ljust(size)

    assert api.call("POST", "/v2/validate", padded(4_500_000)).status_code == 200
    for size in (5_000_000, 11 * 2**20):
        assert api.call("POST", "/v2/validate", padded(size)).status_code == 413
    packed = gzip.compress(padded(11 * 2**20))
    assert api.call("POST", "/v2/validate", packed, headers={"Content-Encoding": "gzip"}).status_code == 413


def test_a_browser_may_call_from_another_origin(api):
    for path in ("", "/v2/validate"):
        preflight = requests.options(api.base + path, timeout=30)
        assert preflight.status_code == 204 and "X-Api-Key" in preflight.headers["Access-Control-Allow-Headers"]
    for reply in (preflight, api.get("0" * 64), requests.get(api.base + "/openapi.json", timeout=30)):
        assert reply.headers["Access-Control-Allow-Origin"] == "*"


def test_an_upload_belongs_to_its_key(api, stranger):
    upload = api.upload(json.dumps(TINY))
    assert api.call("POST", "/v2/validate", upload).status_code == 200
    assert code_of(stranger.call("POST", "/v2", upload)) == 404
    assert code_of(api.call("POST", "/v2", {**upload, "TotalRunTime": 5})) == 400
    never_put = api.call("POST", "/v2/uploads").json()["UploadId"]
    for upload_id in (never_put, "../x", 7, ["a"]):
        assert code_of(api.call("POST", "/v2", {"UploadId": upload_id})) == 404


def test_a_presigned_url_works_only_as_it_was_signed(api):
    upload = api.call("POST", "/v2/uploads").json()
    url = upload["Url"]
    assert requests.get(url, timeout=30).status_code == 403
    for changed in (
        url.replace(upload["UploadId"], "0" * 64),
        url.split("?")[0],
        re.sub("(?i)expires=", r"\g<0>9", url),
    ):
        assert requests.put(changed, b"{}", timeout=30).status_code == 403


def test_the_size_of_an_upload_is_signed(api):
    url = api.call("POST", "/v2/uploads", {"Bytes": 2}).json()["Url"]
    assert [requests.put(url, content, timeout=30).status_code for content in (b"{ }", b"{}")] == [403, 200]
    for size in (0, "2", 2.5, 2**30):
        assert code_of(api.call("POST", "/v2/uploads", {"Bytes": size})) == 400


def test_the_task_validates_an_upload_too_large_for_a_function(api):
    good, bad = (api.upload(json.dumps(body).ljust(VALIDATE_BYTES + 1)) for body in (TINY, {**TINY, "NumDays": "x"}))
    assert code_of(api.call("POST", "/v2/validate", good)) == 413
    good_run, bad_run = api.start(good), api.start(bad)
    assert "NumDays" in api.end(bad_run, 400)["Data"]["Message"]
    assert not faults(TINY, api.end(good_run))


def test_only_a_result_is_redirected_when_it_is_too_large(api, service):
    run = api.record()
    whole = schedules(run.id, padding=REPLY_BYTES, finished=False)
    store_message(api.files, interim_file(run.id), whole)
    api.runs.record_plan(run.id, "[0]")
    interim = api.get(run.id)
    assert interim.status_code == 202 and interim.json()["Data"]["SolutionSet"] == [{"Objectives": {"Cost": 1.0}}]
    assert requests.get(interim.json()["Data"]["Url"], timeout=30).json() == whole

    store_message(api.files, name := new_result_file(run.id), whole := schedules(run.id, padding=REPLY_BYTES))
    api.runs.finish(run.id, name, 200)
    result = api.get(run.id)
    assert [reply.status_code for reply in (*result.history, result)] == [303, 200] and result.json() == whole

    failed = api.record()
    end_with_error(service.backend, failed, MilkrunError("It broke"), SavedPlan(whole, [0], 0))
    error = api.get(failed.id)
    assert code_of(error) == 500
    assert requests.get(error.json()["Data"]["Url"], timeout=30).json()["Data"]["SolutionSet"][0]["Schedule"]


def test_the_largest_result_that_is_not_redirected_fits_lambda(api, stack):
    run = api.record()
    store_message(api.files, name := new_result_file(run.id), schedules(run.id, padding=REPLY_BYTES - 400))
    api.runs.finish(run.id, name, 200)
    reply = api.call("GET", f"/{run.id}", headers={"Accept-Encoding": "identity"})
    assert reply.status_code == 200 and not reply.history


def test_an_expired_run_is_a_404_though_it_is_still_stored(api):
    run = api.record(expires_at=int(time.time()) - 1)
    assert code_of(api.get(run.id)) == code_of(api.stop(run.id)) == 404
    assert api.socket("Attach", {"RequestId": run.id}).next()["Data"]["Code"] == 404


def test_a_run_that_nothing_ever_ended_is_a_500_after_its_deadline(api):
    run = api.record(deadline=int(time.time()) - 1)
    assert (code_of(api.get(run.id)), code_of(api.stop(run.id))) == (500, 404)
