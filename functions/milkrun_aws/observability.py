"""Logs and metrics, which carry the id of the run. Events are never logged, because they hold API keys."""

from __future__ import annotations

import contextvars
import json
import logging
import os
import sys
import threading
from collections.abc import Callable

from aws_lambda_powertools import Logger
from aws_lambda_powertools.metrics import EphemeralMetrics, MetricUnit

_SERVICE = os.environ.get("MILKRUN_STACK", "milkrun")

_output = logging.StreamHandler(sys.stdout)
logger = Logger(service=_SERVICE, logger_handler=_output)


def log_to_terminal(verbose: bool) -> None:
    _output.setStream(sys.stderr)
    logger.setLevel("INFO" if verbose else "WARNING")


def about_run(request_id: str) -> None:
    """Names the run in every later log line and metric of this call."""
    logger.thread_safe_append_keys(request_id=request_id)


def helper_thread(work: Callable[[], None]) -> threading.Thread:
    """A daemon thread whose log lines name the same run as this one's."""
    return threading.Thread(target=contextvars.copy_context().run, args=(work,), daemon=True)


def count(metric: str, number: int = 1) -> None:
    """A metric is a log line in CloudWatch's embedded format, at the level INFO."""
    if logger.log_level > logging.INFO:
        return
    metrics = EphemeralMetrics(service=_SERVICE, namespace="Milkrun")
    metrics.add_metric(metric, MetricUnit.Count, number)
    if request_id := logger.thread_safe_get_current_keys().get("request_id"):
        metrics.add_metadata("request_id", request_id)
    _output.stream.write(json.dumps(metrics.serialize_metric_set(), separators=(",", ":")) + "\n")
    _output.flush()
