"""A set of small numbers, with constant-time changes and random choice. Adding keeps their order."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from milkrun.jit import Int32, Struct, Table, inline
from milkrun.problem.tables import NONE


class IndexSet(Struct):
    count: int  # how many of `items` are members
    items: Table[Int32]
    position: Table[Int32]  # by number: where it is in `items`, or NONE


def new_index_set(size: int, items: Iterable[int] = ()) -> IndexSet:
    members = np.fromiter(items, np.int32)
    position = np.full(size, NONE, np.int32)
    position[members] = np.arange(len(members))
    return IndexSet(
        count=len(members), items=np.resize(members, size) if len(members) else np.zeros(size), position=position
    )


@inline
def contains(members: IndexSet, item: int) -> bool:
    return members.position[item] != NONE


@inline
def add(members: IndexSet, item: int) -> None:
    if members.position[item] == NONE:
        members.position[item], members.items[members.count] = members.count, item
        members.count += 1


@inline
def discard(members: IndexSet, item: int) -> None:
    position = members.position[item]
    if position != NONE:
        members.count -= 1
        last = members.items[members.count]
        members.items[position], members.position[last] = last, position
        members.position[item] = NONE


@inline
def swap(members: IndexSet, one: int, other: int) -> None:
    """The items at two positions."""
    first, second = members.items[one], members.items[other]
    members.items[one], members.items[other] = second, first
    members.position[second], members.position[first] = one, other


@inline
def empty(members: IndexSet) -> None:
    for position in range(members.count):
        members.position[members.items[position]] = NONE
    members.count = 0
