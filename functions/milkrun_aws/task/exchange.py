"""Carries plans between the workers of a run, through one stored file each."""

from __future__ import annotations

import threading
from contextlib import closing
from typing import Self

from milkrun_aws.backend import Files
from milkrun_aws.files import exchange_folder
from milkrun_aws.observability import helper_thread
from milkrun_aws.task.patience import if_possible

_ROUNDS_A_RUN = 300
_LEAST_SECONDS, _MOST_SECONDS = 0.5, 5.0


def round_seconds(run_seconds: float) -> float:
    return min(_MOST_SECONDS, max(_LEAST_SECONDS, run_seconds / _ROUNDS_A_RUN))


class FileExchange:
    """The core's Exchange. `publish` and `collect` never wait: a thread does a round with the files now and then."""

    def __init__(self, files: Files, request_id: str, worker: int, workers: int, run_seconds: float) -> None:
        self.worker, self.workers = worker, workers
        self._files, self._folder, self._pause = files, exchange_folder(request_id), round_seconds(run_seconds)
        self._own_file = f"{self._folder}{worker}"
        self._outgoing: bytes | None = None
        self._sent: bytes | None = None
        self._incoming: dict[str, bytes] = {}
        self._versions: dict[str, str] = {}
        self._lock, self._closed = threading.Lock(), threading.Event()
        self._thread = helper_thread(self._keep_trading)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        self._thread.join()
        if_possible(self._send)

    def publish(self, plan: bytes) -> None:
        self._outgoing = plan

    def collect(self) -> list[bytes]:
        with self._lock:
            plans, self._incoming = list(self._incoming.values()), {}
        return plans

    def trade(self) -> None:
        """One round: at most one PUT, one LIST, and a GET for each other worker whose plan has changed."""
        self._send()
        for name, version in self._files.versions(self._folder).items():
            if name != self._own_file and version != self._versions.get(name) and (stored := self._files.open(name)):
                with closing(stored.content):
                    plan, self._versions[name] = stored.content.read(), stored.version
                with self._lock:
                    self._incoming[name] = plan

    def _send(self) -> None:
        plan = self._outgoing
        if plan is not None and plan != self._sent:
            self._files.write(self._own_file, plan, "application/octet-stream")
            self._sent = plan

    def _keep_trading(self) -> None:
        while not self._closed.is_set():
            if_possible(self.trade)
            self._closed.wait(self._pause)
