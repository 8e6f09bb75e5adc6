"""Cuts each job that may be split into parts, which are planned as jobs: all of them or none.

The parts halve in size, so that most amounts are a sum of a few, after Chen, Golden, Wang and Wasil (2017). Parts that
are served in a row are printed as one action, by `plan/merging.py`.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from milkrun.problem.tables import QUANTITY_UNIT
from milkrun.schema import Job, Request

PART = "\x1f"  # stands between a job's id and the number of its part
# Each halving makes the search larger, so the more jobs may be split, the fewer each gets: (jobs, halvings).
HALVINGS = ((10, 10), (60, 6), (300, 4), (math.inf, 3))
SMALL_JOB = 8  # units. If few jobs may be split, one this small is cut into single units
FINEST_FOR_A_SMALL_VEHICLE = 16  # parts. A vehicle too small for one of these has no say in the size of parts


class Part(NamedTuple):
    name: str
    whole: Job
    amount: int  # of the first quantity, in fixed point

    @property
    def share(self) -> float:
        return self.amount / fixed(self.whole.quantities[0])


def fixed(amount: float) -> int:
    return round(amount * QUANTITY_UNIT)


def _units_that_fit(job: Job, rooms: Sequence[Sequence[float]]) -> int:
    def share(room: Sequence[float]) -> float:
        return min(most / amount for most, amount in zip(room, job.quantities, strict=True) if amount)

    shares = [share(room) for room in rooms] or [0.0]
    fitting = min(sum(shares) if job.can_split_over_compartment else max(shares), 1e6)
    return int(fitting * job.quantities[0] / job.minimum_split_quantity + 1e-9)


class Cutter:
    def __init__(self, request: Request, count: int) -> None:
        self.fleet = list({repr(vehicle.holds): vehicle.holds for vehicle in request.vehicles}.values())
        self.halvings = next(halvings for most, halvings in HALVINGS if count <= most)

    def _largest_part(self, job: Job, units: int) -> int:
        """In units. Every vehicle should be able to fill up on parts."""
        rooms = [[hold.capacities.get(None) or hold.capacities.get(job.type) for hold in holds] for holds in self.fleet]
        sizes = {_units_that_fit(job, [room for room in own if room]) for own in rooms} - {0}
        sizes = {size for size in sizes if size * FINEST_FOR_A_SMALL_VEHICLE >= units or size == max(sizes)}
        small = [size for size in sizes if size < units]
        return max(math.gcd(*small), min(small) // 4) if small else units

    def _cut(self, job: Job, amount: int, largest: int) -> list[int]:
        unit = fixed(job.minimum_split_quantity)
        (left, remainder), sizes = divmod(amount, unit), list[int]()
        largest = 1 if left <= SMALL_JOB and self.halvings == HALVINGS[0][1] else largest
        while left > 2 * largest:
            sizes, left = [*sizes, largest], left - largest
        for _ in range(self.halvings):
            if left > 1:
                sizes, left = [*sizes, (left + 1) // 2], left // 2
        return [size for size in (*(size * unit for size in (*sizes, left)), remainder) if size]

    def parts(self, job: Job, calls: Sequence[int]) -> list[list[Part]]:
        """For each of the calls that a seed makes, and last for what they leave."""
        left, unit, amounts = fixed(job.quantities[0]), fixed(job.minimum_split_quantity), []
        for call in calls:
            amount = min(call, left)
            amounts.append(amount if amount % unit == left % unit else amount - amount % unit)
            left -= amounts[-1]
        largest = self._largest_part(job, fixed(job.quantities[0]) // unit)
        cuts = [self._cut(job, amount, largest) for amount in (*amounts, left)]
        firsts = accumulate(map(len, cuts), initial=0)
        return [
            [Part(f"{job.id_string}{PART}{first + number}", job, amount) for number, amount in enumerate(cut)]
            for first, cut in zip(firsts, cuts, strict=False)
        ]

    def part_count(self, job: Job) -> int:
        """About, and without making them."""
        units = fixed(job.quantities[0]) // fixed(job.minimum_split_quantity)
        return units // self._largest_part(job, units) + self.halvings


def jobs_of(parts: Sequence[Part]) -> list[Job]:
    """Quantities are shared out so that they add up exactly. Times and prices stay whole, to be taken by share."""
    whole, total, jobs = parts[0].whole, sum(part.amount for part in parts), []
    edges = accumulate((part.amount for part in parts), initial=0)
    for part, (before, after) in zip(parts, pairwise(edges), strict=True):

        def share(value: int, before: int = before, after: int = after) -> int:
            return value * after // total - value * before // total

        update = {
            "id_string": part.name,
            "quantities": tuple(share(fixed(amount)) / QUANTITY_UNIT for amount in whole.quantities),
        }
        jobs.append(whole.model_copy(update=update))
    return jobs
