"""Writes a release's surface and stored files. Run it with that release's Python, and never change what it wrote.

Usage: RELEASE/.venv/bin/python -m tests.released.record tests/released/stored/VERSION
"""

import json
import sys
from pathlib import Path

import milkrun
from milkrun.schema import read_request
from milkrun.travel import build_travel
from tests.released.surface import surface

REQUEST = Path(__file__).with_name("request.json")


def record(folder):
    folder.mkdir(parents=True)
    entries = (
        f" {json.dumps(name)}: {{" + ",".join(f"\n  {json.dumps(k)}: {json.dumps(v)}" for k, v in parts.items()) + "}"
        for name, parts in sorted(surface().items())
    )
    (folder / "surface.json").write_text("{\n" + ",\n".join(entries) + "\n}\n")
    request = read_request(REQUEST.read_bytes())
    travel = build_travel(request)
    travel.save(folder / "travel")
    (folder / "plan.json").write_text(json.dumps(milkrun.solve(request, travel=travel, threads=1)) + "\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
