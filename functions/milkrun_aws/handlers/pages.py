"""The two pages that need no key: the planner's, which holds no data, and a driver's."""

from __future__ import annotations

import base64
import functools

from milkrun.plan.report import live_page
from milkrun.plan.report.driver import driver_page
from milkrun_aws.backend import Backend, Document
from milkrun_aws.handlers.entry import on_lambda
from milkrun_aws.limits import BASE_PATH
from milkrun_aws.links import share_of

_HEADERS = {
    "Content-Type": "text/html; charset=utf-8",
    "Cache-Control": "no-store",
    # A page's own policy cannot forbid framing.
    "Content-Security-Policy": "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "X-Robots-Tag": "noindex",
}

_planner_page = functools.cache(live_page)


def respond(backend: Backend, event: Document) -> Document:
    path = event["path"].partition(BASE_PATH)[2].strip("/")
    if path == "planner":
        status, page = 200, _planner_page(websocket_url=backend.settings.websocket_url)
    else:
        share = share_of(backend.records, path.removeprefix("driver/"))
        status, page = 200 if share else 404, driver_page(share)
    body = base64.b64encode(page.encode()).decode()
    return {"statusCode": status, "headers": _HEADERS, "body": body, "isBase64Encoded": True}


handler = on_lambda(respond)
