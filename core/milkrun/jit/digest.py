"""Describes all that a kernel's machine code depends on, so that the cache can never serve a stale one.

It follows the names that the function really uses, so it does not matter how they were imported.
"""

from __future__ import annotations

import dis
import hashlib
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, get_args

import numba
from numba.core.registry import cpu_target

from milkrun.jit.structs import Struct


def digest_of(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


@cache
def toolchain() -> str:
    """The compiler, the processor that it compiles for, and our additions to it."""
    ours = [
        Path(__file__).with_name(f"{name}.py").read_bytes() for name in ("kernels", "linking", "lowering", "structs")
    ]
    processor = cpu_target.target_context.codegen().magic_tuple()
    return digest_of(sys.version_info[:2], numba.__version__, processor, os.environ.get("NUMBA_BOUNDSCHECK"), ours)


@cache
def layout(hint: Any) -> str:
    """Of an annotation, and of every struct that can be reached from it."""
    if isinstance(hint, type) and issubclass(hint, Struct):
        return digest_of(hint.__name__, [(name, layout(field)) for name, field in hint.hints.items()])
    return digest_of(hint, getattr(hint, "_fields", ()), [layout(part) for part in get_args(hint)])


def instructions(function: Callable[..., Any]) -> tuple[object, ...]:
    """Without line numbers and the docstring, which change nothing."""
    code = function.__code__
    constants = [constant for constant in code.co_consts if function.__doc__ is None or constant != function.__doc__]
    return code.co_code, code.co_names, constants, function.__defaults__


def globals_used(function: Callable[..., Any]) -> list[object]:
    """The values of the globals that the function reads, and of what it reads from those that are modules."""
    values: list[object] = []
    for step in dis.get_instructions(function):
        if step.opname == "LOAD_GLOBAL":
            values.append(function.__globals__.get(step.argval))  # None for a builtin
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD") and values and isinstance(values[-1], ModuleType):
            values[-1] = getattr(values[-1], step.argval)
    return values
