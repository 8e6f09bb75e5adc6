"""What planning again has changed."""

from __future__ import annotations

from collections.abc import Iterator

from milkrun.adjusting.steps import Document, Stop, stops_of

_NOTICEABLE_SECONDS = 15 * 60


def changed_jobs(before: Document, after: Document) -> Iterator[Document]:
    """The jobs that were added or dropped, or are on another shift or at a noticeably different time."""
    old, new, left = stops_of(before), stops_of(after), set(after["UnplannedJobs"])
    for job in old | new:
        was, now = (stops[job][0] if job in stops else None for stops in (old, new))
        if was and now:
            moved = (was.vehicle, was.day) != (now.vehicle, now.day)
            changed = moved or abs(was.start - now.start) >= _NOTICEABLE_SECONDS
        else:
            changed = now is not None or job in left  # a job that is in neither is done
        if changed:
            yield {"JobId": job, "From": was and _where(was), "To": now and _where(now)}


def _where(stop: Stop) -> Document:
    return {"VehicleId": stop.vehicle, "Day": stop.day, "StartTime": stop.action["StartTime"]}
