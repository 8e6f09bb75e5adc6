"""`milkrun report`."""

import json
import subprocess
import sys

import pytest

from milkrun_cli import road_options
from milkrun_cli.main import main
from tests.pages import plans
from tests.travel.kit import GridRoads


@pytest.fixture(autouse=True)
def saved_plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plan.json").write_text(json.dumps(plans.everything()), "utf-16")
    (tmp_path / "request.json").write_text(json.dumps(plans.request_for_everything()))


def test_it_writes_html_or_a_chosen_plan_as_a_sheet(tmp_path, capfd):
    assert main(["report", "plan.json", "-o", "plan.html", "--request", "request.json"]) == 0
    assert '"PlanDate":"2027-01-04"' in (tmp_path / "plan.html").read_text("utf-8")
    assert main(["report", "plan.json", "-o", "PLAN.CSV", "--plan", "2"]) == 0
    assert "Other van" in (tmp_path / "PLAN.CSV").read_text("utf-8")
    assert main(["report", "plan.json"]) == 0
    assert capfd.readouterr().out.startswith("<!doctype html>")


def test_with_a_routing_service_the_lines_follow_the_roads(tmp_path, monkeypatch):
    monkeypatch.setattr(road_options, "road_service", lambda _: GridRoads())
    drive = plans.action("TRAVEL", 1, "08:00", "09:00", [54.0, -1.0], EndLatLon=[54.1, -1.1], DistanceKm=18)
    plan = plans.document({"Objectives": {}, "Schedule": [plans.shift("Van", ["Ann"], drive)]})
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    assert main(["report", "plan.json", "--request", "request.json", "--roads", "osrm", "-o", "plan.geojson"]) == 0
    route = json.loads((tmp_path / "plan.geojson").read_text())["features"][0]
    assert route["geometry"]["coordinates"] == [[-1.0, 54.0], [-1.1, 54.0], [-1.1, 54.1]]


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("request.json -o out.html", "not a plan"),
        ("missing.json -o out.html", "Cannot read missing.json"),
        ("plan.json -o out.pdf", "must end in"),
        ("plan.json -o out.csv --plan 3", "from 1 to 2"),
        ("plan.json -o plan.json", "already uses"),
    ],
)
def test_a_mistake_is_named_and_writes_nothing(words, complaint, tmp_path, capfd):
    assert main(["report", *words.split()]) == 2
    assert complaint in capfd.readouterr().err
    assert not list(tmp_path.glob("out.*"))


def test_the_report_and_the_client_need_neither_numpy_nor_numba():
    code = """
import sys
sys.modules["numpy"] = sys.modules["numba"] = None
import milkrun.client, milkrun_cli.commands.submit
from milkrun_cli.main import main
sys.exit(main(["report", "plan.json", "--request", "request.json", "-o", "plan.html"]))
"""
    subprocess.run([sys.executable, "-c", code], check=True)
