"""Keeps compiled kernels on disk, one file for each entry, named by a digest of what it was compiled from.

numba's own cache misses a change to a function in another file, and cannot be read from a folder that is read-only.
"""

from __future__ import annotations

import os
import pickle
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import platformdirs
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult


def kernel_folder() -> Path:
    return Path(os.environ.get("MILKRUN_CACHE_DIR") or platformdirs.user_cache_dir("milkrun")) / "kernels"


class KernelFile(NullCache):
    """Stands in for a dispatcher's cache. Where nothing can be written, the kernel is compiled and not kept."""

    def __init__(self, name: str, digest: str) -> None:
        self.path = kernel_folder() / f"{name}-{digest}.compiled"

    def load_overload(self, _signature: Any, context: Any) -> Any:
        try:
            parts = pickle.loads(self.path.read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError):
            return None
        context.refresh()
        return CompileResult._rebuild(context, *parts)

    def save_overload(self, _signature: Any, compiled: Any) -> None:
        unfinished = self.path.with_suffix(f".{os.getpid()}")
        with suppress(OSError):
            unfinished.write_bytes(serialize.dumps(compiled._reduce()))
            unfinished.replace(self.path)

    @contextmanager
    def turn_to_compile(self) -> Iterator[None]:
        """Processes that start together would all do the same work. One does, and the rest read its file."""
        with ExitStack() as held:
            if not self.path.exists():
                from filelock import FileLock  # slow to import, and a warm start has no use for it

                with suppress(OSError):
                    self.path.parent.mkdir(parents=True, exist_ok=True)
                    held.enter_context(FileLock(self.path.with_suffix(".lock")))
            yield
