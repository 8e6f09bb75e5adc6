"""The decorators that turn annotated functions into kernels.

`@kernel` and `@inline` are compiled into their callers. `@entry` is compiled once, cached, and called by its address,
from Python (without the GIL) or from other kernels. numba optimises a callee again inside every caller up the chain,
so making the large functions entries is what keeps the first compile short. No kernel allocates memory.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import cached_property
from itertools import chain
from typing import Any, TypeVar, cast, get_type_hints

import numba
from llvmlite import binding
from numba.core import cgutils
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from milkrun.jit.cache import KernelFile
from milkrun.jit.digest import digest_of, globals_used, instructions, layout, toolchain
from milkrun.jit.linking import compile_for_linking
from milkrun.jit.lowering import numba_type

Function = TypeVar("Function", bound=Callable[..., Any])
COMMON_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


class Kernel:
    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        self.function, self.options = function, options
        self.__doc__ = function.__doc__

    @cached_property
    def hints(self) -> list[Any]:
        """The arguments' annotations, and then the result's."""
        return list(get_type_hints(self.function, include_extras=True).values())

    @cached_property
    def signature(self) -> Any:
        *arguments, result = map(numba_type, self.hints)
        return result(*arguments)

    @property
    def symbol(self) -> str:
        return f"{self.function.__module__}.{self.function.__name__}"

    @cached_property
    def uses(self) -> list[object]:
        return globals_used(self.function)

    @cached_property
    def digest(self) -> str:
        used = [_as_seen_by_a_caller(value) for value in self.uses]
        return digest_of(self.symbol, self.options, [*map(layout, self.hints)], instructions(self.function), used)

    @cached_property
    def entries_called(self) -> list[Entry]:
        callees = [value for value in self.uses if isinstance(value, Kernel)]
        reached = ([callee] if isinstance(callee, Entry) else callee.entries_called for callee in callees)
        return list(dict.fromkeys(chain.from_iterable(reached)))

    @cached_property
    def compiled(self) -> Any:
        return compile_for_linking(self.function, self.signature, COMMON_OPTIONS | self.options)

    def __call__(self, *args: Any) -> Any:
        """From Python it is the plain function."""
        return self.function(*args)

    def emit_call(self, context: Any, builder: Any, signature: Any, args: Any) -> Any:
        context.add_linking_libs([self.compiled.library])
        return context.call_internal(builder, self.compiled.fndesc, signature, args)

    @cached_property
    def _numba_type_(self) -> Any:
        def call(_typing_context: Any, *_args: Any, **_keywords: Any) -> Any:
            return self.signature, self.emit_call

        context = inspect.Parameter("typing_context", inspect.Parameter.POSITIONAL_ONLY)
        parameters = inspect.signature(self.function).parameters.values()
        cast(Any, call).__signature__ = inspect.Signature([context, *parameters])
        declared = intrinsic(call)
        cpu_target.typing_context.refresh()
        return cpu_target.typing_context.resolve_value_type(declared)


class Entry(Kernel):
    @cached_property
    def file(self) -> KernelFile:
        return KernelFile(self.function.__name__, digest_of(toolchain(), self.digest))

    def compile(self) -> Any:
        """Or reads the cache."""
        dispatcher = numba.njit(nogil=True, **COMMON_OPTIONS)(self.function)
        dispatcher._cache = self.file
        with self.file.turn_to_compile():
            dispatcher.compile(self.signature)
        dispatcher.disable_compile()
        return dispatcher

    @cached_property
    def dispatcher(self) -> Any:
        with global_compiler_lock:
            for callee in self.entries_called:  # the code names them, so they must be loaded first
                _ = callee.dispatcher
            dispatcher = self.compile()
            compiled = dispatcher.overloads[self.signature.args]
            binding.add_symbol(self.symbol, compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))
        return dispatcher

    def emit_call(self, context: Any, builder: Any, signature: Any, args: Any) -> Any:
        convention = context.call_conv
        shape = convention.get_function_type(signature.return_type, signature.args)
        callee = cgutils.get_or_insert_function(builder.module, shape, self.symbol)
        status, result = convention.call_function(builder, callee, signature.return_type, signature.args, args)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return result

    def __call__(self, *args: Any) -> Any:
        return self.dispatcher(*args)


def _as_seen_by_a_caller(value: object) -> object:
    """An entry is called by its address, so its callers outlast a change to its body."""
    if isinstance(value, Entry):
        return value.symbol, [*map(layout, value.hints)]
    if isinstance(value, Kernel):
        return value.digest
    if isinstance(value, type):
        return layout(value)
    return getattr(value, "__name__", value)


ENTRIES: list[Entry] = []


def kernel(function: Function) -> Function:
    return cast(Function, Kernel(function))


def inline(function: Function) -> Function:
    return cast(Function, Kernel(function, forceinline=True))


def entry(function: Function) -> Function:
    ENTRIES.append(Entry(function))
    return cast(Function, ENTRIES[-1])
