"""A session's Store, over the backend. Its changes are records, as only those can be written on a condition."""

from __future__ import annotations

import secrets
from typing import Literal

from milkrun_aws import records
from milkrun_aws.backend import Backend
from milkrun_aws.sessions import SessionRecord

# DynamoDB charges a write by the kilobyte, and holds 400 in a record.
_LARGEST_IN_A_RECORD = 32 * 1024


class _Change(records.Record):
    format: Literal[1] = 1
    expires_at: int
    text: str | None = None
    file: str | None = None


class BackendStore:
    def __init__(self, backend: Backend, session: SessionRecord) -> None:
        self._records, self._files = backend.records, backend.files
        self._folder, self._expires_at = session.folder, session.expires_at

    def get(self, name: str) -> bytes | None:
        if not _is_change(name):
            return self._files.read(f"{self._folder}/{name}")
        change = records.load(self._records, _Change, f"{self._folder}/{name}")
        if change is None:
            return None
        return change.text.encode() if change.text else self._files.read(str(change.file))

    def put(self, name: str, content: bytes) -> None:
        self._files.write(f"{self._folder}/{name}", content, "application/octet-stream")

    def add(self, name: str, content: bytes) -> bool:
        if not _is_change(name):
            # The session's first file. Nobody else knows of its folder yet.
            self.put(name, content)
            return True
        change = _Change(id=f"{self._folder}/{name}", expires_at=self._expires_at)
        if len(content) <= _LARGEST_IN_A_RECORD:
            change.text = content.decode()
        else:
            change.file = f"{self._folder}/large/{secrets.token_hex(8)}"
            self._files.write(change.file, content)
        return records.create(self._records, change)


def _is_change(name: str) -> bool:
    return name.startswith("changes/")
