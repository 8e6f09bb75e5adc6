"""Files as people save them give the same jobs as a clean one, and what is ambiguous is refused."""

import csv
import io
import json
from datetime import datetime, time, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from milkrun.schema import InvalidRequest
from tests.sheets.kit import facts, one, read, reading, refusal, said, workbook

HEADER = "id,lat,lon,weight,from,to,duration"
CLEAN = f"{HEADER}\n007,52.1,-0.5,1234.5,08:00,12:30,10m\nCafé Noël,52.25,0.125,3,,17:00,90m\n"
JOBS = [
    ("007", (52.1, -0.5, None), (1234.5,), [(1, ((28_800, 45_000),))], 600),
    ("Café Noël", (52.25, 0.125, None), (3,), [(1, ((0, 61_200),))], 5400),
]


GERMAN = CLEAN.replace(",", ";").replace(".", ",")
SAME = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r").replace("é", "e\u0301"),
    "decimal commas": GERMAN,
    "grouped digits": GERMAN.replace("1234,5", "1.234,5"),
    "quoted digits": CLEAN.replace("1234.5", '"1,234.5"').replace("007", '="007"'),
    "declared separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "title and gaps": "Orders; week 1\n\n" + CLEAN.replace("\n", "\n,,,\n \n") + "Total,,,1237.5\n",
    "header repeated": CLEAN.replace("10m\n", f"10m\n{HEADER}\n"),
    "units row": CLEAN.replace("duration\n", "duration\n,°,°,kg,hh:mm,hh:mm,\n"),
    "other names": CLEAN.replace(HEADER, "Order No., LATITUDE ,lng,Weight (kg),Earliest,To (hh:mm),Service time"),
    "other times": CLEAN.replace("08:00", "8 AM")
    .replace("12:30", "12h30")
    .replace("10m", "0:10")
    .replace("90m", "1.5 hours"),
    "unit in the heading": CLEAN.replace("duration", "Service (min)").replace("0m", "0"),
    "units in cells": CLEAN.replace("weight", "Weight (kg)").replace(",3,", ",3 kg,"),
    "typographic minus": CLEAN.replace("-", "\u2212").replace("Café ", "Café\xa0"),
    "excel": workbook(
        {"A3": "000"},
        Notes=[["Read me"]],
        Orders=[
            ["Monday's orders"],
            HEADER.split(","),
            [7, 52.1, -0.5, 1234.5, time(8), datetime(2027, 1, 4, 12, 30), timedelta(minutes=10)],
            ["Café Noël", "52,25", 0.125, 3, None, 17 / 24, time(1, 30)],
        ],
    ),
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_jobs(name):
    assert facts(read(SAME[name])) == JOBS


def test_a_clean_file_earns_no_warning():
    assert read(CLEAN).warnings == read(SAME["excel"]).warnings == []


def test_a_code_page_is_guessed_aloud_or_named():
    content = CLEAN.replace("Café Noël", "Магазин на Лесной улице").encode("cp1251")
    guessed, named = read(content), read(content, encoding="cp1251")
    assert guessed.jobs[1].id_string == named.jobs[1].id_string == "Магазин на Лесной улице"
    assert "--encoding" in guessed.warnings[0] and named.warnings == []


@pytest.mark.parametrize(("lat", "separator", "weight"), [("52,1", ";", 1.234), ("52.1", ",", 1234)])
def test_the_rest_of_the_file_says_what_a_comma_means(lat, separator, weight):
    text = "\n".join(separator.join(row) for row in (["id", "lat", "lon", "weight"], ["A", lat, "1", '"1,234"']))
    assert read(text).jobs[0].quantities == (weight,)


def test_any_job_key_is_a_column():
    columns = "type;Priority;first drop;skills;PossibleDays;window;Cut off date time;Ref No"
    cells = "Pick-up;2;no;gas, water | boss;1-2;8:00-9:00, 2pm to 00:00;04/01/2027 07:30;=1+1"
    job = one(columns, cells, NumDays=3, AdditionalServiceActionOutput=["RefNo"])
    assert (job.service, job.type, job.priority, job.first_drop) == ("collection", None, 2, False)
    assert job.include_driver_characteristics == (("gas", "water"), ("boss",))
    assert [(w.day, w.windows) for w in job.time_windows] == [(d, ((28_800, 32_400), (50_400, 86_400))) for d in (1, 2)]
    assert (job.cut_off_date_time, job.echo(["RefNo"])) == (datetime(2027, 1, 4, 7, 30), {"RefNo": "=1+1"})


@pytest.mark.parametrize("date", ["05/01/2027", "5.1.27", "2027-01-05", "05-Jan-27", "January 5, 2027", "46392"])
def test_a_date_chooses_the_day(date):
    job = one("date;from;to", f"{date};08:00;26:00", NumDays=2)
    assert (job.possible_days, job.time_windows[0].day, job.time_windows[0].windows) == ((2,), 2, ((28_800, 93_600),))


@pytest.mark.parametrize(
    ("columns", "cells"),
    [
        ("volume;weight", "2;1"),
        ("Quantity 2;Quantity 1;pallets", "2;1;9"),
        ("Quantities", "1|2"),
        ("Quantities", "[1,2]"),
    ],
)
def test_several_quantities(columns, cells):
    assert one(columns, cells, capacities=(9, 9)).quantities == (1, 2)


WARNINGS = [
    (CLEAN.replace("weight", "wieght"), "column D (wieght) is taken for Quantity 1"),
    (CLEAN.replace("weight", "height"), "no job takes up room"),
    (CLEAN.replace("weight", "Unit weight"), "column D (Unit weight) is not used"),
    (CLEAN.replace("weight", "Weight (each)"), "column D (Weight (each)) is taken for Quantity 1"),
    (CLEAN.replace("weight", "Weight (t)"), "both must be in t, not kg"),
    (CLEAN.replace("10m", "10"), "column G (duration) has no unit and is read as minutes"),
    (CLEAN.replace("08:00", "2027-01-04T08:00:00Z"), "has a time zone, which is ignored"),
    ("lat,lon,Order date\n52,1,01/01/2027\n", "column C (Order date) is not used"),
    ("lat,lon,Order type\n52,1,Express\n", '["Express"], not delivery, collection or visit'),
    ("lat,lon,Type\n52,1,In\n52,2,Out\n", "does not tell deliveries from collections"),
    ("lat,lon,Pickup\n52,1,40\n", "column C (Pickup) is not used"),
    ("x,y,demand\n1,52,4\n", "column A (x) is taken for Longitude"),
    (CLEAN.replace(",3,", ",,"), "row 3, column D (weight) is empty and is read as 0"),
    (CLEAN.replace("duration", "ServiceVisitDuration").replace("10m", "10"), "read as seconds"),
    (SAME["title and gaps"], "row of totals"),
]


@pytest.mark.parametrize(("content", "words"), WARNINGS, ids=[words for _, words in WARNINGS])
def test_doubts_are_told(content, words):
    assert words in said(content)


ROWS = list(csv.reader(io.StringIO(CLEAN)))
REFUSALS = [
    (CLEAN.replace("08:00", "8"), 'orders.csv row 2, column E (from) is "8", but should be a time of day'),
    (CLEAN.replace("08:00", "0.30"), "row 2, column E (from)"),
    (CLEAN.replace("08:00", "22:00"), 'row 2, column F (to) is "12:30", but the window opens at 22:00:00'),
    (CLEAN.replace("08:00", "01/04/2027 08:00"), "dates are day first"),
    (CLEAN.replace("10m", "0.007"), 'row 2, column G (duration) is "0.007", but should be a duration with its unit'),
    ("lat,lon,Type\n52,1,D\n52,2,Swap\n", 'row 3, column C (Type) is "Swap"'),
    ("lat,lon,boxes,pallets\n52,1,2,3\n", 'the loads are ["pallets", "boxes"], but'),
    (CLEAN.replace("lat", "address"), "row 2, column B (address) has an address and no position, as does 1 more"),
    (CLEAN.replace("10m", "15:00"), "write 15h0m or 15m0s"),
    (CLEAN.replace(",", ";").replace("1234.5", "1,234"), "write 1234 or 1,2340"),
    (CLEAN.replace("1234.5", "-4"), 'row 2, column D (weight): Job "007": Quantities[0] is -4'),
    (CLEAN.replace("weight", "Weight (kg)").replace(",3,", ",3 t,"), 'row 3, column D (Weight (kg)) is "3 t"'),
    (CLEAN.replace("0.125", "181"), "row 3, column C (lon)"),
    (CLEAN.replace("52.25", ""), "row 3, column B (lat) is empty"),
    (CLEAN.replace("52.1,-0.5", ","), "row 2, column B (lat) is empty"),
    (CLEAN.replace("Café Noël", "007"), "row 3, column A (id)"),
    (CLEAN.replace("007", "1.23457E+11"), "format the column as text"),
    (CLEAN.replace("007", '"007'), "row 2 cannot be read"),
    ("id,lat,lon\nA,52,1,0,5\n", "row 2, column D"),
    (CLEAN.replace("from", "Lat"), "column E (Lat): it means the same"),
    (CLEAN.replace("duration", "volume"), "Capacities have 1 in each"),
    (CLEAN.replace("lat", "north"), "no place for the rows"),
    (HEADER, "no jobs below its header"),
    ("a,b\n1,2\n", "no header row"),
    ("", "is empty"),
    (b"\xd0\xcf\x11\xe0", "cannot be read as a workbook"),
    (SAME["excel"][:900], "cannot be read as a workbook"),
    (workbook(Monday=ROWS, Tuesday=ROWS), "--sheet"),
    (workbook(Orders=[ROWS[0], ["A", 52, 1, "=2*3"]]), 'column D (weight) is "=2*3"'),
]


@pytest.mark.parametrize(("content", "words"), REFUSALS, ids=[words[:40] for _, words in REFUSALS])
def test_what_is_ambiguous_or_wrong_is_placed(content, words):
    assert words in refusal(content)


def test_a_sheet_can_be_named():
    assert facts(read(workbook(Monday=ROWS[:2], Tuesday=ROWS), sheet="tuesday")) == JOBS


PLANNERS = [
    "Order ID,Order type,Latitude,Longitude,Time window from,Time window to,Duration (min),Load #1",
    "External ID,Stop Type,Lat,Lng,Earliest Time,Latest Time,Time at stop,Package count",
    "task_id,Activity,dst_lat,dst_lng,completeAfter,completeBefore,serviceTime,Total Weight KG",
    "Ref,Del/Col,Delivery Latitude,Delivery Longitude,TW_START,TW_END,Unloading time in minutes,No. of pallets",
    "Job No,D/C,Breitengrad,Längengrad,Time Window Start,Time Window End,service,Gewicht",
]


@pytest.mark.parametrize("header", PLANNERS)
def test_other_planners_headings(header):
    (job,) = read(f"{header}\nA,P,52,1,08:00,12:30,10,7\n").jobs
    assert (job.id_string, job.service, job.point[:2], job.quantities) == ("A", "collection", (52, 1), (7,))
    assert (job.time_windows[0].windows, job.service_visit_duration) == (((28_800, 45_000),), 600)


@pytest.mark.parametrize("count", ["Qty", "Items", "No of boxes"])
def test_a_weight_fills_the_van_before_a_count_and_both_are_named(count):
    result = read(f"id,lat,lon,{count},Weight (kg)\nA,52,1,2,900\n", capacities=(1100,))
    assert result.jobs[0].quantities == (900,)
    assert f"({count}) is not used" in result.warnings[0] and "Weight (kg)" in result.warnings[0]


def test_a_weight_that_no_vehicle_could_take_is_not_guessed_at():
    sheet = "id,lat,lon,Pallets,Weight (kg)\nA,52,1,2,900\n"
    assert "--column" in refusal(sheet, capacities=(26,))
    told = read(sheet, capacities=(26,), options={"columns": {"pallets": "Quantity 1", "Weight (kg)": "ignore"}})
    assert (told.jobs[0].quantities, told.warnings) == ((2,), [])


@pytest.mark.parametrize("heading", ["Kind", "Task", "Job", "Product"])
def test_collections_are_known_under_any_heading(heading):
    result = read(f"lat,lon,weight,{heading}\n52,1,2,Drop off\n52,2,3,Pick up\n")
    assert [job.service for job in result.jobs] == ["delivery", "collection"]
    assert result.warnings == [
        f"orders.csv row 1, column D ({heading}) is taken for Service; if it is not, say so with --column"
    ]


@pytest.mark.parametrize("heading", ["Time", "Delivery", "Stop", "Total"])
def test_a_word_that_says_too_little_is_not_guessed_at(heading):
    assert f"({heading}) is not used: its heading is not known" in said(f"lat,lon,{heading}\n52,1,8\n")


def test_a_type_that_the_fleet_stocks_is_no_service():
    stock = [{"IdString": "D", "LocationLatLong": [52, 0], "Stock": [{"Type": "C"}]}]
    assert (one("Type", "C").service, one("Type", "C", Depots=stock).type) == ("collection", "C")


def test_every_column_is_accounted_for():
    columns = reading("id,lat,lon,Type,Colour,Spare\nA,52,1,C,red,\n").columns
    assert [column.key for column in columns] == ["IdString", "Latitude", "Longitude", "Service", None, None]
    assert (columns[3].letter, columns[3].how, columns[5].how) == ("D", "C is collection", "it is empty")


def test_a_choice_must_name_a_key_and_should_meet_a_heading():
    assert 'read as "Heft", but there is no such key' in refusal(CLEAN, options={"columns": {"weight": "Heft"}})
    assert 'No column headed "Gross"' in said(CLEAN, options={"columns": {"Gross": "weight"}})


def test_rows_with_no_ids_are_told_apart():
    names = [job.id_string for job in read("name,lat,lon\nInn,52,1\nInn,52,2\nMill,52,3\n,52,4\n").jobs]
    assert names == ["Inn (row 2)", "Inn (row 3)", "Mill", "row 5"]


@pytest.mark.parametrize("row", ["Depot,52,0,0,", "0,52,0,0,", "X,52,0,,depot"])
def test_a_row_may_be_the_depot(row):
    sheet = f"id,lat,lon,demand,type\n{row}\nDepot Cafe,52,1,0,D\n"
    assert read(sheet, Depots=None).depots[0].point[:2] == (52, 0)
    assert [job.id_string for job in read(sheet).jobs] == ["Depot Cafe"]
    assert "row 2 is taken for a depot, and left out" in said(sheet)


def test_what_a_driver_needs_is_echoed_unasked():
    result = read("lat,lon,Address line 1,Town,Tel,Notes,Comments\n52,1,1 Test St,York,01632 960000,Gate,Dog\n")
    echoed = result.jobs[0].echo(result.additional_service_action_output)
    assert echoed == {"Address": "1 Test St, York", "Phone": "01632 960000", "Notes": "Gate; Dog"}


def test_the_orders_date_the_plan_unless_the_fleet_does():
    result = read("lat,lon,weight,date\n52,1,1,03/02/2027\n", PlanDate=None)
    assert str(result.plan_date) == "2027-02-03" and "Wednesday 03 February 2027" in result.warnings[0]


def test_corrections_mend_rows_which_are_listed_either_way():
    sheet = "id,lat,lon,weight\nA,52,1,heavy\nB,north,1,2\nC,,,\n"
    assert [(row.number, row.id, row.position) for row in reading(sheet).rows[:2]] == [
        (2, "A", (52, 1)),
        (3, "B", None),
    ]
    mended = {("orders.csv", 2, "D"): "9", ("orders.csv", 3, "Position"): "53, 2", ("orders.csv", 4, "Skip"): ""}
    jobs = read(sheet, options={"corrections": mended}).jobs
    assert [(job.point[:2], job.quantities) for job in jobs] == [((52, 1), (9,)), ((53, 2), (2,))]


TITLES = "weight volume q1 Quantities from to to2 date days Day window duration LoadTime service type skills latlong"
TITLES += " geohash Connected Vehicle Priority FirstDrop CutOffDateTime name x address pickup depot time WeightKg"
CELLS = st.text("0123456789:.,-/[]|eh ", max_size=9) | st.text(max_size=4) | st.integers(0, 50_000).map(str)
CELLS |= st.sampled_from(
    ["08:00", "04/01/2027", "04/01/2027 9:00", "9:00-10:00", "1e400", "31/12/2999", "[[1]]", "null"]
)


def check(content):
    try:
        assert json.dumps(read(content).document(), allow_nan=False)
    except InvalidRequest as error:
        assert "orders.csv" in error.message or error.faults[0].path == "Jobs"


@given(st.lists(st.tuples(st.sampled_from(TITLES.split()), CELLS), max_size=4))
def test_any_cells_give_jobs_or_a_placed_fault(pairs):
    text = io.StringIO()
    csv.writer(text).writerows(zip(("id", "A"), ("lat", 52), ("lon", 1), *pairs, strict=True))
    check(text.getvalue().encode(errors="replace"))


@given(st.sampled_from(["clean", "unicode text", "excel"]), st.integers(0, 6_000), st.binary(max_size=5))
def test_a_damaged_file_gives_jobs_or_a_placed_fault(name, at, noise):
    content = SAME[name].encode() if isinstance(SAME[name], str) else SAME[name]
    at %= len(content)
    check(content[:at] + noise + content[at + len(noise) :])
