"""Plans as CSV, xlsx and GeoJSON."""

import csv
import datetime
import json
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.escape import unescape

import milkrun
from milkrun.plan.export import export_plan
from milkrun.schema import InvalidRequest, read_request
from tests.pages import plans


def written(tmp_path, suffix, plan=None, **options):
    path = tmp_path / f"plan.{suffix}"
    export_plan(plan or plans.everything(), path, **options)
    if suffix == "xlsx":
        return openpyxl.load_workbook(path)
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file)) if suffix == "csv" else json.load(file)


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def visits(*names, at=plans.DEPOT):
    actions = [plans.job("VISIT", name, 1, "08:00", "09:00", at) for name in names]
    return plans.document({"Objectives": {}, "Schedule": [plans.shift("Van", ["Ann"], *actions)]})


def test_csv_has_a_row_for_each_stop_and_unplanned_job(tmp_path):
    rows = written(tmp_path, "csv", request=read_request(plans.request_for_everything()))
    columns = ("Route", "Stop", "Action", "Job", "Day", "Start", "EndDay", "DistanceKm", "DriveMinutes", "WaitMinutes")
    assert [",".join(row[column] for column in columns) for row in rows] == [
        "1,,SHIFTSTART,,1,07:00:00,1,0.0,0,0",
        "1,,LOAD_UNLOAD,,1,07:10:00,1,0.0,0,0",
        "1,1,DELIVER,A,1,09:00:00,1,30.5,60,30",
        "1,,BREAK,,1,10:00:00,1,,,",
        "1,2,COLLECT,B,1,11:30:00,1,40.0,75,0",
        "1,,CHARGE,,1,13:00:00,1,29.5,60,0",
        "1,,LOAD_UNLOAD,,1,13:50:00,1,0.0,0,0",
        "1,,SHIFTEND,,1,14:00:00,1,0.0,0,0",
        "2,,SHIFTSTART,,1,08:00:00,1,0.0,0,0",
        "2,,BREAK,,1,12:00:00,1,,,",
        "2,1,VISIT,C,1,14:00:00,1,320.0,315,0",
        "2,,OVERNIGHT,,1,15:00:00,2,0.0,0,0",
        "2,2,VISIT,D,2,10:00:00,2,170.0,180,0",
        "2,,SHIFTEND,,2,13:00:00,2,130.0,120,0",
        "3,,SHIFTSTART,,0,23:00:00,0,0.0,0,0",
        "3,1,VISIT,E,1,00:30:00,1,60.0,90,0",
        "3,,SHIFTEND,,1,01:00:00,1,0.0,0,0",
        ",,UNPLANNED,F,,,,,,",
        ",,UNPLANNED,G,,,,,,",
    ]
    assert (rows[2]["Customer"], rows[2]["Address"], rows[2]["Longitude"]) == ("Bakery", "1 Mill Lane", "-1.4")
    assert (rows[12]["Drivers"], rows[12]["Date"], rows[12]["Note"]) == ("Bo; Cy", "2027-01-05", "10 minutes late")
    assert rows[14]["Date"] == "2027-01-03"
    assert (rows[17]["Reason"], rows[17]["Latitude"]) == ("CAPACITY", "54.5")


def test_xlsx_has_typed_cells_and_a_sheet_for_each_table(tmp_path):
    book = written(tmp_path, "xlsx", number=2)
    assert book.sheetnames == ["Stops", "Routes", "Unplanned", "Totals", "Violations", "Warnings"]
    delivery = records(book["Stops"])[2]
    assert (delivery["Job"], delivery["Start"], delivery["DistanceKm"]) == ("A", datetime.time(9), 30.5)
    routes = [(row["Vehicle"], row["Jobs"], row["DistanceKm"], row["Minutes"]) for row in records(book["Routes"])]
    assert routes == [("Van", 2, 100, 420), ("Lorry", 2, 620, 780), ("Other van", 1, 60, 120)]
    assert [row["Reason"] for row in records(book["Unplanned"])] == ["CAPACITY", "COMPROMISED"]
    assert records(book["Totals"])[0] == {"Objective": "Cost", "Value": 1300}


@pytest.mark.parametrize("name", ["deliveries", "long-haul", "tankers", "field-service"])
def test_the_rows_of_a_solved_plan_add_up_to_its_objectives(tmp_path, name):
    request = json.loads((Path(__file__).parents[2] / "examples" / f"{name}.json").read_text())
    request |= {"OutputSeconds": True, "ReformatBrokenTravel": name == "long-haul"}
    book = written(tmp_path, "xlsx", milkrun.solve(request, threads=1, time_limit=0.1))
    stops, routes = records(book["Stops"]), records(book["Routes"])
    totals = {row["Objective"]: row["Value"] for row in records(book["Totals"])}
    jobs = [row["Job"] for row in stops + records(book["Unplanned"]) if row["Job"]]
    assert sorted(jobs) == sorted(job["IdString"] for job in request["Jobs"])
    assert sum(row["DistanceKm"] or 0 for row in stops) == pytest.approx(totals["DistanceKm"], abs=0.01)
    assert sum(row["Minutes"] for row in routes) == pytest.approx(totals["TotalTimeSecond"] / 60, abs=0.2)


def test_rows_have_the_goods_the_prices_and_a_day_under_way(tmp_path):
    plan, request = plans.tanker_under_way()
    book = written(tmp_path, "xlsx", plan, request=read_request(request))
    start, charge, load, night, delivery, _ = records(book["Stops"])
    assert (start["Resumed"], charge["ChargedKm"], night["EnRoute"]) == (True, 85, True) and "Underway" not in start
    assert load["Compartments"] == "Farm: 1 (80%), 3 (20%)"
    facts = [delivery[name] for name in ("Windows", "Product", "Quantity1", "Compartments", "LateMinutes", "Phone")]
    assert facts == ["day 2 06:00-08:00", "diesel", 5000, "1 (80%), 3 (20%)", 12, "01632 960001"]
    assert records(book["Unplanned"])[0]["Reason"] == "OUTSOURCED"
    assert {"Objective": "Cost: Lateness", "Value": 12} in records(book["Totals"])


def test_xlsx_keeps_text_as_typed(tmp_path):
    names = [*plans.HOSTILE, "007", "1E5", "#N/A", "+44", "a\x00\x07b", "_x0041_", "two\r\nlines", " padded "]
    assert [unescape(row["Job"]) for row in records(written(tmp_path, "xlsx", visits(*names))["Stops"])] == names
    book = written(tmp_path, "xlsx", plans.hostile())
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n", "d"}


def test_no_csv_cell_is_a_formula(tmp_path):
    formulas, plain = ["=1+1", "+1", "-1+1", "@SUM(A1)", "\t=1", " =1"], ['a,"b"\nc', "Żółć", "007", "a=b"]
    rows = written(tmp_path, "csv", visits(*formulas, *plain))
    assert [row["Job"] for row in rows] == [f"'{name}" for name in formulas] + plain
    rows = written(tmp_path, "csv", plans.hostile())
    assert not [cell for row in rows for cell in (*row, *row.values()) if cell.startswith("=")]


def test_geojson_is_longitude_first_and_follows_the_roads(tmp_path):
    features = written(tmp_path, "geojson", request=read_request(plans.request_for_everything()))["features"]
    road = [[-1.1, 53.99], [-1.3, 54.0], [-1.4, 54.1], [-1.0, 54.2], [-1.1, 53.99]]
    assert features[0]["geometry"] == {"type": "LineString", "coordinates": road}
    assert [f["properties"]["Vehicle"] for f in features if f["properties"]["Kind"] == "route"][1] == "Lorry"
    jobs = {f["properties"]["Job"]: f["geometry"] for f in features if "Job" in f["properties"]}
    assert list(jobs) == list("ABCDEFG")
    assert (jobs["C"]["coordinates"], jobs["F"]["coordinates"], jobs["G"]) == ([-3.2, 55.9], [-2.0, 54.5], None)


def test_geojson_cuts_a_route_at_the_antimeridian(tmp_path):
    plan = visits("A", "B", at=[-16.0, 179.0])
    plan["Data"]["SolutionSet"][0]["Schedule"][0]["Actions"][1]["StartLatLon"] = [-18.0, -179.0]
    line = written(tmp_path, "geojson", plan)["features"][0]["geometry"]
    assert line["coordinates"] == [[[179, -16], [180, -17]], [[-180, -17], [-179, -18]]]


@pytest.mark.parametrize(
    ("plan", "complaint"),
    [
        ([], "not a plan"),
        (plans.request_for_everything(), "no Data.SolutionSet"),
        ({"Result": "ERROR", "Data": {"Message": "No depot"}}, "an error, not a plan: No depot"),
        (plans.document(), "Data.SolutionSet"),
        ({"Data": {"SolutionSet": [{"Objectives": {}}], "Url": "x"}}, "Data.Url"),
        (visits("A", at=["north", 1]), r"Schedule\[0\].Actions\[0\].StartLatLon\[0\]"),
    ],
)
def test_what_is_not_a_plan_is_refused_and_overwrites_nothing(tmp_path, plan, complaint):
    path = tmp_path / "plan.csv"
    path.write_text("kept")
    with pytest.raises(InvalidRequest, match=complaint):
        export_plan(plan, path)
    assert path.read_text() == "kept"
