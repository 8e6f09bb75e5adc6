"""What both APIs do for a client: validate a request, start a run, wait for one, and stop one."""

from __future__ import annotations

import secrets
import time
from contextlib import closing, suppress
from dataclasses import dataclass

from milkrun.schema import InvalidRequest, MilkrunError, Request, read_document, read_request
from milkrun.schema.errors import shown
from milkrun.schema.limits import MAX_BYTES
from milkrun.schema.wire import lookup
from milkrun_aws.allowances import Account
from milkrun_aws.backend import BACKEND_ERRORS, Backend
from milkrun_aws.ending import end_with_best_plan, tell_watchers
from milkrun_aws.errors import no_such_run
from milkrun_aws.files import request_file, upload_file
from milkrun_aws.idempotency import Once
from milkrun_aws.keys import Caller
from milkrun_aws.launches import CANCELLED
from milkrun_aws.limits import UNSIGNED_UPLOAD_BYTES, VALIDATE_BYTES
from milkrun_aws.observability import about_run, count, logger
from milkrun_aws.prior import prior_run
from milkrun_aws.run_queue import RunQueue
from milkrun_aws.runs import Run, RunStore, Sequel, is_id
from milkrun_aws.sizing import size_before_reading, size_of, sizing_warnings

_TOO_LARGE = f"The request is larger than the limit of {MAX_BYTES // 2**20} MB"


@dataclass(frozen=True)
class _LargeUpload:
    name: str
    version: str


def new_upload(backend: Backend, caller: Caller, body: bytes) -> dict[str, str]:
    size = lookup(read_document(body), "Bytes") if body.strip() else None
    if size is not None and (type(size) is not int or size < 1):
        raise InvalidRequest(f"Upload: Bytes is {shown(size)}, but should be a whole number from 1 up")
    if size and size > MAX_BYTES:
        raise InvalidRequest(_TOO_LARGE)
    if not Account(backend, caller.key_id, caller.allowance).take("upload_bytes", size or UNSIGNED_UPLOAD_BYTES):
        raise MilkrunError(
            f"This key has used its {caller.allowance.upload_bytes // 2**30} GB of uploads for the day, which ends at "
            "midnight UTC. An upload that does not give its Bytes counts as 5 GB",
            429,
        )
    upload_id = secrets.token_hex(32)
    return {"UploadId": upload_id, "Url": backend.files.upload_url(upload_file(caller.key_id, upload_id), size)}


def content_now(backend: Backend, caller: Caller, body: bytes) -> bytes:
    """The body, or the upload that it names."""
    content = _receive(backend, caller, body)
    if isinstance(content, _LargeUpload):
        raise MilkrunError(
            f"An upload of over {VALIDATE_BYTES // 2**20} MB cannot be read within one call. "
            "Run it, and any fault becomes the run's result; or use `milkrun validate` or `milkrun convert`",
            413,
        )
    return content


def warnings_of(backend: Backend, caller: Caller, request: Request, request_bytes: int) -> list[str]:
    _, about_prior = prior_run(backend, request, caller.key_id)
    size = size_of(request, request_bytes, backend.settings)
    return [*request.warnings, *sizing_warnings(request, size, backend.settings), *about_prior]


def refuse_if_out_of_time(backend: Backend, caller: Caller) -> None:
    if Account(backend, caller.key_id, caller.allowance).is_spent("vcpu_seconds"):
        hours = caller.allowance.vcpu_seconds / 3600
        raise MilkrunError(f"This key has used its {hours:g} vCPU-hours for the day, which ends at midnight UTC", 429)


def start_run(
    backend: Backend, caller: Caller, body: bytes, idempotency_key: str | None = None, follows: Sequel | None = None
) -> Run:
    """Every step may be done twice for one id, so a call that is sent again finishes what the first began."""
    runs, queue = RunStore(backend), RunQueue(backend)
    once = Once(backend, caller.key_id, "run", idempotency_key, body)
    earlier = once.earlier()
    run = (runs.get(earlier) if earlier else None) or _store_run(backend, caller, body, once, follows)
    about_run(run.id)
    # From here the run is accepted, and if it cannot be started now a sweep will start it.
    with suppress(MilkrunError, *BACKEND_ERRORS):
        queue.advance([run.id])
        return runs.get(run.id) or run
    return run


def find_run(backend: Backend, caller: Caller, request_id: object) -> Run:
    run = RunStore(backend).find(request_id, caller.key_id)
    if run is None:
        raise no_such_run(request_id)
    about_run(run.id)
    return run


def wait_for(backend: Backend, run: Run, deadline: float) -> Run:
    """The run once it has ended, or as it is at `deadline` on the monotonic clock."""
    began = time.monotonic()
    while run.running and (now := time.monotonic()) < deadline:
        # Waiting adds at most a twentieth to the time that the run takes.
        time.sleep(min(max(0.01, (now - began) / 20), deadline - now))
        with suppress(*BACKEND_ERRORS):
            run = RunStore(backend).get(run.id) or run
    return run


def stop_run(backend: Backend, caller: Caller, request_id: object) -> Run:
    runs = RunStore(backend)
    found = runs.find(request_id, caller.key_id)
    run = runs.ask_to_stop(found.id) if found and found.running else None
    if run is None:
        raise no_such_run(request_id, "running ")
    about_run(run.id)
    logger.info("The client asked the run to stop")
    if run.waiting and (ended := end_with_best_plan(backend, run, CANCELLED)):
        tell_watchers(backend, ended)
        RunQueue(backend).advance([run.id])
    return run


def _store_run(backend: Backend, caller: Caller, body: bytes, once: Once, follows: Sequel | None) -> Run:
    runs, queue, content = RunStore(backend), RunQueue(backend), _receive(backend, caller, body)
    if isinstance(content, _LargeUpload):
        size, summary = size_before_reading(backend.settings), {}
    else:
        request = read_request(content)
        size = size_of(request, len(content), backend.settings)
        summary = {"jobs": len(request.jobs), "plan_date": request.plan_date.isoformat()}
    refuse_if_out_of_time(backend, caller)
    queue.check_cap(caller, once.earlier)
    prepare = isinstance(content, _LargeUpload) or size.workers > 1
    run = runs.new(
        once.claim(), caller.key_id, size, prepare=prepare, allowance=caller.allowance, follows=follows, **summary
    )
    about_run(run.id)
    queue.reserve(caller, run.id)
    try:
        if isinstance(content, _LargeUpload):
            # The upload's URL can be written to again, so the run keeps a copy.
            backend.files.copy(content.name, content.version, request_file(run.id))
        else:
            backend.files.write(request_file(run.id), content)
    except BACKEND_ERRORS:
        with suppress(*BACKEND_ERRORS):
            queue.give_up(run.id)
        raise
    if runs.create(run):
        logger.info("The run started", key_id=caller.key_id, size=size.model_dump())
        count("RunsStarted")
    return run


def _receive(backend: Backend, caller: Caller, body: bytes) -> bytes | _LargeUpload:
    # Only a short body can be a reference, and a long one is not parsed twice.
    document = read_document(body) if len(body) < 2**16 else {}
    upload_id = lookup(document, "UploadId")
    if upload_id is None:
        return body
    if len(document) > 1:
        raise InvalidRequest("Request: UploadId stands in for a whole request, so no other key may come with it")
    name = upload_file(caller.key_id, upload_id)
    stored = backend.files.open(name) if is_id(upload_id) else None
    if stored is None:
        raise MilkrunError(f"UploadId {shown(upload_id)}: this key has no such upload, or nothing was put to it", 404)
    with closing(stored.content):
        if stored.size <= VALIDATE_BYTES:
            return stored.content.read()
    if stored.size > MAX_BYTES:
        raise InvalidRequest(_TOO_LARGE)
    return _LargeUpload(name, stored.version)
