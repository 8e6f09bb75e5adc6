"""The two things that a task does: prepare a run for its workers, or be one of them."""

from __future__ import annotations

import json
import threading
import time
from collections.abc import Callable
from contextlib import nullcontext

import milkrun
from milkrun.schema import MilkrunError, Request, read_request
from milkrun.travel import Cancelled, RoadService, Travel, build_travel
from milkrun_aws.backend import Backend, Document
from milkrun_aws.ending import best_saved_plan, end_with_best_plan, end_with_error, tell_watchers
from milkrun_aws.files import request_file
from milkrun_aws.observability import about_run, logger
from milkrun_aws.prior import prior_plans, prior_run
from milkrun_aws.runs import Run, RunStore
from milkrun_aws.saved_plans import SavedPlan
from milkrun_aws.sizing import size_of, sizing_warnings
from milkrun_aws.task.exchange import FileExchange
from milkrun_aws.task.matrices import FileCache, load_travel, save_travel
from milkrun_aws.task.meter import OUT_OF_ALLOWANCE, road_service, vcpus_of
from milkrun_aws.task.patience import if_possible, persistently
from milkrun_aws.task.reporter import Reporter, ranked

# A worker that starts after the run's time is up still reads the saved plan and hands it in.
_LEAST_SEARCH_SECONDS = 1.0
# Past this, a worker makes its own estimates sooner than it could download them.
_MOST_JOBS_FOR_SHARED_ESTIMATES = 2000


class Interrupted(Exception):
    """The solver must end early. Whatever could be saved has been, and a retry should go on from it."""


def perform(backend: Backend, stage: str, request_id: str, worker: int, interrupted: threading.Event) -> None:
    """Returns when trying again would not help, even if the run has failed."""
    about_run(request_id)
    logger.thread_safe_append_keys(stage=stage, worker=worker)
    runs = RunStore(backend)
    run = persistently(lambda: runs.get(request_id))
    if run is None or not run.running:
        return
    if run.waiting:
        if_possible(lambda: runs.admit(run.id, run.launch))
    ended = None
    try:
        if stage == "prepare":
            _prepare(backend, run, interrupted)
        else:
            ended = _work(backend, run, worker, interrupted)
    except MilkrunError as error:
        if error.code == 503:
            raise
        ended = end_with_error(backend, run, error, best_saved_plan(backend.files, run))
    if ended:
        # They would be told when the run is concluded, but that is only once Fargate has taken the task down.
        tell_watchers(backend, ended)


def _prepare(backend: Backend, run: Run, interrupted: threading.Event) -> None:
    request, length = _read(backend, run)
    size = size_of(request, length, backend.settings)
    roads = road_service(backend, run.owner, run.allowance)
    if roads or request.distance_matrices or len(request.jobs) <= _MOST_JOBS_FOR_SHARED_ESTIMATES:
        with Reporter(backend, run, request) as reporter:
            _travel(backend, run, request, roads, reporter, interrupted, share=True)
    persistently(lambda: RunStore(backend).resize(run.id, size))


def _work(backend: Backend, run: Run, worker: int, interrupted: threading.Event) -> Run | None:
    """Returns the run if this worker was the last, and so ended it."""
    runs, files = RunStore(backend), backend.files
    latest: Run | None = run
    if worker not in run.done:
        plan, cut_short = _solve(backend, run, worker, interrupted)
        persistently(lambda: plan.save(files, run.id, worker))
        latest = persistently(lambda: runs.record_rank(run.id, worker, json.dumps(plan.rank), last=not cut_short))
        if cut_short:
            raise Interrupted
    if latest is None or len(latest.done) < latest.size.workers:
        return None
    return persistently(lambda: end_with_best_plan(backend, latest))


def _solve(backend: Backend, run: Run, worker: int, interrupted: threading.Event) -> tuple[SavedPlan, bool]:
    """The worker's last plan, and whether an interruption cut its search short."""
    files, (request, _) = backend.files, _read(backend, run)
    saved = persistently(lambda: best_saved_plan(files, run))
    seed, warnings = _seed(backend, run, request)
    warnings += sizing_warnings(request, run.size, backend.settings)
    roads, workers = road_service(backend, run.owner, run.allowance), run.size.workers
    exchange = FileExchange(files, run.id, worker, workers, request.total_run_time) if workers > 1 else None

    with Reporter(backend, run, request, worker, saved, warnings) as reporter, exchange or nullcontext():
        # A retry must not ask, or pay, the routing service again.
        travel = _travel(backend, run, request, roads, reporter, interrupted, share=roads is not None)
        milkrun.warm_up(on_note=reporter.note)
        final = milkrun.solve(
            request,
            on_progress=reporter.report,
            should_stop=_either(interrupted, reporter.stop),
            threads=vcpus_of(backend, run.size),
            time_limit=_time_left(backend, run, request),
            request_id=run.id,
            start_from=seed,
            resume_from=saved.plans if saved else None,
            roads=roads,
            travel=travel,
            exchange=exchange,
        )
        cut_short = interrupted.is_set() and not reporter.stop.is_set()
        if reporter.meter.spent:
            warnings = [*warnings, OUT_OF_ALLOWANCE]
    return ranked(final, request, warnings).no_worse_than(saved), cut_short


def _read(backend: Backend, run: Run) -> tuple[Request, int]:
    content = persistently(lambda: backend.files.read(request_file(run.id)))
    if content is None:
        raise MilkrunError("The request is no longer stored; send it again", 500)
    return read_request(content), len(content)


def _seed(backend: Backend, run: Run, request: Request) -> tuple[list[Document] | None, list[str]]:
    prior, warnings = persistently(lambda: prior_run(backend, request, run.owner))
    return persistently(lambda: prior_plans(backend.files, request, prior)) if prior else (None, warnings)


def _travel(
    backend: Backend,
    run: Run,
    request: Request,
    roads: RoadService | None,
    reporter: Reporter,
    interrupted: threading.Event,
    *,
    share: bool,
) -> Travel:
    files = backend.files
    if stored := persistently(lambda: load_travel(files, run.id)):
        return stored
    prior, _ = persistently(lambda: prior_run(backend, request, run.owner))
    earlier = prior.id if prior else run.follows.run if run.follows else None
    cache = FileCache(files, earlier, run.id if request.cache_matrices else None)
    # Without a routing service the build is short, and letting it finish gives a stopped run a plan.
    should_stop = _either(interrupted, reporter.stop) if roads and not request.distance_matrices else None
    try:
        travel = build_travel(request, roads=roads, cache=cache, on_note=reporter.note, should_stop=should_stop)
    except Cancelled:
        if reporter.stop.is_set():
            raise
        raise Interrupted from None
    if share:
        save_travel(files, run.id, travel)
    return travel


def _time_left(backend: Backend, run: Run, request: Request) -> float | None:
    """A run has one clock, which its first worker starts. None leaves TotalRunTime as it is."""
    now = round(time.time(), 3)
    begun = if_possible(lambda: RunStore(backend).begin_search(run.id, now)) or run
    used = begun.searched + (now - (begun.search_started or now))
    return max(_LEAST_SEARCH_SECONDS, request.total_run_time - used) if used > 0 else None


def _either(first: threading.Event, second: threading.Event) -> Callable[[], bool]:
    return lambda: first.is_set() or second.is_set()
