"""Starting and listing runs, and uploads."""

from __future__ import annotations

from typing import Literal

from pydantic import ConfigDict

from milkrun_aws.replies.shape import Shape, key, optional


class Started(Shape):
    request_id: str = key("Names the run in later calls.", pattern="^[0-9a-f]{64}$")


class ListedRun(Started):
    status: Literal["Waiting", "Running", "Finished", "Failed"] = key("A run that ends with no plan has failed.")
    created_unix: int = key("When it was accepted, in seconds since 1970.")
    ended_unix: int | None = optional("When it ended.")
    expires_unix: int | None = optional("Until when its result is kept.")
    code: int | None = optional("The HTTP status of its result.")
    jobs_number: int | None = optional("Its jobs. Left out, as is PlanDate, for an upload of over 16 MB.")
    plan_date: str | None = optional("Its first day, as YYYY-MM-DD.")


class Runs(Shape):
    runs: list[ListedRun] = key("Newest first.")
    next: str | None = key("Send it as the query's `next` for the following page. null on the last.")


class UploadSize(Shape):
    bytes: int | None = optional("The URL will take a PUT of exactly this size.", ge=1)


class Upload(Shape):
    upload_id: str = key("Send it in place of a request once the PUT has ended.")
    url: str = key("PUT the request here within an hour.")


class UploadReference(Shape):
    model_config = ConfigDict(extra="forbid")

    upload_id: str = key("From POST /v2/uploads.")
