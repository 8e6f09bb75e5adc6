"""Lambda on one machine: an instance is a process that stays warm, and takes one call at a time."""

from __future__ import annotations

import contextlib
import json
import os
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Mapping
from typing import IO, Any

PAYLOAD_LIMIT = 6 * 1024 * 1024
STANDARD_ERROR = 2

TIMED_OUT, DIED = "Sandbox.Timedout", "Runtime.ExitError"

# A new instance takes about a second to import its code, so a short queue is quicker.
_PATIENCE_SECONDS = 1.5


class PayloadTooLarge(Exception):
    """The event is larger than Lambda takes."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def start_child(
    arguments: list[str], environment: Mapping[str, str], stdout: IO[Any] | int, stderr: IO[Any] | int
) -> subprocess.Popen[bytes]:
    # In a session of its own, a child does not get the terminal's Ctrl-C before the server is ready for it to end.
    # -P keeps files in the working folder from being imported.
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "milkrun_local.child", *arguments],
        env=environment,
        stdin=subprocess.PIPE,
        stdout=stdout,
        stderr=stderr,
        start_new_session=True,
    )


def end_child(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with contextlib.suppress(OSError):
            pipe.close()


class Function:
    def __init__(
        self, handler: str, timeout: float, environment: Mapping[str, str], log: IO[Any] | int, most: int = 4
    ) -> None:
        self._handler, self._timeout, self._environment, self._log = handler, timeout, environment, log
        self._most = most
        # The instance that answered last is asked first, as it has the most in memory.
        self._idle: queue.LifoQueue[subprocess.Popen[bytes]] = queue.LifoQueue()
        self._instances: list[subprocess.Popen[bytes]] = []
        self.busy: dict[subprocess.Popen[bytes], Any] = {}  # the event of each
        self._lock = threading.Lock()
        self._closed = False

    def keep_one_idle(self) -> None:
        with self._lock:
            if self._idle.empty() and len(self._instances) < self._most and not self._closed:
                instance = start_child(["function", self._handler], self._environment, subprocess.PIPE, self._log)
                self._instances.append(instance)
                self._idle.put(instance)

    def invoke(self, event: Any, timeout: float | None = None, *, long: bool = False) -> tuple[Any, bool]:
        """The handler's reply, or Lambda's description of its error; and whether it failed.

        A `long` call has another instance made ready at once, for the calls that would otherwise wait behind it.
        """
        payload, timeout = json.dumps(event).encode(), timeout or self._timeout
        if len(payload) > PAYLOAD_LIMIT:
            raise PayloadTooLarge
        instance, began = self._take(), time.monotonic()
        if instance is None:
            return {"errorType": DIED, "errorMessage": "The function is closed"}, True
        if long:
            self.keep_one_idle()
        self.busy[instance] = event
        line = self._call(instance, b"%f %s\n" % (timeout, payload), timeout)
        if not line:
            fate = TIMED_OUT if time.monotonic() - began >= timeout else DIED
            return {"errorType": fate, "errorMessage": "The function timed out or died"}, True
        if len(line) > PAYLOAD_LIMIT:
            return {"errorType": "Function.ResponseSizeTooLarge", "errorMessage": "The reply is over 6 MB"}, True
        reply, failed = json.loads(line)
        return reply, failed

    def close(self, grace_seconds: float = 0) -> None:
        """Instances that are busy get SIGTERM, and so long to finish."""
        with self._lock:
            self._closed, deadline = True, time.monotonic() + grace_seconds
        for instance in list(self.busy):
            instance.terminate()
        while self.busy and time.monotonic() < deadline:
            time.sleep(0.02)
        with self._lock:
            for instance in self._instances:
                end_child(instance)

    def _take(self) -> subprocess.Popen[bytes] | None:
        if not self._instances:
            self.keep_one_idle()
        while not self._closed:
            try:
                instance = self._idle.get(timeout=_PATIENCE_SECONDS)
                if instance.poll() is None:
                    return instance
                self._forget(instance)
            except queue.Empty:
                pass
            self.keep_one_idle()
        return None

    def _call(self, instance: subprocess.Popen[bytes], call: bytes, timeout: float) -> bytes:
        assert instance.stdin and instance.stdout
        timer = threading.Timer(timeout, instance.kill)
        timer.daemon = True
        timer.start()
        try:
            instance.stdin.write(call)
            instance.stdin.flush()
            line: bytes = instance.stdout.readline()
        except (OSError, ValueError):
            line = b""
        timer.cancel()
        del self.busy[instance]
        if line.endswith(b"\n"):
            self._idle.put(instance)
            return line
        self._forget(instance)
        return b""

    def _forget(self, instance: subprocess.Popen[bytes]) -> None:
        with self._lock:
            self._instances.remove(instance)
        end_child(instance)
