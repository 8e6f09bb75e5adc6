"""Every release's Python names, flags, routes and request keys still hold. Additions are free."""

import argparse
import json
from abc import ABC, abstractmethod
from pathlib import Path

import pytest

from milkrun.schema.wire import WireModel
from tests.released.surface import breaks, flags, python_names, request_keys, routes, surface

RELEASES = sorted(Path(__file__).with_name("stored").iterdir())


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_nothing_released_is_gone_or_changed(release):
    assert breaks(json.loads((release / "surface.json").read_text()), surface()) == []


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda a, b=1, c=2, *, k=0, more=0: 0, []),
        (lambda a=0, b=1, k=0: 0, []),
        (lambda a, *, k=0: 0, ["b is gone"]),
        (lambda first, b=1, *, k=0: 0, ["a is gone", "first has become mandatory"]),
        (lambda a, c=2, b=1, *, k=0: 0, ["b no longer has position 1"]),
        (lambda a, b=2, *, k=0: 0, ["b no longer has the default 1"]),
        (lambda a, /, b=1, *, k=0: 0, ["a no longer has a keyword"]),
        (lambda a, b=1, *, k=0, more: 0, ["more has become mandatory"]),
    ],
)
def test_only_a_change_that_fails_a_caller_is_a_break(function, expected):
    released = python_names("f", lambda a, b=1, *, k=0: 0)
    assert breaks(released, python_names("f", function)) == [f"f(): {text}" for text in expected]


def test_a_lost_method_and_a_new_abstract_one_are_breaks():
    class Old:
        def kept(self):
            return 0

        def lost(self):
            return 0

    class New(ABC):
        def kept(self):
            return 0

        def added(self):
            return 0

        @abstractmethod
        def demanded(self): ...

    found = breaks(python_names("C", Old), python_names("C", New))
    assert found == ["C.lost() is gone", "C: demanded has become mandatory", "C: lost is gone"]


def test_a_lost_flag_route_or_key_is_a_break_and_a_new_one_is_not():
    def described(*names):
        parser = argparse.ArgumentParser()
        for name in names:
            parser.add_argument(f"--{name}")
        model = type("Model", (WireModel,), {"__annotations__": dict.fromkeys(names, int), **dict.fromkeys(names, 1)})
        paths = {f"/{name}": {"get": {"responses": {"200": {}}}} for name in names}
        return flags("command", parser) | routes({"paths": paths}) | request_keys("Request", model)

    assert breaks(described("a"), described("a", "b")) == []
    found = breaks(described("a", "b"), described("a"))
    assert found == ["GET /b is gone", "Request: B is gone", "command: --b is gone"]
