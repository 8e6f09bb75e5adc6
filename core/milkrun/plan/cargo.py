"""What is on board after each stop."""

from __future__ import annotations

from collections import defaultdict
from functools import lru_cache
from itertools import chain
from typing import Any

from milkrun.jit import array
from milkrun.problem.model import Model
from milkrun.problem.tables import DEPOT, NONE
from milkrun.rules.draft import Draft
from milkrun.schema import Job, Vehicle


def plain_number(amount: float) -> float:
    if amount == int(amount):
        return int(amount)
    rounded = round(amount, 6)
    return int(rounded) if rounded == int(rounded) else rounded


def plain_numbers(amounts: Any) -> list[float]:
    return [plain_number(amount) for amount in amounts]


@lru_cache(maxsize=1024)
def _plain_capacity(amounts: tuple[float, ...]) -> list[float]:
    return plain_numbers(amounts)


class Cargo:
    def __init__(self, model: Model, vehicle: Vehicle, draft: Draft, packed: bool) -> None:
        self.holds, self.quantities = vehicle.holds, model.request.quantity_count
        stops, self.overloaded = array(draft.stops)[: draft.count], draft.route.blame > 0
        self.boarding, self.leaving = defaultdict[int, list[int]](list), defaultdict[int, list[int]](list)
        self.jobs: dict[int, Job] = {}
        self.names: dict[int, str] = {}
        self.portions = array(draft.portions)[: draft.count].tolist() if packed else [[1.0]] * draft.count
        for index, (task, on, off) in enumerate(
            zip(stops.task.tolist(), stops.on.tolist(), stops.off.tolist(), strict=True)
        ):
            if on != NONE:
                self.jobs[index], self.names[index] = model.jobs[task], model.load_name(task)
                self.boarding[on].append(index)
                self.leaving[off].append(index)
        self.aboard: list[dict[int, tuple[str, str]]] = [{} for _ in self.holds]
        self.kinds, self.returns = stops.kind.tolist(), [0.0] * self.quantities
        self.loads = [[0.0] * self.quantities for _ in self.holds]

    def loaded_at(self, index: int) -> list[str]:
        return [self.names[item] for item in self.boarding[index]]

    def unloaded_at(self, index: int) -> list[str]:
        return [self.names[item] for item in self.leaving[index]]

    def call_at(self, index: int) -> None:
        for sign, items in ((-1, self.leaving[index]), (1, self.boarding[index])):
            for item in items:
                for aboard, load, portion in zip(self.aboard, self.loads, self.portions[item], strict=False):
                    if portion > 0:
                        self._move(aboard, load, item, sign * portion)
        self._move_returns(index)

    def _move_returns(self, index: int) -> None:
        """They go only on vehicles that have one hold."""
        change = self.jobs[index].return_quantities if index in self.jobs else ()
        if self.kinds[index] == DEPOT:
            change = tuple(-amount for amount in self.returns)
        for quantity, amount in enumerate(change if any(change) else ()):
            self.returns[quantity] += amount
            self.loads[0][quantity] += amount

    def _move(self, aboard: dict[int, tuple[str, str]], load: list[float], item: int, portion: float) -> None:
        job = self.jobs[item]
        if portion > 0:
            aboard[item] = self.names[item], f"{100 * portion:.6g}"
        else:
            del aboard[item]
        for quantity, amount in enumerate(job.quantities):
            load[quantity] += portion * amount

    def payload(self) -> list[float]:
        return plain_numbers(self.loads[0])

    def capacity(self, compartment: int, goods: str | None = None) -> tuple[float, ...]:
        capacities = self.holds[compartment].capacities
        return capacities.get(goods) or next(iter(capacities.values()), (0.0,) * self.quantities)

    def _excess(self, compartment: int, shown: tuple[float, ...]) -> list[float]:
        """Where the room depends on the type, the share that is over is given in the units of the capacity shown."""
        if len(self.holds[compartment].capacities) == 1:
            return [max(load - room, 0.0) for load, room in zip(self.loads[compartment], shown, strict=True)]
        used = [0.0] * self.quantities
        for item in self.aboard[compartment]:
            job = self.jobs[item]
            for quantity, room in enumerate(self.capacity(compartment, job.type)):
                amount = self.portions[item][compartment] * job.quantities[quantity]
                used[quantity] += amount * (shown[quantity] / room if room else 1.0)
        return [max(load - room, 0.0) for load, room in zip(used, shown, strict=True)]

    def _row(self, number: int) -> tuple[list[Any], list[float]]:
        aboard = self.aboard[number]
        shown = self.capacity(number, self.jobs[next(iter(aboard))].type if aboard else None)
        row = [f"Compartment{number + 1}", *chain.from_iterable(aboard.values()), plain_numbers(self.loads[number])]
        return [*row, list(_plain_capacity(shown))], self._excess(number, shown) if self.overloaded else []

    def on_board(self) -> list[list[Any]]:
        rows, excesses = zip(*map(self._row, range(len(self.holds))), strict=True)
        overload = plain_numbers(map(sum, zip(*excesses, strict=True))) or [0] * self.quantities
        return [*rows, ["Overload", overload]]
