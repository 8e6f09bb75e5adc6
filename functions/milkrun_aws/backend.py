"""The four interfaces through which the service reaches the world. AWS is one backend, and `milkrun serve` another."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import IO, TYPE_CHECKING, Any, NamedTuple, Protocol

from botocore.exceptions import BotoCoreError, ClientError

from milkrun_aws.settings import Settings

if TYPE_CHECKING:
    from milkrun_aws.runs import Run
    from milkrun_aws.sizing import Size

Document = dict[str, Any]

# What any of the four may raise when it fails.
BACKEND_ERRORS = (BotoCoreError, ClientError, OSError)


class Records(Protocol):
    """Small JSON objects. Each has an Id and a Revision, and is gone once its ExpiresAt, if it has one, has passed."""

    def get(self, record_id: str) -> Document | None: ...

    def create(self, record: Document) -> bool:
        """False if its Id is taken."""

    def update(self, record_id: str, revision: str | None, changes: Document) -> bool:
        """False unless the record is at `revision`. `changes` has the new Revision, and None for a key to remove."""

    def delete(self, record_id: str) -> None: ...

    def shelf(self, name: str, before: str | None, limit: int) -> list[Document]:
        """The records with this Shelf, by falling Position. It may lag a moment behind the writes."""

    def all(self) -> list[Document]: ...


class StoredFile(NamedTuple):
    size: int
    version: str
    content: IO[bytes]  # the caller closes it


class Files(Protocol):
    """Named files, each written whole or not at all."""

    def write(self, name: str, content: bytes, content_type: str = "application/json") -> None: ...

    def write_stream(self, name: str, content: IO[bytes]) -> None: ...

    def open(self, name: str) -> StoredFile | None: ...

    def read(self, name: str) -> bytes | None: ...

    def copy(self, source: str, version: str, name: str) -> None:
        """Fails if the source is no longer at `version`."""

    def delete(self, name: str) -> None: ...

    def versions(self, folder: str) -> dict[str, str]:
        """The version of each file in it."""

    def download_url(self, name: str) -> str: ...

    def upload_url(self, name: str, size: int | None) -> str:
        """It takes a PUT of exactly `size` bytes, if that is given."""


class Launcher(Protocol):
    """The solvers. Quick runs and the others each have a room of their own, counted in the launcher's units."""

    def room(self, quick: bool) -> int: ...

    def need(self, size: Size) -> int: ...

    def start(self, run: Run) -> None:
        """Works on the run, then concludes it. A second call for the same `run.launch` does nothing."""

    def ask(self, event: Document) -> Document:
        """A warm solver's answer. It waits for no run."""

    def tell(self, event: Document) -> None:
        """Has a solver work on the event in the background, holding up no answer."""


class Push(Enum):
    SENT = auto()
    GONE = auto()
    FAILED = auto()


class Pusher(Protocol):
    def push(self, connection: str, message: bytes) -> Push:
        """Sends a message to a WebSocket client. It does not raise."""


@dataclass(frozen=True)
class Backend:
    settings: Settings
    records: Records
    keys: Records
    files: Files
    launcher: Launcher
    pusher: Pusher
    road_settings: Callable[[], Mapping[str, str]] = lambda: os.environ


def error_code(error: Exception) -> str:
    return str(error.response["Error"].get("Code")) if isinstance(error, ClientError) else type(error).__name__
