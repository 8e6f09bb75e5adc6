"""A task's link to its run: it saves and passes on progress, and hears a request to stop.

Both happen on threads of their own, so that a slow or failing call to a store never holds up the search.
With several workers, one at a time holds a lease and speaks for all, so that clients see a single stream.
"""

from __future__ import annotations

import json
import queue
import threading
import time
from collections.abc import Sequence
from functools import partial
from typing import Self

from milkrun.schema import Request, messages
from milkrun.schema.ranking import rank
from milkrun_aws.backend import Backend, Document, Push
from milkrun_aws.files import interim_file
from milkrun_aws.limits import MESSAGE_BYTES
from milkrun_aws.observability import helper_thread, logger
from milkrun_aws.runs import Run, RunStore
from milkrun_aws.saved_plans import SavedPlan
from milkrun_aws.stored_messages import fetch_message, for_socket, store_message
from milkrun_aws.task.meter import Meter, vcpus_of
from milkrun_aws.task.patience import if_possible
from milkrun_aws.watchers import push_to_all

_LEASE_SECONDS = 10
# A speaker falls silent this long before its lease ends, which covers a push under way and a clock that is off.
_LEASE_MARGIN_SECONDS = 3
_NOTE_CHARACTERS = 2000


def ranked(message: Document, request: Request, warnings: Sequence[str]) -> SavedPlan:
    data = message["Data"]
    # Through JSON, so that a new rank compares with a stored one.
    ranks = json.loads(json.dumps([rank(plan, request) for plan in data["SolutionSet"]]))
    data = {**data, "Warnings": list(dict.fromkeys([*data.get("Warnings", []), *warnings]))}
    return SavedPlan({**message, "Data": data}, min(ranks), ranks.index(min(ranks)))


class Reporter:
    def __init__(
        self,
        backend: Backend,
        run: Run,
        request: Request,
        worker: int | None = None,
        saved: SavedPlan | None = None,
        warnings: Sequence[str] = (),
    ) -> None:
        """`worker` is None for the task that prepares. `saved` is the plan that a retry starts from."""
        self.stop = threading.Event()
        self._backend, self._runs, self._files = backend, RunStore(backend), backend.files
        self._run, self._request, self._saved, self._warnings = run, request, saved, warnings
        self._worker, self._alone = worker or 0, worker is None or run.size.workers == 1
        self.meter = Meter(backend, run.owner, run.allowance, vcpus_of(backend, run.size), run.size.workers)
        self._speaks_until = 0
        self._messages: queue.SimpleQueue[Document | None] = queue.SimpleQueue()
        self._closed = threading.Event()
        self._threads = [helper_thread(loop) for loop in (self._listen, self._relay)]

    def __enter__(self) -> Self:
        if_possible(self._poll)
        for thread in self._threads:
            thread.start()
        for warning in self._warnings:
            self.note(warning)
        return self

    def __exit__(self, *_: object) -> None:
        """Waits for what is queued, so that nothing from this task can follow the final message."""
        self._closed.set()
        self._messages.put(None)
        for thread in self._threads:
            thread.join()
        if_possible(self.meter.charge)
        if self._speaks_until:
            if_possible(lambda: self._runs.speak_until(self._run.id, self._worker, 0))

    def report(self, message: Document) -> None:
        if not message.get("Finished"):
            self._messages.put(message)

    def note(self, text: str) -> None:
        self.report(messages.note(text, self._run.id))

    @property
    def _speaks(self) -> bool:
        return self._alone or time.time() < self._speaks_until - _LEASE_MARGIN_SECONDS

    def _listen(self) -> None:
        while not self._closed.wait(self._backend.settings.poll_seconds):
            if_possible(self._poll)

    def _poll(self) -> None:
        if_possible(self.meter.charge_if_due)
        run = self._runs.get(self._run.id)
        if run is None or run.stop or not run.running or self.meter.spent:
            self.stop.set()
        if run is None:
            return
        self._run, now = run, int(time.time())
        renewing = run.speaker == self._worker and self._speaks_until - now < _LEASE_SECONDS - 1
        if not self._alone and (renewing or run.speaker_until < now):
            taken = self._runs.speak_until(run.id, self._worker, now + _LEASE_SECONDS)
            self._speaks_until = taken.speaker_until if taken else 0

    def _relay(self) -> None:
        while True:
            batch = [self._messages.get()]
            while not self._messages.empty():
                batch.append(self._messages.get())
            try:
                self._pass_on([message for message in batch if message is not None])
            except Exception:
                logger.exception("Progress could not be passed on, and the solve goes on")
            if None in batch:
                return

    def _pass_on(self, batch: list[Document]) -> None:
        """Of what has piled up, every note counts, but only the latest statistics and plan."""
        latest = {message["Result"]: message for message in batch}
        news = [_capped(message) for message in batch if message["Result"] == "NOTE"]
        if "STATS" in latest:
            news.append(for_socket(latest["STATS"]))
        if news and self._speaks:
            self._remember(if_possible(partial(self._runs.set_progress, self._run.id, news[-1].decode())))
            for message in news:
                self._push(message)
        if "SCHEDULES" in latest:
            plan = ranked(latest["SCHEDULES"], self._request, self._warnings).no_worse_than(self._saved)
            if_possible(partial(self._save_and_publish, plan))

    def _save_and_publish(self, plan: SavedPlan) -> None:
        # Saved before it is shown, so that no result can be worse than a plan that a client has seen.
        run_id = self._run.id
        plan.save(self._files, run_id, self._worker)
        rank_text = json.dumps(plan.rank)
        self._remember(if_possible(partial(self._runs.record_rank, run_id, self._worker, rank_text, last=False)))
        if not self._alone and self._speaks:
            plan = self._best_of_all(plan)
        if not self._speaks or self.stop.is_set():
            return
        if self._alone or self._run.plan_rank is None or plan.rank <= self._run.plan_rank:
            store_message(self._files, interim_file(run_id), plan.message)
            self._remember(if_possible(partial(self._runs.record_plan, run_id, json.dumps(plan.rank))))
            if self._run.watchers:
                self._push(fetch_message(self._files, interim_file(run_id), MESSAGE_BYTES)[0])

    def _best_of_all(self, own: SavedPlan) -> SavedPlan:
        ranks = self._run.ranks
        leader = min(ranks, key=lambda worker: ranks[worker], default=self._worker)
        if leader != self._worker and ranks[leader] < own.rank:
            own = own.no_worse_than(SavedPlan.load(self._files, self._run.id, leader))
        # The record may lag behind what this task has shown, so it remembers that too.
        self._saved = own
        return own

    def _remember(self, run: Run | None) -> None:
        self._run = run or self._run

    def _push(self, message: bytes) -> None:
        if self._run.result is None and self._run.watchers:
            outcomes = push_to_all(self._backend, self._run.watchers, message)
            gone = {connection for connection, outcome in outcomes.items() if outcome is Push.GONE}
            self._run = self._run.model_copy(update={"watchers": self._run.watchers - gone})
            if_possible(partial(self._runs.drop_watchers, self._run.id, gone))


def _capped(note: Document) -> bytes:
    """A note is kept in the run's record, every write to which is paid for by its size."""
    return for_socket({**note, "Data": {**note["Data"], "Message": note["Data"]["Message"][:_NOTE_CHARACTERS]}})
