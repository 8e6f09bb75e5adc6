"""Which of a route's stops a removal takes, after Christiaens and Vanden Berghe (2020)."""

from __future__ import annotations

import math
from typing import NamedTuple

from milkrun.jit import inline
from milkrun.search.state.rng import below, uniform
from milkrun.search.state.structs import Search


class String(NamedTuple):
    """A range of positions, and a range within it that stays where it is. That is often empty."""

    first: int
    end: int
    first_spared: int
    end_spared: int


@inline
def is_spared(string: String, position: int) -> bool:
    return string.first_spared <= position < string.end_spared


@inline
def choose_string(search: Search, count: int, position: int, longest: float) -> String:
    """Of so many stops, round that position."""
    length, spared = min(int(1 + uniform(search) * min(count, longest)), count), 0
    if 1 < length < count and uniform(search) < search.settings.split_rate:
        spared = min(1 + int(-math.log(uniform(search)) / search.settings.split_end_rate), count - length)
    lowest, highest = max(position - length - spared + 1, 0), min(position, count - length - spared)
    first = lowest + below(search, highest - lowest + 1)
    first_spared = first + 1 + below(search, length - 1)
    return String(first, first + length + spared, first_spared, first_spared + spared)
