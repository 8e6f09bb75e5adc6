"""The edits made to a run's plan. Each leaves a file that never changes, and one record says which of them stands."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from milkrun.schema import InvalidRequest, MilkrunError
from milkrun_aws import records
from milkrun_aws.backend import Records
from milkrun_aws.runs import Run

_STEPS_KEPT = 100
_MOST_EDITS = 2000


class Entry(records.Stored):
    file: str | None = None  # None is the run's own plan
    label: str = ""


class History(records.Record):
    format: Literal[1] = 1
    expires_at: int
    number: int = 0  # of edits, undoing and redoing included; the API calls it Revision
    entries: list[Entry] = Field(default_factory=lambda: [Entry()])
    current: int = 0

    @classmethod
    def of(cls, store: Records, run: Run) -> History:
        blank = cls(id=f"edits#{run.id}", expires_at=run.expires_at)
        return records.load(store, cls, blank.id) or blank

    @property
    def undo(self) -> str | None:
        return self.entries[self.current].label if self.current else None

    @property
    def redo(self) -> str | None:
        return self.entries[self.current + 1].label if self.current + 1 < len(self.entries) else None

    def expect(self, number: int) -> None:
        if number != self.number:
            raise MilkrunError("The plan has been changed elsewhere, so this was not done. Look again", 409)

    def expect_room(self) -> None:
        if self.number >= _MOST_EDITS:
            raise InvalidRequest(f"The plan has had the limit of {_MOST_EDITS:,} edits. Plan again to go on")

    def after(self, entry: Entry) -> History:
        entries = [*self.entries[: self.current + 1], entry][-_STEPS_KEPT - 1 :]
        return self.model_copy(update={"entries": entries, "current": len(entries) - 1})

    def moved(self, way: int) -> History:
        if not 0 <= self.current + way < len(self.entries):
            raise InvalidRequest(f"There is nothing to {'undo' if way < 0 else 'redo'}.")
        return self.model_copy(update={"current": self.current + way})

    def store(self, store: Records) -> History:
        """Fails with a 409 if another edit has been stored since this was read."""

        def replace(stored: History) -> None:
            stored.expect(self.number)
            stored.number, stored.entries, stored.current = self.number + 1, self.entries, self.current

        records.change(store, History, self.id, replace, History(id=self.id, expires_at=self.expires_at))
        return self.model_copy(update={"number": self.number + 1})
