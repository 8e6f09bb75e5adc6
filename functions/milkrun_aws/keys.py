"""API keys, which are stored only as hashes."""

from __future__ import annotations

import hashlib
import hmac
import secrets
import time

from milkrun.schema import MilkrunError
from milkrun_aws import records
from milkrun_aws.allowances import Allowance
from milkrun_aws.backend import Records
from milkrun_aws.settings import Settings


class Caps(records.Stored):
    """A key's own limits. None leaves one to the service's setting."""

    max_runs: int | None = None
    vcpu_hours: int | None = None
    road_cells: int | None = None


class Caller(records.Stored):
    key_id: str
    max_runs: int
    allowance: Allowance


class Key(Caps, records.Record):
    format: int = 1
    hash: str
    name: str
    created: int
    revoked: bool = False
    gateway_key: str | None = None  # its id in API Gateway's usage plan

    def caller(self, settings: Settings) -> Caller:
        allowance = Allowance(
            vcpu_seconds=3600 * (settings.key_vcpu_hours if self.vcpu_hours is None else self.vcpu_hours),
            road_cells=settings.key_road_cells if self.road_cells is None else self.road_cells,
            upload_bytes=2**30 * settings.key_upload_gb,
        )
        return Caller(key_id=self.id, max_runs=self.max_runs or settings.max_runs_per_key, allowance=allowance)


def new_secret() -> str:
    return f"mk_{secrets.token_hex(24)}"


def _hash(secret: str) -> str:
    # A slow, salted hash would add nothing: a key is 192 random bits, not a password.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def describe(secret: str, name: str, caps: Caps | None = None) -> Key:
    digest = _hash(secret)
    return Key(id=digest[:16], hash=digest, name=name, created=int(time.time()), **dict(caps or Caps()))


class KeyStore:
    def __init__(self, keys: Records) -> None:
        self._keys = keys

    def add(self, key: Key) -> Key:
        records.create(self._keys, key)
        return key

    def get(self, key_id: str) -> Key | None:
        return records.load(self._keys, Key, key_id)

    def find(self, secret: str) -> Key | None:
        """The key, if it is known and not revoked."""
        digest = _hash(secret)
        key = self.get(digest[:16])
        return key if key and hmac.compare_digest(key.hash, digest) and not key.revoked else None

    def revoke(self, key_id: str) -> Key:
        def mark(key: Key) -> None:
            key.revoked = True

        key = records.change(self._keys, Key, key_id, mark) if key_id else None
        if key is None:
            raise MilkrunError("No key has that id. `milkrun keys list` shows the ids", 400)
        return key

    def all(self) -> list[Key]:
        return sorted(map(Key.model_validate, self._keys.all()), key=lambda key: key.created)
