"""Matrices kept between runs, so that a service is asked only about new places."""

from __future__ import annotations

import hashlib
import json
import os
import shutil
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, BinaryIO, Protocol, cast

import numpy as np
import platformdirs

from milkrun.travel.globe import Coordinates
from milkrun.travel.legs import Indices, Legs, row_blocks
from milkrun.travel.restrictions import Restrictions
from milkrun.travel.streams import read_array, read_header, write_array, write_header

_FORMAT = "milkrun-matrix/1"
_LIFETIME_SECONDS = 30 * 86_400  # roads change, and not every service says when its map did


class MatrixCache(Protocol):
    """Storage for opaque, versioned matrices. A key stands for one service and one kind of vehicle."""

    def read(self, key: str) -> list[BinaryIO]:
        """Whatever is stored under the key. Each is read from front to back, and closed."""

    def write(self, key: str, content: BinaryIO) -> None: ...


def cache_folder() -> Path:
    return Path(os.environ.get("MILKRUN_CACHE_DIR") or platformdirs.user_cache_dir("milkrun"))


class DiskCache:
    """Keeps the latest few matrices of each key, so that one depot's runs do not push out another's."""

    def __init__(self, folder: str | os.PathLike[str] | None = None, max_bytes: int = 8 << 30) -> None:
        self._folder = cache_folder() / "matrices" if folder is None else Path(folder)
        self._max_bytes = max_bytes

    def read(self, key: str) -> list[BinaryIO]:
        found: list[BinaryIO] = []
        for path, _ in self._newest_first(f"{key}-*.matrix"):
            with suppress(FileNotFoundError):  # another run may be tidying up
                found.append(path.open("rb"))
        return found

    def write(self, key: str, content: BinaryIO) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        start = content.read(1 << 20)  # it holds all the places, so a repeated run replaces its own file
        with tempfile.TemporaryDirectory(dir=self._folder) as scratch:
            with (draft := Path(scratch, "draft")).open("wb") as file:
                file.write(start)
                shutil.copyfileobj(content, file)
            draft.replace(self._folder / f"{key}-{hashlib.sha256(start).hexdigest()[:16]}.matrix")
        for path, _ in self._newest_first(f"{key}-*.matrix")[8:]:
            path.unlink(missing_ok=True)
        total = 0
        for path, size in self._newest_first("*.matrix"):
            if total + size > self._max_bytes:
                path.unlink(missing_ok=True)
            else:
                total += size

    def _newest_first(self, pattern: str) -> list[tuple[Path, int]]:
        found = []
        for path in self._folder.glob(pattern):
            with suppress(FileNotFoundError):
                found.append((path, path.stat()))
        return [(path, stat.st_size) for path, stat in sorted(found, key=lambda entry: -entry[1].st_mtime_ns)]


def cache_key(service_identity: str, restrictions: Restrictions) -> str:
    r = restrictions
    sizes = [float(size) for size in (r.height_metre, r.width_metre, r.length_metre, r.weight_kg, r.axle_kg)]
    speed = [float(r.top_speed_kph)] if r.top_speed_kph else []  # what was stored with none stays in use
    text = json.dumps([service_identity, r.truck, sizes, sorted(r.avoid), r.tunnel_code, *speed])
    return hashlib.sha256(text.encode()).hexdigest()[:32]


@dataclass
class Recalled:
    places: Indices  # the legs between all of these are filled in
    fetched_at: float  # when the oldest of them came from the service


def remember(cache: MatrixCache, key: str, places: Coordinates, legs: Legs, fetched_at: float) -> None:
    with tempfile.TemporaryFile() as file:
        write_header(file, _FORMAT, json.dumps({"places": len(places), "fetched_at": fetched_at}))
        write_array(file, _grid(places))
        write_array(file, legs)
        file.seek(0)
        cache.write(key, cast(BinaryIO, file))


def recall(cache: MatrixCache, key: str, places: Coordinates, legs: Legs) -> Recalled | None:
    """Fill in legs from the stored matrix that has most of the places. Damaged and old ones are passed over."""
    files = cache.read(key)
    try:
        stored = [entry for file in files if (entry := _Stored.read(file, places))]
        for entry in sorted(stored, key=lambda entry: -len(entry.ours)):
            with suppress(ValueError):
                entry.copy_to(legs)
                return Recalled(entry.ours, entry.fetched_at)
        return None
    finally:
        for file in files:
            file.close()


@dataclass
class _Stored:
    file: IO[bytes]
    size: int
    fetched_at: float
    ours: Indices  # the shared places, by this run's numbers
    theirs: Indices  # and by the stored matrix's

    @classmethod
    def read(cls, file: IO[bytes], places: Coordinates) -> _Stored | None:
        try:
            header = json.loads(read_header(file, _FORMAT))
            size, fetched_at = int(header["places"]), float(header["fetched_at"])
            grid = read_array(file, (size, 2), np.int32)
        except (ValueError, KeyError, TypeError):
            return None
        number = {(lat, lon): index for index, (lat, lon) in enumerate(grid.tolist())}
        theirs = np.array([number.get((lat, lon), -1) for lat, lon in _grid(places).tolist()], np.intp)
        ours = np.flatnonzero(theirs >= 0)
        if not len(ours) or time.time() - fetched_at > _LIFETIME_SECONDS:
            return None
        return cls(file, size, fetched_at, ours, theirs[ours])

    def copy_to(self, legs: Legs) -> None:
        for rows in row_blocks(self.size, self.size):
            block = read_array(self.file, (rows.stop - rows.start, self.size, 2), np.int32)
            here = (self.theirs >= rows.start) & (self.theirs < rows.stop)
            legs[np.ix_(self.ours[here], self.ours)] = block[np.ix_(self.theirs[here] - rows.start, self.theirs)]


def _grid(places: Coordinates) -> Legs:
    """Degrees to seven decimals, as whole numbers."""
    return np.rint(places * 1e7).astype(np.int32)
