import pytest

from benchmarks.scenarios import make
from milkrun_aws.ending import end_with_best_plan
from milkrun_aws.files import travel_file
from milkrun_aws.saved_plans import SavedPlan
from milkrun_aws.sizing import Size
from milkrun_aws.task.exchange import FileExchange
from tests.checker import faults
from tests.service.kit import ENDLESS, best_rank, schedules, until

TWO = {**ENDLESS, "Workers": 2}


def test_a_killed_worker_is_retried_and_if_it_stays_lost_the_other_carries_the_run(api, stack):
    calls = len(stack.roles.allowed)
    request_id = api.start(TWO)
    watcher = api.attach(request_id)
    until(lambda: len(api.runs.get(request_id).ranks) == 2 and api.interim(request_id))

    # The one that speaks for the run is the one whose loss clients could notice.
    victim, task = api.runs.get(request_id).speaker, None
    assert victim == 0
    for _ in range(3):
        task = api.task(request_id, victim, after=task)
        task.process.kill()
    until(lambda: api.runs.get(request_id).speaker == 1 - victim)
    shown = api.get(request_id).json()
    until(lambda: api.get(request_id).json() != shown)
    assert api.stop(request_id).status_code == 200

    heard = watcher.rest()
    ranks = [best_rank(message) for message in heard if message["Result"] == "SCHEDULES"]
    assert len(ranks) >= 3 and ranks == sorted(ranks, reverse=True)
    assert heard[-1] == api.end(request_id) and not faults(TWO, heard[-1])
    assert api.runs.get(request_id).done == {1 - victim}
    travel = [call[1] for call in stack.roles.allowed[calls:] if call[2].endswith(f"{request_id}/travel")]
    assert travel.count("s3:PutObject") == 1


def test_two_workers_end_by_themselves_with_one_result(api):
    body = {**TWO, "TotalRunTime": "2s", "Workers": 3}
    heard = api.socket("Run", body).rest()
    request_id, warnings = heard[-1]["ScheduleId"], " ".join(heard[-1]["Data"]["Warnings"])
    assert not faults(body, heard[-1]) and "at most 2" in warnings and "lost" not in warnings
    assert api.runs.get(request_id).done == {0, 1}
    assert len(api.files.versions(f"scratch/{request_id}/exchange/")) == 2
    assert all(best_rank(heard[-1]) <= best_rank(SavedPlan.load(api.files, request_id, n).message) for n in (0, 1))


def test_workers_make_their_own_estimates_for_a_large_request(api, server):
    body = make("pallets", 2001, seconds=2) | {"Workers": 2, "FinalOutputChoice": "BestCost"}
    request_id = api.start(body)
    assert not faults(body, api.end(request_id))
    assert api.files.open(travel_file(request_id)) is None


@pytest.mark.parametrize(("lost_cost", "best"), [(3.0, 3.0), (9.0, 5.0)])
def test_the_result_is_the_best_plan_of_any_worker_even_a_lost_one(api, service, lost_cost, best):
    run = api.record(size=Size(workers=4, vcpus=1, memory_gb=2, timeout_seconds=60))
    for worker, cost in enumerate([7.0, 5.0, lost_cost]):
        SavedPlan(schedules(run.id, cost=cost, finished=worker < 2), [cost], 0).save(api.files, run.id, worker)
        run = api.runs.record_rank(run.id, worker, f"[{cost}]", last=worker < 2)
    end_with_best_plan(service.backend, run)
    result = api.end(run.id)
    assert result["Finished"] and result["Data"]["SolutionSet"][0]["Objectives"]["Cost"] == best
    assert "2 of 4 workers were lost" in result["Data"]["Warnings"][0]


def test_an_exchange_carries_each_new_plan_once(api):
    request_id = api.record().id
    first, second, third = (FileExchange(api.files, request_id, worker, 3, 60) for worker in range(3))
    first.publish(b"old")
    first.publish(b"new")
    second.publish(b"other")
    for exchange in (first, second, third, third):
        exchange.trade()
    assert sorted(third.collect()) == [b"new", b"other"] and second.collect() == [b"new"]
    third.trade()
    assert third.collect() == []
    first.publish(b"newer")
    first.trade()
    third.trade()
    assert third.collect() == [b"newer"] and first.collect() == [b"other"]
