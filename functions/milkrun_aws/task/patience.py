"""Two ways to meet a failed call to the backend, after its own quick retries."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TypeVar

from milkrun_aws.backend import BACKEND_ERRORS, error_code
from milkrun_aws.observability import logger

T = TypeVar("T")

_PAUSES_SECONDS = (0.5, 1, 2, 4, 8, 15)


def if_possible(call: Callable[[], T]) -> T | None:
    """For what the solve can go on without."""
    try:
        return call()
    except BACKEND_ERRORS as error:
        logger.warning("A call to a store failed, and the solve goes on", error=error_code(error))
        return None


def persistently(call: Callable[[], T]) -> T:
    """For what would otherwise cost the whole task a retry."""
    for pause in _PAUSES_SECONDS:
        try:
            return call()
        except BACKEND_ERRORS as error:
            logger.warning("A call to a store failed, and will be tried again", error=error_code(error))
            time.sleep(pause)
    return call()
