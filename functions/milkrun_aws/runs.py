"""A run's record, and every change that is made to it."""

from __future__ import annotations

import json
import re
import time
from collections.abc import Callable
from typing import Any, Literal

from pydantic import Field, Json

from milkrun.schema import messages
from milkrun_aws import records
from milkrun_aws.allowances import Allowance
from milkrun_aws.backend import Backend
from milkrun_aws.files import encode
from milkrun_aws.limits import MAX_WATCHERS, WAITING_SECONDS
from milkrun_aws.sizing import Size

Rank = list[Any]  # schema.ranking's tuple as JSON holds it; lower is better

# A task is tried three times, and one that prepares may come before the workers.
ATTEMPTS = 3
_LAUNCHING_SECONDS = 1800
_TASK_START_SECONDS = 180

WAITING_NOTE = "The run is waiting for room, as the solvers are busy. Stopping it cancels it"
_ADMITTED_NOTE = "The request is accepted, and a solver is starting"


class Sequel(records.Stored):
    """How a run goes on from another's edited plan."""

    run: str  # whose matrices it may use
    base: str  # the file with what its own plan is to be adjusted against


class Run(records.Record):
    format: Literal[1] = 1
    owner: str  # the id of its key
    size: Size
    deadline: int  # by when it must have been admitted if it is waiting, and else have ended
    expires_at: int
    created: int | None = None
    shelf: str | None = None  # these two put it in its owner's list
    position: str | None = None
    jobs: int | None = None  # these two are unknown for a large upload
    plan_date: str | None = None
    follows: Sequel | None = None
    allowance: Allowance = Allowance()
    waiting: bool = False
    not_before: int = 0  # when it may next be admitted
    launch: int = 0  # how often it has gone back to the queue
    prepare: bool = False  # whether a task has yet to read it and build its matrices
    stop: bool = False
    watchers: set[str] = Field(default_factory=set)  # connections that have yet to hear the end
    progress: str | None = None  # the latest NOTE or STATS
    searched: float = 0  # the seconds of earlier launches that its saved plans hold
    search_started: float | None = None
    saved_at: float = 0
    ranks: dict[int, Json[Rank]] = Field({}, alias="Offers")  # of each worker's saved plan
    done: set[int] = Field(default_factory=set)  # the workers whose saved plan is their last
    speaker: int | None = None  # the worker that reports for all
    speaker_until: int = 0
    plan_rank: Json[Rank] | None = None  # of the interim plan that clients see
    result: str | None = None  # the final message's file
    code: int | None = None  # and its HTTP status
    ended: int | None = None

    @property
    def overdue(self) -> bool:
        return self.result is None and time.time() > self.deadline

    @property
    def running(self) -> bool:
        """Whether it has yet to end. It may be waiting."""
        return self.result is None and not self.overdue

    @property
    def status(self) -> str:
        if self.running:
            return "Waiting" if self.waiting else "Running"
        return "Finished" if self.code == 200 else "Failed"


def is_id(value: object) -> bool:
    return isinstance(value, str) and bool(re.fullmatch("[0-9a-fA-F]{64}", value))


class RunStore:
    """Methods that change a run return it as changed, or None if it has ended or their condition fails."""

    def __init__(self, backend: Backend) -> None:
        self._records, self._settings = backend.records, backend.settings

    def new(self, request_id: str, owner: str, size: Size, **fields: Any) -> Run:
        """A run that waits for its turn. It is not stored yet."""
        run = Run(
            id=request_id,
            owner=owner,
            size=size,
            deadline=0,
            expires_at=0,
            created=int(time.time()),
            shelf=f"runs#{owner}",
            position=f"{time.time_ns():020d}{request_id[:12]}",
            **fields,
        )
        self._set_waiting(run)
        return run

    def create(self, run: Run) -> bool:
        return records.create(self._records, run)

    def get(self, request_id: str) -> Run | None:
        return records.load(self._records, Run, request_id)

    def find(self, request_id: object, owner: str) -> Run | None:
        """The run that a client names, if it is that client's."""
        found = self._records.get(str(request_id).lower()) if is_id(request_id) else None
        # A booking session's record has such an id too, and no Size.
        return Run.model_validate(found) if found and found.get("Owner") == owner and "Size" in found else None

    def of_owner(self, owner: str, before: str | None, limit: int) -> list[Run]:
        """Newest first."""
        return [Run.model_validate(found) for found in self._records.shelf(f"runs#{owner}", before, limit)]

    def admit(self, request_id: str, launch: int) -> Run | None:
        def edit(run: Run) -> bool:
            was_waiting, run.waiting, run.progress = run.waiting, False, _note(_ADMITTED_NOTE, run)
            self._set_deadline(run, self._running_seconds(run))
            return was_waiting and run.launch == launch

        return self._change(request_id, edit)

    def send_back(self, request_id: str, launch: int, pause_seconds: int = 0) -> Run | None:
        """The run waits again. The time since its last plan was saved is given back to it."""

        def edit(run: Run) -> bool:
            if run.search_started is not None:
                run.searched += max(0.0, run.saved_at - run.search_started)
            run.search_started, run.launch = None, run.launch + 1
            run.not_before = int(time.time()) + pause_seconds
            self._set_waiting(run)
            return run.launch == launch + 1

        return self._change(request_id, edit)

    def ask_to_stop(self, request_id: str) -> Run | None:
        return self._set(request_id, stop=True)

    def resize(self, request_id: str, size: Size) -> Run | None:
        """Ends its preparation, and keeps the speaker's lease for worker 0, which leads the search."""

        def edit(run: Run) -> None:
            run.size, run.prepare = size, False
            run.speaker, run.speaker_until = 0, int(time.time()) + _TASK_START_SECONDS
            self._set_deadline(run, self._running_seconds(run))

        return self._change(request_id, edit)

    def add_watcher(self, request_id: str, connection: str) -> Run | None:
        def edit(run: Run) -> bool:
            run.watchers.add(connection)
            return len(run.watchers) <= MAX_WATCHERS

        return self._change(request_id, edit)

    def drop_watchers(self, request_id: str, connections: set[str]) -> None:
        if connections:
            records.change(self._records, Run, request_id, lambda run: run.watchers.difference_update(connections))

    def set_progress(self, request_id: str, message: str) -> Run | None:
        return self._set(request_id, progress=message)

    def begin_search(self, request_id: str, now: float) -> Run | None:
        def edit(run: Run) -> None:
            run.search_started = run.search_started or now

        return self._change(request_id, edit)

    def record_rank(self, request_id: str, worker: int, rank: str, *, last: bool) -> Run | None:
        """Of the plan that the worker has just saved."""

        def edit(run: Run) -> None:
            run.ranks[worker], run.saved_at = json.loads(rank), round(time.time(), 3)
            if last:
                run.done.add(worker)

        return self._change(request_id, edit)

    def speak_until(self, request_id: str, worker: int, until: int) -> Run | None:
        """Takes, renews or gives up the lease on reporting for the run."""

        def edit(run: Run) -> bool:
            free = run.speaker == worker or run.speaker_until < int(time.time())
            run.speaker, run.speaker_until = worker, until
            return free

        return self._change(request_id, edit)

    def record_plan(self, request_id: str, rank: str) -> Run | None:
        return self._set(request_id, plan_rank=json.loads(rank))

    def finish(self, request_id: str, result: str, code: int) -> Run | None:
        now = int(time.time())
        return self._set(
            request_id, result=result, code=code, ended=now, expires_at=now + self._settings.result_seconds
        )

    def _set_waiting(self, run: Run) -> None:
        # Its day of waiting counts from its arrival, however often Fargate turns it away.
        since = run.created if run.created and run.not_before > time.time() else int(time.time())
        run.waiting, run.progress = True, _note(WAITING_NOTE, run)
        self._set_deadline(run, since + WAITING_SECONDS - int(time.time()))

    def _running_seconds(self, run: Run) -> int:
        preparing = self._settings.extra_task_seconds if run.prepare else 0
        return ATTEMPTS * (run.size.timeout_seconds + preparing) + _LAUNCHING_SECONDS

    def _set_deadline(self, run: Run, seconds: int) -> None:
        run.deadline = int(time.time()) + seconds
        run.expires_at = run.deadline + self._settings.result_seconds

    def _set(self, request_id: str, **fields: Any) -> Run | None:
        def edit(run: Run) -> None:
            for name, value in fields.items():
                setattr(run, name, value)

        return self._change(request_id, edit)

    def _change(self, request_id: str, edit: Callable[[Run], bool | None]) -> Run | None:
        return records.change(self._records, Run, request_id, lambda run: run.result is None and edit(run))


def _note(text: str, run: Run) -> str:
    return encode(messages.note(text, run.id)).decode()
