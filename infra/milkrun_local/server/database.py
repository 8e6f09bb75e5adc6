"""The SQLite database of a data folder, which any number of processes may have open."""

from __future__ import annotations

import json
import secrets
import sqlite3
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import filelock
import platformdirs

from milkrun.schema import MilkrunError
from milkrun_aws.backend import Document

_FORMAT = 1
_BUSY_SECONDS = 20
_SCHEMA = f"""
    PRAGMA journal_mode = WAL;
    BEGIN;
    CREATE TABLE records (
        kind TEXT, id TEXT, revision TEXT, expires_at INTEGER, shelf TEXT, position TEXT, record TEXT,
        PRIMARY KEY (kind, id)
    );
    CREATE INDEX shelves ON records (shelf, position) WHERE shelf IS NOT NULL;
    CREATE INDEX expiries ON records (expires_at);
    CREATE TABLE connections (id TEXT PRIMARY KEY, server TEXT);
    CREATE TABLE outbox (number INTEGER PRIMARY KEY AUTOINCREMENT, server TEXT, connection TEXT, message BLOB);
    CREATE TABLE secrets (name TEXT PRIMARY KEY, value TEXT);
    PRAGMA user_version = {_FORMAT};
    COMMIT;
"""
_UNEXPIRED = "(expires_at IS NULL OR expires_at > :now)"


def default_folder() -> Path:
    return platformdirs.user_data_path("milkrun")


class Database:
    def __init__(self, folder: Path, *, durable: bool = True) -> None:
        """A write that is `durable` outlives a loss of power. Any write outlives the death of its process."""
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._path, self._lock = folder / "milkrun.sqlite3", threading.Lock()
        # It holds the key that `milkrun serve` makes up, and SQLite gives its other files the same rights.
        with filelock.FileLock(folder / "milkrun.lock"), self._translated():
            if not self._path.exists():
                self._path.touch(mode=0o600)
            self._db = sqlite3.connect(self._path, _BUSY_SECONDS, isolation_level=None, check_same_thread=False)
            self._db.execute(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")
            (found,) = self._db.execute("PRAGMA user_version").fetchone()
            if found > _FORMAT:
                raise MilkrunError(f"{folder} was written by a later release of Milkrun, in format {found}", 400)
            if not found:
                self._db.executescript(_SCHEMA)

    def read(self, query: str, **values: object) -> list[Any]:
        with self._lock, self._translated():
            return self._db.execute(query, {"now": time.time(), **values}).fetchall()

    def write(self, statement: str, **values: object) -> bool:
        """Whether it changed a row."""
        with self._lock, self._translated():
            return self._db.execute(statement, {"now": time.time(), **values}).rowcount > 0

    def secret(self, name: str, new: str | None = None) -> str:
        """It is made when it is first asked for, and is the same ever after."""
        self.write(
            "INSERT OR IGNORE INTO secrets VALUES (:name, :value)", name=name, value=new or secrets.token_hex(32)
        )
        return str(self.read("SELECT value FROM secrets WHERE name = :name", name=name)[0][0])

    def delete_expired(self) -> None:
        self.write("DELETE FROM records WHERE expires_at <= :now")

    @contextmanager
    def _translated(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.DatabaseError as error:
            raise OSError(f"{self._path}: {error}") from error


class SqliteRecords:
    def __init__(self, database: Database, kind: str, given: Mapping[str, Document] | None = None) -> None:
        """`get` also finds the `given` records, which are stored nowhere."""
        self._database, self._kind, self._given = database, kind, given or {}

    def get(self, record_id: str) -> Document | None:
        return next(iter(self._select("id = :id", id=record_id)), self._given.get(record_id))

    def create(self, record: Document) -> bool:
        return self._database.write(
            "INSERT OR REPLACE INTO records SELECT :kind, :id, :revision, :expires_at, :shelf, :position, :record "
            f"WHERE NOT EXISTS (SELECT 1 FROM records WHERE kind = :kind AND id = :id AND {_UNEXPIRED})",
            **self._columns(record),
        )

    def update(self, record_id: str, revision: str | None, changes: Document) -> bool:
        stored = self.get(record_id)
        if stored is None or stored.get("Revision") != revision:
            return False
        return self._database.write(
            "UPDATE records SET revision = :revision, expires_at = :expires_at, shelf = :shelf, position = :position, "
            "record = :record WHERE kind = :kind AND id = :id AND revision IS :old",
            old=revision,
            **self._columns({key: value for key, value in (stored | changes).items() if value is not None}),
        )

    def delete(self, record_id: str) -> None:
        self._database.write("DELETE FROM records WHERE kind = :kind AND id = :id", kind=self._kind, id=record_id)

    def shelf(self, name: str, before: str | None, limit: int) -> list[Document]:
        condition = "shelf = :name AND position < :before ORDER BY position DESC LIMIT :limit"
        return self._select(condition, name=name, before=before or "~", limit=limit)

    def all(self) -> list[Document]:
        return self._select("TRUE")

    def with_prefix(self, prefix: str) -> list[Document]:
        return self._select("id BETWEEN :prefix AND :prefix || '~'", prefix=prefix)

    def with_shelf_prefix(self, prefix: str) -> list[Document]:
        return self._select("shelf BETWEEN :prefix AND :prefix || '~'", prefix=prefix)

    def _select(self, condition: str, **values: object) -> list[Document]:
        query = f"SELECT record FROM records WHERE kind = :kind AND {_UNEXPIRED} AND {condition}"
        return [json.loads(text) for (text,) in self._database.read(query, kind=self._kind, **values)]

    def _columns(self, record: Document) -> Document:
        return {
            "kind": self._kind,
            "id": record["Id"],
            "revision": record["Revision"],
            "expires_at": record.get("ExpiresAt"),
            "shelf": record.get("Shelf"),
            "position": record.get("Position"),
            "record": json.dumps(record, separators=(",", ":")),
        }
