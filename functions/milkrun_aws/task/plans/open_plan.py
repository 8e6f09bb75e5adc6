"""What a solver keeps in memory of a run whose plan is being adjusted. All of it can be read again from the files."""

from __future__ import annotations

import calendar
import gzip
import json
import secrets
from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Literal, TypeVar

from pydantic import SkipValidation

from milkrun.adjusting.editing import Editor
from milkrun.adjusting.requests import amended, for_scoring, with_keys
from milkrun.adjusting.scoring import Scorer
from milkrun.adjusting.steps import Marks, Step, Stored, VehicleDay
from milkrun.plan.export.details import details_of, lean, lean_actions
from milkrun.plan.export.document import Json
from milkrun.schema import MilkrunError, Request, read_request
from milkrun.schema.limits import DAY
from milkrun.travel import RoadService, Travel, build_travel
from milkrun_aws import records
from milkrun_aws.backend import Backend, Document
from milkrun_aws.files import edits_file, encode, request_file
from milkrun_aws.keys import Caller
from milkrun_aws.prior import prior_plans, prior_run
from milkrun_aws.runs import Run
from milkrun_aws.submission import find_run
from milkrun_aws.task.matrices import FileCache, load_travel
from milkrun_aws.task.meter import road_service
from milkrun_aws.task.plans.history import History

# The bucket keeps a run's files for this long beyond ResultDays.
_SPARE_FILE_SECONDS = 3 * DAY

Value = TypeVar("Value")


class Recent(OrderedDict[Hashable, Value]):
    def __init__(self, most: int) -> None:
        super().__init__()
        self._most = most

    def made(self, key: Hashable, make: Callable[[], Value]) -> Value:
        self[key] = self.pop(key) if key in self else make()
        while len(self) > self._most:
            self.popitem(last=False)
        return self[key]


class Base(Stored):
    """What a run's plan is adjusted against."""

    format: Literal[1] = 1
    request: SkipValidation[Document]  # without the planner's pins and locks, and with its seed
    marks: Marks | None = None  # those carried over from the run before
    previous: str | None = None  # that run
    first: str  # the first of the runs that were planned one from another. They share their drivers' links


class OpenPlan:
    def __init__(self, backend: Backend, caller: Caller, run: Run) -> None:
        self.backend, self.caller, self.run = backend, caller, run
        self.base = self._base()
        self.request = read_request(self.base.request)
        self._steps, self._requests = Recent[Step](8), Recent[tuple[Request, Document]](4)
        self._scorers, self._travels = Recent[Scorer](2), Recent[Travel](1)
        self._thinned: dict[int, tuple[list[Json], list[Json]]] = {}

    @cached_property
    def result(self) -> Document:
        """A run that failed may still have left a plan."""
        content = self.backend.files.read(self.run.result) if self.run.result else None
        data: Document = json.loads(content)["Data"] if content else {"Message": "The run has no plan yet"}
        if not data.get("SolutionSet"):
            raise MilkrunError(data["Message"], 409)
        return data

    @cached_property
    def shifts(self) -> list[VehicleDay]:
        return [(vehicle.id_string, day) for vehicle in self.request.vehicles for day in vehicle.possible_days]

    @property
    def roads(self) -> RoadService | None:
        return road_service(self.backend, self.caller.key_id, self.caller.allowance)

    def alternative(self, number: int) -> Step:
        off_road = {(vehicle.id_string, day) for vehicle in self.request.vehicles for day in vehicle.compromised_days}
        plan = self.result["SolutionSet"][number]
        step = Step(plan=plan, marks=self.base.marks or Marks(off_road=frozenset(off_road)), alternative=number)
        return step.without_idle_marks()

    def current(self, history: History) -> Step:
        file = history.entries[history.current].file
        return self._steps.made(file, lambda: Step.model_validate(self._read(file)) if file else self.alternative(0))

    def save(self, step: Step) -> str:
        file = self.write("step", step)
        self._steps.made(file, lambda: step)
        return file

    def write(self, kind: str, content: Stored) -> str:
        file = edits_file(self.run.id, f"{kind}-{secrets.token_hex(8)}")
        self._write(file, content)
        return file

    def amended(self, marks: Marks) -> tuple[Request, Document]:
        """The request as the marks leave it, and its details."""

        def make() -> tuple[Request, Document]:
            request = amended(self.request, marks)
            return request, details_of(request)

        return self._requests.made(orders_key(marks), make)

    def details(self, marks: Marks | None = None) -> Document:
        return self.amended(marks or Marks())[1]

    def lean(self, step: Step) -> Json:
        """An edit leaves most routes with the very same list of actions, which need not be thinned again."""
        known, self._thinned = self._thinned, {}

        def thin(actions: list[Json]) -> list[Json]:
            self._thinned[id(actions)] = known.get(id(actions)) or (actions, list(lean_actions(actions)))
            return self._thinned[id(actions)][1]

        return lean(step.plan, thin)

    def editor(self, step: Step) -> Editor:
        return Editor(step, self._scorer, self.shifts)

    def _scorer(self, marks: Marks) -> Scorer:
        def make() -> Scorer:
            return Scorer(
                for_scoring(self.amended(marks)[0], marks),
                self._travels.made(encode(marks.added), lambda: self._travel(marks)),
            )

        return self._scorers.made((orders_key(marks), marks.held), make)

    def _travel(self, marks: Marks) -> Travel:
        files, run = self.backend.files, self.run
        if not marks.added and (stored := load_travel(files, run.id)):
            return stored
        request = self.amended(Marks(added=marks.added))[0]
        return build_travel(request, roads=self.roads, cache=FileCache(files, self.base.previous, run.id))

    def _base(self) -> Base:
        """It is stored with the run when first needed, as what it comes from may expire sooner."""
        files, run, own = self.backend.files, self.run, edits_file(self.run.id, "base")
        if stored := files.read(own):
            return Base.model_validate(_unpacked(stored))
        if run.follows and (stored := files.read(run.follows.base)):
            files.write(own, stored, "application/gzip")
            return Base.model_validate(_unpacked(stored))
        request = read_request(self._content(request_file(run.id)))
        prior, _ = prior_run(self.backend, request, run.owner)
        seed = (prior and prior_plans(files, request, prior)[0]) or request.solution_set
        date = run.plan_date or request.plan_date.isoformat()  # by default it was the day after the run's own
        keys = {"PlanDate": date, "SolutionSet": seed[:1] or None, "PriorRequestID": None}
        self._write(own, base := Base(request=with_keys(request.document(), **keys), first=run.id))
        return base

    def _write(self, file: str, content: Stored) -> None:
        packed = gzip.compress(encode(content.document()), compresslevel=1)
        self.backend.files.write(file, packed, "application/gzip")

    def _read(self, file: str) -> object:
        return _unpacked(self._content(file))

    def _content(self, file: str) -> bytes:
        if (content := self.backend.files.read(file)) is None:
            raise MilkrunError("The plan of this request is no longer stored", 404)
        return content


def orders_key(marks: Marks) -> Hashable:
    return encode(marks.added), marks.cancelled


def _unpacked(content: bytes) -> object:
    return json.loads(gzip.decompress(content))


_OPEN = Recent[OpenPlan](3)


def _kept_for_its_days(backend: Backend, run: Run, request: Request) -> Run:
    """A plan that was made in the morning for tomorrow must not expire in the middle of its day."""
    if not (run.created and run.ended):
        return run
    # The plan's time zone is not known, and the last is 12 hours behind.
    over = calendar.timegm(request.plan_date.timetuple()) + request.num_days * DAY + DAY // 2
    until = min(over, run.created + backend.settings.result_seconds + _SPARE_FILE_SECONDS)

    def extend(stored: Run) -> None:
        stored.expires_at = max(stored.expires_at, until)

    return (until > run.expires_at and records.change(backend.records, Run, run.id, extend)) or run


def opened(backend: Backend, caller: Caller, data: Document) -> tuple[OpenPlan, History]:
    run = find_run(backend, caller, data["RequestId"])
    plan = _OPEN.made(run.id, lambda: OpenPlan(backend, caller, run))
    plan.backend, plan.caller, plan.run = backend, caller, _kept_for_its_days(backend, run, plan.request)
    return plan, History.of(backend.records, plan.run)
