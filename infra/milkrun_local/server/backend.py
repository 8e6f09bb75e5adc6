"""The backend over a data folder, as a server and each of its solvers open it."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from milkrun_aws.backend import Backend, Launcher
from milkrun_aws.keys import Key
from milkrun_aws.settings import Settings
from milkrun_local.server.database import Database, SqliteRecords
from milkrun_local.server.folder import FolderFiles
from milkrun_local.server.outbox import OutboxPusher


class DataFolder:
    def __init__(self, folder: Path, settings: Settings) -> None:
        self.path, self._settings = folder, settings
        self.database, self.outbox = Database(folder), Database(folder, durable=False)
        self.records = SqliteRecords(self.database, "runs")
        self.files = FolderFiles(folder / "files", settings.files_url or "", self.database.secret("urls"))

    def backend(self, launcher: Launcher, given_keys: Iterable[Key] = ()) -> Backend:
        keys = SqliteRecords(self.database, "keys", {key.id: key.document() for key in given_keys})
        return Backend(self._settings, self.records, keys, self.files, launcher, OutboxPusher(self.outbox))
