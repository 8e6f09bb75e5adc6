"""Works the planner's page as a person would. MILKRUN_SCREENSHOTS=FOLDER keeps a picture of each step."""

import json
import os
from pathlib import Path

from playwright.sync_api import expect

from tests.service.local import KEY, shared_server

PHONE = {"width": 390, "height": 844}
EXAMPLES = Path(__file__).parents[2] / "examples"


class Planner:
    def __init__(self, page, address=None):
        self.page = page
        page.goto(f"{address or shared_server().url}#key={KEY}")

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).filter(visible=True).last.click()

    def drop(self, name, content):
        self.page.set_input_files("#file", {"name": name, "mimeType": "application/octet-stream", "buffer": content})

    def plan(self, request):
        self.drop("request.json", json.dumps(request).encode())
        self.wait_for_run("Plan routes")

    def wait_for_run(self, button):
        address = self.page.url
        self.press(button)
        self.page.wait_for_url(lambda url: url != address)
        expect(self.page.locator("#state")).to_have_text("Finished", timeout=120_000)

    def open_route(self, vehicle):
        self.page.locator(".duty .who", has_text=vehicle).first.click()
        expect(self.page.locator("#panel h3").first).to_have_text(vehicle)

    def row(self, job):
        return self.page.locator("#panel .job").filter(has=self.page.get_by_label(f"Select {job}", exact=True))

    def expect_notice(self, text):
        expect(self.page.locator("#notice")).to_contain_text(text)

    def lift(self, point):
        self.page.mouse.move(*point)
        self.page.mouse.down()
        self.page.mouse.move(point[0] + 6, point[1] + 6, steps=2)
        expect(self.page.locator("#targets li").first).to_be_visible()

    def carry(self, point):
        self.page.mouse.move(*point, steps=3)
        expect(self.page.locator("#ghost")).not_to_contain_text("Working it out")
        return self.page.locator("#ghost")

    def download(self, name, folder):
        with self.page.expect_download() as started:
            self.press(name)
        started.value.save_as(path := folder / started.value.suggested_filename)
        return path

    def edited(self, folder):
        self.press("Hand out…")
        plan = json.loads(self.download("JSON", folder).read_text())
        self.press("Close")
        return plan["Data"]["SolutionSet"][0]


def centre(locator, across=0.5, down=0.5):
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def picture(page, name, also_on_a_phone=True):
    if not (folder := os.environ.get("MILKRUN_SCREENSHOTS")):
        return
    page.screenshot(path=f"{folder}/{name}.png")
    if also_on_a_phone:
        size = page.viewport_size
        page.set_viewport_size(PHONE)
        page.wait_for_timeout(300)
        page.screenshot(path=f"{folder}/{name}-phone.png", full_page=not page.locator("dialog[open]").count())
        page.set_viewport_size(size)
        page.wait_for_timeout(300)
