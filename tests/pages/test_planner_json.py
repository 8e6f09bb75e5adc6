"""Requests in JSON on the planner's page, and runs as they go on."""

import json

import pytest
from playwright.sync_api import expect

from benchmarks import scenarios
from milkrun.client import Client
from milkrun_aws.limits import BASE_PATH
from tests.booking.kit import founding
from tests.pages import plans
from tests.pages.planner import EXAMPLES, Planner
from tests.planning.world import job
from tests.service.local import KEY, shared_server

KEEP_SOCKETS = """
window.sockets = [];
window.WebSocket = class extends WebSocket {
  constructor(url) { super(url); sockets.push(this); }
};
"""
DROP_FILE = """([name, text]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


@pytest.fixture
def planner(page):
    page.add_init_script(KEEP_SOCKETS)
    return Planner(page, f"{shared_server().url}{BASE_PATH}/planner")  # where it is on AWS


@pytest.fixture
def live(planner):
    return planner.page


def test_a_whole_run_is_watched_stopped_and_downloaded(planner, live, tmp_path):
    # 500 jobs make plans too large for the socket, so the page has to fetch them.
    request = scenarios.make("grocery", 500, 1, 120) | {"ContinueWithoutImprovementTime": "120s"}
    request["Jobs"][0] |= {"IdString": plans.HOSTILE[1], "Quantities": [1e6] * len(request["Jobs"][0]["Quantities"])}
    live.evaluate(DROP_FILE, ["monday.json", json.dumps(request)])
    expect(live.locator("#verdict")).to_contain_text("The request is valid")
    live.click("#start")
    expect(live.locator("#totals")).to_contain_text("of 500", timeout=120_000)
    expect(live.locator("#status")).to_contain_text("Best cost")
    expect(live.locator("#unplanned-key")).to_be_visible()

    live.evaluate("sockets[0].close()")
    live.wait_for_function("() => sockets[1]?.readyState === WebSocket.OPEN")
    expect(live.locator("#status")).to_contain_text("Best cost")
    live.reload()
    expect(live.locator("#totals")).to_contain_text("of 500")
    expect(live.locator("#state")).to_have_text("Running")
    live.click("#stop")
    expect(live.locator("#state")).to_have_text("Stopped", timeout=60_000)

    planner.press("Hand out…")
    saved = planner.download("JSON", tmp_path)
    plan = json.loads(saved.read_text("utf-8"))
    assert (saved.name, plan["Finished"]) == ("plan-2027-01-04.json", True)
    best = plan["Data"]["SolutionSet"][0]
    expect(live.locator("#totals")).to_contain_text(f"{best['Objectives']['Cost']:,.2f}")
    live.goto(planner.download("Report", tmp_path).as_uri())
    expect(live.locator(".duty")).to_have_count(best["Objectives"]["ShiftsNumber"])
    expect(live.locator("#unplanned")).to_contain_text(plans.HOSTILE[1])
    assert KEY not in live.content()


def test_an_example_runs_to_its_end(live):
    assert KEY not in live.url
    live.get_by_role("button", name="First", exact=True).click()
    expect(live.locator("#request")).to_have_value((EXAMPLES / "first.json").read_text())
    request = json.loads((EXAMPLES / "first.json").read_text()) | {"TotalRunTime": "1s"}
    live.fill("#request", json.dumps({"Command": "Run", "Data": request}))
    live.click("#start")
    expect(live.locator("#state")).to_have_text("Finished", timeout=120_000)
    expect(live.locator("#totals dd").first).to_have_text(f"{len(request['Jobs'])} of {len(request['Jobs'])}")


def test_faults_are_shown_at_their_lines(live):
    request = plans.request_for_everything()
    request["Jobs"][1] |= {"IdString": plans.HOSTILE[0], "priority": "high"}
    text = json.dumps(request, indent=1)
    live.set_input_files("#file", {"name": "a.json", "mimeType": "application/json", "buffer": text.encode("utf-16")})
    line = text[: text.index('"priority"')].count("\n") + 1
    expect(live.locator(".fault")).to_contain_text(plans.HOSTILE[0])
    expect(live.locator(".fault small")).to_have_text(f'Line {line}: "priority": "high"')
    selected = live.locator("#request").evaluate("box => box.value.slice(box.selectionStart, box.selectionEnd)")
    assert selected == '"priority": "high"'

    live.fill("#request", '{"NumDays": 1,\n "Jobs": oops}')
    live.click("#start")
    expect(live.locator(".fault small")).to_have_text("Line 2: oops")


def test_a_wrong_key_is_refused_and_a_forgotten_one_is_asked_for(planner, live):
    planner.press("API key")
    planner.press("Forget the key")
    expect(live.locator("#key-dialog")).to_be_visible()
    assert KEY not in live.evaluate("JSON.stringify([localStorage, sessionStorage])")
    live.fill("#key", "not-the-key")
    planner.press("Continue")
    expect(live.locator("#key-dialog")).to_contain_text("did not accept this key")
    live.fill("#key", KEY)
    planner.press("Continue")
    expect(live.locator("#drop")).to_be_visible()


def test_a_request_too_large_to_post_is_uploaded(live, tmp_path):
    path = tmp_path / "large.json"
    path.write_text(json.dumps(plans.request_for_everything()) + " " * 7_000_000)
    live.set_input_files("#file", path)
    expect(live.locator("#verdict")).to_contain_text("The request is valid")


def test_a_booking_session_is_listed_shown_and_copied(planner, live):
    session = Client(shared_server().url + BASE_PATH, KEY).create_session(founding())
    live.get_by_role("link", name="Earlier plans").click()
    live.get_by_role("link", name=f"Session {session.id[:8]}").click()
    expect(live.locator("#session-copy")).to_be_disabled()

    session.book(job("A", 10) | {"Address": "1 High Street"}, "s8")
    planner.press("Refresh")
    expect(live.locator("#totals")).to_contain_text("1 of 1")
    live.reload()
    live.locator(".duty .who").first.click()
    expect(live.locator("#panel")).to_contain_text("1 High Street")

    planner.wait_for_run("Adjust or hand out a copy")
    expect(live.locator("#totals")).to_contain_text("1 of 1")
    session.end()
