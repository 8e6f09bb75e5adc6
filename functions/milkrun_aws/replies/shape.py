"""What every reply's model is made of."""

from __future__ import annotations

from typing import Any

from pydantic import BaseModel, ConfigDict, Field
from pydantic.alias_generators import to_pascal


class Shape(BaseModel):
    """Clients must expect more keys: a request may have its own echoed, and a release may add some."""

    model_config = ConfigDict(alias_generator=to_pascal, extra="allow", strict=True, defer_build=True)


def key(description: str, **rules: Any) -> Any:
    return Field(description=description, **rules)


def optional(description: str, **rules: Any) -> Any:
    return Field(None, description=description, **rules)
