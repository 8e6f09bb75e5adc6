"""Adjusting a plan, handing it out, and reading spreadsheets, through the API."""

import base64
import io
import json
import re
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from pathlib import Path

import openpyxl
import requests

from milkrun_aws import records
from milkrun_aws.links import Link, publish, share_of
from tests.adjusting.kit import unowned_faults
from tests.adjusting.test_edits import two_vans
from tests.service.kit import ENDLESS

BODY = two_vans(MaximumIterations=300, RandomSeed=1, TotalRunTime="10s")
for number, order in enumerate(BODY["Jobs"]):
    order |= {"Address": f"{number} {order['IdString']} Street", "Phone": f"01632 96000{number}"}
ORDERS = Path(__file__).parents[2] / "examples" / "orders.csv"


class Plan:
    def __init__(self, api, request_id):
        self.api, self.id = api, request_id
        api.end(request_id)
        self.view = self.call("GET", "")

    def reply(self, method, path, body=None):
        return self.api.call(method, f"/v2/{self.id}/plan{path}", body)

    def call(self, method, path, body=None):
        reply = self.reply(method, path, body)
        assert reply.status_code == 200, reply.text
        return reply.json()

    def revised(self, **keys):
        return {"Revision": self.view["Revision"], **keys}

    def edit(self, name, **keys):
        self.view = self.call("POST", "/edits", self.revised(Edit=name, **keys))
        return self.view

    def hand_out(self, **keys):
        return {link["VehicleId"]: link for link in self.call("POST", "/links", self.revised(**keys))["Links"]}

    def again(self, **keys):
        return Plan(self.api, self.call("POST", "/runs", self.revised(**keys))["RequestId"])


def share_at(url):
    page = requests.get(url, timeout=60).text
    return json.loads(re.search(r'<script id="data" type="application/json">(.*?)</script>', page)[1])["share"]


def jobs_at(url):
    return [job["IdString"] for job in share_at(url)["Details"]["Jobs"]]


def test_a_plan_is_edited_downloaded_handed_out_and_planned_again(api):
    plan = Plan(api, api.start(BODY))
    result, late = api.get(plan.id).json(), {"Jobs": ["B"], "VehicleId": "V", "Before": "A"}
    (option,) = plan.call("POST", "/options", late)["Options"]
    assert plan.edit("Move", **late)["Plan"]["Violations"] == option["Violations"] != []
    plan.edit("Lock", VehicleId="V")
    assert plan.call("GET", "")["Plan"] == plan.view["Plan"] and api.get(plan.id).json() == result
    (edited,) = plan.call("GET", "/files/json")["Data"]["SolutionSet"]
    assert edited["Violations"] == option["Violations"] and unowned_faults(BODY, edited) == []
    stops = openpyxl.load_workbook(io.BytesIO(plan.reply("GET", "/files/xlsx").content))["Stops"]
    assert [row[5] for row in stops.values if row[5]] == ["Job", "B", "A", "C", "E"]

    links = plan.hand_out()
    assert jobs_at(links["W"]["Url"]) == ["C", "E"]
    plan.edit("OffRoad", VehicleId="W")
    after = plan.again()
    assert after.view["Plan"]["Schedule"][0] == plan.view["Plan"]["Schedule"][0]
    assert after.view["Marks"] == plan.view["Marks"] and after.view["Changes"]["Since"] == plan.id
    assert {(one["JobId"], one["To"]["VehicleId"]) for one in after.view["Changes"]["Jobs"]} == {("C", "X"), ("E", "X")}
    assert after.view["StaleLinks"] == 2
    updated = after.hand_out()
    assert updated["W"]["Url"] == links["W"]["Url"] and jobs_at(links["W"]["Url"]) == []
    assert jobs_at(updated["X"]["Url"]) == ["C", "E"] and after.call("GET", "")["StaleLinks"] == 0
    page = requests.get(f"{api.base}/planner", timeout=60)
    assert page.status_code == 200 and "Drop your orders here" in page.text


def test_undo_and_redo_go_through_the_stored_steps(api, server):
    plan = Plan(api, api.start(BODY))
    first, second = plan.view["Plan"], plan.edit("TakeOff", Jobs=["B"])["Plan"]
    assert plan.edit("Pin", Jobs=["A"])["Undo"] == "Pinned A"
    assert plan.edit("Undo")["Marks"]["Pinned"] == [] and plan.edit("Undo")["Plan"] == first
    assert plan.reply("POST", "/edits", plan.revised(Edit="Undo")).status_code == 400
    for _ in range(3):  # these push it out of the solver's memory
        Plan(api, api.start(BODY))
    assert plan.edit("Redo")["Plan"] == second and plan.view["Redo"] == "Pinned A"
    assert plan.edit("Move", Jobs=["B"], VehicleId="V", After="A")["Plan"] == first and plan.view["Redo"] is None


def test_of_two_edits_to_one_revision_only_one_is_made(api, server):
    plan = Plan(api, api.start(BODY))
    with ThreadPoolExecutor(2) as pool:
        replies = list(pool.map(lambda job: plan.reply("POST", "/edits", plan.revised(Edit="Pin", Jobs=[job])), "AB"))
    assert sorted(reply.status_code for reply in replies) == [200, 409]
    assert len(plan.call("GET", "")["Marks"]["Pinned"]) == 1


def test_a_drivers_link_gives_nothing_of_another_route_run_or_key(api, stranger, server):
    plan = Plan(api, api.start(BODY))
    plan.edit("Move", Jobs=["E"], VehicleId="W", Before="C")
    links = plan.hand_out(Hours=1)
    reply, token = requests.get(links["V"]["Url"], timeout=60), links["V"]["Token"]
    assert "0 A Street" in reply.text and "no-store" in reply.headers["Cache-Control"]
    for secret in (plan.id, api.key, api.owner, links["W"]["Token"], "C Street", "960002"):
        assert secret not in reply.text + str(reply.headers)
    assert not re.search(r'"(C|E|W|X)"|Cost|late', json.dumps(share_at(links["V"]["Url"])))
    assert "late" in json.dumps(share_at(links["W"]["Url"]))

    assert requests.get(f"{api.base}/v2/{plan.id}/plan", {"apikey": token}, timeout=60).status_code == 401
    for other in (plan.id, token[:-1], f"{token}/../{links['W']['Token']}".replace("/", "%2F")):
        assert requests.get(f"{api.base}/driver/{other}", timeout=60).status_code == 404
    for method, path in (("GET", ""), ("GET", "/links"), ("GET", "/files/csv"), ("DELETE", f"/links/{token}")):
        assert stranger.call(method, f"/v2/{plan.id}/plan{path}").status_code == 404
    assert token not in server.log_text()


def test_a_link_ends_when_it_expires_or_is_withdrawn(api, server):
    plan = Plan(api, api.start(BODY))
    links, store = plan.hand_out(Hours=1), server.backend.records
    assert abs(links["V"]["ExpiresUnix"] - time.time() - 3600) < 60
    assert records.load(store, Link, Link.id_of(links["V"]["Token"])).expires_at == links["V"]["ExpiresUnix"]
    publish(store, links["V"]["Token"], share_of(store, links["V"]["Token"]), int(time.time()) - 1)
    assert [one["VehicleId"] for one in plan.call("DELETE", f"/links/{links['W']['Token']}")["Links"]] == ["V"]
    for link in links.values():
        assert requests.get(link["Url"], timeout=60).status_code == 404 and share_at(link["Url"]) is None


def test_an_opened_plan_is_kept_until_its_day_is_over(api, server):
    today = datetime.now(UTC).replace(hour=0, minute=0, second=0, microsecond=0)
    soon, distant = (
        Plan(api, api.start(BODY | {"PlanDate": f"{today + timedelta(days):%d/%m/%Y}"})) for days in (1, 9)
    )
    assert api.runs.get(soon.id).expires_at == (today + timedelta(2.5)).timestamp()
    assert (run := api.runs.get(distant.id)).expires_at == run.created + 4 * 86_400


def test_a_run_that_goes_on_has_only_details(api, server):
    request_id = api.start(ENDLESS)
    reply = api.call("GET", f"/v2/{request_id}/plan")
    assert reply.status_code == 202 and len(reply.json()["Details"]["Jobs"]) == 40
    assert api.call("POST", f"/v2/{request_id}/plan/options", {"Jobs": ["job1"]}).status_code == 409
    api.stop(request_id)
    assert Plan(api, request_id).view["Plan"]["Schedule"]


def test_a_sheet_is_read_with_corrections_and_a_fleet_of_cells(api):
    content = ORDERS.read_text().replace("53.96343", "north")
    sheet = {"Name": "orders.csv", "Content": base64.b64encode(content.encode()).decode()}
    reading = api.call("POST", "/v2/sheets", sheet).json()
    assert (reading["Request"], reading["OwnFleet"], len(reading["Rows"])) == (None, False, 40)
    assert [(fault["Row"], fault["Letter"]) for fault in reading["Faults"]] == [(3, "B")]
    sheet["Corrections"] = [{"Sheet": reading["Sheet"], "Row": 3, "Letter": "B", "Text": "53.96"}]
    sheet["FleetSheets"] = {
        "Depots": [{"IdString": "York", "LocationLatLong": "53.99, -1.1"}],
        "Vehicles": [{"IdString": "Van", "How many": "2", "weight": "1100"}],
    }
    request = api.call("POST", "/v2/sheets", sheet).json()["Request"]
    assert [vehicle["Capacities"] for vehicle in request["Vehicles"]] == [[1100], [1100]]
    assert request["Jobs"][1]["LocationLatLong"][0] == 53.96
    assert api.call("POST", "/v2/sheets", sheet | {"Content": "a"}).status_code == 400
