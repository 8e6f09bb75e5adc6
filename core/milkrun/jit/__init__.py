"""How kernels are declared, compiled and cached, and the structs that they work on."""

from milkrun.jit.kernels import entry, inline, kernel
from milkrun.jit.loading import cores, load_kernels
from milkrun.jit.lowering import copy_struct
from milkrun.jit.structs import Byte, Cube, Grid, Int32, Struct, Table, array

__all__ = [
    "Byte",
    "Cube",
    "Grid",
    "Int32",
    "Struct",
    "Table",
    "array",
    "copy_struct",
    "cores",
    "entry",
    "inline",
    "kernel",
    "load_kernels",
]
