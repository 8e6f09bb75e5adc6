"""What runs in a child process in place of Lambda's runtime or a container.

    python -m milkrun_local.child function HANDLER     answers a line of JSON for each line of a timeout and JSON
    python -m milkrun_local.child task MODULE ARG...   runs the module

Both end when their standard input closes, so that they never outlive the server, however it dies.
"""

from __future__ import annotations

import json
import os
import pkgutil
import queue
import runpy
import sys
import threading
import time
import traceback
import uuid

# How an authorizer says no, and how a solver ends early.
_EXPECTED = ("Unauthorized", "Interrupted")


class _Context:
    memory_limit_in_mb = 0

    def __init__(self, name: str, timeout: float) -> None:
        self.function_name = self.invoked_function_arn = name
        self.aws_request_id, self._deadline = str(uuid.uuid4()), time.monotonic() + timeout

    def get_remaining_time_in_millis(self) -> int:
        return int(1000 * (self._deadline - time.monotonic()))


def _input_lines() -> queue.SimpleQueue[bytes]:
    lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def read() -> None:
        # Not sys.stdin, whose lock the interpreter needs when it exits.
        for line in os.fdopen(os.dup(0), "rb"):
            lines.put(line)
        os._exit(1)

    threading.Thread(target=read, daemon=True).start()
    return lines


def serve_function(handler_name: str) -> None:
    # The handler's logs go to standard output, which must carry only replies.
    replies, calls = os.fdopen(os.dup(1), "wb"), _input_lines()
    os.dup2(2, 1)
    handler = pkgutil.resolve_name(handler_name)
    while True:
        timeout, _, event = calls.get().partition(b" ")
        try:
            answer = [handler(json.loads(event), _Context(handler_name, float(timeout))), False]
        except Exception as error:
            if str(error) not in _EXPECTED and type(error).__name__ not in _EXPECTED:
                traceback.print_exc()
            answer = [{"errorMessage": str(error), "errorType": type(error).__name__}, True]
        replies.write(json.dumps(answer).encode() + b"\n")
        replies.flush()


def run_task(module: str, arguments: list[str]) -> None:
    _input_lines()
    sys.argv = [module, *arguments]
    runpy.run_module(module, run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    if sys.argv[1] == "function":
        serve_function(sys.argv[2])
    else:
        run_task(sys.argv[2], sys.argv[3:])
