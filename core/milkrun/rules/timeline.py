"""Follows one duty minute by minute from a given start."""

from __future__ import annotations

from milkrun.jit import entry, inline, kernel
from milkrun.problem.numbering import depot_task, is_job_kind
from milkrun.problem.tables import ARRIVED, BEST_DEPOT, CHARGE, DEPOT, NEVER, NONE, OPEN
from milkrun.rules import faults
from milkrun.rules.breaks import spend
from milkrun.rules.charging import unplug
from milkrun.rules.clock_breaks import breaks_owed
from milkrun.rules.daily_hours import check_daily_hours, latest_end
from milkrun.rules.draft import BRIEF, DEBRIEF, WORK, Draft, Duty, record
from milkrun.rules.journey import drive, drive_part
from milkrun.rules.layout import depots_near, heading_after, near_depot, road_metres
from milkrun.rules.locks import keep_time, locked_stop, stand_by
from milkrun.rules.past import resume
from milkrun.rules.pauses import arrive, rest_before, take_compulsory_breaks
from milkrun.rules.prices import note_lateness
from milkrun.rules.ranges import check_range, recharge
from milkrun.rules.verdicts import breach, charge_penalty, given_up, overrun

# What counts against a depot as the end of a shift, in metres. Each outranks those before it.
BARRED_END, LATE_END, TRESPASS, NO_WAY = 1 << 40, 1 << 42, 1 << 44, 1 << 50
UNREACHED_STOP_BLAME = 1e9  # ranks attempts that were given up by how far they got


@inline
def _begin(draft: Draft, duty: Duty, number: int) -> None:
    clock, trial, limits, route = draft.clock, draft.trial, draft.limits, draft.route
    route.penalty, route.blame, route.faults = limits.penalty, limits.blame, limits.faults
    clock.now, clock.battery_used, clock.had_part_one = trial.start, limits.battery_before, False
    clock.driving = clock.driven = clock.worked = clock.rested = clock.unbroken = clock.resting = 0
    clock.idle = clock.longest_idle = clock.breaks_taken = clock.pauses = clock.segments = clock.kept_breaks = 0
    clock.choices, clock.owed = trial.rests, breaks_owed(draft, trial.start)
    trial.waited = trial.breaks = trial.late_by = 0
    trial.slack, trial.bend, trial.lateness = NEVER, NEVER, 0.0
    duty.start, duty.metres, duty.charges = trial.start, 0, False
    clock.plugged_in, clock.behind, clock.segment_until = NONE, 0, -NEVER
    if number:
        clock.behind, duty.layer = draft.duties[number - 1].onward, draft.duties[number - 1].layer


@kernel
def _do_paperwork(draft: Draft, kind: int, seconds: int) -> None:
    rest_before(draft, seconds)
    if draft.recording:
        record(draft, kind, NONE, draft.clock.now, draft.clock.now + seconds)
    spend(draft, seconds)


@inline
def _must_be_by(draft: Draft, moment: int, due: int) -> int:
    """Notes how much later the duty could start, and returns the lateness."""
    trial = draft.trial
    trial.slack = min(trial.slack, trial.waited + max(due - moment, 0))
    if moment > due and trial.late_by == 0:
        trial.late_by = min(moment - due, NEVER)
    return max(moment - due, 0)


@inline
def _serve(draft: Draft, duty: Duty, index: int) -> None:
    clock, stop, vehicle = draft.clock, draft.stops[index], draft.vehicle
    waited = draft.trial.waited
    if index < draft.problem.shifts[draft.route.shift].locked:
        keep_time(draft, index)
    closes = arrive(draft, index)
    stop.waited, stop.idled = draft.trial.waited - waited, draft.trial.waited + draft.trial.breaks
    if draft.problem.soft and is_job_kind(stop.kind):
        note_lateness(draft, index)
    late = _must_be_by(draft, clock.now, closes)
    if late and (not is_job_kind(stop.kind) or closes == -NEVER):
        breach(draft, faults.LATE, index)
    elif late:
        minutes = late / 60
        penalty = vehicle.late_job_penalty + minutes * vehicle.late_minute_penalty
        charge_penalty(draft, faults.LATE, index, minutes, penalty)
        # A time warp, so that one delay strains only one job. It would mislead a tour's choice of nights.
        if draft.aim.elastic and not draft.roams:
            clock.now = max(closes, draft.trial.start)
    if draft.recording:
        record(draft, WORK, index, clock.now, clock.now + stop.work)
    draft.placements[index].begin, draft.placements[index].end = clock.now, clock.now + stop.work
    spend(draft, stop.work)
    if stop.deadline != NEVER and _must_be_by(draft, clock.now, stop.deadline):
        overrun(draft, faults.TIE, index, clock.now - stop.deadline)
    if stop.kind == CHARGE:
        recharge(draft, duty, index)


@kernel
def _choose_end(draft: Draft, duty: Duty, place: int, back: int) -> tuple[int, int]:
    """The nearest of the vehicle's depots that it can reach in time, and when that one closes.

    One that bars its drivers is the last resort, and breaks a rule unless the vehicle set out from there.
    """
    problem, vehicle = draft.problem, draft.vehicle
    best, closing, least = NONE, NEVER, 1 << 62
    heading = heading_after(draft, duty, place)[0] if draft.clock.behind else NONE  # it is on its way there already
    near = depots_near(vehicle)
    for number in range(near + vehicle.depots * (vehicle.near_set != NONE)):
        if number >= near and least < BARRED_END:
            break
        depot = (
            near_depot(problem, vehicle, place, number)
            if number < near
            else problem.own_depots[vehicle.kind, number - near]
        )
        target = problem.tasks[depot_task(problem, depot)].place
        if heading not in (NONE, target):
            continue
        leg = problem.legs[draft.roads.layer, place, target]
        late = (back if target == place else draft.clock.now + leg.seconds) > problem.closing[depot, draft.day]
        barred = not problem.team_suits_depot[depot, draft.route.team]
        rank = NO_WAY if leg.metres < 0 else leg.metres + late * LATE_END + barred * BARRED_END
        rank += TRESPASS if barred and target != vehicle.start else 0
        if rank < least:
            best, closing, least = target, problem.closing[depot, draft.day], rank
    if TRESPASS <= least < NO_WAY:
        breach(draft, faults.NO_DEPOT, NONE)
    return best, closing


@kernel
def _return_to(draft: Draft, duty: Duty, place: int, base: int, turns_back: int) -> int:
    if base in (NONE, place):
        return place
    if draft.clock.plugged_in != NONE:
        unplug(draft, duty)
    stand_by(draft, turns_back)
    drive(draft, duty, place, base)
    return base


@entry
def _keep_the_way(draft: Draft, duty: Duty, place: int, index: int) -> int:
    """Before a locked stop, or the first free one: any return to base, and the wait there. Returns the place."""
    shift = draft.problem.shifts[draft.route.shift]
    base, turns_back, leaves = shift.base, shift.turns_back, shift.locked_until
    if index < shift.locked:
        stop = locked_stop(draft, index)
        base, turns_back, leaves = stop.via, stop.turns_back, stop.leaves
    place = _return_to(draft, duty, place, base, turns_back)
    stand_by(draft, leaves)
    return place


@entry
def _go_home(draft: Draft, duty: Duty, place: int) -> None:
    last, shift = duty.last - 1, draft.problem.shifts[draft.route.shift]
    at_depot = last >= duty.first and draft.stops[last].kind == DEPOT and draft.stops[last].place == place
    back = draft.placements[last].begin if at_depot else draft.clock.now
    target, closing = draft.vehicle.end, NEVER
    if target == BEST_DEPOT:
        target, closing = _choose_end(draft, duty, place, back)
    if target not in (OPEN, place):
        if duty.last == shift.locked:
            stand_by(draft, shift.locked_until)
        drive(draft, duty, place, target)
        duty.destination, back = target, draft.clock.now
    if closing != NEVER and _must_be_by(draft, back, closing):
        overrun(draft, faults.BACK_LATE, NONE, back - closing)


@entry
def finish_duty(draft: Draft, duty: Duty, shift: int) -> None:
    clock, team = draft.clock, draft.team
    if clock.owed:
        take_compulsory_breaks(draft, False)
    if team.debriefing:
        _do_paperwork(draft, DEBRIEF, team.debriefing)
    if clock.owed:
        take_compulsory_breaks(draft, True)
    due = latest_end(draft.problem, shift, draft.route.team)
    if due != NEVER and _must_be_by(draft, clock.now, due):
        overrun(draft, faults.END_TIME, NONE, clock.now - due)
    duty.end, duty.longest_idle = min(clock.now, NEVER), clock.longest_idle
    duty.driving = clock.driving if team.size == 1 else -(-clock.driving // team.size)
    duty.working = duty.end - duty.start - (0 if draft.problem.breaks_are_work else draft.trial.breaks)
    check_range(draft, duty)
    check_daily_hours(draft, duty, shift)


@entry
def open_duty(draft: Draft, duty: Duty, shift: int) -> int:
    """Up to the first stop that is still to be made, which it returns."""
    first, locked = duty.first, draft.problem.shifts[draft.route.shift].locked
    _begin(draft, duty, shift - draft.route.shift)
    if draft.problem.pasts[shift].begun:
        resume(draft, duty, shift)
    elif draft.team.briefing:
        _do_paperwork(draft, BRIEF, draft.team.briefing)
    while first < locked and draft.problem.tasks[draft.stops[first].task].past:
        draft.placements[first].begin = draft.placements[first].end = draft.clock.now
        draft.stops[first].waited = draft.stops[first].idled = 0
        first += 1
    return first


@inline
def make_call(draft: Draft, duty: Duty, index: int, first: int, place: int) -> int:
    """Drives from the place to that stop, and does its work. Returns where the vehicle then is."""
    stop, locked = draft.stops[index], draft.problem.shifts[draft.route.shift].locked
    is_bound_for_it = index == first < locked and draft.problem.pasts[draft.route.shift].served
    between_jobs = (index > first or is_bound_for_it) and max(stop.kind, draft.stops[index - 1].kind) < DEPOT
    moves = stop.place != place or (between_jobs and draft.problem.minimum_between_jobs and not stop.unbound)
    if draft.clock.plugged_in != NONE and (moves or stop.kind == CHARGE):
        unplug(draft, duty)
    if locked and index <= locked:
        last_place, place = place, _keep_the_way(draft, duty, place, index)
        moves = moves if place == last_place else stop.place != place
    if moves:
        drive(draft, duty, place, stop.place)
    _serve(draft, duty, index)
    return stop.place


@entry
def leave_last_stop(draft: Draft, duty: Duty, place: int, drives_on: bool) -> None:
    """Sets `duty.destination` to where the day's last journey starts."""
    shift = draft.problem.shifts[draft.route.shift]
    if draft.clock.plugged_in != NONE:
        unplug(draft, duty)
    duty.destination = place
    if duty.last == shift.locked:
        duty.destination = _return_to(draft, duty, place, shift.base, shift.turns_back)
        if drives_on and shift.locked:
            stand_by(draft, shift.locked_until)


@entry
def _drive_onward(draft: Draft, duty: Duty) -> None:
    """A night that is not at base leaves some of the way home for the next day."""
    clock, place = draft.clock, duty.destination
    target, is_home = heading_after(draft, duty, place)
    until = min(duty.onward, road_metres(draft, place, target) - 1) if is_home else duty.onward
    if target != place and until == ARRIVED and clock.behind == 0:
        drive(draft, duty, place, target)
        clock.behind = ARRIVED
    elif target != place and until > clock.behind:
        drive_part(draft, duty, place, target, until)


@inline
def close_duty(draft: Draft, duty: Duty, shift: int, place: int) -> None:
    leave_last_stop(draft, duty, place, duty.stays_out and duty.onward > 0)
    if not duty.stays_out:
        _go_home(draft, duty, duty.destination)
    elif duty.onward > 0:
        _drive_onward(draft, duty)
    duty.onward = draft.clock.behind
    finish_duty(draft, duty, shift)


@entry
def follow_duty(draft: Draft, duty: Duty, shift: int) -> None:
    """Times the duty as `draft.trial` says, and leaves the outcome there."""
    trial, place, unreached, first = draft.trial, duty.origin, 0, open_duty(draft, duty, shift)
    for index in range(first, duty.last):
        place = make_call(draft, duty, index, first, place)
        if given_up(draft):
            unreached = duty.last - index
            break
    if not unreached:
        close_duty(draft, duty, shift, place)
    trial.length, trial.faults = min(draft.clock.now - trial.start, NEVER), draft.route.faults
    trial.price = trial.lateness + trial.length * draft.team.per_second if draft.problem.soft else 0.0
    trial.blame = draft.route.blame + unreached * UNREACHED_STOP_BLAME
