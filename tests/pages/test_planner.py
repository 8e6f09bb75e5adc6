"""A planner's day on the page, in a browser, against `milkrun serve`."""

import io
import re

import openpyxl
import pytest
import requests
from playwright.sync_api import expect

from milkrun.adjusting.steps import stops_of
from milkrun_aws.limits import BASE_PATH
from milkrun_local.server.server import Server
from tests.adjusting.kit import unowned_faults
from tests.adjusting.test_edits import two_vans
from tests.pages import plans
from tests.pages.planner import EXAMPLES, PHONE, Planner, centre, picture
from tests.service.local import KEY, shared_server
from tests.sheets.test_addresses import server as geocoder  # noqa: F401
from tests.sheets.test_addresses import sheet

TWO_VANS = two_vans(MaximumIterations=300, RandomSeed=1, FinalOutputChoice="BestCost")


@pytest.fixture
def planner(page):
    return Planner(page)


def workbook():
    """One van's work to the east and another's to the west, both with tight first stops, and one slip."""
    sheets = {
        "Orders": [
            ["Order", "Lat", "Lon", "Weight (kg)", "From", "To", "Mins", "Address", "Phone", "Notes"],
            ["Bakery", 53.96, -0.98, 300, "07:10", "07:30", 10, "1 Mill Lane, Dunnington", "01632 960001", "Side gate"],
            ["School", 53.99, -0.91, "heavy", "07:00", "12:00", 10, "Main Street, Stamford Bridge", "01632 960002"],
            ["Garage", 53.93, -0.78, 200, "07:00", "12:00", 10, "York Road, Pocklington"],
            ["Florist", 53.96, -1.2, 300, "07:10", "07:30", 10, "2 The Green, Rufforth", "01632 960004"],
            ["Hotel", 53.93, -1.38, 250, "07:00", "12:00", 10, "Market Place, Wetherby"],
            ["Chemist", 53.88, -1.26, 200, "07:00", "12:00", 10, "Bridge Street, Tadcaster"],
        ],
        "Vehicles": [
            ["Name", "Capacity (kg)", "Start", "End", "Cost per km", "Count"],
            ["Van", 1200, "07:00", "17:00", 0.5, 3],
        ],
        "Depots": [["Name", "Lat", "Lon"], ["York", 53.96, -1.08]],
        "Settings": [["Date", "04/01/2027"], ["OutputSeconds", "yes"], ["OutputMultipleServiceDetails", "yes"]],
    }
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        table = book.create_sheet(title)
        for row in rows:
            table.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def request_of(page):
    address = f"{shared_server().url}{BASE_PATH}/v2/{page.url.rpartition('/')[2]}/request"
    return requests.get(address, {"apikey": KEY}, timeout=60).json()


def routes(plan):
    found = {}
    for job, (stop,) in stops_of(plan).items():
        found[stop.vehicle] = f"{found.get(stop.vehicle, '')} {job}".strip()
    return found


def test_from_a_workbook_to_a_drivers_phone(planner, page, browser, blocked, tmp_path):
    picture(page, "01-start")
    planner.drop("monday.xlsx", workbook())
    expect(page.locator("#readiness")).to_have_text("1 thing to fix first")
    picture(page, "02-slip")
    page.locator(".tabulator-cell.faulty").click()
    page.locator(".tabulator-cell input").fill("250")
    page.keyboard.press("Enter")
    expect(page.locator("#readiness")).to_have_text("6 orders ready to plan")
    page.select_option("#plan-seconds", "1")
    planner.wait_for_run("Plan routes")
    picture(page, "03-plan")
    first = planner.edited(tmp_path)
    east, west = (stops_of(first)[job][0].vehicle for job in ("Bakery", "Florist"))

    # The garage goes in front of the florist, who is then late.
    planner.open_route(stops_of(first)["Garage"][0].vehicle)
    planner.lift(centre(planner.row("Garage")))
    ghost = planner.carry(centre(page.locator(".duty", has_text=west).locator("svg"), across=0.01))
    expect(ghost).to_contain_text(f"{west}, before Florist")
    shown, price = ghost.locator(".bad").all_inner_texts(), ghost.locator("b").inner_text()
    picture(page, "04-dragging", also_on_a_phone=False)
    page.mouse.up()
    planner.expect_notice(f"Moved Garage to {west}. Cost {price}.")
    edited = planner.edited(tmp_path)
    assert [fault["Message"] for fault in edited["Violations"]] == shown and "Florist" in shown[0]
    assert unowned_faults(request_of(page), edited) == []
    assert routes(edited)[east] == routes(first)[east].replace(" Garage", "")

    planner.open_route(west)
    planner.press("Lock route")
    planner.expect_notice(f"Locked {west}")
    picture(page, "05-locked")
    planner.press("Plan again…")
    page.select_option("[name=seconds]", "1")
    picture(page, "06-plan-again")
    planner.wait_for_run("Plan")
    page.reload()
    expect(page.locator(".duty.locked")).to_have_text(west)
    again = planner.edited(tmp_path)
    assert routes(again)[west] == routes(edited)[west] and again["Violations"] == edited["Violations"]

    planner.press("Hand out…")
    assert openpyxl.load_workbook(planner.download("Excel workbook", tmp_path))["Stops"].max_row > 6
    assert "1 Mill Lane" in planner.download("CSV", tmp_path).read_text()
    assert "Side gate" in planner.download("Report", tmp_path).read_text()
    planner.press("Make a link for each route")
    link = page.get_by_label(f"Link for {stops_of(again)['Bakery'][0].vehicle}").input_value()
    picture(page, "07-hand-out")
    assert all(url.startswith("https://tile.openstreetmap.org/") for url in blocked)

    with browser.new_context(viewport=PHONE, is_mobile=True, has_touch=True) as phone:
        driver = phone.new_page()
        driver.goto(link)
        stop = driver.locator("li.card", has_text="Deliver Bakery")
        for text in ("1 Mill Lane, Dunnington", "Side gate", "window 07:10\u201307:30", "300 kg"):
            expect(stop).to_contain_text(text)
        expect(stop.get_by_role("link", name="Call")).to_have_attribute("href", "tel:01632960001")
        expect(stop.get_by_role("link", name="Navigate")).to_have_attribute("href", re.compile("=53.96,-0.98$"))
        expect(driver.locator("#route")).to_contain_text(re.compile("Mon 4 Jan 2027.*Start at York.*Finish at York"))
        assert "Florist" not in driver.content() and driver.evaluate("document.documentElement.scrollWidth") == 390
        picture(driver, "08-driver", also_on_a_phone=False)
        stop.get_by_label("Done").tap()
        driver.reload()
        expect(stop.get_by_label("Done")).to_be_checked()


def test_a_csv_needs_a_fleet_once_and_its_columns_are_remembered(planner, page):
    orders = (
        (EXAMPLES / "orders.csv").read_text().replace("weight", "Gross", 1).replace("1001 Clifton", plans.HOSTILE[0])
    )
    planner.drop("orders.csv", orders.encode())
    expect(page.locator("#readiness")).to_have_text("Say where the depot is first")
    expect(page.locator(".tabulator-row").first).to_contain_text(plans.HOSTILE[0])
    page.get_by_label("How Gross is read").select_option("Quantity 1")
    page.get_by_label("Carries: Gross").fill("1100")
    planner.press("Pick on the map")
    page.mouse.click(*centre(page.locator("#orders-map"), down=0.3))
    expect(page.locator("#readiness")).to_have_text("40 orders ready to plan")
    page.locator(".tabulator-row").nth(1).locator(".tabulator-cell").first.click()
    planner.press("Leave this row out")
    expect(page.locator("#readiness")).to_have_text("39 orders ready to plan")
    picture(page, "10-fleet")
    page.reload()
    expect(page.locator("#readiness")).to_have_text("39 orders ready to plan")
    expect(page.locator("#sheet-faults li")).to_have_count(0)
    planner.press("Put back 1 row")
    expect(page.locator("#readiness")).to_have_text("40 orders ready to plan")

    planner.drop("tuesday.csv", orders.encode())
    expect(page.locator("#drop-title")).to_have_text("tuesday.csv")
    expect(page.locator("#readiness")).to_have_text("40 orders ready to plan")
    page.select_option("#plan-seconds", "1")
    planner.wait_for_run("Plan routes")
    request = request_of(page)
    assert (request["Jobs"][0]["Quantities"], request["Vehicles"][1]["Capacities"]) == ([35], [1100])
    assert page.evaluate("window.hacked") is None

    address, other_tab = page.url, page.context.new_page()
    other_tab.goto(f"{shared_server().url}/#/runs")
    expect(other_tab.locator("#runs a").first).to_contain_text("40 jobs")
    picture(other_tab, "11-earlier")
    other_tab.locator("#runs a").first.click()
    expect(other_tab.locator("#totals")).to_contain_text("of 40")
    assert other_tab.url == address


def test_doubtful_addresses_are_confirmed_corrected_or_placed(page, geocoder, tmp_path):  # noqa: F811
    settings = {
        "MILKRUN_GEOCODER": "pelias",
        "MILKRUN_GEOCODER_URL": f"{geocoder.url}?api_key=secret",
        "MILKRUN_GEOCODER_RATE": "100",
    }
    with Server(tmp_path, [KEY], threads=1, solver_environment=settings) as server:
        planner = Planner(page, server.url)
        planner.drop("fleet.json", (EXAMPLES / "fleet.json").read_bytes().replace(b"53.9895, -1.099", b"52, 0"))
        planner.drop(
            "orders.csv", sheet("1 Test Street, York", "9 Lost Lane, York", "3 High Street", "Nowhere").encode()
        )
        expect(page.locator("#readiness")).to_have_text("3 things to fix first")
        assert "--" not in page.locator("#sheet-faults").inner_text()
        page.locator("#sheet-faults li", has_text="Lost Lane").click()
        picture(page, "09-addresses")
        planner.press("It is in the right place")
        expect(page.locator("#readiness")).to_have_text("2 things to fix first")
        page.locator(".tabulator-cell", has_text="3 High Street").click()
        page.locator(".tabulator-cell input").fill("2 Test Street, York")
        page.keyboard.press("Enter")
        expect(page.locator("#readiness")).to_have_text("1 thing to fix first")
        page.locator("#sheet-faults li", has_text="Nowhere").click()
        planner.press("Place it on the map")
        page.mouse.click(*centre(page.locator("#orders-map")))
        expect(page.locator("#readiness")).to_have_text("5 orders ready to plan")
        page.select_option("#plan-seconds", "1")
        planner.wait_for_run("Plan routes")

        planner.press("Add an order")
        page.get_by_label("Name or number").fill("Rush")
        page.locator("[name=address]").fill("9 Lost Lane, York")
        planner.press("Add")
        expect(page.locator("#order-dialog .fault-line")).to_contain_text("That address is in doubt")
        page.locator("[name=address]").fill("1 Test Street, York")
        planner.press("Add")
        planner.expect_notice("Added Rush")


def test_jobs_are_dragged_in_the_list_on_the_map_and_on_the_timeline(planner, page, tmp_path):
    planner.plan(TWO_VANS)
    planner.open_route("V")
    planner.lift(centre(planner.row("B")))
    expect(planner.carry(centre(planner.row("A"), down=0.2))).to_contain_text("late by 20.0 minutes")
    page.keyboard.press("Escape")
    page.mouse.up()
    expect(page.locator("#undo")).to_be_disabled()

    planner.lift(centre(page.locator("#map .pin.stop", has_text="2")))
    expect(page.locator("#targets li")).to_contain_text(["V its own route", "W 2 jobs+19.40", "X spare+120.20"])
    planner.carry(centre(page.locator("#targets li", has_text="X")))
    page.mouse.up()
    planner.expect_notice("Moved B to X. Cost +120.20.")

    planner.lift(centre(page.locator(".duty", has_text="X").locator("path.service")))
    expect(planner.carry(centre(page.locator("#map .pin.stop")))).to_contain_text("V, after A")
    page.mouse.up()
    planner.expect_notice("Moved B to V")

    planner.open_route("W")
    planner.press("Select all")
    planner.lift(centre(planner.row("C")))
    planner.carry(centre(page.locator("#targets .off")))
    page.mouse.up()
    planner.expect_notice("Took off 2 jobs")
    planner.press("Clear")
    planner.lift(centre(planner.row("E")))
    planner.carry(centre(page.locator(".duty .who", has_text="V")))
    page.mouse.up()
    planner.expect_notice("Moved E to V")
    assert routes(planner.edited(tmp_path)) == {"V": "A B E"}


def test_the_keyboard_does_the_same_and_a_reload_loses_nothing(planner, page, tmp_path):
    planner.plan(TWO_VANS)
    page.locator("#panel .route").first.press("Enter")
    planner.row("A").focus()
    for key in ("ArrowDown", "m"):
        page.keyboard.press(key)
    expect(page.locator("#targets li").first).to_be_focused()
    for key in ("ArrowDown", "ArrowRight"):
        page.keyboard.press(key)
    expect(page.locator("#targets li:focus")).to_contain_text(re.compile("before C.*Job C on vehicle W: it is late"))
    picture(page, "12-keyboard")
    page.keyboard.press("Enter")
    planner.expect_notice("Moved B to W")
    for key in ("Alt+ArrowDown", "Alt+ArrowDown", "p"):
        page.keyboard.press(key)
    planner.expect_notice("Pinned B")
    page.reload()
    assert routes(planner.edited(tmp_path)) == {"V": "A", "W": "C E B"}
    for key in ("Control+z", "Control+z", "Control+z", "Control+Shift+z"):
        page.keyboard.press(key)
    planner.expect_notice("Redone")
    assert routes(planner.edited(tmp_path)) == {"V": "A", "W": "C B E"}


def test_a_day_is_run_with_a_new_order_and_a_lost_van(planner, page, tmp_path):
    request = {key: value for key, value in TWO_VANS.items() if key not in ("Locations", "DistanceMatrices")}
    planner.plan(request | {"Drivers": [request["Drivers"][0] | {"ShiftLateStartTime": "12:00:00"}]})
    kept, lost = (stops_of(planner.edited(tmp_path))[job][0].vehicle for job in "AC")
    planner.open_route(kept)
    planner.row("A").click()
    planner.press("Mark done")
    expect(planner.row("A")).to_contain_text("Done")
    planner.open_route(lost)
    planner.press("Take off the road")
    planner.press("Add an order")
    page.get_by_label("Name or number").fill("Rush")
    planner.press("Add")
    expect(page.locator("#order-dialog .fault-line")).to_contain_text("Give an address, or a position")
    planner.press("Pick on the map")
    page.mouse.click(*centre(page.locator("#map"), down=0.3))
    page.get_by_label("Notes for the driver").fill("Ring first")
    picture(page, "13-add-order")
    planner.press("Add")
    expect(page.locator("#pending p")).to_have_count(2)
    picture(page, "14-pending")

    planner.press("Plan again…")
    page.get_by_label("The time now").fill("2027-01-04T07:30")
    page.select_option("[name=seconds]", "1")
    picture(page, "15-from-now")
    planner.wait_for_run("Plan")
    page.locator("#changes-card summary").click()
    expect(page.locator("#changes li", has_text="Rush")).to_contain_text("not planned →")
    expect(page.locator("#unplanned")).to_contain_text("Its vehicle is off the road (2)")
    planner.open_route(kept)
    expect(page.locator("#panel tbody tr").first).to_contain_text("07:30Resume at")
    picture(page, "16-changed")
    assert planner.edited(tmp_path)["DoneJobs"] == ["A"]


def test_a_finger_moves_a_job_on_a_phone(browser):
    with browser.new_context(viewport=PHONE, is_mobile=True, has_touch=True) as phone:
        phone.route("https://**", lambda route: route.abort())
        planner = Planner(page := phone.new_page())
        planner.plan(TWO_VANS)
        page.locator("#panel .route").first.tap()
        planner.row("B").tap()
        picture(page, "17-phone-selected", also_on_a_phone=False)
        planner.press("Move to…")
        expect(page.locator("#targets li")).to_have_count(3)
        picture(page, "18-phone-targets", also_on_a_phone=False)
        planner.press("Close")

        def touch(kind, *points):
            session.send(
                "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y} for x, y in points]}
            )

        session, (x, y) = phone.new_cdp_session(page), centre(planner.row("B").locator(".grip"))
        touch("touchStart", (x, y))
        touch("touchMove", (x + 20, y - 20))
        touch("touchMove", centre(page.locator("#targets li", has_text="W 2 jobs")))
        picture(page, "19-phone-dragging", also_on_a_phone=False)
        touch("touchEnd")
        planner.expect_notice("Moved B to W")
        assert page.evaluate("document.documentElement.scrollWidth") == 390
