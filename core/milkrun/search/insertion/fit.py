"""The one test and price of an insertion, for a single job, a pair, a chain of stops and a change of vehicle.

`set_out` from a gap's node, `call_at` each new stop, `pass_by` any old stop between them, and then ask the `price`.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from milkrun.jit import inline, kernel
from milkrun.problem.numbering import is_within_day
from milkrun.problem.tables import NIGHT, NONE, TOO_FAR, Problem, Task
from milkrun.rules.prices import shift_price
from milkrun.rules.stock import has_stock, stock_charge
from milkrun.rules.value import eased_off
from milkrun.search.insertion.tied import keeps_ties
from milkrun.search.routes.job_prices import due_and_limit, is_soft, price_delay
from milkrun.search.routes.segments import (
    Hop,
    Segment,
    day_length,
    head_segment,
    in_time,
    job_segment,
    join,
    own_segment,
    tail_segment,
)
from milkrun.search.routes.tour_bounds import least_days
from milkrun.search.state.rng import uniform
from milkrun.search.state.structs import UNBOUNDED, Node, Search, Summary


class Passage(NamedTuple):
    """The day so far, with new stops in it."""

    length: int  # these three are its segment
    earliest: int
    latest: int
    missed: int  # how many windows
    place: int  # of its last stop
    metres: int  # these three are what the new stops have added
    driving: int
    work: int
    prices: float  # and what they cost for being late, or on this shift


@inline
def set_out(node: Node) -> Passage:
    return Passage(node.head_length, node.head_earliest, node.head_latest, 0, node.place, 0, 0, 0, 0.0)


@inline
def _segment(passage: Passage) -> Segment:
    return Segment(passage.length, passage.earliest, passage.latest)


@inline
def extended(passage: Passage, seconds: int, place: int, own: Segment, added: Hop, work: int) -> Passage:
    length, earliest, latest = join(_segment(passage), seconds, own)
    missed = passage.missed + (not in_time(_segment(passage), seconds, own))
    metres, driving = passage.metres + added.metres, passage.driving + added.seconds
    return Passage(length, earliest, latest, missed, place, metres, driving, passage.work + work, passage.prices)


@inline
def call_at(passage: Passage, leg: Hop, place: int, own: Segment) -> Passage:
    return extended(passage, leg.seconds, place, own, leg, own.length)


@inline
def _charged(passage: Passage, price: float) -> Passage:
    length, earliest, latest, missed, place, metres, driving, work, prices = passage
    return Passage(length, earliest, latest, missed, place, metres, driving, work, prices + price)


@inline
def _late_if_need_be(
    problem: Problem, passage: Passage, seconds: int, job: int, own: Segment, due: int, limit: int
) -> tuple[Passage, Segment]:
    """Ends a soft window at `due`, or pays for as much more as the job needs."""
    late = max(passage.earliest + passage.length + seconds - due, 0)
    paid = _charged(passage, late * problem.terms[job].per_late_second)
    return paid, Segment(own.length, own.earliest, min(due + late, limit))


@inline
def call_at_job(problem: Problem, summary: Summary, passage: Passage, leg: Hop, job: int, shift: int) -> Passage:
    own = job_segment(problem, summary, job, shift)
    if problem.soft and problem.terms[job].soft:
        due = due_and_limit(problem, job, shift)[0]
        passage, own = _late_if_need_be(problem, passage, leg.seconds, job, own, due, own.latest)
    if problem.choosy:
        passage = _charged(passage, shift_price(problem, job, shift))
    return call_at(passage, leg, problem.tasks[job].place, own)


@inline
def pass_by(problem: Problem, passage: Passage, leg: Hop, gap: Node, stop: Node) -> Passage:
    """On to the stop that ends the gap, by `leg` in place of the gap's own. After a night, times start afresh."""
    added = Hop(leg.metres - gap.metres, leg.seconds - gap.seconds)
    if stop.kind == NIGHT:
        metres = passage.metres + (0 if gap.ends_day else added.metres)
        place = passage.place if gap.ends_day else stop.place
        return Passage(
            stop.head_length, stop.head_earliest, stop.head_latest, passage.missed, place, metres, 0, 0, passage.prices
        )
    own = own_segment(stop)
    if problem.soft and is_soft(problem, stop):
        limit = due_and_limit(problem, stop.task, stop.shift)[1]
        passage, own = _late_if_need_be(problem, passage, leg.seconds, stop.task, own, stop.latest, limit)
    return extended(passage, leg.seconds, stop.place, own, added, 0)


@inline
def is_bounded(search: Search, summary: Summary) -> bool:
    """Whether the bounds may rule an insertion out. They may not where rules are being broken."""
    return summary.bounded & (not search.placing.lenient)


@inline
def waives_rules(search: Search) -> bool:
    """A forced job may go on any vehicle. One that only strains the rules must still end up legal."""
    return search.placing.lenient & (not search.aim.elastic)


@inline
def drop_of(search: Search, job: int) -> int:
    """The task to put in with a pickup. A block has its drops already."""
    return NONE if search.placing.block.count else search.problem.tasks[job].partner


@inline
def may_pay(search: Search, summary: Summary, metres: int) -> bool:
    """Distance is known before anything else, and it alone rules out most gaps."""
    return metres * summary.per_metre - search.aim.cram < search.placing.cutoff


@inline
def has_time(search: Search, node: Node, task: Task) -> bool:
    """Even with no travel, the job needs its window to overlap the gap, or to miss it by what could be paid for."""
    late = max(node.head_earliest + node.head_length - task.due, task.earliest + task.least_work - node.tail_latest)
    if late > search.traits.most_late:
        return False
    return late <= 0 or late * search.traits.least_late_value - search.aim.cram < search.placing.cutoff


@inline
def is_too_late(search: Search, summary: Summary, node: Node, task: Task) -> bool:
    """For this gap and all that follow it."""
    return is_bounded(search, summary) and node.head_earliest + node.head_length > task.latest


@inline
def _within_limits(search: Search, node: Node, metres: int, driving: int, work: int) -> bool:
    duty = search.ledger.duties[node.shift]
    if driving > duty.spare_driving or driving + work > duty.spare_work:
        return False
    return node.ends_day or metres <= duty.spare_metres


@inline
def _standing_value(search: Search, route: int, seconds: int) -> float:
    """What the aim adds for one more job on this route, beyond distance and time."""
    aim, shift, own = search.aim, search.problem.shifts[route], search.routes[route]
    value = aim.spread * seconds * (2 * own.seconds + seconds)
    if aim.easing:
        before = eased_off(search.problem, aim, own, own.jobs) if own.days else 0.0
        value += before - eased_off(search.problem, aim, own, own.jobs + 1)
    return value + aim.lateness * shift.day - (aim.cram if shift.cram_limit else 0.0)


@inline
def price(search: Search, route: int, summary: Summary, node: Node, passage: Passage, leg: Hop) -> tuple[float, bool]:
    """What the new stops add if `leg` then leads to the end of the node's gap, and whether that needs no walk.

    UNBOUNDED if the bounds rule them out. A rule that has a price adds its least here.
    """
    reached, tail, seconds = _segment(passage), tail_segment(node), 0 if node.ends_day else leg.seconds
    metres, driving = passage.metres + leg.metres - node.metres, passage.driving + seconds - node.seconds
    length = join(reached, seconds, tail).length
    holds, prices = (passage.missed == 0) & in_time(reached, seconds, tail), passage.prices * search.aim.cost
    if search.problem.soft and passage.missed == 0 and not holds:
        budget = search.placing.cutoff + search.aim.cram - prices - metres * summary.per_metre
        lateness, end = price_delay(search, node, passage.earliest + passage.length + seconds, budget)
        before, holds = join(head_segment(node), node.seconds, tail), lateness < UNBOUNDED
        length, prices = max(end, before.earliest + before.length) - passage.earliest, prices + holds * lateness
    # A start that makes a job late can shorten the day. Only a thorough look has the walks to spare for that.
    holds &= length <= summary.longest or (search.problem.soft and search.settings.thorough)
    if holds and (summary.plain or _within_limits(search, node, metres, driving, passage.work)):
        added = length - day_length(node)
        added = driving + passage.work if summary.roams else added
    elif is_bounded(search, summary):
        return UNBOUNDED, False
    else:
        added = driving + passage.work
    value = metres * summary.per_metre + added * summary.per_second + driving * summary.per_driving_second
    value += prices + passage.work * summary.per_service_second + _standing_value(search, route, added)
    if summary.roams:
        value += max(least_days(summary, driving, passage.work) - summary.days, 0) * summary.per_day
    return value, summary.plain & is_bounded(search, summary) & (length <= summary.calm)


@inline
def may_serve(search: Search, vehicle: int, kind: int, job: int) -> bool:
    barred = search.problem.barred[job, kind]
    if waives_rules(search):
        barred &= TOO_FAR
    return barred == 0 and search.problem.tasks[job].vehicle in (NONE, vehicle)


@inline
def _order_on_day(search: Search, node: Node, day: int) -> int:
    """A roaming route has the stops of all its days in a row."""
    task = search.problem.tasks[node.task]
    return task.run_order if NONE in (day, task.day) or task.day == day else 0


@kernel
def _keeps_run_order(search: Search, gap: int, task: Task) -> bool:
    node = search.nodes[gap]
    while is_within_day(node.kind):
        if _order_on_day(search, node, task.day) > task.run_order:
            return False
        node = search.nodes[node.previous]
    node = search.nodes[search.nodes[gap].next]
    while is_within_day(node.kind):
        if 0 < _order_on_day(search, node, task.day) < task.run_order:
            return False
        node = search.nodes[node.next]
    return True


@inline
def keeps_run_order(search: Search, gap: int, task: Task) -> bool:
    return task.run_order == 0 or _keeps_run_order(search, gap, task)


@inline
def keeps_place(search: Search, route: int, gap: int, job: int) -> bool:
    """The gap is on the job's Day, and where its RunOrder and its ties put it."""
    problem, task = search.problem, search.problem.tasks[job]
    if task.day not in (NONE, problem.shifts[search.nodes[gap].shift].day) and not search.summaries[route].roams:
        return False
    if task.run_order and not _keeps_run_order(search, gap, task):
        return False
    is_free = (
        len(problem.ties) == 0 or waives_rules(search) or not (search.summaries[route].bounded or search.aim.elastic)
    )
    return is_free or keeps_ties(search, route, gap, job)


@kernel
def depot_value(search: Search, job: int, depot: int, day: int) -> float:
    """The charge for the job's goods there, or UNBOUNDED if the depot cannot serve it."""
    problem = search.problem
    if not (
        waives_rules(search) or (problem.handles[job, depot] and has_stock(problem, search.ledger, job, depot, day))
    ):
        return UNBOUNDED
    return search.aim.cost * stock_charge(problem, job, depot, day)


@inline
def blinks(search: Search) -> bool:
    """Now and then a position is passed over, so that the greedy order is not all that decides."""
    placing = search.placing
    placing.until_blink -= 1
    if placing.until_blink >= 0:
        return False
    placing.until_blink = int(-math.log(uniform(search)) / max(search.settings.blink_rate, 1e-9))
    return search.settings.blink_rate > 0
