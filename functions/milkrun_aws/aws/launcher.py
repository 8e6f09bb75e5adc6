"""Runs are executions of the state machine, and questions go to the solver's function."""

from __future__ import annotations

import json
import sys

from botocore.exceptions import ClientError

from milkrun_aws.aws.clients import Clients
from milkrun_aws.backend import Document, error_code
from milkrun_aws.files import encode
from milkrun_aws.runs import Run
from milkrun_aws.settings import Settings
from milkrun_aws.sizing import Size

# A quick run holds the solver's function, and may hold one that waits for it. The rest is left for other calls.
_FUNCTIONS_A_QUICK_RUN = 3


def work_order(request_id: str, launch: int, size: Size | None) -> Document:
    """What the state machine needs to start a run's workers. With no size it starts none."""
    order = {"RequestId": request_id, "Launch": launch, "Workers": []}
    if size is None:
        return order
    tasks = {
        "Cpu": str(1024 * size.vcpus),
        "Memory": str(1024 * size.memory_gb),
        "TimeoutSeconds": size.timeout_seconds,
    }
    return order | {"Workers": [str(worker) for worker in range(size.workers)], "Tasks": tasks}


def execution_name(request_id: str, launch: int) -> str:
    return f"{request_id}-{launch}" if launch else request_id


def run_of_execution(name: str) -> tuple[str, int]:
    request_id, _, launch = name.partition("-")
    return request_id, int(launch or 0)


class AwsLauncher:
    """Room is counted in functions for quick runs, and in Fargate's vCPUs for the others."""

    def __init__(self, clients: Clients, settings: Settings) -> None:
        self._clients, self._settings = clients, settings

    def room(self, quick: bool) -> int:
        if quick:
            return (self._settings.lambda_quota or sys.maxsize) // _FUNCTIONS_A_QUICK_RUN
        return self._settings.fargate_quota or sys.maxsize

    def need(self, size: Size) -> int:
        return 1 if size.quick else size.workers * size.vcpus

    def start(self, run: Run) -> None:
        work = work_order(run.id, run.launch, run.size) | {
            "Quick": run.size.quick,
            "Room": self.need(run.size),
            "Prepare": run.prepare,
            "PrepareSeconds": self._settings.extra_task_seconds,
        }
        try:
            self._clients.get("stepfunctions").start_execution(
                stateMachineArn=self._settings.state_machine,
                name=execution_name(run.id, run.launch),
                input=json.dumps(work),
            )
        except ClientError as error:
            if error_code(error) != "ExecutionAlreadyExists":
                raise

    def ask(self, event: Document) -> Document:
        reply = self._clients.get("lambda").invoke(FunctionName=self._settings.solver_function, Payload=encode(event))
        answer = json.loads(reply["Payload"].read())
        if "FunctionError" in reply:
            raise OSError(f"The solver's function failed with {answer.get('errorType')}")
        return dict(answer)

    def tell(self, event: Document) -> None:
        function = self._settings.solver_function
        self._clients.get("lambda").invoke(FunctionName=function, InvocationType="Event", Payload=encode(event))
