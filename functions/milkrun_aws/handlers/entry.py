"""Makes a Lambda handler of a function's `respond`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from milkrun_aws.backend import Backend, Document
from milkrun_aws.observability import logger


def on_lambda(respond: Callable[[Backend, Document], Document]) -> Callable[[Document, Any], Document]:
    @logger.inject_lambda_context(clear_state=True, log_event=False)
    def handler(event: Document, context: Any) -> Document:
        from milkrun_aws.aws import current_backend  # `milkrun serve` starts sooner without boto3

        logger.thread_safe_clear_keys()
        return respond(current_backend(), event)

    return handler
