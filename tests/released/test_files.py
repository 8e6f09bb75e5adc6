"""What each release stored still opens."""

import csv
import hashlib
import json
from pathlib import Path

import pytest

import milkrun
from milkrun.plan.export import export_plan
from milkrun.plan.report import render_report
from milkrun.schema import read_request
from milkrun.travel import Travel
from tests import checker
from tests.released.record import REQUEST
from tests.released.test_surface import RELEASES

TESTS = Path(__file__).parents[1]
BODY = json.loads(REQUEST.read_text())
# These are opened where their stores are: in service/test_stored.py and travel/test_cache.py.
OPENED_ELSEWHERE = {
    "service/stored/run-format-1.json": "df96e23eb82c31fa",
    "travel/stored/59f41d96b43d8262270e43fdf62fc8df-2f15f3b8732afdfd.matrix": "2f15f3b8732afdfd",
}

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def plan_of(release):
    return json.loads((release / "plan.json").read_text())


def stops(solution):
    return sorted(
        (shift["VehicleId"], action["Day"], action["StartTime"], action["JobId"])
        for shift in solution["Schedule"]
        for action in shift["Actions"]
        if "JobId" in action
    )


@pytest.mark.parametrize("name", OPENED_ELSEWHERE)
def test_the_run_record_its_saved_plan_and_the_cached_matrix_are_as_released(name):
    assert hashlib.sha256((TESTS / name).read_bytes()).hexdigest()[:16] == OPENED_ELSEWHERE[name]


@each_release
def test_a_plan_is_a_seed_and_costs_what_it_did_on_its_travel_file(release):
    (old,) = plan_of(release)["Data"]["SolutionSet"]
    body = BODY | {"SolutionSet": [old]}
    result = milkrun.solve(body, travel=Travel.load(release / "travel"), threads=1, time_limit=0)
    (new,) = result["Data"]["SolutionSet"]
    assert stops(new) == stops(old) and len(stops(old)) == 5
    assert new["Objectives"]["Cost"] == pytest.approx(old["Objectives"]["Cost"])
    assert checker.faults(body, result) == []


@each_release
def test_a_plan_makes_a_report_and_a_spreadsheet(release, tmp_path):
    plan, request = plan_of(release), read_request(BODY)
    assert '"JobId":"Carlisle"' in render_report(plan, request, tiles="none")
    export_plan(plan, tmp_path / "plan.csv", request=request)
    rows = csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())
    assert sorted(row["Job"] for row in rows if row["Job"]) == sorted(job["IdString"] for job in BODY["Jobs"])
