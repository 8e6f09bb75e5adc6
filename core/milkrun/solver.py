"""The library's way in. numpy and numba are imported only when something is solved."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from milkrun.schema import Request, messages, read_document, read_request
from milkrun.schema.seed import read_seed

if TYPE_CHECKING:
    from milkrun.search.parallel.exchange import Exchange
    from milkrun.travel import MatrixCache, RoadService, Travel

COMPILING = "Compiling the optimiser for this machine. This happens once, and takes about a minute."


def warm_up(on_note: Callable[[str], None] | None = None) -> None:
    """Loads the optimiser, compiling it first if the cache does not have it."""
    import milkrun.adjusting.routes
    import milkrun.run
    import milkrun.search.operators.orders  # noqa: F401 - these declare every kernel
    from milkrun.jit import load_kernels

    load_kernels(lambda: on_note(COMPILING) if on_note else None)


def _idle_keys(request: Request, has_seed: bool, in_service: bool) -> list[str]:
    warnings = []
    if request.prior_request_id and not in_service:
        warnings.append("PriorRequestID has no effect outside the service; send the earlier plan as SolutionSet")
    if request.workers not in (None, 1) and not in_service:
        warnings.append("Workers has no effect outside the service; one machine's threads do the search")
    if request.prior_request_id and not has_seed and any(vehicle.lock_status for vehicle in request.vehicles):
        warnings.append("LockStatus has no plan to keep, as the plan of PriorRequestID could not be read")
    if request.enable_excess_q1 and not (has_seed or request.plan_all_jobs):
        warnings.append("EnableExcessQ1 has no effect, as the request has no SolutionSet")
    return warnings


def solve(
    request: bytes | str | Mapping[str, Any] | Request,
    *,
    on_progress: Callable[[dict[str, Any]], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    threads: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    request_id: str | None = None,
    start_from: Sequence[Mapping[str, Any]] | None = None,
    resume_from: Sequence[Mapping[str, Any]] | None = None,
    roads: RoadService | None = None,
    matrix_cache: MatrixCache | None = None,
    matrices: tuple[Any, Any] | None = None,
    travel: Travel | None = None,
    exchange: Exchange | None = None,
) -> dict[str, Any]:
    """Plans a request, and returns the final SCHEDULES document, or VROOM's reply to a request in its format.

    Raises MilkrunError. See docs/library.md.
    """
    from milkrun.jit import cores
    from milkrun.plan.regulation import regulation_warnings
    from milkrun.run import Run
    from milkrun.travel import add_geometry, build_travel
    from milkrun.vroom import is_vroom, read_vroom

    def note(text: str) -> None:
        if on_progress:
            on_progress(messages.note(text, request_id))

    document = request if isinstance(request, Request) else read_document(request)
    translated = read_vroom(document) if not isinstance(document, Request) and is_vroom(document) else None
    if translated and not translated.needs_a_run:
        return translated.reply(None, 0)
    read = translated.request if translated else read_request(document)
    threads = threads or (translated.threads if translated else None)
    seeds = [*read_seed(list(start_from or [])), *read.solution_set]
    warm_up(note)
    began = time.monotonic()
    travel = travel or build_travel(
        read, roads=roads, cache=matrix_cache, matrices=matrices, on_note=note, should_stop=should_stop
    )
    warnings = [*read.warnings, *travel.warnings, *_idle_keys(read, bool(seeds), request_id is not None)]
    for warning in warnings:
        note(warning)
    note(f"Planning {len(read.jobs)} jobs on {len(read.vehicles)} vehicles")
    solutions = Run(
        read,
        travel,
        seeds,
        warnings,
        threads=max(threads or cores(), 1),
        random_seed=read.random_seed if seed is None else seed,
        time_limit=read.total_run_time if time_limit is None else time_limit,
        request_id=request_id,
        on_progress=on_progress,
        should_stop=should_stop or (lambda: False),
        exchange=exchange,
        warm_starts=read_seed(list(resume_from or [])),
    ).solve()
    warnings += regulation_warnings(read, solutions)
    if read.output_geometry:
        warnings += add_geometry(read, solutions, roads)
    seconds = time.monotonic() - began
    result = messages.schedules(solutions, request_id, seconds=seconds, finished=True, warnings=warnings)
    return translated.reply(result, seconds) if translated else result
