"""What a server does now and then: it takes over the runs of dead servers, and deletes what has expired."""

from __future__ import annotations

import shutil
import time
from pathlib import Path

import filelock

from milkrun_aws.backend import Backend
from milkrun_aws.observability import logger
from milkrun_aws.run_queue import Line, RunQueue
from milkrun_aws.runs import RunStore
from milkrun_local.server.backend import DataFolder
from milkrun_local.server.folder import DRAFTS
from milkrun_local.server.outbox import forget_server

QUEUE_PREFIX = "queue#"

# A file is written before the record that points to it.
_UNRECORDED_SECONDS = 3600
_DAY = 86_400
# Folders named for a record, which go when it does; and files that go at an age.
_RECORDED = ("runs", "scratch")
_AGES = {"uploads/*/*": _DAY, "scratch/questions/*": _UNRECORDED_SECONDS, f"{DRAFTS}/*": _DAY}


def life_sign(folder: Path, server: str) -> filelock.BaseFileLock:
    """A server holds this while it lives. The system lets go of it however the server ends."""
    (folder / "servers").mkdir(mode=0o700, exist_ok=True)
    return filelock.FileLock(folder / "servers" / f"{server}.lock", timeout=0, thread_local=False)


def take_over(data: DataFolder, backend: Backend) -> None:
    """Each run of a dead server waits again, and goes on from its saved plan."""
    queues = {record["Id"].removeprefix(QUEUE_PREFIX) for record in data.records.with_prefix(QUEUE_PREFIX)}
    servers = queues | {path.stem for path in (data.path / "servers").glob("*.lock")}
    for server in servers - {backend.settings.queue.removeprefix(QUEUE_PREFIX)}:
        sign = life_sign(data.path, server)
        try:
            sign.acquire()
        except filelock.Timeout:
            continue
        try:
            _adopt_runs(data, backend, QUEUE_PREFIX + server)
            forget_server(data.outbox, server)
        finally:
            sign.release()
        Path(sign.lock_file).unlink(missing_ok=True)


def delete_expired(data: DataFolder) -> None:
    data.database.delete_expired()
    for pattern, seconds in _AGES.items():
        for path in data.files.folder.glob(pattern):
            if _is_older(path, seconds):
                path.unlink(missing_ok=True)
    for kind in _RECORDED:
        for path in data.files.folder.glob(f"{kind}/{'?' * 64}"):
            if _is_older(path, _UNRECORDED_SECONDS) and data.records.get(path.name) is None:
                shutil.rmtree(path, ignore_errors=True)
    folders = {record.get("Folder") for record in data.records.with_shelf_prefix("sessions#")}
    for path in data.files.folder.glob("sessions/*/*"):
        if _is_older(path, _UNRECORDED_SECONDS) and path.relative_to(data.files.folder).as_posix() not in folders:
            shutil.rmtree(path, ignore_errors=True)


def _adopt_runs(data: DataFolder, backend: Backend, queue: str) -> None:
    runs, record = RunStore(backend), data.records.get(queue)
    found = filter(None, (runs.get(ticket.id) for ticket in Line.model_validate(record).tickets)) if record else ()
    if adopted := [waiting for run in found if (waiting := runs.send_back(run.id, run.launch))]:
        RunQueue(backend).adopt(adopted)
        logger.info("Runs that were cut off go on", runs=len(adopted))
    data.records.delete(queue)


def _is_older(path: Path, seconds: int) -> bool:
    try:
        return path.stat().st_mtime < time.time() - seconds
    except FileNotFoundError:
        return False
