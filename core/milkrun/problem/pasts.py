"""The tables for shifts that start from a state."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import numpy as np

from milkrun.problem.goods import Types, has_rules
from milkrun.problem.remaining import Remaining, is_closed
from milkrun.problem.staffing import Staffing
from milkrun.problem.states import State
from milkrun.problem.tables import NONE, Past, Spell
from milkrun.schema import Request, Vehicle
from milkrun.travel import Travel


def _past_row(request: Request, vehicle: Vehicle, state: State) -> dict[str, Any]:
    breaks_are_work = request.working_time_includes_breaks or request.breaks_mode == "Segmented"
    copied = (
        "begun",
        "free",
        "given_spells",
        "driven",
        "driving",
        "metres",
        "since_charge",
        "charged",
        "jobs",
        "nights",
    )
    return {name: getattr(state, name) for name in (*copied, "served", "delivered", "collected", "emptying")} | {
        "resumed": True,
        "over": state.ended is not None,
        "closed": is_closed(request, state)
        or (vehicle.suppress_depot_reload and state.returned and not state.on_board),
        "ended": state.ended or 0,
        "working": state.free - state.start - (0 if breaks_are_work else state.breaks),
    }


def past_tables(
    remaining: Remaining, whole: Request, travel: Travel, types: Types, compartments: int
) -> dict[str, Any]:
    pasts, spells = Past.zeros(len(whole.vehicles) * whole.num_days), list[dict[str, Any]]()
    sequenced = has_rules(whole.stock_sequence_rules)
    residue = np.zeros((len(pasts) if sequenced else 0, compartments + 1), np.int64)
    goods = {job.id_string: types.number(job.type) for job in whole.jobs if sequenced}
    for shift, state in remaining.states.items():
        row = _past_row(whole, whole.vehicles[shift // whole.num_days], state) | {
            "first_spell": len(spells),
            "spells": len(state.spells),
        }
        row["place"] = travel.place_of(state.point) if state.point else 0
        for name, value in row.items():
            pasts[name][shift] = value
        spells += map(asdict, state.spells)
        for hold, names in state.last_out.items() if sequenced else ():
            bits = {1 << goods[name] for name in names if name in goods}
            residue[shift, compartments if hold == NONE else hold] = sum(bits)
    return {"pasts": pasts, "spells": Spell.rows(spells), "past_residue": residue}


def stand_down_drivers(remaining: Remaining, staffing: Staffing) -> None:
    """The driver of a vehicle that is lost on the road does not start afresh on another."""
    names, rules = [driver.id_string for driver in remaining.request.drivers], staffing.tables["driver_rules"]
    for shift, state in remaining.lost_states.items():
        if state.driver in names and shift not in staffing.mapped:
            rule = rules[names.index(state.driver)]
            on_call = staffing.tables["on_call"][rule.first_person : rule.first_person + rule.people, state.day]
            free = np.flatnonzero(on_call).tolist()
            on_call[[state.person] if state.person in free else free[-1:]] = False
