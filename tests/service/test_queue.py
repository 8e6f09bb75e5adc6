"""The queue, the cap on a key's runs, and the daily allowances."""

import dataclasses
import json
import secrets
import time
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import pytest

from milkrun.schema import MilkrunError
from milkrun_aws import submission
from milkrun_aws.allowances import Account, Allowance
from milkrun_aws.keys import Caller
from milkrun_aws.launches import conclude, workers_to_start
from milkrun_aws.limits import VALIDATE_BYTES
from milkrun_aws.run_queue import RunQueue
from milkrun_aws.runs import RunStore
from milkrun_aws.task.meter import OUT_OF_ALLOWANCE
from tests.checker import faults
from tests.service.kit import ENDLESS, TINY, Api


class Bench:
    """A queue of its own on a real backend, with six vCPUs and solvers that end when they are told to."""

    def __init__(self, service):
        own = {"queue": secrets.token_hex(8), "fargate_quota": 6}
        self.backend = dataclasses.replace(
            service.backend, settings=service.backend.settings.model_copy(update=own), launcher=self
        )
        self.runs, self.queue, self.started = RunStore(self.backend), RunQueue(self.backend), []

    def room(self, quick):
        return 1 if quick else 6

    def need(self, size):
        return 1 if size.quick else size.workers * size.vcpus

    def start(self, run):
        self.started.append(run.id)

    def caller(self, key, cap=100):
        return Caller(key_id=key + self.backend.settings.queue, max_runs=cap, allowance=Allowance())

    def submit(self, key, body=ENDLESS, cap=100):
        return submission.start_run(self.backend, self.caller(key, cap), json.dumps(body).encode()).id

    def end(self, request_id):
        conclude(self.backend, request_id, self.runs.get(request_id).launch, "It was ended")


@pytest.fixture
def bench(service):
    return Bench(service)


def test_the_fourth_run_waits_says_so_and_can_be_cancelled(bench):
    *first, fourth, fifth = (bench.submit("a") for _ in range(5))
    assert bench.started == first
    assert bench.runs.get(fourth).status == "Waiting" and "waiting for room" in bench.runs.get(fourth).progress
    submission.stop_run(bench.backend, bench.caller("a"), fourth)
    assert bench.runs.get(fourth).code == 409
    quick = bench.submit("a", TINY)
    bench.end(first[0])
    assert bench.started == [*first, quick, fifth] and bench.runs.get(fifth).status == "Running"


def test_keys_take_turns(bench):
    key_of = {bench.submit(key, TINY): key for key in "aaaabbc"}
    for number in range(7):
        bench.end(bench.started[number])
    assert "".join(key_of[request_id] for request_id in bench.started) == "abcabaa" and not bench.queue.tickets()
    assert [run for run in bench.started if key_of[run] == "a"] == list(key_of)[:4]


def test_small_runs_do_not_overtake_a_large_one(bench, server):
    first = [bench.submit("a") for _ in range(2)]
    large, small = bench.submit("b", {**ENDLESS, "Workers": 2}), bench.submit("c")
    assert bench.started == first
    bench.end(first[0])
    assert bench.started == [*first, large]
    bench.end(first[1])
    assert bench.started == [*first, large, small]


def test_a_large_upload_that_outgrows_its_room_waits_for_more(bench, server):
    name = f"uploads/{bench.caller('a').key_id}/{'0' * 64}"
    bench.backend.files.write(name, b" " * (VALIDATE_BYTES + 1))
    upload, other = bench.submit("a", {"UploadId": "0" * 64}), bench.submit("b")
    size = bench.runs.get(upload).size
    assert bench.started == [upload, other] and size.vcpus == 4
    bench.runs.resize(upload, size.model_copy(update={"vcpus": 2, "workers": 3}))
    assert workers_to_start(bench.backend, upload, 0, 4) is None
    conclude(bench.backend, upload, 0, "It started no worker")
    assert bench.runs.get(upload).status == "Waiting"
    bench.end(other)
    assert bench.started == [upload, other, upload] and not bench.runs.get(upload).prepare


def test_a_sweep_mends_what_a_dying_call_left(bench):
    with mock.patch.object(RunQueue, "advance", side_effect=OSError):
        stored = bench.submit("a", TINY)
    bench.queue.reserve(bench.caller("a"), "never stored")
    bench.queue.sweep()
    assert bench.started == [stored] and len(bench.queue.tickets()) == 2
    bench.runs.finish(stored, "nowhere", 200)
    with mock.patch("milkrun_aws.run_queue._ARRIVING_SECONDS", 0):
        bench.queue.sweep()
    assert not bench.queue.tickets()


def test_a_key_is_capped_before_anything_is_stored_and_until_a_run_ends(bench):
    def accepted(_=None):
        try:
            return bench.submit("a", cap=3)
        except MilkrunError as refusal:
            assert refusal.code == 429
            return None

    with (
        mock.patch.object(bench.backend.files, "write", wraps=bench.backend.files.write) as write,
        ThreadPoolExecutor(8) as pool,
    ):
        runs = list(filter(None, pool.map(accepted, range(8))))
    assert len(runs) == write.call_count == len(bench.runs.of_owner(bench.caller("a").key_id, None, 9)) == 3
    bench.runs.finish(runs[0], "nowhere", 200)
    assert accepted() and not accepted()


def test_a_run_that_is_cut_off_gets_back_the_time_since_its_last_plan(bench, server):
    request_id = bench.submit("a")
    bench.runs.begin_search(request_id, time.time() - 100)
    bench.runs.record_rank(request_id, 0, "[0]", last=False)
    with mock.patch.object(time, "time", return_value=time.time() + 5000):
        run = bench.runs.send_back(request_id, 0)
    assert 100 <= run.searched + 0.01 < 200 and run.search_started is None and run.running


@pytest.mark.parametrize("by", ["REST", "WebSocket"])
def test_cancelling_a_waiting_run_tells_its_watchers(api, by):
    run = api.record(waiting=True)
    watcher = api.attach(run.id)
    reply = api.stop(run.id).json() if by == "REST" else api.socket("Terminate", {"RequestId": run.id}).next()
    assert reply["Result"] == "OK" and watcher.rest()[-1] == api.end(run.id, 409)


def test_a_run_ends_with_its_plan_when_its_key_is_out_of_time_and_no_more_start(service):
    api = Api.of_new_key(service, vcpu_hours=1)
    account = Account(service.backend, api.owner, Allowance(vcpu_seconds=3600))
    account.charge("vcpu_seconds", 3599)
    assert not faults(TINY, api.call("POST", "/v2/solve", TINY).json()) and account.is_spent("vcpu_seconds")
    refusal = api.call("POST", "/v2", TINY)
    assert refusal.status_code == 429 and "1 vCPU-hours" in refusal.text

    run = api.record(ENDLESS, allowance=Allowance(vcpu_seconds=3600))
    service.backend.launcher.start(run)
    result = api.end(run.id)
    assert OUT_OF_ALLOWANCE in result["Data"]["Warnings"] and not faults(ENDLESS, result)
    with mock.patch.object(time, "time", return_value=time.time() + 86_400):
        assert not account.is_spent("vcpu_seconds")


def test_an_upload_of_unknown_size_counts_as_the_most_that_it_could_be(stack):
    api = Api.of_new_key(stack)
    Account(stack.backend, api.owner, Allowance(upload_bytes=1)).charge("upload_bytes", 996 * 2**30)
    assert [api.call("POST", "/v2/uploads", body).status_code for body in (None, {"Bytes": 2**20})] == [429, 200]
