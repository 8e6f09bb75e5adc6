"""Changes that need a new model: the first plan, another fleet or time, and the loss of a job from a locked run."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from milkrun.booking.log import AlteredRoutes, Document, Routes, names_on
from milkrun.booking.rounds import anneal_plan
from milkrun.booking.setting import Setting
from milkrun.booking.workbench import Workbench
from milkrun.jit import array
from milkrun.schema import Job, Vehicle
from milkrun.search.construction.forcing import load_forced
from milkrun.search.construction.warm_start import load_seed
from milkrun.travel.growing import GrowingTravel

# A seed is read back to the second, and by compartment.
_AS_A_SEED: dict[str, Any] = {
    "output_seconds": True,
    "output_multiple_service_details": True,
    "output_onboard": True,
    "reformat_broken_travel": False,
    "output_empty_shifts": False,
}
# The caller is waiting, and the search in the background goes on afterwards.
_EFFORT, _MOST_ITERATIONS = 500, 20_000


class Replanned(NamedTuple):
    routes: AlteredRoutes
    stranded: dict[str, int]
    displaced: list[str]  # bookings that are no longer planned, though their vehicle is not lost
    unplanned: list[str]


def as_a_seed(setting: Setting, places: GrowingTravel, jobs: list[Job], routes: Routes) -> Document:
    bench = Workbench(setting, places, jobs, **_AS_A_SEED)
    bench.load(routes)
    return {"Schedule": [entry for entry in bench.printed({})["Schedule"] if entry["Actions"]]}


def disowned(seed: Document, name: str) -> Document:
    """The job goes by another id in the seed, or an order that is booked under its id later would be locked."""

    def renamed(value: Any) -> Any:
        if isinstance(value, list):
            return [renamed(one) for one in value]
        return f"{name} (cancelled)" if value == name else value

    def action(keys: Document) -> Document:
        return keys | {key: renamed(keys[key]) for key in ("IdString", "JobId", "Load", "Unload") if key in keys}

    return {"Schedule": [entry | {"Actions": list(map(action, entry["Actions"]))} for entry in seed["Schedule"]]}


def locked_as_planned(old: Setting, new: Setting, routes: Routes, printed: Document) -> Setting:
    """`new`, with the runs that have started locked, and with the seed that its locks are to be read from."""
    days = new.request.num_days
    starts = {
        divmod(shift + day, days): duty.get("start", 0)
        for shift, route in routes.items()
        for day, duty in enumerate(route["Duties"])
    }
    vehicles = {one.id_string: one for one in new.with_locks(starts, printed).request.vehicles}
    # A shift that is still Locking keeps its seed, or its limit on kilometres a job would creep up with each change.
    before = {one.id_string: _locking_days(one) for one in old.request.vehicles}
    unchanged = {(name, day) for name, one in vehicles.items() for day in _locking_days(one) & before[name]}
    kept = [entry for seed in old.seeds for entry in seed["Schedule"] if _shift_of(entry) in unchanged]
    fresh = [e for e in printed["Schedule"] if vehicles[e["VehicleId"]].lock_status and _shift_of(e) not in unchanged]
    return new.with_locks(starts, {"Schedule": kept + fresh})


def replan(
    setting: Setting,
    places: GrowingTravel,
    jobs: list[Job],
    routes: Routes,
    printed: Document | None,
    stranded: dict[str, int],
) -> Replanned:
    """Routes that still hold are kept exactly. The rest are read as a seed would be, and their jobs placed again."""
    bench = Workbench(setting, places, jobs, warm_starts=[printed] if printed else [])
    shifts, searcher = array(bench.problem.shifts), bench.searcher
    is_lost = shifts.compromised | ~shifts.possible
    kept = {
        shift: route
        for shift, route in routes.items()
        if not (is_lost | (shifts.locked > 0))[shift : shift + len(route["Duties"])].any()
        and all(name in bench.rows for name in names_on(route))
    }
    bench.install(kept)
    bench.load({shift: None for shift, route in kept.items() if not bench.holds(shift, route)})
    load_seed(searcher, bench.objective, (bench.model.seeds or [[]])[-1], False)
    load_forced(searcher)

    was_on = {name: shift for shift, route in routes.items() for name in names_on(route) if name in bench.rows}
    lost_days = {shift: np.flatnonzero(is_lost[shift:][: len(route["Duties"])]) for shift, route in routes.items()}
    lost_on = {name: shift + int(lost_days[shift][0]) for name, shift in was_on.items() if len(lost_days[shift])}
    promised = [name for name in was_on if name not in lost_on]
    bench.objective.oblige([bench.rows[name] for name in promised])
    searcher.place_unplanned()
    solution = bench.builder.with_all_that_fits(searcher.solution())
    searcher.load(solution)
    if len(searcher.unplanned()):
        solution = anneal_plan(bench, min(_EFFORT * len(jobs), _MOST_ITERATIONS)) or solution
    searcher.load(bench.builder.finish(solution))

    planned = bench.planned()
    unplanned = dict.fromkeys(job.id_string for job in jobs if job.id_string not in planned)
    lost_on = (
        {bench.model.jobs[row].id_string: shift for row, shift in bench.model.stranded.items()} | stranded | lost_on
    )
    return Replanned(
        routes=dict.fromkeys(routes) | bench.stored(),
        stranded={name: shift for name, shift in lost_on.items() if name in unplanned and is_lost[shift]},
        displaced=[name for name in promised if name not in planned],
        unplanned=list(unplanned),
    )


def _locking_days(vehicle: Vehicle) -> set[int]:
    return {lock.day for lock in vehicle.lock_status if lock.status == "Locking"}


def _shift_of(entry: Document) -> tuple[str, int]:
    """A shift that starts on the eve of its day is that of the day on which it first works."""
    days = [action.get("Day", 1) for action in entry["Actions"] if "IdString" in action]
    return entry["VehicleId"], days[0] if days else 0
