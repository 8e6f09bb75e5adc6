"""The last step of every execution, which concludes its run. Each minute it also sweeps the queue."""

from __future__ import annotations

from milkrun_aws.aws.launcher import run_of_execution
from milkrun_aws.backend import Backend, Document
from milkrun_aws.handlers.entry import on_lambda
from milkrun_aws.launches import KEPT_DYING, TIMED_OUT, conclude
from milkrun_aws.observability import about_run
from milkrun_aws.run_queue import RunQueue

_REASONS = {
    "States.Timeout": TIMED_OUT,
    "States.TaskFailed": KEPT_DYING,
    "ABORTED": "The run was stopped by the operator of the service",
}
# Something else in the account holds its quota, or the region has no capacity.
_NO_ROOM = ("AmazonECS.Unknown", "ECS.ServerException", "ECS.ThrottlingException")


def respond(backend: Backend, event: Document) -> Document:
    if event.get("Sweep"):
        RunQueue(backend).sweep()
        return {}
    request_id, launch, cause = _read(event)
    about_run(request_id)
    reason = _REASONS.get(cause, f"The solver could not be run ({cause})")
    run = conclude(backend, request_id, launch, reason, refused=cause in _NO_ROOM)
    return {"RequestId": request_id, "Code": (run.code or 202) if run else 404}


handler = on_lambda(respond)


def _read(event: Document) -> tuple[str, int, str]:
    """The run and what went wrong, from the state machine or from EventBridge's report of a broken execution."""
    if "detail" in event:
        return *run_of_execution(event["detail"]["name"]), event["detail"]["status"]
    failures = [state["Failure"]["Error"] for state in [event, *event.get("Outcomes", [])] if "Failure" in state]
    return event["RequestId"], event.get("Launch", 0), failures[0] if failures else "no result"
