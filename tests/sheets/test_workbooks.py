"""Each format of workbook gives the same jobs, and one workbook can be a whole request."""

import io
import json
import zipfile
from datetime import time
from pathlib import Path

import pytest
import xlwt
from odf import opendocument, table, text

from milkrun.sheets import Source, read_sheets, template_workbook
from tests.sheets.kit import facts, read, refusal, said, workbook

HEADER = ["id", "lat", "lon", "weight", "from", "to"]
ROWS = [HEADER, [7, 52.1, -0.5, 5, time(14), "15:00"], ["B", 52.2, 0.5, 6, None, "16:00"]]
JOBS = [
    ("007", (52.1, -0.5, None), (5,), [(1, ((50_400, 54_000),))], 300),
    ("B", (52.2, 0.5, None), (6,), [(1, ((50_400, 57_600),))], 300),
]


def xlsx(error):
    return workbook({"A2": "000"}, ["E2:E3"], Orders=[*ROWS[:2], [*ROWS[2][:5], "#N/A" if error else "16:00"]])


def xls(error):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Orders", cell_overwrite_ok=True)
    for number, row in enumerate(ROWS):
        for column, value in enumerate(row):
            sheet.write(number, column, value, xlwt.easyxf(num_format_str="000" if value == 7 else "general"))
    sheet.write_merge(1, 2, 4, 4, time(14), xlwt.easyxf(num_format_str="hh:mm"))
    if error:
        sheet.row(2).set_cell_error(5, "#N/A!")
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def ods(error):
    def cell(value):
        if value is None:
            return table.CoveredTableCell()
        if isinstance(value, time):
            made = table.TableCell(valuetype="time", timevalue="PT14H00M00S", numberrowsspanned=2)
        else:
            made = table.TableCell(
                **{"valuetype": "string"} if isinstance(value, str) else {"valuetype": "float", "value": value}
            )
        if error and value == "16:00":  # as LibreOffice writes it
            made = table.TableCell(valuetype="string", stringvalue="")
            made.setAttrNS(
                "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0", "value-type", "error"
            )
        made.addElement(text.P(text={7: "007", "16:00": "#N/A" if error else value}.get(value, value)))
        return made

    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Orders")
    for row in ROWS:
        sheet.addElement(line := table.TableRow())
        for value in row:
            line.addElement(cell(value))
    book.spreadsheet.addElement(sheet)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_merged_cells_padded_ids_and_errors(save):
    assert facts(read(save(error=False))) == JOBS
    assert 'row 3, column F (to) is "#N/A"' in refusal(save(error=True))


def test_a_merged_load_is_told_of():
    content = workbook(merged=["D2:D3"], Orders=ROWS)
    assert [job.quantities for job in read(content).jobs] == [(5,), (5,)] and "counts for each row" in said(content)


def with_rows(rows):
    saved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook(Orders=ROWS))) as old, zipfile.ZipFile(saved, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</sheetData>", rows + b"</sheetData>"))
    return saved.getvalue()


def test_what_is_past_the_limits_is_refused_before_it_is_laid_out():
    assert "limit of 30,000 jobs" in refusal(with_rows(b"<row><c><v>1</v></c></row>" * 40_000))
    assert "stray" in refusal(with_rows(b'<row r="1000000"><c r="XFD1000000"><v>1</v></c></row>'))


def test_a_sheet_that_is_not_read_is_named():
    assert 'sheet "Returns" is not read' in said(workbook(Orders=ROWS, Returns=ROWS))
    assert {job.service for job in read(workbook(Collections=ROWS)).jobs} == {"collection"}


ORDERS = [["id", "lat", "lon", "Pallets", "Weight (t)"], ["A", 53.97, -1.1, 2, 0.9]]
VEHICLES = [["name", "Payload (kg)", "Max pallets"], ["Van", 1100, 3]]
DEPOTS = [["name", "lat", "lon"], ["York", 53.99, -1.1], ["Selby, East", 53.78, -1.06]]


def whole(**sheets):
    return read_sheets(
        Source("day.xlsx", workbook(**{"Orders": ORDERS, "Vehicles": VEHICLES, "Depots": DEPOTS, **sheets}))
    )


def test_loads_meet_capacities_by_what_they_measure():
    request = whole().checked()
    assert (request.jobs[0].quantities, request.vehicles[0].capacities, request.warnings) == ((900, 2), (1100, 3), [])


@pytest.mark.parametrize("heading", ["Capacity Weight (kg)", "Max weight kg", "Weight (kg)", "Load capacity", "kg"])
def test_a_weight_among_the_vehicles_is_what_they_carry(heading):
    orders = [["lat", "lon", "Total Weight (kg)"], [54, -1, 900]]
    request = whole(Orders=orders, Vehicles=[["name", heading], ["Van", 1100]]).checked()
    assert (request.jobs[0].quantities, request.vehicles[0].capacities) == ((900,), (1100,))
    assert request.jobs[0].weight_kg == request.vehicle_profiles[0].weight_kg == 0


def test_limits_prices_and_breaks_are_columns():
    vehicles = [
        ["name", "start", "end", "Max stops", "Cost per driving hour", "Lunch"],
        ["Van", "22:00", "06:00", 9, 4, "30 min 23:00-24:00"],
    ]
    request = whole(Orders=[["lat", "lon", "Maximum time on board"], [54, -1, "2h"]], Vehicles=vehicles).checked()
    (van,), (lunch,) = request.vehicles, request.drivers[0].breaks
    assert (van.end_time, van.maximum_jobs, van.cost_per_driving_hour) == (30 * 3600, 9, 4)
    assert (lunch.duration, lunch.windows, request.jobs[0].maximum_time_on_board) == (1800, ((82_800, 86_400),), 7200)


def test_a_load_with_no_capacity_is_named():
    result = whole(Vehicles=[["name", "Pallets"], ["Van", 3]])
    assert result.request.jobs[0].quantities == (2,) and "(Weight (t)) is not used" in result.warnings[0]


def test_a_vehicles_row_has_its_profile_its_driver_and_its_depot():
    header = ["name", "Capacity (kg)", "Count", "Depot", "Start", "Height (m)", "Cost per hour", "Skills", "Max hours"]
    rows = [["Van", 900, 2, "selby, east", "05:00", None, "£14.50", "gas, water", 9], ["HGV", 9000, *[None] * 3, 4]]
    request = whole(Vehicles=[header, *rows]).checked()
    assert [vehicle.id_string for vehicle in request.vehicles] == ["Van 1", "Van 2", "HGV"]
    assert [len(request.depots_of(vehicle)) for vehicle in request.vehicles] == [1, 1, 2]
    assert [profile.height_metre for profile in request.vehicle_profiles] == [0, 4]
    first, _ = request.drivers
    assert (first.shift_early_start_time, first.cost_per_hour) == (18_000, 14.5)
    assert (first.characteristics, first.maximum_working_time) == (("gas", "water"), 32_400)


def test_drivers_and_settings():
    drivers = [["Name", "Start", "Vehicle", "Count"], ["Day", "07:30", "van"], ["Agency", None, None, 3]]
    request = whole(
        Drivers=drivers, Settings=[["Date", "04/01/2027"], ["NumDays", 2], ["Plan all jobs", "yes"]]
    ).checked()
    assert (str(request.plan_date), request.num_days, request.plan_all_jobs) == ("2027-01-04", 2, True)
    assert [(pair.vehicle_id, pair.driver_id) for pair in request.vehicle_driver_map] == [("Van", "Day")]
    assert [entry.number for entry in request.drivers[1].availability] == [3, 3]


def test_orders_of_several_dates_make_a_longer_plan():
    request = whole(Orders=[["lat", "lon", "date"], [54, -1, "2027-01-06"], [54, -1.1, "2027-01-04"]]).checked()
    assert (str(request.plan_date), request.num_days, request.jobs[0].possible_days) == ("2027-01-04", 3, (3,))


@pytest.mark.parametrize(
    ("vehicles", "where", "words"),
    [
        ([["name", "depot"], ["Van", "Leeds"]], (2, "B"), "there is no such depot"),
        ([["name", "capacity"], ["Van", 9], ["Car", None]], (3, "B"), "is empty"),
        ([["name", "cost per km"], ["Van", -1]], (2, "B"), "CostPerKm is -1"),
        ([["name", "count"], ["Van", 10**9]], (2, "B"), "limit of 2,000"),
    ],
)
def test_a_fault_in_the_fleet_is_placed(vehicles, where, words):
    (fault,) = whole(Vehicles=vehicles).faults
    assert (fault.sheet, fault.row, fault.letter) == ("Vehicles", *where) and words in fault.message


def test_orders_with_no_fleet_are_still_listed():
    result = read_sheets(Source("day.xlsx", workbook(Orders=ORDERS)))
    assert "no vehicles" in result.faults[0].message and result.document()["Request"] is None
    assert (result.quantities, result.rows[0].cells["A"]) == (["Weight (t)", "Pallets"], "A")


def test_the_template_is_a_request_with_nothing_to_warn_of():
    result = read_sheets(Source("day.xlsx", template_workbook()))
    assert (len(result.checked().jobs), len(result.request.vehicles), result.warnings) == (10, 3, [])


def test_the_commands_take_a_workbook_and_keep_choices(milkrun):
    assert (milkrun("template", "day.xlsx").status, milkrun("template", "day.xlsx").status) == (0, 2)
    assert milkrun("validate", "day.xlsx").document["Data"]["Columns"][0]["Key"] == "IdString"
    Path("today.csv").write_text("north,east,Heft\n53.97,-1.1,20\n")
    choices = [word for choice in ("north=lat", "east=lon", "Heft=weight") for word in ("--column", choice)]
    first = milkrun("convert", "day.xlsx", "--jobs", "today.csv", *choices, "--save-columns", "mine.json")
    assert first.document["Jobs"][0]["Quantities"] == [20] and "Heft" in first.err
    assert json.loads(Path("mine.json").read_text())["Format"] == "milkrun-columns/1"
    assert milkrun("convert", "day.xlsx", "--jobs", "today.csv", "--columns", "mine.json").out == first.out
