"""Sees to it that one solver at a time searches a session, and none once the search has found nothing more."""

from __future__ import annotations

import secrets
import time
from typing import Literal

from milkrun_aws import records
from milkrun_aws.backend import Backend
from milkrun_aws.sessions import SessionRecord

LEASE_SECONDS = 20


class _Search(records.Record):
    format: Literal[1] = 1
    expires_at: int
    holder: str | None = None
    until: int = 0
    settled: int = 0  # the session's version at which the last search ended


class SearchLease:
    def __init__(self, backend: Backend, session: SessionRecord) -> None:
        self._records = backend.records
        self._blank = _Search(id=f"{session.folder}/search", expires_at=session.expires_at)

    def take(self, version: int) -> str | None:
        """A holder's name, if the session wants a search and has none."""

        def edit(search: _Search) -> bool:
            is_wanted = search.settled < version and search.until < time.time()
            search.holder, search.until = secrets.token_hex(8), int(time.time()) + LEASE_SECONDS
            return is_wanted

        taken = records.change(self._records, _Search, self._blank.id, edit, self._blank)
        return taken.holder if taken else None

    def renew(self, holder: str) -> bool:
        return self._hold(holder, int(time.time()) + LEASE_SECONDS, 0)

    def give_up(self, holder: str, settled: int) -> None:
        self._hold(holder, 0, settled)

    def _hold(self, holder: str, until: int, settled: int) -> bool:
        def edit(search: _Search) -> bool:
            search.until, search.settled = until, max(search.settled, settled)
            return search.holder == holder

        return records.change(self._records, _Search, self._blank.id, edit) is not None
