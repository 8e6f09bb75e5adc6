"""What each side's trip must fit into, whichever stops it gets: its hours, and the room of its vehicle."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import is_job_kind
from milkrun.problem.tables import NEVER, NIGHT, NONE
from milkrun.rules.daily_hours import latest_end
from milkrun.rules.emphasis import time_row
from milkrun.search.dealing.structs import Deal, cost_of
from milkrun.search.params import MOST_CARDS, SHARES_DRAWN, SHARES_KEPT
from milkrun.search.repacking.holds import draw_share, has_a_choice
from milkrun.search.repacking.structs import Repacking
from milkrun.search.repacking.trips import next_in_trip
from milkrun.search.routes.segments import Hop
from milkrun.search.state.structs import Search


@inline
def _is_listed(packing: Repacking, deal: Deal, side: int) -> bool:
    for share in range(deal.frames[side].share_count):
        is_same = True
        for measure in range(1, packing.measure_count):
            is_same &= deal.rooms[side, share, measure] == packing.tried_room[side, measure]
        if is_same:
            return True
    return False


@inline
def _slot_for(deal: Deal, side: int, strain: float) -> int:
    """A free one, or else that of the worst share if this one is better."""
    frame, worst = deal.frames[side], 0
    if frame.share_count < SHARES_KEPT:
        frame.share_count += 1
        return frame.share_count - 1
    for share in range(SHARES_KEPT):
        worst = share if deal.share_strains[side, share] > deal.share_strains[side, worst] else worst
    return worst if strain < deal.share_strains[side, worst] else NONE


@kernel
def _list_shares(search: Search, packing: Repacking, deal: Deal, side: int) -> None:
    """Of those drawn, the ones that best suit the load that the side has now."""
    deal.frames[side].share_count = 0
    for _ in range(SHARES_DRAWN if has_a_choice(search, packing, side) else 1):
        draw_share(search, packing, side)
        strain = 0.0
        for measure in range(1, packing.measure_count):
            strain += packing.rates[measure] * max(packing.loads[side, measure] - packing.tried_room[side, measure], 0)
        slot = NONE if _is_listed(packing, deal, side) else _slot_for(deal, side, strain)
        if slot != NONE:
            deal.share_strains[side, slot] = strain
            for measure in range(1, packing.measure_count):
                deal.rooms[side, slot, measure] = packing.tried_room[side, measure]


@kernel
def _note_hours(search: Search, packing: Repacking, deal: Deal, side: int) -> None:
    """The day is taken to keep the length of breaks that it has."""
    problem, route, frame, hand = search.problem, packing.routes[side], deal.frames[side], deal.hands[side]
    first, last = search.nodes[packing.trips[side]], search.nodes[frame.last]
    duty, shift = search.ledger.duties[first.shift], problem.shifts[first.shift]
    allowed = problem.hours[search.routes[route].team, shift.day].allowed + duty.end - duty.start - duty.working
    ends_by = latest_end(problem, first.shift, search.routes[route].team)  # a last depot visit hides it from the bounds
    frame.start, frame.due = first.head_earliest, min(last.tail_latest, ends_by - last.tail_length)
    frame.longest = min(allowed, shift.longest) - last.tail_length
    frame.day_driving = NEVER
    if search.summaries[route].roams:  # its stops are dealt as one long day, and the walk then places the nights
        frame.due, frame.longest, frame.day_driving = last.tail_latest, NEVER, search.summaries[route].day_driving
    frame.time_emphasis = search.aim.emphasis[time_row(problem, route)]
    hand.place, hand.now = first.place, first.head_earliest + first.head_length
    hand.slack = max(first.head_latest - first.head_earliest, 0)


@entry
def frame_trip(search: Search, packing: Repacking, deal: Deal, side: int) -> bool:
    """Also makes the side's empty hand. False if the trip is too long to be dealt, or may span a night."""
    route, frame, number = search.routes[packing.routes[side]], deal.frames[side], packing.trips[side]
    summary, stops, jobs = search.summaries[route.shift], 0, 0
    frame.per_metre, frame.cost = packing.weight * summary.per_metre, 0.0
    frame.per_second = packing.weight * (summary.per_second + summary.per_driving_second)
    while number != NONE:
        node = search.nodes[number]
        if (stops and node.kind == NIGHT) or 2 * stops > MOST_CARDS:
            return False
        frame.last, frame.cost = number, frame.cost + cost_of(frame, Hop(node.metres, node.seconds))
        number, stops, jobs = next_in_trip(search, number), stops + 1, jobs + is_job_kind(node.kind)
    frame.most_jobs = summary.most_jobs - (route.jobs - jobs if route.days == 1 else 0)
    frame.deliveries_first = search.problem.vehicles[summary.vehicle].deliveries_first
    _note_hours(search, packing, deal, side)
    _list_shares(search, packing, deal, side)
    return True
