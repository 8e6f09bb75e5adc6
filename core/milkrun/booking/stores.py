"""Where a session is kept."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol


class Store(Protocol):
    """Named bytes, each written whole or not at all. Any number of processes may use one store at once."""

    def get(self, name: str) -> bytes | None: ...

    def put(self, name: str, content: bytes) -> None: ...

    def add(self, name: str, content: bytes) -> bool:
        """Writes only if the name is free, and says whether it did. Of two that try at once, only one may."""


class MemoryStore:
    def __init__(self) -> None:
        self._contents: dict[str, tuple[bytes]] = {}

    def get(self, name: str) -> bytes | None:
        return self._contents.get(name, (None,))[0]

    def put(self, name: str, content: bytes) -> None:
        self._contents[name] = (content,)

    def add(self, name: str, content: bytes) -> bool:
        own = (content,)
        return self._contents.setdefault(name, own) is own


class FolderStore:
    """A folder for one session, on a file system that has hard links."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self._folder = Path(folder)

    def get(self, name: str) -> bytes | None:
        try:
            return (self._folder / name).read_bytes()
        except FileNotFoundError:
            return None

    def put(self, name: str, content: bytes) -> None:
        with self._draft(name, content) as draft:
            draft.replace(self._folder / name)

    def add(self, name: str, content: bytes) -> bool:
        with self._draft(name, content) as draft:
            try:
                (self._folder / name).hardlink_to(draft)
            except FileExistsError:
                return False
        return True

    @contextmanager
    def _draft(self, name: str, content: bytes) -> Iterator[Path]:
        (self._folder / name).parent.mkdir(parents=True, exist_ok=True)
        handle, draft = tempfile.mkstemp(dir=self._folder, prefix="draft-")
        try:
            with os.fdopen(handle, "wb") as file:
                file.write(content)
                file.flush()
                os.fsync(handle)
            yield Path(draft)
        finally:
            Path(draft).unlink(missing_ok=True)
