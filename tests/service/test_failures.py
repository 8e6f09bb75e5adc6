"""Each failure is caused on the mock stack, and the run must still end as it should."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

from werkzeug import Response

from milkrun.schema import MilkrunError
from milkrun_aws.ending import end_with_best_plan, end_with_error
from milkrun_aws.run_queue import RunQueue
from milkrun_aws.saved_plans import SavedPlan
from milkrun_aws.sizing import Size
from tests.checker import faults
from tests.service.kit import BRIEF, ENDLESS, TINY, aws_error, best_rank, intercepting, schedules, until


def test_a_killed_task_is_retried_from_its_last_plan(api, stack):
    request_id = api.start(ENDLESS)
    api.interim(request_id)
    watcher, first = api.attach(request_id), api.task(request_id)
    first.process.kill()
    first.process.wait()
    saved = SavedPlan.load(api.files, request_id, 0).message
    # Stopped at once, the retry has no time to find so good a plan by itself.
    api.stop(request_id)
    api.task(request_id, after=first)
    result = api.end(request_id)
    assert best_rank(result) <= best_rank(saved) and not faults(ENDLESS, result)
    assert watcher.rest()[-1] == result
    assert api.runs.get(request_id).done == {0}


def test_sigterm_saves_first_and_a_task_that_keeps_dying_is_a_500_with_the_last_plan(api, stack):
    request_id = api.start({**ENDLESS, "OutputInterval": "600s", "EarlyOutputTime": "600s"})
    watcher, task = api.attach(request_id), api.task(request_id)
    watcher.next("STATS")
    assert SavedPlan.load(api.files, request_id, 0) is None
    task.process.terminate()
    assert task.process.wait() == 143
    saved = SavedPlan.load(api.files, request_id, 0)
    assert not faults(ENDLESS, saved.message) and api.get(request_id).status_code == 202

    for _ in range(2):
        task = api.task(request_id, after=task)
        task.process.kill()
    error = api.end(request_id, 500)
    assert "each time" in error["Data"]["Message"] and error["Data"]["SolutionSet"] == saved.plans
    assert watcher.rest()[-1] == error


def test_a_task_that_passes_its_timeout_is_stopped_and_not_retried(api, stack):
    run = api.record(ENDLESS, size=Size(workers=1, vcpus=1, memory_gb=2, timeout_seconds=1))
    SavedPlan(schedules(run.id), [0], 0).save(api.files, run.id, 0)
    watcher = api.attach(run.id)
    hung = threading.Event()
    with intercepting(stack, "TaskRole", "GetItem", lambda: hung.wait(60)):
        stack.backend.launcher.start(run)
        task = api.task(run.id)
        error = api.end(run.id, 500)
        hung.set()
    assert "time limit" in error["Data"]["Message"] and error["Data"]["SolutionSet"][0]["Objectives"] == {"Cost": 1.0}
    assert watcher.rest()[-1] == error
    until(lambda: task.exit_code() is not None)


def test_an_execution_stopped_by_the_operator_ends_its_run_and_its_task(api, stack):
    request_id = api.start(ENDLESS)
    watcher, task = api.attach(request_id), api.task(request_id)
    stack.clients.get("stepfunctions").stop_execution(executionArn=api.execution(request_id))
    assert "operator" in api.end(request_id, 500)["Data"]["Message"]
    assert watcher.rest()[-1]["Data"]["Code"] == 500
    until(lambda: task.exit_code() is not None)


def test_a_run_whose_execution_cannot_start_waits_for_the_sweep(api, stack):
    with intercepting(stack, "RestFunction", "StartExecution", lambda: aws_error("ExecutionLimitExceeded")) as hits:
        request_id = api.start(TINY)
    assert hits and api.runs.get(request_id).status == "Waiting" and "CallsFailed" in stack.log_text()
    stack.run_schedule()
    assert not faults(TINY, api.end(request_id))


def test_a_run_that_fargate_has_no_room_for_waits_again_and_then_runs(api, stack):
    refusal = Response(json.dumps({"tasks": [], "failures": [{"reason": "You've reached the limit on vCPUs"}]}))
    with intercepting(stack, "StateMachine", "RunTask", lambda: refusal):
        request_id = api.start(BRIEF)
        watcher = api.attach(request_id)
        assert api.execution_status(request_id) == "SUCCEEDED"
    until(lambda: "waiting for room" in watcher.next()["Data"].get("Message", ""))
    assert api.get(request_id).status_code == 202 and api.runs.get(request_id).status == "Waiting"
    # Its pause is cut short.
    api.runs.send_back(request_id, 1)
    RunQueue(stack.backend).advance([request_id])
    assert not faults(BRIEF, watcher.rest()[-1])


def test_a_quick_run_has_progress_a_retry_and_delete(api, service):
    body = {**ENDLESS, "TotalRunTime": "100s"}
    request_id = api.start(body)
    api.interim(request_id)
    watcher, first = api.attach(request_id), api.solver(request_id)
    watcher.next("STATS")
    first.kill()
    saved = SavedPlan.load(api.files, request_id, 0).message
    api.solver(request_id, after=first)
    assert api.runs.get(request_id).size.quick and api.stop(request_id).status_code == 200
    result = api.end(request_id)
    assert best_rank(result) <= best_rank(saved) and not faults(body, result) and watcher.rest()[-1] == result


def test_a_task_takes_over_a_quick_run_when_its_function_is_out_of_time(api, stack):
    with mock.patch.object(stack.functions[stack.template.arn("SolverFunction")], "_timeout", 31):
        request_id = api.start({**ENDLESS, "TotalRunTime": "100s"})
        api.task(request_id)
    saved = SavedPlan.load(api.files, request_id, 0).message
    api.stop(request_id)
    assert best_rank(api.end(request_id)) <= best_rank(saved)


def test_a_solver_that_keeps_dying_is_a_500_with_the_last_plan(api, server):
    request_id, solver = api.start(ENDLESS), None
    api.interim(request_id)
    for _ in range(3):
        solver = api.solver(request_id, after=solver)
        solver.kill()
    error = api.end(request_id, 500)
    assert "each time" in error["Data"]["Message"] and error["Data"]["SolutionSet"][0]["Schedule"]


def test_a_gateway_error_is_a_503(api, stack):
    with intercepting(stack, "AuthorizerFunction", "GetItem", lambda: aws_error("ResourceNotFoundException")):
        error = api.get("0" * 64)
    assert error.status_code == error.json()["Data"]["Code"] == 503


def test_a_task_that_cannot_be_launched_is_a_500(api, stack):
    with intercepting(stack, "StateMachine", "RunTask", lambda: aws_error("ClientException")) as hits:
        error = api.end(api.start(BRIEF), 500)
    assert len(hits) == 3 and "could not be run" in error["Data"]["Message"]


def test_delete_twice_at_once_before_the_task_has_started(api, stranger, stack):
    launch = threading.Event()
    with intercepting(stack, "StateMachine", "RunTask", lambda: launch.wait(60)):
        request_id = api.start(ENDLESS)
        assert stranger.stop(request_id).status_code == 404 and not api.runs.get(request_id).stop
        with ThreadPoolExecutor() as pool:
            # The two APIs are separate functions, so their calls really overlap.
            socket = api.socket("Terminate", {"RequestId": request_id})
            assert [reply.status_code for reply in pool.map(api.stop, [request_id] * 2)] == [200, 200]
        assert socket.next()["Result"] == "OK"
        launch.set()
    assert not faults(ENDLESS, api.end(request_id))


def test_delete_as_the_run_finishes_is_a_404_and_leaves_the_result(api, stack):
    run = api.record()
    SavedPlan(schedules(run.id), [0], 0).save(api.files, run.id, 0)
    done = api.runs.record_rank(run.id, 0, "[0]", last=True)
    with intercepting(stack, "RestFunction", "#Stop = ", lambda: end_with_best_plan(stack.backend, done)):
        assert api.stop(run.id).status_code == 404
    assert api.end(run.id)["Finished"]


def test_only_the_first_of_two_endings_stands(api, service):
    run = api.record()
    assert end_with_error(service.backend, run, MilkrunError("First", 424))
    assert end_with_error(service.backend, run, MilkrunError("Second", 500)) is None
    assert api.end(run.id, 424)["Data"]["Message"] == "First"


def test_failed_pushes_and_throttled_writes_do_not_stop_the_solve(api, stack):
    throttle = "ProvisionedThroughputExceededException"
    with intercepting(stack, "TaskRole", "execute-api", lambda: aws_error("ForbiddenException", 403)) as pushes:
        with intercepting(stack, "TaskRole", "UpdateItem", lambda: aws_error(throttle)) as writes:
            request_id = api.start(ENDLESS)
            watcher, task = api.attach(request_id), api.task(request_id)
            until(lambda: pushes and SavedPlan.load(api.files, request_id, 0))
            assert api.stop(request_id).status_code == 200
            until(lambda: "will be tried again" in stack.log_text())
        result = api.end(request_id)
        assert writes and not faults(ENDLESS, result) and task.process.wait() == 0
        # The task could reach no watcher, so this came from Finalise.
        assert watcher.rest()[-1] == result


def test_a_store_that_fails_is_a_503_that_gives_nothing_away(api, stack):
    with intercepting(stack, "RestFunction", "GetItem", lambda: aws_error("ResourceNotFoundException")):
        error = api.get("0" * 64)
    assert error.status_code == error.json()["Data"]["Code"] == 503 and "Resource" not in error.text
    assert "ResourceNotFoundException" in stack.log_text() and "CallsFailed" in stack.log_text()
