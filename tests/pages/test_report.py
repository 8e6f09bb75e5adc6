"""The report, in a browser with no network."""

import re

import pytest
from playwright.sync_api import expect

from milkrun.plan.report import render_report
from milkrun.schema import InvalidRequest, read_request
from tests.pages import plans


@pytest.fixture
def show(page, tmp_path):
    def show(plan, request=None, **options):
        path = tmp_path / "plan.html"
        path.write_text(render_report(plan, request and read_request(request), **options), "utf-8")
        page.goto(path.as_uri())
        expect(page.locator("#totals")).to_be_visible()

    return show


def bars(row, kind):
    """(start, length) in hours from the left of the timeline."""
    found = re.findall(r"M(-?\d+) \d+h(\d+)", row.locator(f"path.{kind}").get_attribute("d"))
    return [(int(start) / 3600, int(length) / 3600) for start, length in found]


def spot(page, lat, lon):
    """Where a place is on screen, from the two stops of the chosen route, which lie at (54.1, -1.4) and (54.2, -1)."""
    a, b = (pin.bounding_box() for pin in page.locator("#map .pin.stop").all())
    x = a["x"] + (b["x"] - a["x"]) * (lon + 1.4) / 0.4
    y = a["y"] + (b["y"] - a["y"]) * (lat - 54.1) / 0.1
    return x + 10, y + 10


def test_it_shows_totals_and_problems_and_asks_only_for_the_base_map(page, show, blocked):
    show(plans.everything(), plans.request_for_everything())
    expect(page.locator("#totals dd")).to_have_text(["5 of 7", "1,234.50", "780.0 km", "22 h 00", "4", "2", "200", "1"])
    expect(page.locator("#subtitle")).to_contain_text("Mon 4 Jan 2027")
    expect(page.locator("#panel .route")).to_contain_text(["2100.07 h 00", "2620.013 h 00", "160.02 h 00"])
    expect(page.locator("#unplanned h3")).to_have_text(["Fits no vehicle (1)", "Its vehicle is off the road (1)"])
    expect(page.locator("#idle li")).to_contain_text(["off the road; still to place: G", "no jobs"])
    expect(page.locator("#warnings")).to_contain_text("Travel times are estimates")
    page.get_by_text("Heavier than any vehicle can carry").click()
    expect(page.locator(".leaflet-tooltip")).to_have_text("Unplanned: F")
    page.locator("#violations li").click()
    expect(page.locator("#panel [aria-current]")).to_contain_text("Visit D10 minutes late")
    assert blocked
    assert all(url.startswith("https://tile.openstreetmap.org/") for url in blocked)


def test_the_timeline_has_a_row_for_each_vehicle_and_day(page, show, blocked):
    show(plans.everything(), tiles="none")
    expect(page.locator(".duty")).to_have_text(["Van", "Lorry", "Night van", "Lorry"])
    van, lorry, night, morning = page.locator(".duty").all()
    expect(page.locator(".ticks span").first).to_have_text("22:00")
    assert bars(night, "drive") == [(1, 1.5)]
    assert bars(van, "service") == [(11, 0.5), (13.5, 0.5)]
    assert bars(van, "wait") == [(10.5, 0.5)]
    assert bars(van, "break") == [(12, 0.75)]
    assert bars(van, "charge") == [(15, 50 / 60)]
    assert bars(lorry, "drive") == [(10, 4), (14.75, 1.25)]
    assert bars(lorry, "overnight") == [(17, 16)]
    assert bars(morning, "overnight") == [(-7, 16)]
    page.select_option("#day-choice", "2")
    expect(page.locator(".duty")).to_have_text(["Lorry"])
    expect(page.locator("#panel .route strong")).to_have_text(["Lorry"])
    assert blocked == []


def test_a_route_chosen_in_one_view_is_picked_out_in_the_others(page, show):
    def expect_chosen(vehicle, rows, pins):
        expect(page.locator("#panel h3")).to_have_text(vehicle)
        expect(page.locator('.duty[aria-pressed="true"]')).to_have_text([vehicle] * rows)
        expect(page.locator("#map .pin.stop")).to_have_text(pins)

    show(plans.everything())
    page.locator(".duty .who", has_text="Lorry").first.click()
    expect_chosen("Lorry", 2, ["1", "☾", "2"])
    page.keyboard.press("Escape")
    expect(page.locator("#map .pin.stop")).to_have_count(0)
    page.locator("#panel .route").first.press("Enter")
    expect_chosen("Van", 1, ["1", "2"])
    page.evaluate("scrollTo(0, 0)")
    page.mouse.click(*spot(page, 54.0, -1.3))  # a bend in Van's road, well off its straight line
    expect_chosen("Van", 1, ["1", "2"])
    page.mouse.click(*spot(page, 53.99 - 0.19 / 24, -1.1 + 0.6 / 24))  # just out of the depot, towards E
    expect_chosen("Night van", 1, ["1"])


def test_a_click_switches_between_the_plans(page, show):
    show(plans.everything())
    expect(page.locator("#plans .best")).to_have_text(["1,234.50", "700.0 km"])
    page.locator("#plot .point", has_text="2").click()
    expect(page.locator("#totals")).to_contain_text("1,300.00")
    expect(page.locator("#timeline")).to_contain_text("Other van")
    page.locator("#plans tbody tr").first.click()
    expect(page.locator("#totals")).to_contain_text("1,234.50")
    expect(page.locator("#plot [aria-current]")).to_have_text("1")


def test_run_sheets_print_one_to_a_page(page, show):
    show(plans.everything(), plans.request_for_everything())
    assert len(re.findall(rb"/Type /Page\b", page.pdf())) == 3
    page.evaluate("() => { window.print = () => dispatchEvent(new Event('beforeprint')) }")
    page.locator("#panel .route").first.click()
    page.click("#print-one")
    page.emulate_media(media="print")
    expect(page.locator("#map")).to_be_hidden()
    expect(page.locator("#paper .sheet")).to_have_count(1)
    delivery = page.locator("#paper tr", has_text="Deliver A").locator("td")
    details = "Deliver ABakery · window 09:00\u201310:00 · quantity 12 · Address: 1 Mill Lane"
    expect(delivery).to_have_text(["1", "09:00\u201309:30", details, "54.10000, -1.40000", "30.5", ""])
    assert "".join(page.locator("#paper td.figure").all_inner_texts()) == "30.540.029.5"


def test_a_sheet_shows_the_goods_the_prices_and_a_day_under_way(page, show):
    show(*plans.tanker_under_way())
    expect(page.locator("#totals dt").nth(5)).to_have_text("Jobs done")
    expect(page.locator("#totals")).to_contain_text("Late jobs1Outsourced1")
    expect(page.locator("#costs tr")).to_have_text(
        ["Distance42.00", "Driving time8.00", "Lateness12.00", "Outsourcing200.00"]
    )
    expect(page.locator("#unplanned h3")).to_have_text("Cheaper to outsource (1)")
    expect(page.locator("#map .pin.vehicle")).to_have_count(1)
    assert bars(page.locator(".duty").nth(1), "late") == [(1.2, 0.5)]
    page.locator("#panel .route", has_text="under way").click()
    goods = "5,000 l, part of 9,000 · diesel · compartments 1 (80%) and 3 (20%)"
    expect(page.locator("#panel td.what")).to_have_text(
        [
            "Resume at 53.90000, -1.00000",
            "Charge 85 km at YorkAddress: 1 Depot Road",
            f"Load at YorkAddress: 1 Depot RoadLoad 1 jobFarm · {goods}",
            "Overnight on the roaduntil 07:30 on day 2 · Tue 5 Jan 2027",
            f"Deliver Farmwindow 06:00\u201308:00 · {goods} · Phone: 01632 96000112 min late",
            "Finish at Farm",
        ]
    )


def test_hostile_ids_stay_text(page, show):
    show(plans.hostile())
    expect(page.locator(".duty")).to_have_text(plans.HOSTILE)
    expect(page.locator("#unplanned strong")).to_have_text(plans.HOSTILE)
    expect(page.locator("#warnings li")).to_have_text(plans.HOSTILE)
    page.locator("#map .pin.depot").hover()
    expect(page.locator(".leaflet-tooltip")).to_have_text(plans.HOSTILE[-1])
    for index, name in enumerate(plans.HOSTILE):
        page.locator("#violations li").nth(index).dispatch_event("click")
        expect(page.locator("#panel h3")).to_have_text(name)
        expect(page.locator("#panel [aria-current]")).to_contain_text(f"Deliver {name}{name} · {name}: {name}")
        expect(page.locator(".leaflet-tooltip", has_text="Deliver")).to_contain_text(name)
        assert page.locator("main img:not(.leaflet-tile), main script").count() == 0
    assert page.evaluate("window.hacked") is None


def test_five_thousand_jobs_make_a_small_page_that_can_be_searched(page, show):
    show(plans.large())
    expect(page.locator(".duty")).to_have_count(125)
    assert page.locator("*").count() < 3000
    page.fill("#search", "order 4999")
    page.locator("#panel li").click()
    expect(page.locator("#panel h3")).to_have_text("Van 124")
    expect(page.locator("#panel [aria-current]")).to_be_in_viewport()
    expect(page.locator("#map .pin.stop")).to_have_count(40)


def test_it_fits_a_phone(page, show):
    page.set_viewport_size({"width": 360, "height": 740})
    for plan in (plans.everything(), plans.hostile()):
        show(plan)
        page.locator("#panel .route").first.click()
        assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_plan_with_no_routes_says_so(page, show):
    show(plans.document({"Objectives": plans.objectives(0, 0, 0, 1), "Schedule": [], "UnplannedJobs": ["A"]}))
    expect(page.locator("#panel")).to_have_text("This plan has no routes.")
    expect(page.locator("#unplanned strong")).to_have_text("A")


@pytest.mark.parametrize("tiles", ["osm", "https://tiles.test/{z}/{x}.png", "https://tiles.test/{z}/{x}/{y}?k={key}"])
def test_a_base_map_address_that_cannot_work_is_refused(tiles):
    with pytest.raises(InvalidRequest, match="base map"):
        render_report(plans.everything(), tiles=tiles)
