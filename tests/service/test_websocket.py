import json
import struct

import pytest
import requests
from websocket import ABNF, WebSocketBadStatusException

from milkrun_aws.files import encode, new_result_file
from milkrun_aws.limits import FRAME_BYTES, MAX_WATCHERS, MESSAGE_BYTES
from milkrun_aws.stored_messages import for_socket, store_message
from tests.service.kit import ENDLESS, TINY, Api, intercepting, schedules, until


def finish(api, run, **options):
    store_message(api.files, name := new_result_file(run.id), message := schedules(run.id, **options))
    api.runs.finish(run.id, name, 200)
    return message


def test_run_attach_and_terminate(api, stranger):
    owner = api.socket("rUn", {**ENDLESS, "OutputInterval": "600s", "EarlyOutputTime": "1s"})
    accepted = owner.next()
    named = accepted["Data"]
    request_id = named["RequestId"]
    assert accepted["Result"] == "OK" and owner.next()["Result"] == "NOTE"
    early = owner.next("SCHEDULES")
    assert early["Finished"] is False

    watchers = [api.attach(request_id) for _ in range(2)]
    owner.raw.close()
    for watcher in watchers:
        assert watcher.next()["Result"] == "OK" and watcher.next() == early
        assert watcher.next("STATS")["Data"]["BestCostSolution"] > 0
    until(lambda: len(api.runs.get(request_id).watchers) == 2)  # the one that has gone is forgotten

    for command in ("Attach", "Terminate"):
        assert stranger.socket(command, named).next()["Data"]["Code"] == 404
    assert api.socket("Terminate", named).next()["Result"] == "OK"
    for watcher in watchers:
        heard = watcher.rest()
        assert heard[-1] == api.end(request_id)
        assert all(message["ScheduleId"] == request_id and message["TimestampUnix"] for message in heard)
    assert api.socket("Attach", named).rest()[1:] == [heard[-1]]
    assert api.socket("Terminate", named).next()["Data"]["Code"] == 404


def test_a_run_that_ends_as_a_client_attaches_still_sends_its_result(api, stack):
    run = api.record()
    with intercepting(stack, "WebSocketFunction", "#Watchers = ", lambda: finish(api, run)) as hits:
        heard = api.socket("Attach", {"RequestId": run.id}).rest()
    assert hits and [message["Result"] for message in heard] == ["OK", "NOTE", "SCHEDULES"]


def test_a_large_plan_keeps_its_objectives_and_gives_a_url(api):
    run = api.record()
    whole = finish(api, run, padding=MESSAGE_BYTES)
    last = api.socket("Attach", {"RequestId": run.id}).rest()[-1]
    assert last["Finished"] and last["Data"]["SolutionSet"] == [{"Objectives": {"Cost": 1.0}}]
    assert requests.get(last["Data"]["Url"], timeout=30).json() == whole


def test_any_message_can_be_cut_to_fit():
    error = {"Result": "ERROR", "Data": {"Message": "é" * 200_000, "Code": 400, "Errors": [{"Path": "x" * 5000}] * 100}}
    short = for_socket(error)
    assert len(short) <= MESSAGE_BYTES < len(encode(error))
    assert json.loads(short)["Data"]["Code"] == 400 and json.loads(short)["Data"]["Errors"]


def test_a_run_takes_only_so_many_watchers(api, server):
    run = api.record()
    for number in range(MAX_WATCHERS):
        api.runs.add_watcher(run.id, str(number))
    assert api.socket("Attach", {"RequestId": run.id}).rest()[-1]["Data"]["Code"] == 429


def test_errors_leave_the_socket_open(api):
    socket = api.socket("foo", {})
    unknown = socket.next()["Data"]
    assert unknown["Code"] == unknown["code"] == 400 and "FOO" in unknown["message"]
    for text in ("not json", "[]", "{}", '{"Command": 1}', '{"Command": "Attach"}', '{"Command": "Run"}'):
        socket.raw.send(text)
        assert socket.next()["Data"]["Code"] == 400
    socket.send("Run", {**TINY, "Drivers": [{**TINY["Drivers"][0], "CostPerDay": "kj"}]})
    assert "CostPerDay" in socket.next()["Data"]["Message"]
    socket.send("Attach", {"RequestId": {"a": 1}})
    assert socket.next()["Data"]["Code"] == 404


def test_a_wrong_key_cannot_connect(service):
    with pytest.raises(WebSocketBadStatusException) as refusal:
        Api(service, "wrong").socket()
    assert refusal.value.status_code == 401


@pytest.mark.parametrize(
    ("frames", "size", "closes"), [(1, FRAME_BYTES + 1, True), (4, FRAME_BYTES, False), (5, 30_000, True)]
)
def test_the_socket_has_the_size_limits_of_aws(api, frames, size, closes):
    raw = api.socket().raw
    for number in range(frames):
        kind = ABNF.OPCODE_CONT if number else ABNF.OPCODE_TEXT
        raw.send_frame(ABNF.create_frame(" " * size, kind, fin=int(number == frames - 1)))
    answer = raw.recv_frame()
    assert (answer.opcode == ABNF.OPCODE_CLOSE) == closes
    assert answer.data[:2] == (struct.pack("!H", 1009) if closes else b'{"')
