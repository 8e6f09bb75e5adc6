"""Compiles a kernel only as far as its callers need.

numba would also optimise it alone and make its machine code, which nothing calls. That is a quarter of a first compile.
"""

# mypy: disable-error-code="no-untyped-call, misc, assignment"

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target


class LinkedLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """The entry that it is linked into does that."""

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


def compile_for_linking(function: Callable[..., Any], signature: Any, options: dict[str, Any]) -> Any:
    flags, context = compiler.Flags(), cpu_target.target_context
    cpu_target.options.parse_as_flags(flags, options | {"nopython": True, "no_cpython_wrapper": True})
    flags.no_compile = True
    with global_compiler_lock:
        library = LinkedLibrary(context.codegen(), function.__qualname__)
        arguments, result = signature.args, signature.return_type
        return compiler.compile_extra(
            cpu_target.typing_context, context, function, arguments, result, flags, {}, library
        )
