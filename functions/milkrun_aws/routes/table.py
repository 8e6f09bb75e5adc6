"""What a route is. One declaration serves it on both backends, and describes it in the OpenAPI document."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self
from urllib.parse import unquote

from pydantic import BaseModel

from milkrun.schema import MilkrunError
from milkrun.schema.errors import shown
from milkrun_aws.backend import Backend
from milkrun_aws.files import encode
from milkrun_aws.keys import Caller


class Call(NamedTuple):
    backend: Backend
    key_holder: Caller | None  # None on a path for which template.yaml has no authorizer
    body: bytes
    path: Mapping[str, str]  # the parts that the route has in braces
    query: Mapping[str, str]  # names are in lower case, here and in `headers`
    headers: Mapping[str, str]
    service_url: str  # the address of the API, as the caller reached it

    @property
    def caller(self) -> Caller:
        if self.key_holder is None:
            raise MilkrunError("The API key is missing, wrong or revoked", 401)
        return self.key_holder


@dataclass(frozen=True)
class Reply:
    content: bytes
    status: int = 200
    headers: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, document: object, status: int = 200) -> Self:
        return cls(encode(document), status)


class Content:
    """A body, for the OpenAPI document: any of the models, or with none, any object; or a file of the `media`."""

    def __init__(
        self, description: str, *models: type[BaseModel], required: bool = True, media: Sequence[str] = ()
    ) -> None:
        self.description, self.models, self.required, self.media = description, models, required, media


class Parameter(NamedTuple):
    name: str
    place: str  # "query" or "header"
    description: str
    schema: Mapping[str, object]


Answer = Callable[[Call], Reply]


class Route(NamedTuple):
    method: str
    path: str
    name: str
    summary: str
    replies: Mapping[int, Content]
    errors: Sequence[int]
    body: Content | None
    parameters: Sequence[Parameter]
    keyless: bool
    answer: Answer
    pattern: re.Pattern[str]


ROUTES: list[Route] = []


def route(
    call: str,
    name: str,
    summary: str,
    replies: Mapping[int, Content],
    *,
    errors: Sequence[int] = (),
    body: Content | None = None,
    parameters: Sequence[Parameter] = (),
    keyless: bool = False,
) -> Callable[[Answer], Answer]:
    """`call` is like "GET /v2/{RequestId}". `errors` are the statuses beyond those that any call may get."""
    method, path = call.split()
    pattern = re.compile(re.sub(r"\\\{(\w+)\\\}", r"(?P<\1>[^/]+)", re.escape(path.rstrip("/"))) + "/*")

    def add(answer: Answer) -> Answer:
        ROUTES.append(Route(method, path, name, summary, replies, errors, body, parameters, keyless, answer, pattern))
        # /v2/runs must be tried before /v2/{RequestId}.
        ROUTES.sort(key=lambda known: known.pattern.groups)
        return answer

    return add


def find_route(method: str, path: str) -> tuple[Route, dict[str, str]]:
    for known in ROUTES:
        if known.method == method and (match := known.pattern.fullmatch(path)):
            return known, {name: unquote(value) for name, value in match.groupdict().items()}
    raise MilkrunError(f"The API has no {method} at {shown(path or '/')}", 404)
