"""Runs and questions in warm processes. For a run, a thread does what the state machine does on AWS."""

from __future__ import annotations

import threading
import time
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import IO, Any

from milkrun_aws.backend import Backend, Document
from milkrun_aws.launches import KEPT_DYING, TIMED_OUT, WatchersNotTold, conclude, workers_to_start
from milkrun_aws.observability import about_run, logger
from milkrun_aws.runs import ATTEMPTS, Run
from milkrun_aws.sizing import Size
from milkrun_local import functions

_HANDLER = "milkrun_local.server.solver.handler"
# A first question may have to wait for the optimiser to be compiled.
_ANSWER_SECONDS = 900
_SAVING_SECONDS = 10
_CONCLUDING_PAUSES = (0, 1, 2, 4, 8, 16)


class ProcessLauncher:
    """Room is counted in processes. Runs, questions and background work each have their own."""

    backend: Backend

    def __init__(self, solvers: int, most_workers: int, environment: Mapping[str, str], log: IO[Any] | int) -> None:
        def function(kind: str, most: int) -> functions.Function:
            return functions.Function(_HANDLER, _ANSWER_SECONDS, {**environment, "MILKRUN_SOLVER": kind}, log, most)

        self._solvers = solvers
        self.runs = function("runs", solvers + max(solvers, most_workers))
        self.questions, self.background = function("questions", max(solvers, 4)), function("background", solvers)
        self._launched: set[tuple[str, int]] = set()
        self._lock, self._closed = threading.Lock(), False

    def warm_up(self) -> None:
        self.runs.keep_one_idle()
        self.questions.keep_one_idle()

    def close(self) -> None:
        """Runs save their plans, and are left for the next server to go on with."""
        self._closed = True
        self.questions.close()
        self.background.close()
        self.runs.close(_SAVING_SECONDS)

    def room(self, quick: bool) -> int:
        return self._solvers

    def need(self, size: Size) -> int:
        return size.workers

    def start(self, run: Run) -> None:
        with self._lock:
            if not self._closed and (run.id, run.launch) not in self._launched:
                self._launched.add((run.id, run.launch))
                threading.Thread(target=self._see_through, args=(run,), daemon=True).start()

    def ask(self, event: Document) -> Document:
        answer, failed = self.questions.invoke(event)
        if failed:
            raise OSError(f"The solver failed with {answer['errorType']}")
        return dict(answer)

    def tell(self, event: Document) -> None:
        threading.Thread(target=self.background.invoke, args=(event,), daemon=True).start()

    def _see_through(self, run: Run) -> None:
        about_run(run.id)
        try:
            failure = self._work(run)
        except Exception:
            logger.exception("A run could not be worked on")
            failure = "The solver could not be run"
        for pause in _CONCLUDING_PAUSES:
            time.sleep(pause)
            if self._closed or self._concluded(run, failure or "The run ended without a plan"):
                break
        self._launched.discard((run.id, run.launch))

    def _work(self, run: Run) -> str | None:
        """Returns what went wrong first, if anything did."""
        size: Size | None = run.size
        if run.prepare:
            if failure := self._stage(run, "prepare", self.backend.settings.extra_task_seconds, 0):
                return failure
            size = workers_to_start(self.backend, run.id, run.launch, self.need(run.size))
        if size is None:
            return None
        with ThreadPoolExecutor(size.workers) as pool:
            failures = list(pool.map(partial(self._stage, run, "solve", size.timeout_seconds), range(size.workers)))
        return next(filter(None, failures), None)

    def _stage(self, run: Run, stage: str, timeout: int, worker: int) -> str | None:
        for _ in range(ATTEMPTS):
            reply, failed = self.runs.invoke(
                {"Stage": stage, "RequestId": run.id, "Worker": worker}, timeout, long=True
            )
            if not failed:
                return None
            if reply["errorType"] == functions.TIMED_OUT:
                return TIMED_OUT
        return KEPT_DYING

    def _concluded(self, run: Run, reason: str) -> bool:
        try:
            conclude(self.backend, run.id, run.launch, reason)
        except WatchersNotTold:
            return False
        except Exception:
            logger.exception("A run could not be concluded")
            return False
        return True
