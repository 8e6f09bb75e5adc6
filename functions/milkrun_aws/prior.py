"""PriorRequestID: an earlier run of the same key, whose plan and matrices a new run starts from."""

from __future__ import annotations

import json

from milkrun.schema import Request
from milkrun.schema.errors import shown
from milkrun_aws.backend import Backend, Document, Files
from milkrun_aws.files import interim_file
from milkrun_aws.runs import Run, RunStore


def prior_run(backend: Backend, request: Request, owner: str) -> tuple[Run | None, list[str]]:
    """The run that the request names, and a warning if it cannot be had."""
    if not request.prior_request_id:
        return None, []
    run = RunStore(backend).find(request.prior_request_id, owner)
    if run is None:
        return None, [_warning(request, "which has expired or is not a request of this key, so it is not used")]
    return run, []


def prior_plans(files: Files, request: Request, run: Run) -> tuple[list[Document] | None, list[str]]:
    """The earlier run's result, or its latest plan if it is still running or has failed."""
    content = files.read(run.result or interim_file(run.id))
    plans = json.loads(content)["Data"].get("SolutionSet") if content else None
    return (plans, []) if plans else (None, [_warning(request, "which has no plan to start from")])


def _warning(request: Request, what: str) -> str:
    return f"Request: PriorRequestID is {shown(request.prior_request_id)}, {what}"
