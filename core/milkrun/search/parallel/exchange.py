"""How the workers of one run, on different machines, share their plans."""

from __future__ import annotations

from typing import Protocol


class Exchange(Protocol):
    """Neither method may block."""

    worker: int
    workers: int

    def publish(self, plan: bytes) -> None:
        """Replaces this worker's last offer."""

    def collect(self) -> list[bytes]:
        """The other workers' offers that are new since the last call."""
