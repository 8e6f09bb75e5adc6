"""Showing a plan, editing it, planning again from it, and writing it as a file."""

from __future__ import annotations

from milkrun.adjusting.changes import changed_jobs
from milkrun.adjusting.geometry import redraw
from milkrun.adjusting.requests import next_run
from milkrun.adjusting.steps import Step, VehicleDay
from milkrun.plan.export.files import plan_bytes
from milkrun.plan.report import render_report
from milkrun.schema import InvalidRequest, messages
from milkrun.schema.edits import Edit, Move, Replanning
from milkrun_aws.backend import Backend, Document
from milkrun_aws.files import encode, new_question_file
from milkrun_aws.keys import Caller
from milkrun_aws.runs import Sequel
from milkrun_aws.task.plans.history import Entry, History
from milkrun_aws.task.plans.links import stale_links
from milkrun_aws.task.plans.open_plan import Base, OpenPlan, opened, orders_key

_EDITED = "The plan was adjusted by a planner after the run"


def view(backend: Backend, caller: Caller, data: Document) -> Document:
    plan, history = opened(backend, caller, data)
    if plan.run.running:
        return {"Details": plan.details()}
    return _view(plan, history) | {"Details": plan.details(plan.current(history).marks)}


def edit(backend: Backend, caller: Caller, data: Document) -> Document:
    (plan, history), change = opened(backend, caller, data), Edit.read(data["Body"])
    before = plan.current(history)
    history.expect(change.revision)
    if change.edit in ("Undo", "Redo"):
        did = f"Undone: {history.undo}" if change.edit == "Undo" else f"Redone: {history.redo}"
        history = history.moved(-1 if change.edit == "Undo" else 1)
    else:
        history.expect_room()
        step, did = _choose(plan, before, change) if change.edit == "Choose" else plan.editor(before).apply(change)
        if plan.request.output_geometry and step.plan is not before.plan:
            redraw(step.plan, before.plan, plan.request, plan.roads)
        history = history.after(Entry(file=plan.save(step), label=did))
    history, marks = history.store(backend.records), plan.current(history).marks
    details = {"Details": plan.details(marks)} if orders_key(marks) != orders_key(before.marks) else {}
    return _view(plan, history) | {"Did": did} | details


def options(backend: Backend, caller: Caller, data: Document) -> Document:
    plan, history = opened(backend, caller, data)
    return {"Options": plan.editor(plan.current(history)).options(Move.read(data["Body"])), "Revision": history.number}


def following(backend: Backend, caller: Caller, data: Document) -> Document:
    (plan, history), how = opened(backend, caller, data), Replanning.read(data["Body"])
    step = plan.current(history)
    history.expect(how.revision)
    request, base, marks = next_run(plan.amended(step.marks)[0], step, how)
    file = plan.write("next", Base(request=base, marks=marks, previous=plan.run.id, first=plan.base.first))
    return {"Request": request, "Sequel": Sequel(run=plan.run.id, base=file).document()}


def file(backend: Backend, caller: Caller, data: Document) -> Document:
    plan, history = opened(backend, caller, data)
    step, suffix = plan.current(history), data["Format"]
    request, seconds = plan.amended(step.marks)[0], plan.result.get("ExecutionTimeSecond", 0)
    warnings = plan.result.get("Warnings", []) + [_EDITED] * _is_edited(plan, step)
    document = messages.schedules([step.plan], plan.run.id, seconds=seconds, finished=True, warnings=warnings)
    if suffix in ("json", "html"):
        content = encode(document) if suffix == "json" else render_report(document, request).encode()
    else:
        content = plan_bytes(document, f".{suffix}", request)
    backend.files.write(name := new_question_file(), content, "application/octet-stream")
    return {"File": name}


def _is_edited(plan: OpenPlan, step: Step) -> bool:
    return bool(step.plan != plan.result["SolutionSet"][step.alternative])


def _choose(plan: OpenPlan, step: Step, change: Edit) -> tuple[Step, str]:
    if change.alternative >= (count := len(plan.result["SolutionSet"])):
        raise InvalidRequest(f"Edit: Alternative is {change.alternative}, but should be from 0 to {count - 1}")
    if _is_edited(plan, step) or step.marks != plan.alternative(step.alternative).marks:
        raise InvalidRequest("Another plan would lose your changes to this one. Undo them first, or plan again.")
    return plan.alternative(change.alternative), f"Chose plan {change.alternative + 1}"


def _view(plan: OpenPlan, history: History) -> Document:
    step, result, now = plan.current(history), plan.result, plan.request.current_date_time
    alternatives = [one["Objectives"] for one in result["SolutionSet"]]
    alternatives[step.alternative] = step.plan["Objectives"]
    return {
        "Revision": history.number,
        "Undo": history.undo,
        "Redo": history.redo,
        "Plan": plan.lean(step),
        "Alternative": step.alternative,
        "Alternatives": alternatives,
        "Shifts": _listed(plan.shifts),
        "Marks": {
            "Pinned": sorted(step.marks.pinned),
            "Done": sorted(step.marks.done),
            "Locked": _listed(sorted(step.marks.locked)),
            "OffRoad": _listed(sorted(step.marks.off_road)),
        },
        "CurrentDateTime": now and now.isoformat(),
        "ChangeCost": plan.request.change_cost,
        "Changes": _changes(plan, step),
        "StaleLinks": stale_links(plan, step),
        "Warnings": result.get("Warnings", []),
        "Failure": result.get("Message"),
    }


def _listed(shifts: list[VehicleDay]) -> list[Document]:
    return [{"VehicleId": vehicle, "Day": day} for vehicle, day in shifts]


def _changes(plan: OpenPlan, step: Step) -> Document | None:
    """What the run changed. The cost of what is left of a day cannot be set against that of more of it."""
    if plan.base.previous is None:
        return None
    before, after = plan.request.solution_set[0], plan.result["SolutionSet"][step.alternative]
    extra = None if plan.request.current_date_time else after["Objectives"]["Cost"] - before["Objectives"]["Cost"]
    return {"Since": plan.base.previous, "Jobs": list(changed_jobs(before, after)), "ExtraCost": extra}
