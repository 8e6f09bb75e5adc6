"""What a launcher does between and after a run's solvers, on either backend."""

from __future__ import annotations

from milkrun.schema import MilkrunError
from milkrun_aws.backend import Backend
from milkrun_aws.ending import end_with_best_plan, tell_watchers
from milkrun_aws.observability import logger
from milkrun_aws.run_queue import RunQueue
from milkrun_aws.runs import Run, RunStore
from milkrun_aws.sizing import Size
from milkrun_aws.watchers import push_to_all

TIMED_OUT = "The solver passed its time limit and was stopped"
KEPT_DYING = "The solver stopped unexpectedly each time that it was tried"
CANCELLED = MilkrunError("The run was cancelled while it waited for room, so there is no plan", 409)

_REFUSED_PAUSE_SECONDS = 30


class WatchersNotTold(Exception):
    """Raised so that the run is concluded again."""


def workers_to_start(backend: Backend, request_id: str, launch: int, room: int | None) -> Size | None:
    """Once a run has been prepared. One that turns out to need more than the `room` it holds goes back to the queue."""
    runs = RunStore(backend)
    run = runs.get(request_id)
    if run is None or not run.running or run.launch != launch:
        return None
    if run.stop:
        # One worker is enough to make the first plan of a run that has been stopped.
        return run.size.model_copy(update={"workers": 1})
    if room is not None and backend.launcher.need(run.size) > room:
        runs.send_back(run.id, launch)
        return None
    return run.size


def conclude(backend: Backend, request_id: str, launch: int, reason: str, *, refused: bool = False) -> Run | None:
    """Ends the run for `reason` if no solver did, and hands its room on. If it was `refused` room, it waits again."""
    runs = RunStore(backend)
    run = runs.get(request_id)
    if run and run.result is None and run.launch == launch:
        if refused and not run.done and not run.stop:
            logger.warning("There was no room for the run after all, so it waits again")
            if waiting := runs.send_back(run.id, launch, _REFUSED_PAUSE_SECONDS):
                push_to_all(backend, waiting.watchers, (waiting.progress or "").encode())
        else:
            logger.warning("No solver ended the run", reason=reason)
            end_with_best_plan(backend, run, CANCELLED if refused and run.stop else MilkrunError(reason, 500))
        run = runs.get(request_id)
    RunQueue(backend).advance([request_id])
    if run and run.result and not tell_watchers(backend, run):
        raise WatchersNotTold(request_id)
    return run
