"""Every use of moto's private code. moto is pinned exactly, and the tests of failures depend on each change."""

from __future__ import annotations

import functools
import json
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Protocol
from unittest import mock

from botocore.exceptions import ClientError
from moto.awslambda_simple.models import LambdaSimpleBackend
from moto.core.config import default_user_config
from moto.stepfunctions.parser.api import ExecutionStatus, HistoryEventType
from moto.stepfunctions.parser.asl.component.common.error_name.custom_error_name import CustomErrorName
from moto.stepfunctions.parser.asl.component.common.error_name.failure_event import FailureEvent, FailureEventException
from moto.stepfunctions.parser.asl.component.common.error_name.states_error_name import StatesErrorName
from moto.stepfunctions.parser.asl.component.common.error_name.states_error_name_type import StatesErrorNameType
from moto.stepfunctions.parser.asl.component.state.exec.state_task import lambda_eval_utils
from moto.stepfunctions.parser.asl.component.state.exec.state_task.service import state_task_service_ecs
from moto.stepfunctions.parser.asl.utils import json_path
from moto.stepfunctions.parser.backend.execution import BaseExecutionWorkerCommunication, Execution

_WATCH_SECONDS = 0.05
_ENDING_SECONDS = 5


class _NoRoom(Exception):
    """RunTask answered, but started no task."""


class RunningTask(Protocol):
    def exit_code(self) -> int | None: ...

    def stop(self) -> None: ...


@dataclass(frozen=True)
class Hooks:
    """What moto's state machines call in place of the services that moto only pretends to run."""

    client: Callable[[str], Any]
    invoke: Callable[[str, Any], tuple[Any, bool]]  # function's ARN, event -> reply, whether it failed
    start_task: Callable[[dict[str, Any]], RunningTask]  # RunTask's overrides
    execution_ended: Callable[[dict[str, Any]], None]  # the detail of EventBridge's event


@contextmanager
def adjusted(hooks: Hooks) -> Iterator[Callable[[], None]]:
    """Yields a way to stop every execution. Left running, one would go on to call moto's default port."""
    executions: list[Any] = []
    start = Execution.start

    def start_and_remember(execution: Any) -> None:
        executions.append(execution)
        start(execution)

    def stop_all() -> None:
        for execution in filter(_is_running, executions):
            execution.stop(stop_date=datetime.now(UTC), error=None, cause="The stack is shutting down")

    ecs = state_task_service_ecs.StateTaskServiceEcs

    def client_for(region: str, service: str, state_credentials: Any = None) -> Any:
        return hooks.client(service)

    patches: list[Any] = [
        mock.patch.object(Execution, "start", start_and_remember),
        mock.patch.dict(default_user_config["stepfunctions"], execute_state_machine=True),
        mock.patch.dict(default_user_config["lambda"], use_docker=False),
        # moto makes a client for each call from boto3's default session, which threads cannot share.
        mock.patch.object(state_task_service_ecs, "boto_client_for", client_for),
        mock.patch.object(lambda_eval_utils, "boto_client_for", client_for),
        # It builds a new parser for every path that it looks up.
        mock.patch.object(json_path, "parse", functools.cache(json_path.parse)),  # type: ignore[attr-defined]
        # It leaves these two empty, so RunTask's keys stay in the wrong letter case.
        mock.patch.object(ecs, "_normalise_parameters", _normalise_parameters),
        mock.patch.object(ecs, "_normalise_response", _normalise_response),
        # Its tasks run nothing, always succeed, outlive their timeout, and hand their outcome on to a retry.
        mock.patch.object(ecs, "_eval_integration_pattern", functools.partialmethod(_run_task, hooks)),
        # It reports ECS's refusals as States.Runtime, which no Retry matches.
        mock.patch.object(ecs, "_from_error", functools.partialmethod(_name_error, ecs._from_error)),
        # Without Docker its functions only echo.
        mock.patch.object(LambdaSimpleBackend, "invoke", functools.partialmethod(_invoke, hooks)),
        # It sends no event when an execution ends, and takes one that is stopped inside a Map to have failed.
        mock.patch.object(Execution, "stop", functools.partialmethod(_abort, Execution.stop)),
        mock.patch.object(BaseExecutionWorkerCommunication, "terminated", functools.partialmethod(_ended, hooks)),
    ]
    with ExitStack() as applied:
        for patch in patches:
            applied.enter_context(patch)
        yield stop_all
        deadline = time.monotonic() + _ENDING_SECONDS
        while any(map(_is_running, executions)) and time.monotonic() < deadline:
            stop_all()
            time.sleep(_WATCH_SECONDS)


def _is_running(execution: Any) -> bool:
    return bool(execution.exec_status == ExecutionStatus.RUNNING)


def _operation(state: Any, action: str | None) -> Any:
    name = (action or state._get_boto_service_action()).title().replace("_", "")
    return state_task_service_ecs.boto_client_for("", "ecs").meta.service_model.operation_model(name)  # type: ignore[attr-defined]


def _normalise_parameters(state: Any, parameters: Any, service_action_name: str | None = None) -> None:
    state._to_boto_request(parameters, _operation(state, service_action_name).input_shape)


def _normalise_response(state: Any, response: Any, service_action_name: str | None = None) -> None:
    state._from_boto_response(response, _operation(state, service_action_name).output_shape)
    if response.get("Failures"):
        raise _NoRoom(response["Failures"])


def _run_task(state: Any, hooks: Hooks, env: Any, normalised_parameters: dict[str, Any], **_: Any) -> None:
    described = env.stack.pop()["Tasks"][0]
    task = hooks.start_task(normalised_parameters["overrides"])
    while task.exit_code() is None and env.is_running():
        time.sleep(_WATCH_SECONDS)
    code = task.exit_code()
    task.stop()
    reason = "Stopped by Step Functions" if code is None else "Essential container in task exited"
    hooks.client("ecs").stop_task(cluster=described["ClusterArn"], task=described["TaskArn"], reason=reason)
    outcome = {"TaskArn": described["TaskArn"], "StoppedReason": reason, "Containers": [{"ExitCode": code}]}
    if code:
        name = StatesErrorName(typ=StatesErrorNameType.StatesTaskFailed)
        raise FailureEventException(_failure(env, name, json.dumps(outcome)))
    env.stack.append(outcome)


def _name_error(state: Any, original: Callable[..., Any], env: Any, ex: Exception) -> Any:
    if isinstance(ex, ClientError):
        return _failure(env, CustomErrorName(f"ECS.{ex.response['Error']['Code']}"), str(ex))
    if isinstance(ex, _NoRoom):
        return _failure(env, CustomErrorName("AmazonECS.Unknown"), str(ex))
    return original(state, env=env, ex=ex)


def _failure(env: Any, name: Any, cause: str) -> FailureEvent:
    details: Any = {"taskFailedEventDetails": {"error": name.error_name, "cause": cause}}
    return FailureEvent(env=env, error_name=name, event_type=HistoryEventType.TaskFailed, event_details=details)


def _invoke(_: Any, hooks: Hooks, name: str, qualifier: Any, body: Any, headers: Any, reply_headers: Any) -> bytes:
    if headers.get("X-Amz-Invocation-Type") == "Event":
        threading.Thread(target=hooks.invoke, args=(name, json.loads(body)), daemon=True).start()
        return b""
    reply, failed = hooks.invoke(name, json.loads(body))
    if failed:
        reply_headers["x-amz-function-error"] = "Unhandled"
    return json.dumps(reply).encode()


def _abort(execution: Any, original: Callable[..., None], *arguments: Any, **options: Any) -> None:
    execution.aborted = True
    original(execution, *arguments, **options)


def _ended(communication: Any, hooks: Hooks) -> None:
    communication._reflect_execution_status()
    execution = communication.execution
    if getattr(execution, "aborted", False):
        execution.exec_status = ExecutionStatus.ABORTED
    hooks.execution_ended(
        {
            "executionArn": execution.exec_arn,
            "stateMachineArn": execution.state_machine.arn,
            "name": execution.name,
            "status": execution.exec_status.value,
        }
    )
