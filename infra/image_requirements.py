"""Prints what the solver's image depends on. pip cannot install a project's dependencies without its source."""

import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = project["optional-dependencies"]
wanted = [*project["dependencies"], *extras["aws"], *extras["image"]]
print(*(line for line in wanted if not line.startswith("milkrun[")), sep="\n")
