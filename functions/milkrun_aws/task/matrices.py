"""Stored matrices: a run's own, for its workers and retries, and those kept for a later run."""

from __future__ import annotations

import tempfile
from contextlib import closing
from typing import BinaryIO, cast

from milkrun.travel import Travel
from milkrun_aws.backend import Files
from milkrun_aws.files import matrix_file, travel_file


def save_travel(files: Files, request_id: str, travel: Travel) -> None:
    with tempfile.TemporaryFile() as file:
        travel.save(file)
        file.seek(0)
        files.write_stream(travel_file(request_id), file)


def load_travel(files: Files, request_id: str) -> Travel | None:
    stored = files.open(travel_file(request_id))
    if stored is None:
        return None
    with closing(stored.content) as content:
        return Travel.load(content)


class FileCache:
    """The core's MatrixCache. It reads what the prior run kept, and writes under this run if that asks for it."""

    def __init__(self, files: Files, read_from: str | None, write_to: str | None) -> None:
        self._files, self._read_from, self._write_to = files, read_from, write_to

    def read(self, key: str) -> list[BinaryIO]:
        # This run's own matrices are there if an earlier attempt died partway through its kinds of vehicle.
        names = [matrix_file(run, key) for run in (self._write_to, self._read_from) if run]
        return [cast(BinaryIO, stored.content) for name in names if (stored := self._files.open(name))]

    def write(self, key: str, content: BinaryIO) -> None:
        if self._write_to:
            self._files.write_stream(matrix_file(self._write_to, key), content)
