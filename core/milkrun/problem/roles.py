"""What a job of the model stands for, where it is not simply a job of the request."""

from __future__ import annotations

from typing import NamedTuple

from milkrun.problem.tables import NEVER


class Role(NamedTuple):
    past: bool = False  # it marks where a shift resumes, or holds goods that have been collected
    source: str | None = None  # the job at whose stop its goods are on board
    is_source: bool = False  # a courier's collection that the vehicle is driving to
    load: str | None = None  # the id that its goods go by
    boarded: int = 0
    not_before: int = -NEVER
