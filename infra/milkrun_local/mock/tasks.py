"""Fargate on one machine: each task is a process that runs the container's entry point."""

from __future__ import annotations

import subprocess
import threading
from collections.abc import Mapping
from dataclasses import dataclass
from typing import IO, Any

from milkrun_local.functions import end_child, start_child


@dataclass
class Task:
    command: list[str]
    process: subprocess.Popen[bytes]
    stop_timeout: float

    def exit_code(self) -> int | None:
        return self.process.poll()

    def stop(self) -> None:
        """SIGTERM, then SIGKILL once the container's StopTimeout has passed."""
        self.process.terminate()
        try:
            self.process.wait(self.stop_timeout)
        except subprocess.TimeoutExpired:
            self.process.kill()
        end_child(self.process)


class TaskRunner:
    def __init__(self, container: Mapping[str, Any], environment: Mapping[str, str], log: IO[Any] | int) -> None:
        _python, _flag, self._module = container["EntryPoint"]
        self._stop_timeout = container["StopTimeout"]
        self.environment, self._log = dict(environment), log
        self._tasks: list[Task] = []
        self._lock = threading.Lock()
        self._closed = False

    def start(self, overrides: Mapping[str, Any]) -> Task:
        command = overrides["containerOverrides"][0]["command"]
        with self._lock:
            if self._closed:
                raise RuntimeError("The stack has been shut down")
            process = start_child(["task", self._module, *command], self.environment, self._log, self._log)
            task = Task(command, process, self._stop_timeout)
            self._tasks = [*self.running(), task]
        return task

    def running(self) -> list[Task]:
        return [task for task in self._tasks if task.exit_code() is None]

    def close(self) -> None:
        """Kills every task. The stores end with the stack, so there is nowhere for them to save to."""
        with self._lock:
            self._closed = True
            for task in self._tasks:
                end_child(task.process)
