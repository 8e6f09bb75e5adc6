"""The manual's commands and Python run as they are printed, and its links lead somewhere."""

import importlib
import re
import shlex
import subprocess
import sys
import tomllib
from unittest import mock

import pytest

from milkrun_cli.main import build_parser

from .reader import ROOT, Reader, blocks, commands

PAGES = [ROOT / "README.md", ROOT / "benchmarks/README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These need a map and its servers. tests/travel/test_real_servers.py takes the same steps on a map of its own.
ON_REAL_ROADS = re.compile(r"region\.osm|--roads (valhalla|osrm)")


def name_of(page):
    return str(page.relative_to(ROOT))


def check_flags(words):
    build_parser(words[1]).parse_args(words[1:])


def check_benchmark(words, capsys, monkeypatch):
    """A benchmark takes minutes, so it is only asked whether it has those flags."""
    monkeypatch.setattr(sys, "argv", [words[2], "--help"])
    monkeypatch.setitem(sys.modules, "vroom", mock.Mock())  # the peers are not installed for the tests
    module = importlib.import_module(words[2])
    module = module if hasattr(module, "main") else importlib.import_module(f"{words[2]}.__main__")
    if hasattr(module, "argparse"):
        with pytest.raises(SystemExit, match="0"):
            module.main()
    flags = re.findall(r"--[\w-]+", capsys.readouterr().out)
    assert {word for word in words if word.startswith("--")} <= set(flags)


def check_setting_up(words):
    """These install packages, call AWS or run these tests. What they name must exist."""
    if words[0] == "make":
        assert subprocess.run(["make", "--dry-run", *words[1:]], cwd=ROOT, capture_output=True).returncode == 0
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    assert set(re.findall(r"\[(\w+)\]", " ".join(words))) <= set(extras)
    assert all((ROOT / word).is_file() for word in words if word.endswith(".txt"))
    if words[0] == "sam":
        template = (ROOT / "template.yaml").read_text()
        assert all(f"\n  {name}:\n" in template for name in re.findall(r"(\w+)=", " ".join(words)))


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=name_of)
def test_a_page_can_be_followed(page, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with Reader(tmp_path, capsys) as reader:
        for language, block in blocks(page):
            assert language in ("sh", "python", "json", "text"), block
            if language == "python" and not ON_REAL_ROADS.search(block):
                reader.run_python(block)
            for line in commands(block) if language == "sh" else ():
                words = shlex.split(line)
                if words[0] in ("make", "pip", "sam", "."):
                    check_setting_up(words)
                elif line.startswith("python -m benchmarks"):
                    check_benchmark(words, capsys, monkeypatch)
                elif not ON_REAL_ROADS.search(block):
                    reader.run_command(line)
                elif words[0] == "milkrun":
                    check_flags(words)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_benchmarks_in_the_text_have_their_flags(page, capsys, monkeypatch):
    for line in re.findall(r"`(python -m benchmarks\.[^`]+)`", page.read_text(encoding="utf-8")):
        check_benchmark(line.split(), capsys, monkeypatch)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (path, anchor)


def test_the_demo_leaves_a_plan_and_a_report(tmp_path):
    command = [sys.executable, ROOT / "scripts/demo.py", ROOT / "examples/first.json", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    assert '"Finished"' in (tmp_path / "plan.json").read_text() and (tmp_path / "plan.html").stat().st_size
