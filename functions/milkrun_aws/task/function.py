"""The container's entry point on Lambda, where it takes quick runs and questions."""

from __future__ import annotations

import threading
from typing import Any

import milkrun
from milkrun_aws.aws import current_backend
from milkrun_aws.backend import Document
from milkrun_aws.observability import logger
from milkrun_aws.task.answers import respond

# A run that is still going this long before the function's timeout saves its plan, and a task takes it over.
_SAVING_SECONDS = 30

milkrun.warm_up(on_note=logger.warning)


@logger.inject_lambda_context(clear_state=True, log_event=False)
def handler(event: Document, context: Any) -> Document:
    interrupted = threading.Event()
    timer = threading.Timer(context.get_remaining_time_in_millis() / 1000 - _SAVING_SECONDS, interrupted.set)
    timer.start()
    try:
        return respond(current_backend(), event, interrupted)
    finally:
        timer.cancel()
