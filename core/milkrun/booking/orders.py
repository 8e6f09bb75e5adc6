"""Reads an order as a job of the session's request, without reading the request again."""

from __future__ import annotations

import json
from collections.abc import Hashable, Mapping
from typing import NamedTuple

from pydantic import ValidationError

from milkrun.booking.log import Booking, Document
from milkrun.booking.setting import ANY_ORDER, Setting, without
from milkrun.problem.spare_rows import PARTICULARS, kind_of
from milkrun.schema import InvalidRequest, Job, Request, read_request
from milkrun.schema.booking import MAX_ORDER_BYTES
from milkrun.schema.errors import Fault, shown
from milkrun.schema.faults import describe
from milkrun.schema.notes import Notes
from milkrun.schema.places import CONTACT_KEYS, DayWindows
from milkrun.schema.wire import finite, fold, lookup
from milkrun.travel.restrictions import vehicle_restrictions

_IN_ITS_SLOT, _ALONE = "a booking is served in its slot", "orders are booked one at a time"
_REFUSED = {
    "Connected": _ALONE,
    "SequenceOrder": _ALONE,
    "RunOrder": "no booking may be forced",
    "DepotRunOrder": "no booking may be forced",
    "CanSplitOverVehicles": "a booking is one visit",
    "UnplannedCost": _IN_ITS_SLOT,
    "LateCostPerMinute": _IN_ITS_SLOT,
    "MaximumLateness": _IN_ITS_SLOT,
}
_KNOWN_KINDS = 1000


class Order(NamedTuple):
    document: Document
    job: Job  # with no window
    warnings: list[str]


class OrderReader:
    def __init__(self, setting: Setting, is_routed: bool) -> None:
        self._setting, self._request, self._is_routed = setting, setting.request, is_routed
        unread = ("DistanceMatrices", "Locations", "SolutionSet", "JobConstraints")
        self._fleet = without(setting.document, Request, unread)
        echoed = (*self._request.additional_service_action_output, *CONTACT_KEYS)
        self._echoed = {fold(name) for name in echoed if not Job.wire_key(name)}
        self._kinds: dict[Hashable, tuple[Job, list[str]]] = {}
        self.windows = {
            name: (DayWindows.model_validate(slot.time_windows[0]),) for name, slot in setting.slots.items()
        }

    def read(self, given: object) -> Order:
        """Raises InvalidRequest."""
        if not isinstance(given, Mapping):
            raise InvalidRequest(f"Job is {shown(given)}, but should be an object")
        document = finite(without(given, Job, ["TimeWindows"]))
        if len(json.dumps(document)) > MAX_ORDER_BYTES:
            raise InvalidRequest(f"Job is larger than the limit of {MAX_ORDER_BYTES // 1024} KB for an order")
        notes = Notes()
        job = self._job(document if lookup(document, "IdString") is not None else {**document, "IdString": "?"}, notes)
        example, warnings = self._example(job)
        subject = f"Job {shown(job.id_string)}"
        warnings = [
            *notes.warnings(),
            *(warning.replace(shown(ANY_ORDER), shown(job.id_string)) for warning in warnings),
        ]
        if lookup(given, "TimeWindows"):
            warnings.append(f"{subject}: TimeWindows has no effect, as its slot is its window")
        if self._is_routed and job.weight_kg and not all(one.max_load_weight_kg for one in self._request.vehicles):
            warnings.append(f"{subject}: WeightKg has no effect on the roads of a vehicle with no MaxLoadWeightKg")
        own = {name: getattr(job, name) for name in (*PARTICULARS, "point")} | {"raw": document}
        return Order(document, example.model_copy(update=own | {"quantities": self._quantities(job)}), warnings)

    def job_of(self, name: str, booking: Booking) -> Job:
        if booking.job is None and booking.slot is None:
            booking.job = self._setting.first_jobs[name]
        elif booking.job is None:
            booking.job = self.in_slot(self.read(booking.order).job, str(booking.slot))
        return booking.job

    def in_slot(self, job: Job, slot: str) -> Job:
        return job.model_copy(update={"time_windows": self.windows[slot]})

    def _job(self, document: Document, notes: Notes) -> Job:
        try:
            known = {name: value for name, value in document.items() if fold(name) not in self._echoed}
            return Job.model_validate(known, context=notes)
        except ValidationError as error:
            located = [{**details, "loc": ("Jobs", 0, *details["loc"])} for details in error.errors(include_url=False)]
            raise _of_the_order([describe(details, {"Jobs": [document]}) for details in located]) from None  # type: ignore[arg-type]

    def _quantities(self, job: Job) -> tuple[float, ...]:
        count = self._request.quantity_count
        if job.quantities in ((), (0.0,)) or job.service == "visit":
            return (0.0,) * count
        if len(job.quantities) != count:
            fault = f"Quantities is {shown(job.quantities)}, but the session's Capacities have {count} in each"
            raise _of_the_order([Fault("Job.Quantities", f"Job {shown(job.id_string)}: {fault}")])
        return job.quantities

    def _example(self, job: Job) -> tuple[Job, list[str]]:
        """A job of the same kind that has been checked against the fleet, and has its defaults filled in."""
        if (kind := kind_of(job)) not in self._kinds:
            if len(self._kinds) >= _KNOWN_KINDS:
                self._kinds.clear()
            self._refuse_what_cannot_be_booked(job)
            aliases = {Job.model_fields[name].alias for name in PARTICULARS}
            document = without(job.raw, Job, aliases | {None}) | self._setting.any_order
            try:
                request = read_request({**self._fleet, "Jobs": [document]})
            except InvalidRequest as error:
                named = [
                    Fault(path, text.replace(shown(ANY_ORDER), shown(job.id_string))) for path, text in error.faults
                ]
                raise _of_the_order(named) from None
            self._check_tunnels(job)
            self._kinds[kind] = request.jobs[0], [warning for warning in request.warnings if ANY_ORDER in warning]
        return self._kinds[kind]

    def _refuse_what_cannot_be_booked(self, job: Job) -> None:
        given = {Job.model_fields[name].alias for name in job.model_fields_set if getattr(job, name) is not False}
        faults = [(name, why) for name, why in _REFUSED.items() if name in given and lookup(job.raw, name) != ""]
        faults += [("Day", "with Vehicle it would be forced")] * (job.day is not None and job.vehicle is not None)
        if faults:
            subject = f"Job {shown(job.id_string)}"
            raise _of_the_order(
                [Fault(f"Job.{name}", f"{subject}: {name} cannot be given, as {why}") for name, why in faults]
            )

    def _check_tunnels(self, job: Job) -> None:
        def codes(*more: Job) -> list[str]:
            request = self._request.model_copy(update={"jobs": [*self._request.jobs, *more]})
            return [restrictions.tunnel_code for restrictions in vehicle_restrictions(request).values()]

        if self._is_routed and (code := job.adr_tunnel_restriction_code) and codes(job) != codes():
            raise InvalidRequest(
                f"Job {shown(job.id_string)}: ADRTunnelRestrictionCode is {shown(code)}, but the session's roads were "
                "chosen for the codes of the jobs that it began with"
            )


def _of_the_order(faults: list[Fault]) -> InvalidRequest:
    return InvalidRequest.of([Fault(path.replace("Jobs[0]", "Job"), message) for path, message in faults])
