"""Which runs have room and which wait. Keys take turns, and a key's own runs go in the order in which they came.

One record holds a ticket for each run that has not ended. The runs' own records are the truth, and tickets are
corrected from them. So no failure can leave room held by a run that is over, or a run with nothing to start it.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Mapping
from typing import Literal

from pydantic import Field

from milkrun.schema import MilkrunError
from milkrun_aws import records
from milkrun_aws.backend import BACKEND_ERRORS, Backend
from milkrun_aws.keys import Caller
from milkrun_aws.limits import MAX_QUEUE
from milkrun_aws.observability import count, logger
from milkrun_aws.runs import Run, RunStore

# Longer than the call that is storing a run can last.
_ARRIVING_SECONDS = 60


class Ticket(records.Stored):
    id: str
    owner: str
    state: Literal["arriving", "waiting", "admitted"] = "arriving"
    time: int  # when it came, if it is arriving; when it may be admitted, if it is waiting
    quick: bool = False
    need: int = 0
    launch: int = 0


class Line(records.Record):
    format: Literal[1] = 1
    tickets: list[Ticket] = Field(default_factory=list)
    turns: list[str] = Field(default_factory=list)  # the keys that have been served, the latest last

    def next_in_turn(self, quick: bool) -> Ticket | None:
        now, last_turn = time.time(), {owner: turn for turn, owner in enumerate(self.turns)}
        ready = [t for t in self.tickets if t.state == "waiting" and t.quick == quick and t.time <= now]
        return min(ready, key=lambda ticket: last_turn.get(ticket.owner, -1), default=None)

    def admit(self, quick: bool, room: int) -> list[Ticket]:
        """No run overtakes one that does not fit yet, or a large run might never start."""
        admitted = []
        used = sum(t.need for t in self.tickets if t.state == "admitted" and t.quick == quick)
        while (ticket := self.next_in_turn(quick)) and (used + ticket.need <= room or not used):
            ticket.state, used = "admitted", used + ticket.need
            self.turns = [*(owner for owner in self.turns if owner != ticket.owner), ticket.owner]
            admitted.append(ticket)
        return admitted


class RunQueue:
    def __init__(self, backend: Backend) -> None:
        self._backend, self._runs, self._blank = backend, RunStore(backend), Line(id=backend.settings.queue)

    def tickets(self) -> list[Ticket]:
        return (records.load(self._backend.records, Line, self._blank.id) or self._blank).tickets

    def check_cap(self, caller: Caller, claimed: Callable[[], str | None]) -> None:
        """Raises a 429 if the key may start no more runs. A place that is held for the `claimed` id does not count."""
        own = [ticket.id for ticket in self.tickets() if ticket.owner == caller.key_id]
        if len(own) >= caller.max_runs:
            self.advance(own)
            tickets = self.tickets()
            request_id = claimed()  # after the tickets, as a twin of this call claims its id before it takes a place
            _refuse_if_full([ticket for ticket in tickets if ticket.id != request_id], caller)

    def reserve(self, caller: Caller, request_id: str) -> None:
        """Holds a place for a run that is about to be stored. Raises a 429 if there is none."""

        def edit(line: Line) -> None:
            if all(ticket.id != request_id for ticket in line.tickets):
                _refuse_if_full(line.tickets, caller)
                line.tickets.append(Ticket(id=request_id, owner=caller.key_id, time=int(time.time())))

        records.change(self._backend.records, Line, self._blank.id, edit, self._blank)

    def give_up(self, request_id: str) -> None:
        """Frees the place of a run that could not be stored."""

        def edit(line: Line) -> None:
            line.tickets = [t for t in line.tickets if t.id != request_id or t.state != "arriving"]

        records.change(self._backend.records, Line, self._blank.id, edit)

    def adopt(self, runs: Iterable[Run]) -> None:
        """Takes on the runs of another queue, ahead of its own."""
        adopted = {run.id: self._waiting(run) for run in runs}

        def edit(line: Line) -> None:
            line.tickets = [*adopted.values(), *(ticket for ticket in line.tickets if ticket.id not in adopted)]

        records.change(self._backend.records, Line, self._blank.id, edit, self._blank)

    def advance(self, changed: Iterable[str]) -> None:
        """Corrects the tickets of these runs, then starts every run that has room."""
        ended = self._advance(changed)
        while ended:
            ended = self._advance(ended)

    def _advance(self, changed: Iterable[str]) -> list[str]:
        """Returns the runs that were admitted, but had ended while they waited."""
        runs = {request_id: self._runs.get(request_id) for request_id in changed}
        admitted: list[Ticket] = []

        def edit(line: Line) -> None:
            line.tickets = [kept for ticket in line.tickets if (kept := self._corrected(ticket, runs))]
            owners = {ticket.owner for ticket in line.tickets}
            line.turns = [owner for owner in line.turns if owner in owners]
            admitted[:] = [t for quick in (True, False) for t in line.admit(quick, self._backend.launcher.room(quick))]

        records.change(self._backend.records, Line, self._blank.id, edit)
        return [ticket.id for ticket in admitted if not self._start(ticket)]

    def sweep(self) -> None:
        """Mends whatever a failure has left half done, and admits the runs whose pause is over."""
        if tickets := self.tickets():
            self.advance(ticket.id for ticket in tickets if ticket.state != "waiting")
            for ticket in self.tickets():
                if ticket.state == "admitted":
                    self._start(ticket)

    def _corrected(self, ticket: Ticket, runs: Mapping[str, Run | None]) -> Ticket | None:
        if ticket.id not in runs:
            return ticket
        run = runs[ticket.id]
        if run is None:
            # It may have been stored since it was looked for, so only a ticket's age can show that it never will be.
            return ticket if time.time() < ticket.time + _ARRIVING_SECONDS else None
        if not run.running:
            return None
        return self._waiting(run) if ticket.state == "arriving" or run.launch > ticket.launch else ticket

    def _waiting(self, run: Run) -> Ticket:
        return Ticket(
            id=run.id,
            owner=run.owner,
            state="waiting",
            time=run.not_before or run.created or 0,
            quick=run.size.quick,
            need=self._backend.launcher.need(run.size),
            launch=run.launch,
        )

    def _start(self, ticket: Ticket) -> bool:
        """False if the run ended while it waited."""
        try:
            run = self._runs.get(ticket.id)
            if run is None or not run.running:
                return False
            if run.waiting and run.launch == ticket.launch:
                self._backend.launcher.start(run)
                self._runs.admit(run.id, run.launch)
        except BACKEND_ERRORS:
            logger.exception("A run could not be started, and the next sweep will try again", run=ticket.id)
            count("CallsFailed")
        return True


def _refuse_if_full(tickets: list[Ticket], caller: Caller) -> None:
    if sum(ticket.owner == caller.key_id for ticket in tickets) >= caller.max_runs:
        raise MilkrunError(
            f"This key is at its limit of {caller.max_runs} running or waiting. Wait for one to end, or stop one", 429
        )
    if len(tickets) >= MAX_QUEUE:
        raise MilkrunError(f"The service has its limit of {MAX_QUEUE:,} runs running or waiting; try again later", 429)
