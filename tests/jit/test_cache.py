"""The kernel cache, through small packages that fresh processes import."""

import os
import subprocess
import sys

import pytest

from milkrun.jit import Struct

CALLER = """
from milkrun.jit import entry
from sample import callee
from sample.shapes import Box

@entry
def answer(box: Box) -> int:
    return callee.double(box.width) + callee.OFFSET + callee.apart()
"""
CALLEE = """
from milkrun.jit import entry, inline

OFFSET = 1

@inline
def double(number: int) -> int:
    "A docstring."
    return 2 * number

@entry
def apart() -> int:
    return 100
"""
SHAPES = "from milkrun.jit import Struct\n\nclass Box(Struct):\n    width: int\n"
DIGEST = "from sample.caller import answer; print(answer.digest)"
RUN = """
from milkrun.jit import load_kernels
from sample.caller import Box, answer
load_kernels(lambda: print("compiling"))
print(answer(Box(width=10)))
"""


@pytest.fixture
def python(tmp_path):
    (tmp_path / "sample").mkdir()

    def run(program, old="", new="", cache=tmp_path / "cache"):
        for name, text in {"caller": CALLER, "callee": CALLEE, "shapes": SHAPES}.items():
            (tmp_path / "sample" / f"{name}.py").write_text(text.replace(old, new))
        environment = os.environ | {"MILKRUN_CACHE_DIR": str(cache)}
        done = subprocess.run([sys.executable, "-Bc", program], cwd=tmp_path, env=environment, capture_output=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.decode().split()

    return run


def test_a_kernel_is_compiled_again_only_when_what_it_uses_changes(python):
    first = python(DIGEST)
    assert python(DIGEST, "OFFSET = 1", "OFFSET = 2") != first
    assert python(DIGEST, "2 * number", "3 * number") != first
    assert python(DIGEST, "    width", "    height: int\n    width") != first
    assert python(DIGEST, '"A docstring."', '"Another."\n    # and a comment') == first


def test_a_cached_caller_gets_the_new_body_of_an_entry(python):
    assert python(RUN) == ["compiling", "121"]
    assert python(RUN) == ["121"]
    assert python(RUN, "100", "200") == ["compiling", "221"]


def test_kernels_run_where_nothing_can_be_written(python, tmp_path):
    (tmp_path / "file").touch()
    assert python(RUN, cache=tmp_path / "file") == ["compiling", "121"]


def test_two_structs_of_one_name_are_an_error():
    type("Twin", (Struct,), {"__annotations__": {"first": int}})
    with pytest.raises(TypeError, match="already has a struct named Twin"):
        type("Twin", (Struct,), {"__annotations__": {"second": int}})
