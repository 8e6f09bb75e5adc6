"""Follows the goods on a vehicle from stop to stop."""

from typing import NamedTuple


class Handling(NamedTuple):
    duty: object
    action: dict
    off: list  # job ids; they leave before `on` come aboard
    on: list
    aboard: set  # afterwards
    holds: list | None  # for each compartment, job id -> its share there; None if OnBoard is needed and not printed
    returns: tuple = ()  # the ReturnQuantities of each delivery since the last depot visit


def handlings(plan, duty, aboard):
    returns = ()
    for action in duty.of("LOAD_UNLOAD", "DELIVER", "COLLECT"):
        name = action.get("IdString")
        off = [plan.request.pickup_of.get(name, name)] if action["kind"] == "DELIVER" else action.get("Unload", [])
        on = [name] if action["kind"] == "COLLECT" else action.get("Load", [])
        aboard = aboard - set(off) | set(on)
        returns = (*returns, plan.request.jobs[name].get("ReturnQuantities", [])) if name else ()
        yield Handling(duty, action, off, on, aboard, _holds(duty, action, aboard), returns)


def _holds(duty, action, aboard):
    if "OnBoard" not in action:
        return None if duty.vehicle.get("Compartments") else [dict.fromkeys(aboard, 1.0)]
    rows = [row[1:-2] for row in action["OnBoard"][:-1]]
    return [{job: float(share) / 100 for job, share in zip(row[::2], row[1::2], strict=True)} for row in rows]


def resumed_with(duty):
    """What a resumed shift starts with, as if it had just been loaded."""
    shown = {name for hold in _holds(duty, duty.opening, ()) or [] for name in hold}
    aboard = set(duty.underway.get("OnBoard", shown))
    return Handling(duty, duty.opening, [], [], aboard, _holds(duty, duty.opening, aboard))


def rooms(vehicle):
    """For each compartment, a plain capacity or a list of capacities by type."""
    return [hold["AllowedLoads"] for hold in vehicle.get("Compartments") or []] or [vehicle.get("Capacities") or [0]]
