"""Tells the state machine which workers to run, once a task has prepared the run."""

from __future__ import annotations

from milkrun_aws.aws.launcher import work_order
from milkrun_aws.backend import Backend, Document
from milkrun_aws.handlers.entry import on_lambda
from milkrun_aws.launches import workers_to_start
from milkrun_aws.observability import about_run


def respond(backend: Backend, event: Document) -> Document:
    request_id, launch = event["RequestId"], event.get("Launch", 0)
    about_run(request_id)
    return work_order(request_id, launch, workers_to_start(backend, request_id, launch, event.get("Room")))


handler = on_lambda(respond)
