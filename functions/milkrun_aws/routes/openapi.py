"""The OpenAPI document, generated from the routes and their models."""

from __future__ import annotations

import functools
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from milkrun_aws.backend import Document
from milkrun_aws.replies import Error, Health
from milkrun_aws.routes.table import ROUTES, Content, Route

_ERRORS = {
    400: "The request is invalid.",
    401: "The key is missing, wrong or revoked.",
    403: "The key is not active yet.",
    404: "This key has no such thing. For DELETE of a run, it is not running.",
    409: "The call clashes with an earlier one, or the run was stopped before it had a plan.",
    413: "The body or the reply is too large. On AWS this may be the gateway's own answer, in another shape.",
    424: "The routing service failed, or the key's cells for the day are used up.",
    429: "Too many calls a second, too many runs at once, or the key's allowance for the day is used up.",
    500: "The run failed.",
    503: "The service failed to answer. Try again.",
}
_ALWAYS = (401, 403, 429, 503)
_IDS = ("RequestId", "SessionId")
_ID = {"type": "string", "pattern": "^[0-9a-f]{64}$"}


class _Schemas(GenerateJsonSchema):
    def default_schema(self, schema: Any) -> dict[str, Any]:
        described = super().default_schema(schema)
        # Some lists may be left out but not sent empty, and a default must be something that a client could send.
        return {key: value for key, value in described.items() if key != "default" or value != []}

    def tagged_union_schema(self, schema: Any) -> dict[str, Any]:
        # The request tells the forms of a key apart by their content, and an empty list is more than one of them.
        return {"anyOf": super().tagged_union_schema(schema)["oneOf"]}


@functools.cache
def openapi_document() -> Document:
    health = {"200": _content(Content("The service is up.", Health))}
    paths: Document = {
        "/health": {
            "get": {"operationId": "health", "summary": "Check the service", "security": [], "responses": health}
        }
    }
    models: dict[type[BaseModel], None] = dict.fromkeys([Error, Health])
    for route in ROUTES:
        paths.setdefault(route.path, _path(route))[route.method.lower()] = _operation(route)
        for content in filter(None, [route.body, *route.replies.values()]):
            models |= dict.fromkeys(content.models)
    _, schemas = models_json_schema(
        [(model, "validation") for model in models],
        ref_template="#/components/schemas/{model}",
        schema_generator=_Schemas,
    )
    return {
        "openapi": "3.1.0",
        "info": {"title": "Milkrun", "version": "2", "description": "Plans the routes of a fleet of vehicles."},
        # Relative to this document, so that it holds under any stage or domain.
        "servers": [{"url": "."}],
        "security": [{"query": []}, {"header": []}],
        "paths": dict(sorted(paths.items())),
        "components": {
            "schemas": schemas["$defs"],
            "securitySchemes": {
                "query": {"type": "apiKey", "in": "query", "name": "apikey"},
                "header": {"type": "apiKey", "in": "header", "name": "x-api-key"},
            },
        },
    }


def _path(route: Route) -> Document:
    parameters = [
        {"name": name, "in": "path", "required": True, "schema": _ID if name in _IDS else {"type": "string"}}
        for name in route.pattern.groupindex
    ]
    return {"parameters": parameters} if parameters else {}


def _operation(route: Route) -> Document:
    replies = {code: Content(_ERRORS[code], Error) for code in (*route.errors, *_ALWAYS)} | dict(route.replies)
    parameters = [
        {"name": name, "in": place, "description": description, "schema": schema}
        for name, place, description, schema in route.parameters
    ]
    operation: Document = {
        "operationId": route.name,
        "summary": route.summary,
        "parameters": parameters,
        "responses": {str(code): _content(replies[code]) for code in sorted(replies)},
    }
    if route.keyless:
        operation["security"] = []
    if route.body:
        operation["requestBody"] = {**_content(route.body), "required": route.body.required}
    return operation


def _content(content: Content) -> Document:
    if content.media:
        return {"description": content.description, "content": {kind: {} for kind in content.media}}
    references = [{"$ref": f"#/components/schemas/{model.__name__}"} for model in content.models]
    schema = {"anyOf": references} if len(references) > 1 else next(iter(references), {"type": "object"})
    return {"description": content.description, "content": {"application/json": {"schema": schema}}}
