"""Gives out drivers' links, and knows which of them no longer show the plan."""

from __future__ import annotations

import hashlib
import secrets
import time
from collections.abc import Callable
from typing import Literal

import segno
from pydantic import Field

from milkrun.adjusting.steps import Step, days_of
from milkrun.plan.report.driver import drivers_share
from milkrun.schema import MilkrunError
from milkrun.schema.edits import LONGEST_LINK_HOURS, HandingOut
from milkrun_aws import records
from milkrun_aws.backend import Backend, Document
from milkrun_aws.files import encode
from milkrun_aws.keys import Caller
from milkrun_aws.links import publish
from milkrun_aws.task.plans.open_plan import OpenPlan, opened

# Each takes a write and a QR code, and all must be done within one call.
_MOST_LINKS = 300


class Given(records.Stored):
    token: str
    vehicle_id: str
    days: tuple[int, int]  # the first and last of its route
    expires_at: int = 0
    digest: str = ""  # of what its page shows


class Links(records.Record):
    format: Literal[1] = 1
    expires_at: int = 0
    given: list[Given] = Field(default_factory=list)

    @property
    def live(self) -> list[Given]:
        return [link for link in self.given if link.expires_at > time.time()]


def listed(backend: Backend, caller: Caller, data: Document) -> Document:
    plan, history = opened(backend, caller, data)
    step, links = plan.current(history), _load(plan).live
    entries, listing = _entries(step, links), []
    for link in links:
        url = f"{data['ServiceUrl']}/driver/{link.token}"
        listing.append(
            {
                "VehicleId": link.vehicle_id,
                "Day": link.days[0],
                "Token": link.token,
                "Url": url,
                # Choosing among the eight masks would take eight times as long.
                "QrCode": segno.make_qr(url, mask=2).svg_data_uri(scale=4, light="#fff"),
                "ExpiresUnix": link.expires_at,
                "Current": link.digest == _digest(_share(plan, step, entries.get(link.token))),
            }
        )
    return {"Links": listing, "StaleLinks": stale_links(plan, step)}


def update(backend: Backend, caller: Caller, data: Document) -> Document:
    (plan, history), asked = opened(backend, caller, data), HandingOut.read(data["Body"])
    step, now = plan.current(history), int(time.time())
    history.expect(asked.revision)

    def give(links: Links) -> None:
        links.given = links.live
        for entry in _unlinked(step, links.given):
            days = days_of(entry)
            links.given.append(
                Given(token=secrets.token_hex(16), vehicle_id=entry["VehicleId"], days=(days[0], days[-1]))
            )
        if len(links.given) > _MOST_LINKS:
            raise MilkrunError(f"A plan may have links for at most {_MOST_LINKS} routes", 413)
        for link in links.given:
            link.expires_at = now + 3600 * asked.hours

    # A link is recorded before it works, so that it can always be withdrawn; and as current only once it is.
    given, digests = _change(plan, give).given, {}
    entries = _entries(step, given)
    for link in given:
        share = _share(plan, step, entries.get(link.token))
        publish(backend.records, link.token, share | {"SentUnix": now}, link.expires_at)
        digests[link.token] = _digest(share)

    def confirm(links: Links) -> None:
        for link in links.given:
            link.digest = digests.get(link.token, link.digest)

    _change(plan, confirm)
    return listed(backend, caller, data)


def withdraw(backend: Backend, caller: Caller, data: Document) -> Document:
    plan, _ = opened(backend, caller, data)
    link = next((link for link in _load(plan).live if link.token == data["Token"]), None)
    if link is None:
        raise MilkrunError("This plan has no such link", 404)
    publish(backend.records, link.token, None, link.expires_at)

    def drop(links: Links) -> None:
        links.given = [other for other in links.given if other.token != data["Token"]]

    _change(plan, drop)
    return listed(backend, caller, data)


def stale_links(plan: OpenPlan, step: Step) -> int:
    """Once any link is out: how many drivers have none, or one that shows something else."""
    if not (links := _load(plan).live):
        return 0
    entries = _entries(step, links)
    stale = sum(link.digest != _digest(_share(plan, step, entries.get(link.token))) for link in links)
    return stale + len(_unlinked(step, links))


def _entries(step: Step, links: list[Given]) -> dict[str, Document]:
    """By token: the first route of its vehicle, on any of its days, that no earlier link has."""
    free, found = [entry for entry in step.plan["Schedule"] if entry["Actions"]], {}
    for link in links:
        for index, entry in enumerate(free):
            if entry["VehicleId"] == link.vehicle_id and any(link.days[0] <= d <= link.days[1] for d in days_of(entry)):
                found[link.token] = free.pop(index)
                break
    return found


def _unlinked(step: Step, links: list[Given]) -> list[Document]:
    linked = set(map(id, _entries(step, links).values()))
    return [entry for entry in step.plan["Schedule"] if entry["Actions"] and id(entry) not in linked]


def _share(plan: OpenPlan, step: Step, entry: Document | None) -> Document:
    return dict(drivers_share(step.plan, entry, plan.details(step.marks)))


def _digest(share: Document) -> str:
    return hashlib.sha256(encode(share)).hexdigest()[:16]


def _load(plan: OpenPlan) -> Links:
    name = f"links#{plan.base.first}"
    return records.load(plan.backend.records, Links, name) or Links(id=name)


def _change(plan: OpenPlan, edit: Callable[[Links], None]) -> Links:
    def edit_and_keep(links: Links) -> None:
        edit(links)
        links.expires_at = int(time.time()) + 3600 * LONGEST_LINK_HOURS

    blank = Links(id=f"links#{plan.base.first}")
    return records.change(plan.backend.records, Links, blank.id, edit_and_keep, blank) or blank
