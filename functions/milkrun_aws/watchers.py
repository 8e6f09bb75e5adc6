"""Sends messages to WebSocket clients."""

from __future__ import annotations

from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor

from milkrun_aws.backend import Backend, Push

_PARALLEL_PUSHES = 16


def push_to_all(backend: Backend, connections: Collection[str], message: bytes) -> dict[str, Push]:
    """In parallel, so that a slow client holds up no other."""
    with ThreadPoolExecutor(_PARALLEL_PUSHES) as pool:
        outcomes = pool.map(lambda connection: backend.pusher.push(connection, message), connections)
        return dict(zip(connections, outcomes, strict=True))
