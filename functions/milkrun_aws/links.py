"""Drivers' links. Each is a record of one route and nothing else, so the page that reads it can show no more."""

from __future__ import annotations

import base64
import gzip
import hashlib
import json
from typing import Literal

from milkrun.schema import MilkrunError
from milkrun_aws import records
from milkrun_aws.backend import Document, Records
from milkrun_aws.files import encode

# The template lets the pages' function read only records whose id starts so.
_PREFIX = "link#"
_MOST_BYTES = 380_000  # DynamoDB holds 400 KB in a record


class Link(records.Record):
    format: Literal[1] = 1
    expires_at: int = 0
    share: str = ""  # JSON, in gzip and then base64

    @staticmethod
    def id_of(token: str) -> str:
        return _PREFIX + hashlib.sha256(token.encode(errors="replace")).hexdigest()


def publish(store: Records, token: str, share: Document | None, expires_at: int) -> None:
    """With no share, the link is withdrawn."""
    packed = base64.b64encode(gzip.compress(encode(share))).decode()
    if len(packed) > _MOST_BYTES:
        raise MilkrunError("A route is too long for a driver's page", 413)

    def fill(link: Link) -> None:
        link.share, link.expires_at = packed, expires_at

    records.change(store, Link, Link.id_of(token), fill, Link(id=Link.id_of(token)))


def share_of(store: Records, token: str) -> Document | None:
    link = records.load(store, Link, Link.id_of(token))
    share: Document | None = json.loads(gzip.decompress(base64.b64decode(link.share))) if link else None
    return share
