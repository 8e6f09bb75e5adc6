"""Counts a solver's time, and the cells that it asks of a routing service, against a key's daily allowance."""

from __future__ import annotations

import math
import time

from milkrun.schema import RoutingFailed
from milkrun.travel import RoadService, roads_from_environment
from milkrun_aws.allowances import Account, Allowance
from milkrun_aws.backend import Backend
from milkrun_aws.sizing import Size
from milkrun_aws.task.patience import persistently

OUT_OF_ALLOWANCE = "The run was ended early, because its key has used its vCPU-hours for the day"

_CHARGING_SECONDS = 15


def vcpus_of(backend: Backend, size: Size) -> int:
    return backend.settings.threads or size.vcpus


class Meter:
    """Time is charged as it passes, so a long TotalRunTime costs nothing if the run ends sooner."""

    def __init__(self, backend: Backend, owner: str, allowance: Allowance, vcpus: int, workers: int = 1) -> None:
        self.spent = False
        self._account, self._vcpus = Account(backend, owner, allowance), vcpus
        # All of a run's workers write to one record.
        self._pause = max(_CHARGING_SECONDS, 3 * workers)
        self._charged_until = self._due = time.monotonic()

    @property
    def uncharged(self) -> float:
        return time.monotonic() - self._charged_until

    def charge(self) -> None:
        seconds = math.ceil(self.uncharged)
        self._account.charge("vcpu_seconds", max(seconds, 0) * self._vcpus)
        self._charged_until += seconds

    def charge_if_due(self) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + self._pause
            self.spent = self._account.is_spent("vcpu_seconds")
            self.charge()


def road_service(backend: Backend, owner: str, allowance: Allowance) -> RoadService | None:
    """The configured routing service, which refuses what the key has no cells left for."""

    def take(cells: int) -> None:
        if not persistently(lambda: Account(backend, owner, allowance).take("road_cells", cells)):
            raise RoutingFailed(
                f"{cells:,} cells are needed from the routing service, and this key has fewer left of its "
                f"{allowance.road_cells:,} for the day, which ends at midnight UTC. None was asked for"
            )

    service = roads_from_environment(persistently(backend.road_settings))
    if service:
        service.before_asking = take
    return service
