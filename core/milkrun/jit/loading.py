"""Loads all the kernels. A first compile is shared with a second process, which starts from the other end."""

from __future__ import annotations

import gc
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

from llvmlite import binding

from milkrun.jit.cache import kernel_folder
from milkrun.jit.kernels import ENTRIES, Entry

WORTH_SHARING = 12  # entries; with fewer, starting a process takes as long as it saves
COLLECTED_AFTER = 200_000  # new objects
UNCALLED = 1  # an address that satisfies the linker


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """The compiler makes millions of objects that last, and Python would look through them all again and again."""
    usual = gc.get_threshold()
    gc.set_threshold(COLLECTED_AFTER, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def compile_backwards(modules: list[str]) -> None:
    """The second process's part. It only fills the cache, so it needs none of the entries that its own call."""
    for module in modules:
        import_module(module)
    for entry in ENTRIES:
        binding.add_symbol(entry.symbol, UNCALLED)
    with _seldom_collecting():
        for entry in reversed(ENTRIES):
            if not entry.file.path.exists():
                entry.compile()


@contextmanager
def _with_help(missing: list[Entry]) -> Iterator[None]:
    """If the second process cannot start, or fails, this one does all the work."""
    helper = None
    with suppress(OSError):
        kernel_folder().mkdir(parents=True, exist_ok=True)
        if len(missing) >= WORTH_SHARING and cores() > 1 and os.access(kernel_folder(), os.W_OK):
            modules = list(dict.fromkeys(entry.function.__module__ for entry in missing))
            helper = subprocess.Popen(
                [sys.executable, "-c", f"from {__name__} import compile_backwards; compile_backwards({modules})"],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
    try:
        yield
    finally:
        if helper:
            helper.kill()
            helper.wait()


def load_kernels(on_compile: Callable[[], None]) -> None:
    """Loads every entry imported so far. `on_compile` is called once, beforehand, if any is not in the cache."""
    waiting = [entry for entry in ENTRIES if "dispatcher" not in vars(entry)]
    missing = [entry for entry in waiting if not entry.file.path.exists()]
    if missing:
        on_compile()
    with _with_help(missing), _seldom_collecting():
        for entry in waiting:
            _ = entry.dispatcher
