"""Files in a folder, and the signed URLs by which clients reach them."""

from __future__ import annotations

import hmac
import io
import os
import shutil
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from typing import IO
from urllib.parse import urlencode

from milkrun_aws.backend import StoredFile
from milkrun_aws.limits import URL_SECONDS

DRAFTS = "drafts"

CHUNK_BYTES = 1024 * 1024


class FolderFiles:
    def __init__(self, folder: Path, public_url: str, secret: str) -> None:
        self.folder, self._public_url, self._secret = folder, public_url, secret.encode()
        folder.mkdir(mode=0o700, exist_ok=True)
        (folder / DRAFTS).mkdir(exist_ok=True)

    def write(self, name: str, content: bytes, content_type: str = "application/json") -> None:
        self.write_stream(name, io.BytesIO(content))

    def write_stream(self, name: str, content: IO[bytes]) -> None:
        """The file takes its name only once it is whole and on the disk, as a record may then point to it."""
        handle, draft = tempfile.mkstemp(dir=self.folder / DRAFTS)
        try:
            with os.fdopen(handle, "wb") as file:
                shutil.copyfileobj(content, file, CHUNK_BYTES)
                file.flush()
                os.fsync(handle)
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            Path(draft).replace(self.folder / name)
        finally:
            Path(draft).unlink(missing_ok=True)

    def open(self, name: str) -> StoredFile | None:
        try:
            content = (self.folder / name).open("rb")
        except FileNotFoundError:
            return None
        status = os.fstat(content.fileno())
        return StoredFile(status.st_size, _version(status), content)

    def read(self, name: str) -> bytes | None:
        try:
            return (self.folder / name).read_bytes()
        except FileNotFoundError:
            return None

    def copy(self, source: str, version: str, name: str) -> None:
        with (self.folder / source).open("rb") as content:
            if _version(os.fstat(content.fileno())) != version:
                raise OSError(f"{source} was written to again")
            self.write_stream(name, content)

    def delete(self, name: str) -> None:
        (self.folder / name).unlink(missing_ok=True)

    def versions(self, folder: str) -> dict[str, str]:
        found = (path for path in (self.folder / folder).rglob("*") if path.is_file())
        return {path.relative_to(self.folder).as_posix(): _version(path.stat()) for path in found}

    def download_url(self, name: str) -> str:
        return self._url("GET", name, "")

    def upload_url(self, name: str, size: int | None) -> str:
        return self._url("PUT", name, str(size or ""))

    def is_signed(self, method: str, name: str, query: Mapping[str, str]) -> bool:
        expires, size, signature = (query.get(part, "") for part in ("expires", "bytes", "signature"))
        expected = self._signature(method, name, expires, size)
        return hmac.compare_digest(expected.encode(), signature.encode()) and time.time() < int(expires)

    def _url(self, method: str, name: str, size: str) -> str:
        expires = str(int(time.time()) + URL_SECONDS)
        query = {"expires": expires, "bytes": size, "signature": self._signature(method, name, expires, size)}
        return f"{self._public_url}/files/{name}?{urlencode(query)}"

    def _signature(self, *parts: str) -> str:
        return hmac.new(self._secret, repr(parts).encode(), "sha256").hexdigest()


def _version(status: os.stat_result) -> str:
    return f"{status.st_ino}-{status.st_mtime_ns}-{status.st_size}"
