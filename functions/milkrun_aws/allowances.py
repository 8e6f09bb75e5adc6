"""What a key may spend in a day, and what it has spent. A day ends at midnight UTC."""

from __future__ import annotations

import time
from typing import Literal

from pydantic import Field

from milkrun_aws import records
from milkrun_aws.backend import Backend

Resource = Literal["vcpu_seconds", "road_cells", "upload_bytes"]

_DAY = 86_400


class Allowance(records.Stored):
    """0 is no limit."""

    vcpu_seconds: int = 0
    road_cells: int = 0
    upload_bytes: int = 0


class _Spending(records.Record):
    format: Literal[1] = 1
    expires_at: int
    amounts: dict[str, int] = Field(default_factory=dict)


class Account:
    """Only what has a limit is counted."""

    def __init__(self, backend: Backend, owner: str, allowance: Allowance) -> None:
        self._records, self._owner, self._limits = backend.records, owner, dict(allowance)

    def is_spent(self, resource: Resource) -> bool:
        if not self._limits[resource]:
            return False
        spending = records.load(self._records, _Spending, self._today().id)
        return bool(spending and spending.amounts.get(resource, 0) >= self._limits[resource])

    def take(self, resource: Resource, amount: int) -> bool:
        """For what is about to be used. False, with nothing counted, if so much is not left."""
        return self._add(resource, amount, self._limits[resource])

    def charge(self, resource: Resource, amount: int) -> None:
        """For what has been used."""
        self._add(resource, amount, None)

    def _add(self, resource: Resource, amount: int, most: int | None) -> bool:
        def add(spending: _Spending) -> bool:
            spending.amounts[resource] = spending.amounts.get(resource, 0) + amount
            return most is None or spending.amounts[resource] <= most

        if not (self._limits[resource] and amount):
            return True
        today = self._today()
        return records.change(self._records, _Spending, today.id, add, today) is not None

    def _today(self) -> _Spending:
        day = int(time.time()) // _DAY
        return _Spending(id=f"spending#{self._owner}#{day}", expires_at=(day + 2) * _DAY)
