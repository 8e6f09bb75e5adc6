"""Changing routes: through a draft and the walk, or in place where the bounds are exact."""

from __future__ import annotations

from milkrun.jit import copy_struct, entry, inline, kernel
from milkrun.problem.numbering import is_job, is_job_kind, is_within_day
from milkrun.problem.tables import DELIVER, DEPOT, NEVER, NIGHT, NONE
from milkrun.rules.draft import QUICK, Draft
from milkrun.rules.ledger import enter_job, leave_job
from milkrun.rules.stops import add_stop
from milkrun.rules.walk import walk
from milkrun.search.routes.bounds import (
    add_load,
    bound_route,
    day_window,
    measure_gap,
    price_plain,
    spread_backward,
    spread_forward,
    summarise,
)
from milkrun.search.routes.segments import (
    day_length,
    hop,
    job_segment,
    least_work,
)
from milkrun.search.routes.sketches import Growth, grow_sketch, may_sketch, pad_with_delays, sketch
from milkrun.search.state.index_set import add, discard
from milkrun.search.state.journal import clear, enter_route, enter_route_duty, touch
from milkrun.search.state.structs import Search, head_of

SLIGHT_BLAME = 1e-6  # absorbs rounding when a route may be as wrong as it was, and no more


@kernel
def begin_draft(search: Search, shift: int, team: int, person: int) -> Draft:
    draft = search.draft
    draft.route.shift, draft.route.team, draft.route.person = shift, team, person
    draft.count, draft.replaces, draft.tolerance, draft.timing = 0, NONE, SLIGHT_BLAME, QUICK
    draft.duties[0].start, draft.duties[0].stays_out, draft.duties[0].last, draft.adds_charges = NEVER, False, 0, True
    return draft


@kernel
def redraft(search: Search, number: int) -> Draft:
    """An empty draft that would replace the route."""
    route = search.routes[number]
    draft = begin_draft(search, number, route.team, route.person)
    draft.replaces, draft.tolerance = number, route.blame + SLIGHT_BLAME
    for day in range(route.days):
        copy_struct(draft.duties[day], search.ledger.duties[number + day])
    return draft


@entry
def draft_of(search: Search, number: int) -> Draft:
    """A draft of the route as it is."""
    draft, head = redraft(search, number), head_of(search, number)
    node = search.nodes[head].next
    while node != head:
        add_stop(draft, search.nodes[node].task)
        if search.problem.tracked and is_job(search.problem, node):
            copy_struct(draft.placements[draft.count - 1], search.ledger.placements[node])
        node = search.nodes[node].next
    return draft


@kernel
def crams_too_far(search: Search, shift: int, metres: int, jobs: int) -> bool:
    limit = search.problem.shifts[shift].cram_limit
    return limit > 0 and metres > limit * jobs


@inline
def _link(search: Search, number: int, after: int) -> None:
    node, previous = search.nodes[number], search.nodes[after]
    node.previous, node.next = after, previous.next
    search.nodes[previous.next].previous = number
    previous.next = number


@inline
def _append(search: Search, draft: Draft, index: int, after: int) -> int:
    problem, stop = search.problem, draft.stops[index]
    number, task = stop.task, problem.tasks[stop.task]
    if is_job_kind(stop.kind):
        enter_job(problem, search.ledger, draft.route.shift, number, draft.placements[index])
    else:
        number = search.spare_nodes.items[search.spare_nodes.count - 1]
        discard(search.spare_nodes, number)
    node = search.nodes[number]
    node.task, node.kind, node.place, node.work = stop.task, stop.kind, stop.place, stop.work
    node.closed = index + 1 < problem.shifts[draft.route.shift].locked
    day_window(problem, search.summaries[draft.route.shift], node, draft.route.shift + stop.day - draft.stops[0].day)
    if is_job_kind(stop.kind):
        node.work = least_work(search.summaries[draft.route.shift], task)
    elif stop.unbound or stop.kind == NIGHT:
        node.earliest, node.latest = -NEVER, NEVER
        node.place = draft.vehicle.start if index == 0 else node.place
    node.opens = node.earliest
    _link(search, number, after)
    return number


@kernel
def _collapse_locked_stops(search: Search, draft: Draft) -> None:
    """Nothing goes among them, so to the bounds they are only a place and a time from which the route goes on."""
    problem, node = search.problem, search.nodes[head_of(search, draft.route.shift)]
    shift = problem.shifts[draft.route.shift]
    last, times = draft.stops[shift.locked - 1], draft.placements[shift.locked - 1]
    node.place = place = last.place if shift.base == NONE else shift.base
    for _ in range(shift.locked):
        node = search.nodes[node.next]
        node.place, node.work, node.earliest, node.latest = place, 0, -NEVER, NEVER
    if last.kind != NIGHT and (problem.pasts[draft.route.shift].begun or not problem.tasks[last.task].past):
        way_back = hop(problem, search.summaries[draft.route.shift], last.place, place).seconds
        node.earliest = max((times.begin if last.kind == DEPOT else times.end) + way_back, shift.locked_until)


@entry
def install(search: Search, draft: Draft) -> None:
    """Puts a draft that has passed the walk in the place of the route that it replaces."""
    route, number = draft.route, draft.route.shift
    if draft.replaces != NONE:
        touch(search, draft.replaces)
        clear(search, draft.replaces)
    if draft.count == 0:
        return
    touch(search, number)
    enter_route(search, route)
    for day in range(route.days):
        enter_route_duty(search, route, day, draft.duties[day])
    summary, last = search.summaries[number], head_of(search, number)
    summarise(search, summary, number, route.team)
    summary.bounded, summary.roams, summary.days = route.blame == 0, draft.roams, route.days
    for day in range(route.days - 1):
        summary.bounded &= draft.roams or draft.duties[day].onward == 0  # a day's bounds end at a stop
    summary.sketchable &= summary.bounded
    summary.plain &= summary.bounded and route.seconds <= summary.calm
    head = search.nodes[last]
    head.place, head.closed = draft.vehicle.start, draft.stops[0].unbound or search.problem.shifts[number].locked > 0
    for index in range(draft.count):
        if not (draft.roams and draft.stops[index].kind == NIGHT):
            last = _append(search, draft, index, last)
    if search.problem.shifts[number].locked:
        _collapse_locked_stops(search, draft)
    summary.padded = search.mode.padding and summary.sketchable and not (summary.plain or summary.roams)
    if summary.padded:
        pad_with_delays(search, draft)
    bound_route(search, number)


@inline
def try_draft(search: Search, draft: Draft) -> bool:
    if not walk(draft):
        return False
    install(search, draft)
    return True


@inline
def _splice(search: Search, number: int, job: int, after: int) -> Growth:
    """Adds a job to a route of one day, and renews the bounds that it changes."""
    problem, summary = search.problem, search.summaries[number]
    node, previous, task = search.nodes[job], search.nodes[after], problem.tasks[job]
    metres, driving, length = previous.metres, previous.seconds, day_length(previous)
    copy_struct(node, previous)
    _link(search, job, after)
    node.task, node.kind, node.place, previous.next_place = job, task.kind, task.place, task.place
    node.work, node.earliest, node.latest = job_segment(problem, summary, job, node.shift)
    measure_gap(problem, summary, previous)
    measure_gap(problem, summary, node)
    search.routes[number].jobs += 1
    search.ledger.route_of[job] = number
    add_load(search, job, 1)
    spread_forward(search, after)
    spread_backward(search, job)
    return Growth(
        previous.metres + node.metres - metres, previous.seconds + node.seconds - driving, day_length(node) - length
    )


@kernel
def link_plain(search: Search, number: int, job: int, after: int) -> None:
    """Adds a job to a plain route. Follow with `price_plain`."""
    route, growth = search.routes[number], _splice(search, number, job, after)
    route.metres += growth.metres
    route.driving += growth.driving


@kernel
def link_and_sketch(search: Search, number: int, job: int, after: int) -> None:
    """As `link_sketched` and `sketch`, where `may_splice`."""
    growth = _splice(search, number, job, after)
    grow_sketch(search, number, growth, search.nodes[job].work)


@kernel
def link_sketched(search: Search, number: int, job: int, after: int) -> None:
    """Adds a job to a route without a walk. Follow with `sketch`."""
    node, previous, task = search.nodes[job], search.nodes[after], search.problem.tasks[job]
    _link(search, job, after)
    node.task, node.kind, node.place, node.closed, node.shift = job, task.kind, task.place, False, previous.shift
    node.work = least_work(search.summaries[number], task)
    day_window(search.problem, search.summaries[number], node, node.shift)
    search.routes[number].jobs += 1
    search.ledger.route_of[job] = number


@kernel
def take_out(search: Search, job: int) -> None:
    """Unlinks a job. Its route is `damaged` until `repair`."""
    problem, number, node = search.problem, search.ledger.route_of[job], search.nodes[job]
    route, summary, previous = search.routes[number], search.summaries[number], search.nodes[node.previous]
    touch(search, number)
    add(search.moved, job)
    leave_job(problem, search.ledger, job)
    previous.next, search.nodes[node.next].previous = node.next, node.previous
    summary.damaged = True
    route.jobs -= 1
    if summary.plain:
        route.metres -= previous.metres + node.metres
        route.driving -= previous.seconds + node.seconds
        previous.next_place = node.next_place
        previous.tail_length, previous.tail_earliest = node.tail_length, node.tail_earliest
        previous.tail_latest = node.tail_latest
        measure_gap(problem, summary, previous)
        route.metres += previous.metres
        route.driving += previous.seconds
        add_load(search, job, -1)
        summary.reshaped |= route.jobs == 0 or (node.kind == DELIVER and search.nodes[node.trip].deliveries == 0)
    else:
        delay = node.work - least_work(summary, problem.tasks[job])
        previous.work += delay if is_within_day(previous.kind) else 0  # a break stays when a job goes
        summary.reshaped |= min(previous.kind, search.nodes[node.next].kind) >= DEPOT


@kernel
def take_out_all(search: Search, number: int) -> None:
    head = head_of(search, number)
    node = search.nodes[head].next
    while node != head:
        if is_job(search.problem, node) and not search.problem.tasks[node].locked:
            take_out(search, node)
        node = search.nodes[node].next


@entry
def repair(search: Search, number: int) -> bool:
    """Measures a route after removals. If they have made it illegal, the rest of its jobs go too."""
    summary, head = search.summaries[number], head_of(search, number)
    summary.damaged = False
    if summary.plain and not summary.reshaped and spread_forward(search, head):
        spread_backward(search, search.nodes[head].previous)
        if price_plain(search, number):
            return True
    if may_sketch(search, summary) and not summary.reshaped:
        sketch(search, number)
        return True
    if try_draft(search, draft_of(search, number)):
        return True
    take_out_all(search, number)
    summary.damaged = False
    return try_draft(search, draft_of(search, number))


@entry
def repair_all(search: Search) -> bool:
    for saved in range(search.journal.route_count):
        number = search.journal.routes[saved].shift
        if search.summaries[number].damaged and not repair(search, number):
            return False
    return True


@entry
def walk_sketches(search: Search) -> bool:
    """False if a sketched route breaks a rule. Its moved jobs are then out again, and it needs `repair`."""
    holds = True
    for saved in range(search.journal.route_count):
        number = search.journal.routes[saved].shift
        is_sketch = search.summaries[number].sketched and search.routes[number].days > 0
        if is_sketch and not try_draft(search, draft_of(search, number)):
            holds, search.summaries[number].damaged = False, True
            for position in range(search.moved.count):
                if search.ledger.route_of[search.moved.items[position]] == number:
                    take_out(search, search.moved.items[position])
    return holds
