"""Ends a run: chooses its result, stores it, and tells its watchers. Any number of callers may try at once."""

from __future__ import annotations

from milkrun.schema import MilkrunError, messages
from milkrun_aws.backend import Backend, Document, Files, Push
from milkrun_aws.files import new_result_file
from milkrun_aws.limits import MESSAGE_BYTES
from milkrun_aws.observability import count, logger
from milkrun_aws.runs import Run, RunStore
from milkrun_aws.saved_plans import SavedPlan
from milkrun_aws.stored_messages import latest_message, store_message
from milkrun_aws.watchers import push_to_all


def end_with_best_plan(backend: Backend, run: Run, failure: MilkrunError | None = None) -> Run | None:
    """Ends with `failure` if no worker reached its end, unless the client had asked for the best plan so far."""
    best = best_saved_plan(backend.files, run)
    if best is None or not (run.done or run.stop):
        return end_with_error(backend, run, failure or MilkrunError("The run ended without a plan"), best)
    data = dict(best.message["Data"])
    # A stopped run may never have started some of its workers.
    if not run.stop and (lost := run.size.workers - len(run.done)):
        warning = f"{lost} of {run.size.workers} workers were lost; this is the best plan of the others"
        data["Warnings"] = [*data.get("Warnings", []), warning]
        count("WorkersLost", lost)
    return _end(backend, run, {**best.message, "Data": data, "Finished": True}, 200)


def end_with_error(backend: Backend, run: Run, error: MilkrunError, last: SavedPlan | None = None) -> Run | None:
    message = error.document()
    if last:
        message["Data"]["SolutionSet"] = last.plans
    return _end(backend, run, message, error.code)


def best_saved_plan(files: Files, run: Run) -> SavedPlan | None:
    """The best plan that any worker has saved, in the message of one that finished if there is one."""
    finisher = min(run.done, key=lambda worker: run.ranks[worker], default=None)
    best = None if finisher is None else SavedPlan.load(files, run.id, finisher)
    # A worker may have died between saving a plan and recording its rank, so the files themselves are read.
    for worker in set(range(run.size.workers)) - run.done:
        saved = SavedPlan.load(files, run.id, worker)
        best = best.no_worse_than(saved) if best else saved
    return best


def tell_watchers(backend: Backend, run: Run) -> bool:
    """Sends the final message to those that have not had it. False if some are still to be told."""
    if not run.watchers:
        return True
    _, message, _ = latest_message(backend.files, run, MESSAGE_BYTES)
    outcomes = push_to_all(backend, run.watchers, message)
    settled = {connection for connection, outcome in outcomes.items() if outcome is not Push.FAILED}
    RunStore(backend).drop_watchers(run.id, settled)
    return settled == run.watchers


def _end(backend: Backend, run: Run, message: Document, code: int) -> Run | None:
    name = new_result_file(run.id)
    store_message(backend.files, name, messages.stamped(message, run.id))
    ended = RunStore(backend).finish(run.id, name, code)
    if ended:
        logger.info("The run ended", code=code)
        count("RunsFailed" if code in (424, 500) else "RunsFinished")
    return ended
