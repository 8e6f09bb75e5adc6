"""The container's entry point on Fargate.

    python -m milkrun_aws.task prepare REQUEST_ID
    python -m milkrun_aws.task solve REQUEST_ID WORKER

The exit status is 0 when trying again would not help, even if the run has failed. Any other status earns a retry.
"""

from __future__ import annotations

import signal
import sys
import threading

from milkrun_aws.aws import current_backend
from milkrun_aws.observability import logger
from milkrun_aws.task.stages import Interrupted, perform


def main(stage: str, request_id: str, worker: str = "0") -> int:
    interrupted = threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: interrupted.set())
    try:
        perform(current_backend(), stage, request_id, int(worker), interrupted)
    except Interrupted:
        logger.warning("The task was told to end early")
        return 128 + signal.SIGTERM
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main(*sys.argv[1:]))
    except Exception:
        logger.exception("The task failed")
        sys.exit(1)
