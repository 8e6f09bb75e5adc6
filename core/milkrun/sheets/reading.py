"""What came of reading a spreadsheet."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from milkrun.schema import InvalidRequest, Request
from milkrun.schema.errors import Fault
from milkrun.schema.limits import MAX_FAULTS


class Column(NamedTuple):
    """How one column was read. `key` is None if it is not used."""

    sheet: str
    letter: str
    heading: str
    key: str | None
    how: str

    def document(self) -> dict[str, Any]:
        return _capitalised(self._asdict())


@dataclass
class OrderRow:
    """A row of the orders, as far as it could be read."""

    sheet: str
    number: int
    cells: dict[str, str]  # by column letter
    id: str | None = None
    position: tuple[float, float] | None = None
    doubt: str | None = None  # about the match for its address


class RowFault(NamedTuple):
    """One thing wrong, and where. The message says where too, and `path` is that part of it."""

    sheet: str | None
    row: int | None
    letter: str | None
    message: str
    path: str = ""


class Refused(Exception):
    """Ends a reading that has faults, where to go on would only find their consequences."""


@dataclass
class Reading:
    """`request` is None if there are faults."""

    request: Request | None = None
    columns: list[Column] = field(default_factory=list)
    faults: list[RowFault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    quantities: list[str] = field(default_factory=list)  # the heading of each of the jobs' Quantities, or ""
    has_vehicles: bool = False  # in a sheet or in the fleet, whatever else is wrong
    list_rows: Callable[[], list[OrderRow]] = field(default=list, repr=False)

    @cached_property
    def rows(self) -> list[OrderRow]:
        """The orders, whether or not there are faults."""
        return self.list_rows()

    def checked(self) -> Request:
        """The request. Raises InvalidRequest with the faults, if there are any."""
        if self.request is None:
            raise InvalidRequest.of([Fault(fault.path, fault.message) for fault in self.faults])
        return self.request

    def document(self) -> dict[str, Any]:
        """As JSON, but for the rows."""
        return {
            "Request": self.request and self.request.document(),
            "Columns": [column.document() for column in self.columns],
            "Faults": [_capitalised(fault._asdict()) for fault in self.faults],
            "Warnings": self.warnings,
            "Quantities": self.quantities,
        }

    def add(self, fault: RowFault) -> None:
        self.faults += [fault] * (fault not in self.faults)
        if len(self.faults) >= MAX_FAULTS:
            raise Refused

    def stop_at_faults(self) -> None:
        if self.faults:
            raise Refused


def _capitalised(fields: dict[str, Any]) -> dict[str, Any]:
    return {name.capitalize(): value for name, value in fields.items()}
