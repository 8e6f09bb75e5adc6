"""Named fields over numpy memory, which kernels take by reference.

numba passes a named tuple of arrays by value, seven words an array, on every call. With some sixty arrays and small
functions that copying would dominate the search, so a kernel gets one pointer instead.
"""

from __future__ import annotations

import inspect
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Generic, TypeVar, get_args, get_origin, get_type_hints

import numpy as np

Int32 = Annotated[int, "i4"]
Byte = Annotated[int, "u1"]
Item = TypeVar("Item")

SCALARS: dict[Any, str] = {int: "i8", float: "f8", bool: "?", Int32: "i4", Byte: "u1"}
STRUCTS: dict[str, type[Struct]] = {}


class Table(Generic[Item]):
    """A one-dimensional array. In a kernel a negative index is an error; it does not count from the end."""

    dimensions = 1

    if TYPE_CHECKING:

        def __len__(self) -> int: ...
        def __getitem__(self, index: int) -> Item: ...
        def __setitem__(self, index: int, value: Item) -> None: ...


class Grid(Generic[Item]):
    dimensions = 2

    if TYPE_CHECKING:

        def __len__(self) -> int: ...
        def __getitem__(self, index: tuple[int, int]) -> Item: ...
        def __setitem__(self, index: tuple[int, int], value: Item) -> None: ...


class Cube(Generic[Item]):
    dimensions = 3

    if TYPE_CHECKING:

        def __getitem__(self, index: tuple[int, int, int]) -> Item: ...
        def __setitem__(self, index: tuple[int, int, int], value: Item) -> None: ...


def array(table: Table[Any] | Grid[Any] | Cube[Any]) -> Any:
    """Outside kernels, every table is a numpy array. This says so to the type checker."""
    return table


def dimensions_of(hint: Any) -> int:
    return int(getattr(get_origin(hint), "dimensions", 0))


def item_dtype(hint: Any) -> np.dtype[Any]:
    return np.dtype(SCALARS.get(hint) or hint.dtype)


def _field_dtype(hint: Any) -> Any:
    """A table is stored as its address and its shape, and another struct as its address."""
    if dimensions := dimensions_of(hint):
        return ("i8", (1 + dimensions,))
    return SCALARS.get(hint, "i8")


class Struct:
    """Subclasses declare fields by annotation: scalars, tables and other structs. Scalars start as zero."""

    dtype: ClassVar[np.dtype[Any]]
    hints: ClassVar[dict[str, Any]]
    address: int

    def __init_subclass__(cls) -> None:
        if cls.__name__ in STRUCTS:  # kernels know a struct by its name alone
            raise TypeError(f"{STRUCTS[cls.__name__].__module__} already has a struct named {cls.__name__}")
        own = inspect.get_annotations(cls)
        cls.hints = {name: hint for name, hint in get_type_hints(cls, include_extras=True).items() if name in own}
        cls.dtype = np.dtype([(name, _field_dtype(hint)) for name, hint in cls.hints.items()], align=True)
        STRUCTS[cls.__name__] = cls

    def __init__(self, **fields: Any) -> None:
        memory = np.zeros(1, self.dtype)
        self.__dict__.update(_row=memory[0], address=memory.ctypes.data)
        for name, value in fields.items():
            setattr(self, name, value)

    @classmethod
    def zeros(cls, *shape: int) -> Any:
        """An array of these, for a table. `rows[i].field` reads one value and `rows.field` a column."""
        return np.zeros(shape, cls.dtype).view(np.recarray)

    @classmethod
    def rows(cls, values: list[dict[str, Any]]) -> Any:
        rows = cls.zeros(len(values))
        for name in {name for value in values for name in value}:
            rows[name] = [value.get(name, 0) for value in values]
        return rows

    def row(self) -> Any:
        """This struct as one row of a table."""
        return self.__dict__["_row"]

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if self.hints.get(name) not in SCALARS:
                raise AttributeError(name)
            return self._row[name].item()

        def __setattr__(self, name: str, value: Any) -> None:
            hint = self.hints[name]
            if hint in SCALARS:
                self._row[name] = value
                return
            if dimensions := dimensions_of(hint):
                dtype = item_dtype(get_args(hint)[0])
                value = np.ascontiguousarray(value, dtype)
                value = value.view(np.recarray) if dtype.names else value
                if value.ndim != dimensions:
                    raise ValueError(f"{type(self).__name__}.{name} needs {dimensions} dimensions")
                self._row[name] = (value.ctypes.data, *value.shape)
            else:
                self._row[name] = value.address
            self.__dict__[name] = value  # keeps the memory alive
