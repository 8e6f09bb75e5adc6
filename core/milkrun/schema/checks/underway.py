"""What a request says has happened does not contradict itself."""

from __future__ import annotations

from collections import Counter

from milkrun.schema.checks.findings import Findings
from milkrun.schema.errors import shown
from milkrun.schema.limits import DAY
from milkrun.schema.request import Request
from milkrun.schema.times import format_time
from milkrun.schema.underway import AS_PLANNED, Underway
from milkrun.schema.vehicles import Vehicle


def check_underway(request: Request, findings: Findings) -> None:
    if not (request.done_jobs or any(vehicle.underway for vehicle in request.vehicles)):
        return
    cargo, drawn = _Cargo(request, findings), Counter[tuple[str, int]]()
    for vehicle in request.vehicles:
        if vehicle.underway and request.now is None:
            findings.add(vehicle, "Underway", "needs CurrentDateTime")
        elif (state := vehicle.state) and request.now is not None:
            _check_times(request, findings, vehicle, state, request.now)
            _check_driver(request, findings, vehicle, state, state.moments(request.now, request.num_days).day, drawn)
            cargo.check(vehicle, state)
    cargo.check_done_jobs()


def _check_times(request: Request, findings: Findings, vehicle: Vehicle, state: Underway, now: int) -> None:
    day, start, free = state.moments(now, request.num_days)
    so_far = max(free, now) - start if state.next_job is None else free - start
    if start > now:
        findings.wrong(
            vehicle, "Underway.ShiftStartTime", format_time(start - day * DAY), "that is after CurrentDateTime"
        )
    elif now - start > 2 * DAY:
        findings.add(vehicle, "Underway", "needs a CurrentDateTime within the plan's days")
    elif free < start:
        findings.wrong(vehicle, "Underway.FreeTime", format_time(free - day * DAY), "that is before ShiftStartTime")
    elif state.driving + state.break_time + state.wait_time > so_far:
        reason = f"with BreakTime and WaitTime that is more than the {format_time(so_far)} that the shift has lasted"
        findings.wrong(vehicle, "Underway.DrivingTime", format_time(state.driving), reason)
    if (state.driving_since_break or 0) > state.driving:
        since = format_time(state.driving_since_break or 0)
        findings.wrong(vehicle, "Underway.DrivingSinceBreak", since, "that is more than DrivingTime")


def _check_driver(
    request: Request, findings: Findings, vehicle: Vehicle, state: Underway, day: int, drawn: Counter[tuple[str, int]]
) -> None:
    if state.driver_id is None:
        return
    drivers = {driver.id_string: driver for driver in request.drivers}
    pairs = [
        pair
        for pair in request.vehicle_driver_map
        if pair.day in (None, day + 1)
        and pair.driver_id in drivers
        and day + 1 in (drivers[pair.driver_id].possible_days or [day + 1])
    ]
    crew = {pair.driver_id for pair in pairs if pair.vehicle_id == vehicle.id_string}
    if state.driver_id not in drivers:
        findings.wrong(vehicle, "Underway.DriverId", state.driver_id, "there is no such driver")
    elif crew and state.driver_id not in crew:
        findings.wrong(vehicle, "Underway.DriverId", state.driver_id, "VehicleDriverMap gives it another that day")
    elif not crew:
        driver = drivers[state.driver_id]
        people = {entry.day: entry.number for entry in driver.availability}.get(day + 1, not driver.availability)
        tied = {pair.vehicle_id for pair in pairs if pair.driver_id == state.driver_id}
        drawn[state.driver_id, day] += 1
        if drawn[state.driver_id, day] + len(tied) > people or day + 1 not in (driver.possible_days or [day + 1]):
            reason = f"that driver's Availability and PossibleDays leave nobody for it on day {day + 1}"
            findings.wrong(vehicle, "Underway.DriverId", state.driver_id, reason)


class _Cargo:
    def __init__(self, request: Request, findings: Findings) -> None:
        self.request, self.findings, self.done = request, findings, set(request.done_jobs)
        self.jobs = {job.id_string: job for job in request.jobs}
        self.drops = {job.connected: job.id_string for job in request.jobs if job.connected}
        self.holders: dict[str, str] = {}  # job -> the vehicle that has it on board, or is driving to it

    def check(self, vehicle: Vehicle, state: Underway) -> None:
        for name in dict.fromkeys(state.on_board):
            if reason := self._against_carrying(name) or self._against_holding(vehicle, name):
                self.findings.add(vehicle, "Underway.OnBoard", f"has {shown(name)}, but {reason}")
        if state.next_job and (
            reason := self._against_going_to(state, state.next_job) or self._against_holding(vehicle, state.next_job)
        ):
            self.findings.wrong(vehicle, "Underway.NextJob", state.next_job, reason)

    def _against_holding(self, vehicle: Vehicle, name: str) -> str | None:
        holder = self.holders.setdefault(name, vehicle.id_string)
        if holder != vehicle.id_string and not self.jobs[name].may_be_split:
            return f"so has Vehicle {shown(holder)}"
        for job in (self.jobs[name], self.jobs[self.drops.get(name, name)]):
            if job.vehicle not in (None, vehicle.id_string):
                return f"the Vehicle of Job {shown(job.id_string)} is {shown(job.vehicle)}"
        if self.jobs[name].service == "collection" and name not in self.drops and not self.request.depots_of(vehicle):
            return "the vehicle has no depot to take it to"
        return None

    def _against_carrying(self, name: str) -> str | None:
        if (job := self.jobs.get(name)) is None:
            return "there is no such job"
        if job.service == "visit":
            return "a visit has no goods"
        if job.connected:
            return f"a courier load goes by its collection's id, {shown(job.connected)}"
        delivery = name if job.service == "delivery" else self.drops.get(name)
        return f"{shown(delivery)} is in DoneJobs" if delivery in self.done else None

    def _against_going_to(self, state: Underway, name: str) -> str | None:
        if (job := self.jobs.get(name)) is None:
            return "there is no such job"
        if name in self.done or self.drops.get(name) in self.done:
            return "it is in DoneJobs"
        if job.service == "collection" and name in state.on_board and not job.may_be_split:
            return "it has been collected: it is in OnBoard"
        if job.service == "delivery" and (job.connected or name) not in state.on_board:
            return "its goods are not in OnBoard"
        return None

    def check_done_jobs(self) -> None:
        may_be_in_the_seed = any(vehicle.underway == AS_PLANNED for vehicle in self.request.vehicles)
        for name in self.request.done_jobs:
            drop = self.drops.get(name)
            if name not in self.jobs:
                self.findings.add(self.request, "DoneJobs", f"has {shown(name)}, but there is no such job")
            elif drop and drop not in self.done and name not in self.holders and not may_be_in_the_seed:
                reason = f"its delivery {shown(drop)} is not done, and no vehicle has it in OnBoard"
                self.findings.add(self.request, "DoneJobs", f"has {shown(name)}, but {reason}")
