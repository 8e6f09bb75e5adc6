"""Teaches numba the structs and tables of `structs.py`. Integers widen to 64 bits as they are read."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, get_args, get_origin, get_type_hints

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_builtin, lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import NativeValue, intrinsic, models, register_model, typeof_impl, unbox

from milkrun.jit.structs import SCALARS, STRUCTS, Struct, dimensions_of, item_dtype

BYTE, WORD = ir.IntType(8), ir.IntType(64)
STORED = {"i8": WORD, "i4": ir.IntType(32), "u1": BYTE, "?": BYTE, "f8": ir.DoubleType()}
WIDENED = {"i8": types.int64, "i4": types.int64, "u1": types.int64, "?": types.boolean, "f8": types.float64}


class StructType(types.Type):
    def __init__(self, name: str) -> None:
        super().__init__(name)


class TableType(types.Type):
    def __init__(self, item: str, dimensions: int) -> None:
        self.item, self.dimensions = item, dimensions
        super().__init__(f"Table{dimensions}[{item}]")


def numba_type(hint: Any) -> Any:
    """The type that an annotation stands for."""
    if hint is type(None):
        return types.none
    if hint in SCALARS:
        return WIDENED[SCALARS[hint]]
    if dimensions := dimensions_of(hint):
        (item,) = get_args(hint)
        return TableType(SCALARS.get(item) or item.__name__, dimensions)
    if get_origin(hint) is tuple:
        return types.Tuple([numba_type(part) for part in get_args(hint)])
    if issubclass(hint, tuple):
        return types.BaseTuple.from_types([numba_type(part) for part in get_type_hints(hint).values()], hint)
    return StructType(hint.__name__)


@register_model(StructType)
class StructModel(models.PrimitiveModel):
    def __init__(self, manager: Any, typ: StructType) -> None:
        super().__init__(manager, typ, BYTE.as_pointer())


@register_model(TableType)
class TableModel(models.PrimitiveModel):
    """The table's address and then its shape."""

    def __init__(self, manager: Any, typ: TableType) -> None:
        super().__init__(manager, typ, _table_layout(typ.dimensions))


def _table_layout(dimensions: int) -> Any:
    return ir.LiteralStructType([BYTE.as_pointer(), *[WORD] * dimensions])


@typeof_impl.register(Struct)
def _typeof_struct(value: Struct, _context: Any) -> StructType:
    """The dispatcher looks for this attribute first, which spares each later call 15 microseconds."""
    own = StructType(type(value).__name__)
    type.__setattr__(type(value), "_numba_type_", own)
    return own


@unbox(StructType)
def _unbox_struct(_typ: StructType, value: Any, c: Any) -> NativeValue:
    address = c.pyapi.object_getattr_string(value, "address")
    pointer = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    return NativeValue(pointer)


def _tagged(builder: Any, access: Any, tag: str) -> Any:
    """Tells LLVM that accesses with different tags never overlap, so that it keeps values in registers."""
    add = builder.module.add_metadata
    kind = add([tag, add(["milkrun"]), WORD(0)])
    access.set_metadata("tbaa", add([kind, kind, WORD(0)]))
    return access


def _read(builder: Any, pointer: Any, code: str, tag: str) -> Any:
    value = _tagged(builder, builder.load(builder.bitcast(pointer, STORED[code].as_pointer())), tag)
    if code == "?":
        return builder.trunc(value, ir.IntType(1))
    return builder.sext(value, WORD) if code == "i4" else builder.zext(value, WORD) if code == "u1" else value


def _write(builder: Any, pointer: Any, code: str, tag: str, value: Any) -> None:
    if code != "f8":
        value = builder.zext(value, BYTE) if code == "?" else builder.trunc(value, STORED[code])
    _tagged(builder, builder.store(value, builder.bitcast(pointer, STORED[code].as_pointer())), tag)


def _read_table(builder: Any, pointer: Any, dimensions: int) -> Any:
    """No kernel replaces a table, and saying so lets LLVM read its address once."""
    layout = _table_layout(dimensions)
    table, parts = layout(ir.Undefined), builder.bitcast(pointer, layout.as_pointer())
    for number in range(1 + dimensions):
        part = builder.load(cgutils.gep_inbounds(builder, parts, 0, number))
        part.set_metadata("invariant.load", builder.module.add_metadata([]))
        table = builder.insert_value(table, part, number)
    return table


def _extent(builder: Any, table: Any, axis: int) -> Any:
    return builder.extract_value(table, 1 + axis)


def _field(builder: Any, typ: StructType, struct: Any, name: str) -> tuple[Any, Any]:
    cls: Any = STRUCTS[typ.name]
    return cls.hints[name], builder.gep(struct, [WORD(cls.dtype.fields[name][1])], inbounds=True)


@infer_getattr
class StructFields(AttributeTemplate):
    key = StructType

    def generic_resolve(self, typ: StructType, name: str) -> Any:
        hint = STRUCTS[typ.name].hints.get(name)
        return None if hint is None else numba_type(hint)


@lower_getattr_generic(StructType)
def _get_field(_context: Any, builder: Any, typ: StructType, struct: Any, name: str) -> Any:
    hint, pointer = _field(builder, typ, struct, name)
    if hint in SCALARS:
        return _read(builder, pointer, SCALARS[hint], f"{typ.name}.{name}")
    if dimensions := dimensions_of(hint):
        return _read_table(builder, pointer, dimensions)
    target = builder.load(builder.bitcast(pointer, BYTE.as_pointer().as_pointer()))
    return _tagged(builder, target, f"{typ.name}.{name}")


@lower_setattr_generic(StructType)
def _set_field(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    typ, given = signature.args
    hint, pointer = _field(builder, typ, args[0], name)
    value = context.cast(builder, args[1], given, numba_type(hint))
    if hint in SCALARS:
        _write(builder, pointer, SCALARS[hint], f"{typ.name}.{name}", value)
    else:
        target = builder.bitcast(pointer, value.type.as_pointer())
        _tagged(builder, builder.store(value, target), f"{typ.name}.{name}")


def _item(context: Any, builder: Any, typ: TableType, table: Any, index: Any) -> Any:
    flat = WORD(0)
    for axis, part in enumerate(cgutils.unpack_tuple(builder, index) if typ.dimensions > 1 else [index]):
        extent = _extent(builder, table, axis)
        if context.enable_boundscheck:
            cgutils.do_boundscheck(context, builder, part, extent)
        flat = builder.add(builder.mul(flat, extent), part)
    hint = STRUCTS.get(typ.item) or next(hint for hint, code in SCALARS.items() if code == typ.item)
    offset = builder.mul(flat, WORD(item_dtype(hint).itemsize))
    return builder.gep(builder.extract_value(table, 0), [offset], inbounds=True)


def _index_type(typ: TableType) -> Any:
    return types.UniTuple(types.int64, typ.dimensions) if typ.dimensions > 1 else types.int64


def _get_item(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    typ, given = signature.args
    pointer = _item(context, builder, typ, args[0], context.cast(builder, args[1], given, _index_type(typ)))
    return _read(builder, pointer, typ.item, typ.item) if typ.item in STORED else pointer


def _set_item(context: Any, builder: Any, signature: Any, args: Any) -> None:
    typ, index, given = signature.args
    pointer = _item(context, builder, typ, args[0], context.cast(builder, args[1], index, _index_type(typ)))
    _write(builder, pointer, typ.item, typ.item, context.cast(builder, args[2], given, WIDENED[typ.item]))


def _length(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
    return _extent(builder, args[0], 0)


def _on_tables(function: Any, lower: Any, result: Callable[[TableType], Any], *others: Any) -> None:
    class Template(AbstractTemplate):
        key = function

        def generic(self, args: Any, _keywords: Any) -> Any:
            return result(args[0])(*args) if isinstance(args[0], TableType) else None

    infer_global(function, types.Function(Template))
    lower_builtin(function, TableType, *others)(lower)


_on_tables(operator.getitem, _get_item, lambda typ: WIDENED.get(typ.item) or StructType(typ.item), types.Any)
_on_tables(operator.setitem, _set_item, lambda _: types.none, types.Any, types.Any)
_on_tables(len, _length, lambda _: types.int64)


def _copy_struct(_typing_context: Any, target: Any, source: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        cgutils.raw_memcpy(builder, args[0], args[1], WORD(STRUCTS[target.name].dtype.itemsize), 1)
        return context.get_dummy_value()

    return (types.none(target, source), generate) if target == source else None


copy_struct: Callable[[Struct, Struct], None] = intrinsic(_copy_struct)
