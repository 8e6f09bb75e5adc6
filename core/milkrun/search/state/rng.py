"""Each search's own random numbers."""

from __future__ import annotations

from milkrun.jit import inline
from milkrun.search.state.index_set import IndexSet
from milkrun.search.state.structs import Search


@inline
def random_bits(search: Search) -> int:
    """xorshift64, less its sign bit."""
    state = search.random
    state ^= state << 13
    state ^= (state >> 7) & ((1 << 57) - 1)
    state ^= state << 17
    search.random = state
    return (state >> 11) & ((1 << 52) - 1)


@inline
def uniform(search: Search) -> float:
    return (random_bits(search) + 0.5) / (1 << 52)


@inline
def below(search: Search, limit: int) -> int:
    return ((random_bits(search) >> 21) * limit) >> 31


@inline
def any_of(search: Search, members: IndexSet) -> int:
    return members.items[below(search, members.count)]
