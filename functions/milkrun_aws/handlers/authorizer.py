"""Lets a call in to either API if it carries a key that is known."""

from __future__ import annotations

from milkrun_aws.backend import Backend, Document
from milkrun_aws.handlers.entry import on_lambda
from milkrun_aws.keys import KeyStore

_PLACES = (("queryStringParameters", "apikey"), ("headers", "x-api-key"), ("queryStringParameters", "api_key"))


def respond(backend: Backend, event: Document) -> Document:
    secret = _presented_key(event)
    key = KeyStore(backend.keys).find(secret) if secret else None
    if key is None:
        # API Gateway answers 401 to exactly this text, and 500 to any other error.
        raise PermissionError("Unauthorized")
    # The whole stage, because a long path would take the method's own ARN past a policy's 512 characters.
    stage = "/".join(event["methodArn"].split("/")[:2])
    allow = {"Action": "execute-api:Invoke", "Effect": "Allow", "Resource": f"{stage}/*"}
    return {
        "principalId": key.id,
        "policyDocument": {"Version": "2012-10-17", "Statement": [allow]},
        "context": {"caller": key.caller(backend.settings).model_dump_json()},
        "usageIdentifierKey": key.hash,
    }


handler = on_lambda(respond)


def _presented_key(event: Document) -> str | None:
    for place, wanted in _PLACES:
        for name, value in (event.get(place) or {}).items():
            if name.lower() == wanted and value:
                return str(value)
    return None
