"""Adds one card to a hand, and measures the strain as the walk would. Breaks and changes of speed are left out."""

from __future__ import annotations

from milkrun.jit import copy_struct, inline, kernel
from milkrun.problem.numbering import is_job_kind
from milkrun.problem.tables import DAY, DELIVER, DROP, NEVER, NONE, Problem
from milkrun.search.dealing.structs import Berth, Card, Deal, Frame, Hand, cost_of, hand_of
from milkrun.search.repacking.structs import TIME, Repacking
from milkrun.search.routes.segments import hop
from milkrun.search.state.structs import UNBOUNDED, Search


@inline
def _window_for(problem: Problem, card: Card, berth: Berth, arrival: int) -> tuple[int, int]:
    """The first that is not missed, or else the last."""
    task = problem.tasks[card.task]
    if problem.many_windows and arrival <= berth.closes:
        for number in range(task.first_window, task.first_window + task.windows):
            if problem.windows[number].closes >= max(arrival, berth.opens):
                return int(problem.windows[number].opens), int(problem.windows[number].closes)
    return int(berth.opens), int(berth.closes)


@inline
def _late_strain(search: Search, packing: Repacking, seconds: int) -> float:
    return search.aim.strain_a_breach + packing.rates[TIME] * seconds if seconds > 0 else 0.0


@inline
def call_at(search: Search, packing: Repacking, deal: Deal, position: int, side: int) -> float:
    """Times the card's hand. Returns the cost of the journey, and the strain of lateness."""
    card, berth, frame = deal.cards[position], deal.berths[position, side], deal.frames[side]
    before, hand = deal.hands[deal.latest_hands[position, side]], deal.hands[hand_of(position)]
    leg = hop(search.problem, search.summaries[packing.routes[side]], before.place, card.place)
    arrival = before.now + leg.seconds
    opens, closes = _window_for(search.problem, card, berth, arrival)
    begin = min(max(arrival, opens), closes)
    hand.place, hand.now, hand.waited = card.place, begin + berth.work, before.waited + max(opens - arrival, 0)
    hand.slack, driven = min(before.slack, hand.waited + closes - begin), before.driven + leg.seconds
    hand.driven = driven if frame.day_driving == NEVER else min(driven, frame.day_driving * (closes // DAY + 1))
    late = max(arrival - closes, driven - hand.driven)  # a tour cannot get further by then than its days allow
    if late <= 0:
        return cost_of(frame, leg)
    emphasis = search.aim.emphasis[card.task] if is_job_kind(card.kind) else frame.time_emphasis
    return cost_of(frame, leg) + emphasis * _late_strain(search, packing, late)


@inline
def strain_at_end(search: Search, packing: Repacking, frame: Frame, hand: Hand, berth: Berth) -> float:
    back = hand.now + berth.onward_seconds
    overtime = back - frame.start - min(hand.waited, hand.slack) - frame.longest
    strain = _late_strain(search, packing, back - frame.due) + _late_strain(search, packing, overtime)
    return frame.time_emphasis * strain


@inline
def _load(search: Search, packing: Repacking, deal: Deal, position: int, side: int, quantity: int) -> None:
    """A delivery has been on board all along, so it raises the peak. Other goods come on board, or leave, here."""
    card, hand = deal.cards[position], hand_of(position)
    amount, measure = search.problem.amounts[card.task, quantity], card.first_measure + quantity
    load, rate, old_peak = deal.loads[hand, measure], packing.rates[measure], deal.loads[hand, measure].peak
    load.aboard += 0 if card.kind == DELIVER else -amount if card.kind == DROP else amount
    load.peak = old_peak + amount if card.kind == DELIVER else max(old_peak, load.aboard)
    for share in range(deal.frames[side].share_count):
        room = deal.rooms[side, share, measure]
        excess = max(load.peak - room, 0) - max(old_peak - room, 0)
        deal.overloads[hand, share] += UNBOUNDED if room == 0 < excess else rate * excess  # the goods may not mix


@inline
def load_strain(search: Search, packing: Repacking, deal: Deal, position: int, side: int) -> float:
    """Loads the card's hand, and gives its strain under the best share of the compartments."""
    before, hand, least = deal.latest_hands[position, side], hand_of(position), UNBOUNDED
    for measure in range(1, packing.measure_count):
        copy_struct(deal.loads[hand, measure], deal.loads[before, measure])
    for share in range(deal.frames[side].share_count):
        deal.overloads[hand, share] = deal.overloads[before, share]
    for quantity in range(0 if deal.cards[position].first_measure == NONE else search.problem.quantities):
        _load(search, packing, deal, position, side, quantity)
    for share in range(deal.frames[side].share_count):
        least = min(least, deal.overloads[hand, share])
    return (least + search.aim.strain_a_breach) * packing.emphasis[side] if least else 0.0


@kernel
def least_load_strain(search: Search, packing: Repacking, deal: Deal) -> float:
    """The deliveries that the two trips cannot hold between them must strain one."""
    for measure in range(packing.measure_count):
        deal.delivered[measure] = 0
    for position in range(deal.card_count):
        card = deal.cards[position]
        for quantity in range(search.problem.quantities if card.kind == DELIVER else 0):
            deal.delivered[card.first_measure + quantity] += search.problem.amounts[card.task, quantity]
    least = UNBOUNDED
    for share in range(deal.frames[0].share_count):
        for other_share in range(deal.frames[1].share_count):
            strain = 0.0
            for measure in range(1, packing.measure_count):
                room = deal.rooms[0, share, measure] + deal.rooms[1, other_share, measure]
                strain += packing.rates[measure] * max(deal.delivered[measure] - room, 0)
            least = min(least, strain)
    return (least + search.aim.strain_a_breach) * min(packing.emphasis[0], packing.emphasis[1]) if least else 0.0
