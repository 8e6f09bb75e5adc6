"""What each side carries, and what room it could have: compartments may change their stock types."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.tables import COLLECT, DELIVER, NONE, PICKUP, SOLE_COMPARTMENT_LEVEL, VEHICLE_LEVEL
from milkrun.rules.allotment import is_earmarked
from milkrun.rules.emphasis import load_row
from milkrun.search.params import MOST_HOLDS, SHARES_DRAWN
from milkrun.search.repacking.structs import AMPLE, TIME, Repacking, measure_of
from milkrun.search.repacking.trips import next_in_trip
from milkrun.search.routes.segments import head_segment, join, tail_segment
from milkrun.search.state.rng import below, uniform
from milkrun.search.state.structs import UNBOUNDED, Search


@inline
def may_share(search: Search, route: int, goods: int, other: int) -> bool:
    problem, vehicle = search.problem, search.problem.vehicles[search.summaries[route].vehicle]
    if goods == other or not vehicle.packed:
        return True
    if vehicle.compartments > 1:
        return False
    return problem.may_mix[VEHICLE_LEVEL, goods, other] and problem.may_mix[SOLE_COMPARTMENT_LEVEL, goods, other]


@kernel
def hold_of(search: Search, packing: Repacking, job: int) -> int:
    """NONE if there are too many."""
    goods = search.problem.tasks[job].goods
    for hold in range(packing.hold_count):
        if may_share(search, packing.routes[0], goods, packing.goods[hold]):
            return hold
    if packing.hold_count == MOST_HOLDS:
        return NONE
    packing.goods[packing.hold_count] = goods
    packing.hold_count += 1
    return packing.hold_count - 1


@inline
def _spare_time(search: Search, packing: Repacking, side: int) -> int:
    """With windows, the slack differs from gap to gap, and the parcels' costs allow for that."""
    node, summary = search.nodes[packing.trips[side]], search.summaries[packing.routes[side]]
    if summary.roams:
        return AMPLE
    day, duty = join(head_segment(node), node.seconds, tail_segment(node)), search.ledger.duties[node.shift]
    spare = min(duty.spare_work, summary.longest - (duty.end - duty.start))
    return spare if search.traits.timed else min(spare, day.latest - day.earliest)


@inline
def _counts(packing: Repacking, kind: int) -> bool:
    return kind == packing.kind or (packing.kind == NONE and kind in (DELIVER, COLLECT, PICKUP))


@entry
def count_loads(search: Search, packing: Repacking) -> bool:
    """False if the trips have too many holds."""
    problem, packing.hold_count = search.problem, 0
    for side in range(2):
        for measure in range(len(packing.rates)):
            packing.loads[side, measure] = 0
        packing.emphasis[side] = search.aim.emphasis[load_row(problem, packing.routes[side])]
        packing.room[side, TIME] = _spare_time(search, packing, side)
        job = next_in_trip(search, packing.trips[side])
        while job != NONE:
            if _counts(packing, search.nodes[job].kind):
                hold = hold_of(search, packing, job)
                if hold == NONE:
                    return False
                for quantity in range(problem.quantities):
                    packing.loads[side, measure_of(problem, hold, quantity)] += problem.amounts[job, quantity]
            job = next_in_trip(search, job)
    packing.measure_count = measure_of(problem, packing.hold_count, 0)
    packing.rates[TIME] = search.aim.strain_a_minute / 60
    for hold in range(packing.hold_count):
        for quantity in range(problem.quantities):
            packing.rates[measure_of(problem, hold, quantity)] = search.aim.strain_a_unit[quantity]
    return True


@inline
def _give(search: Search, packing: Repacking, side: int, compartment: int, hold: int) -> None:
    problem = search.problem
    first = problem.vehicles[search.summaries[packing.routes[side]].vehicle].first_compartment
    for quantity in range(problem.quantities):
        room = problem.capacity[first + compartment, packing.goods[hold], quantity]
        packing.tried_room[side, measure_of(problem, hold, quantity)] += min(max(room, 0), AMPLE)


@inline
def has_a_choice(search: Search, packing: Repacking, side: int) -> bool:
    """Of how to give out its compartments."""
    return packing.hold_count > 1 and not is_earmarked(search.aim, packing.routes[side])


@kernel
def draw_share(search: Search, packing: Repacking, side: int) -> None:
    """Unless they are earmarked, gives each hold a compartment while they last, and the rest to any."""
    problem, holds, route = search.problem, packing.hold_count, packing.routes[side]
    vehicle, first = problem.vehicles[search.summaries[route].vehicle], below(search, holds)
    for measure in range(1, packing.measure_count):
        packing.tried_room[side, measure] = 0
    if is_earmarked(search.aim, route):
        for number in range(vehicle.compartments):
            for hold in range(holds):
                if packing.goods[hold] == search.aim.earmarks[route, number]:
                    _give(search, packing, side, number, hold)
        return
    for number in range(vehicle.compartments):
        other = below(search, number + 1)
        packing.shuffled[number], packing.shuffled[other] = packing.shuffled[other], number
    for number in range(vehicle.compartments):
        hold = (first + number) % holds if number < holds else below(search, holds)
        hold = hold if problem.may_mix[VEHICLE_LEVEL, packing.goods[first], packing.goods[hold]] else first
        _give(search, packing, side, packing.shuffled[number], hold)


@inline
def _excess(packing: Repacking, measure: int) -> int:
    room = packing.tried_room[0, measure] + packing.tried_room[1, measure]
    return max(packing.loads[0, measure] + packing.loads[1, measure] - room, 0)


@entry
def share_room(search: Search, packing: Repacking) -> float:
    """Keeps one of the best of a few shares. Returns the strain that no repacking can then avoid."""
    least, kept = UNBOUNDED, 0.0
    for _ in range(SHARES_DRAWN if has_a_choice(search, packing, 0) or has_a_choice(search, packing, 1) else 1):
        draw_share(search, packing, 0)
        draw_share(search, packing, 1)
        strain = 0.0
        for measure in range(1, packing.measure_count):
            strain += packing.rates[measure] * _excess(packing, measure)
        shaken = strain + packing.heat * uniform(search)
        if shaken < least:
            least, kept = shaken, strain
            for measure in range(1, packing.measure_count):
                packing.least_excess[measure] = _excess(packing, measure)
                for side in range(2):
                    packing.room[side, measure] = packing.tried_room[side, measure]
    return kept
