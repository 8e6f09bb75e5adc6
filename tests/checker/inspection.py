"""A plan cut into duties, and the faults found in it so far."""

from typing import NamedTuple

from .duty import SERVICES, Duty, timed, with_whole_journeys
from .request import DAY, span
from .roads import Roads
from .underway import past_of


class Breach(NamedTuple):
    message: str
    codes: list
    about: tuple

    def is_reported_by(self, violation):
        def names(subject):
            if isinstance(subject, str):
                return violation.get("JobId") == subject.partition("#")[0]
            shifts = [(duty.vehicle["IdString"], duty.day) for duty in subject.tour]
            return (violation.get("VehicleId"), violation.get("Day")) in shifts

        return violation["Code"] in self.codes and (not self.about or any(map(names, self.about)))


class Inspection:
    def __init__(self, request, solution):
        self.request, self.solution, self.roads = request, solution, Roads(request)
        self.errors, self.breaches = [], []
        self.done = set(solution.get("DoneJobs", []))
        self.late = {}  # job id -> seconds past its window
        self.stock_charges = 0.0
        self.duties = [duty for entry in solution["Schedule"] for duty in self._tour(entry)]
        self.duties.sort(key=lambda duty: duty.start)
        self.served = {action["IdString"]: (duty, action) for duty in self.duties for action in duty.of(*SERVICES)}

    def must(self, holds, message):
        """For what is a fault in any plan."""
        if not holds:
            self.errors.append(message)

    def rule(self, holds, message, codes, *about):
        """For what a plan may break if Violations says so: under one of these codes, of one of these duties or jobs."""
        if not holds:
            self.breaches.append(Breach(message, codes.split(), about))

    @property
    def broken(self):
        return [breach.message for breach in self.breaches]

    def unreported(self, violations):
        return [
            f"{breach.message}, but Violations does not say so"
            for breach in self.breaches
            if not any(map(breach.is_reported_by, violations))
        ]

    def duties_of(self, vehicle):
        return [duty for duty in self.duties if duty.vehicle is vehicle]

    def working(self, duty):
        breaks_are_work = self.request.segmented or self.request.get("WorkingTimeIncludesBreaks")
        return duty.end - duty.start - (0 if breaks_are_work else duty.total("BREAK"))

    def overtime(self, duty, driver):
        return max(0, self.working(duty) - span(driver, "MaximumWorkingTime", "11h", duty.day))

    def worked_before(self, duty):
        """The part of `working` that is past."""
        breaks_are_work = self.request.segmented or self.request.get("WorkingTimeIncludesBreaks")
        return duty.free - duty.start - (0 if breaks_are_work else duty.total("BREAK") - duty.left("BREAK"))

    def overtime_left(self, duty, driver):
        return min(self.overtime(duty, driver), self.working(duty) - self.worked_before(duty))

    def _tour(self, entry):
        name, actions, tour = entry["VehicleId"], with_whole_journeys(map(timed, entry["Actions"])), []
        ends = [(i, action["kind"]) for i, action in enumerate(actions) if action["kind"].startswith("SHIFT")]
        if not actions or ends != [(0, "SHIFTSTART"), (len(actions) - 1, "SHIFTEND")]:
            self.must(not actions, f"{name}: not one SHIFTSTART first and one SHIFTEND last")
            return []
        names = actions[0]["Drivers"]
        self.must(names and all(action["Drivers"] == names for action in actions), f"{name}: its drivers change")
        crew, numbers = [self.request.drivers[driver] for driver in names], entry.get("DriverNumbers")
        for action in actions:
            if action["kind"] in ("OVERNIGHT", "SHIFTEND"):
                tour[-1].closing = action
            if action["kind"] in ("SHIFTSTART", "OVERNIGHT"):
                tour.append(Duty(self.request.vehicles[name], crew, numbers, tour, action))
            elif action["kind"] != "SHIFTEND":
                tour[-1].actions.append(action)
        for duty in tour:
            duty.day = self.day_of(duty)
            duty.past = past_of(duty, self.solution) if duty.underway else []
        return tour

    def day_of(self, duty):
        """A shift that starts on the eve, or after midnight, is printed under a neighbouring day."""
        if "ShiftDay" in duty.opening:
            return duty.opening["ShiftDay"]
        printed = duty.start // DAY + 1
        near = [day for day in (printed, printed + 1, printed - 1) if day in self.request.days]
        windows = {day: self.request.start_window(duty.vehicle, duty.crew, day) for day in near}
        on_time = [day for day, (early, late) in windows.items() if early <= duty.start <= late]
        begun = [day for day, (early, _) in windows.items() if early <= duty.start]
        return on_time[0] if on_time else max(begun, default=near[0] if near else printed)
