"""Idempotency-Key: a call that is sent again gets the id that it got the first time."""

from __future__ import annotations

import hashlib
import secrets
import time
from typing import Literal

from milkrun.schema import InvalidRequest, MilkrunError
from milkrun.schema.errors import shown
from milkrun_aws import records
from milkrun_aws.backend import Backend

_LONGEST_KEY = 255
_KEPT_SECONDS = 24 * 3600


class _Claim(records.Record):
    format: Literal[1] = 1
    expires_at: int
    digest: str  # of the body
    given: str


class Once:
    """The id of what one call makes. With no `key`, it is new every time."""

    def __init__(self, backend: Backend, owner: str, kind: str, key: str | None, body: bytes) -> None:
        if key is not None and not 0 < len(key) <= _LONGEST_KEY:
            raise InvalidRequest(f"Idempotency-Key is {shown(key)}, but should have 1 to {_LONGEST_KEY} characters")
        self._records, self._key = backend.records, key
        self._claim = _Claim(
            id=f"once#{owner}#{hashlib.sha256((key or '').encode(errors='replace')).hexdigest()}",
            expires_at=int(time.time()) + _KEPT_SECONDS,
            digest=f"{kind} {hashlib.sha256(body).hexdigest()}" if key else "",
            given=secrets.token_hex(32),
        )

    def earlier(self) -> str | None:
        """The id that an earlier call was given. That call may have died before it made anything."""
        claim = records.load(self._records, _Claim, self._claim.id) if self._key else None
        if claim and claim.digest != self._claim.digest:
            raise MilkrunError(f"Idempotency-Key {shown(self._key)} has been used with another body", 409)
        return claim.given if claim else None

    def claim(self) -> str:
        if self._key and not records.create(self._records, self._claim):
            return self.earlier() or self.claim()
        return self._claim.given
