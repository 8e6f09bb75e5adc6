"""Each geocoder against a server on loopback that answers as its documentation says."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest

from milkrun.schema import MilkrunError
from milkrun.sheets import geocoder_from_environment, geocoders
from tests.sheets.kit import read, reading, refusal

# What is found for each address: its label, position, and whether it is a building.
MAP = {
    "1 Test Street, York": [("1 Test Street, York", 52.01, 0.01, True)],
    "2 Test Street, York": [("2 Test Street, York", 52.02, 0.02, True)],
    "9 Lost Lane, York": [("York", 52.03, 0.03, False)],
    "5 Main Street, York": [("5 Main Street, York, Pennsylvania", 39.96, -76.73, True)],
    "3 High Street": [("3 High Street, Ely", 52.4, 0.26, True), ("3 High Street, Ware", 51.8, -0.03, True)],
}


def nominatim(query, found):
    assert query["format"] == ["json"]
    kinds = {True: {"place_rank": 30, "addresstype": "building"}, False: {"place_rank": 16, "addresstype": "city"}}
    return [{"lat": str(lat), "lon": str(lon), "display_name": name, **kinds[exact]} for name, lat, lon, exact in found]


def features(found, describe):
    points = ({"geometry": {"coordinates": [lon, lat]}, "properties": describe(n, e)} for n, lat, lon, e in found)
    return {"type": "FeatureCollection", "features": list(points)}


def photon(query, found):
    def describe(name, exact):
        number, street = name.split(" ", 1) if exact else (None, None)
        return {"type": "house", "housenumber": number, "street": street} if exact else {"type": "city", "name": name}

    return features(found, describe)


def pelias(query, found):
    assert query["api_key"] == ["secret"]
    layers = {True: {"layer": "address", "confidence": 1}, False: {"layer": "locality", "confidence": 0.6}}
    return features(found, lambda name, exact: {"name": name, "label": name, **layers[exact]})


def amazon(query, found):
    assert query["IntendedUse"] == "Storage"
    kinds = {True: "PointAddress", False: "Locality"}
    items = ({"Title": n, "Position": [lon, lat], "PlaceType": kinds[e]} for n, lat, lon, e in found)
    return {"ResultItems": [{"PlaceId": "x", "MatchScores": {"Overall": 1}, **item} for item in items]}


ROUTES = {"/search": (nominatim, "q"), "/api": (photon, "q"), "/v1/search": (pelias, "text")}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        answer, key = ROUTES[url.path]
        self.reply(answer, query := parse_qs(url.query), query[key][0])

    def do_POST(self):
        query = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.reply(amazon, query, query["QueryText"])

    def reply(self, answer, query, address):
        self.server.asked.append(address)
        self.send_response(self.server.statuses.pop(0) if self.server.statuses else 200)
        self.send_header("Retry-After", "7")
        self.end_headers()
        self.wfile.write(json.dumps(answer(query, MAP.get(address, []))).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.statuses, server.slept = [], [], []
        server.url = f"http://127.0.0.1:{server.server_port}"
        aws = {"ACCESS_KEY_ID": "testing", "SECRET_ACCESS_KEY": "testing", "EC2_METADATA_DISABLED": "true"}
        for name, value in {**aws, "DEFAULT_REGION": "eu-west-2", "ENDPOINT_URL": server.url}.items():
            monkeypatch.setenv(f"AWS_{name}", value)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(geocoders, "sleep", server.slept.append)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def using(kind, server, **options):
    url = "" if kind == "amazon" else f"{server.url}?api_key=secret"
    return {"geocoder": geocoder_from_environment({"MILKRUN_GEOCODER": kind, "MILKRUN_GEOCODER_URL": url}), **options}


def sheet(*addresses):
    return "id;lat;lon;address\nknown;52;0.05;Somewhere\n" + "".join(f"{n};;;{a}\n" for n, a in enumerate(addresses, 1))


KINDS = ["nominatim", "photon", "pelias", "amazon"]


@pytest.mark.parametrize("kind", KINDS)
def test_only_rows_with_no_position_are_looked_up_and_each_address_once(kind, server):
    addresses = list(MAP)[:2]
    jobs = read(sheet(*addresses, addresses[0].upper()), options=using(kind, server)).jobs
    assert [job.point[:2] for job in jobs] == [(52, 0.05), (52.01, 0.01), (52.02, 0.02), (52.01, 0.01)]
    assert server.asked == addresses


@pytest.mark.parametrize("kind", KINDS)
def test_doubtful_matches_are_listed(kind, server):
    faults = reading(sheet(*MAP, "Nowhere"), options=using(kind, server)).faults
    words = ["that is only a", "km from the other places", "fits as well", "does not find"]
    assert [(fault.row, word in fault.message) for fault, word in zip(faults, words, strict=True)] == [
        (row, True) for row in (5, 6, 7, 8)
    ]
    accepted = read(sheet(*MAP), options=using(kind, server, accept_doubtful=True))
    assert sum("is planned in doubt" in warning for warning in accepted.warnings) == 3


def test_answers_are_kept_between_runs(server, tmp_path):
    for _ in range(2):
        options = using("nominatim", server)
        options["geocoder"].cache_file = tmp_path / "addresses.sqlite"
        assert read(sheet("1 Test Street, York"), options=options).jobs[1].point[:2] == (52.01, 0.01)
    assert len(server.asked) == 1


def test_calls_are_paced_and_a_request_to_wait_is_obeyed(server):
    server.statuses = [200, 429]
    read(sheet(*list(MAP)[:2]), options=using("nominatim", server))
    first, second, retry = server.slept
    assert first == 0 and 0 < second <= 1 < retry <= 7


@pytest.mark.parametrize("statuses", [[403], [503] * 4])
def test_a_failure_names_the_service_and_not_its_key(statuses, server):
    server.statuses = statuses.copy()
    with pytest.raises(MilkrunError, match=r"Pelias at http://127\.0\.0\.1") as caught:
        read(sheet("1 Test Street, York"), options=using("pelias", server))
    assert (caught.value.code, len(server.asked)) == (424, len(statuses)) and "secret" not in caught.value.message


def test_none_is_called_by_default():
    assert geocoder_from_environment({}) is None and "--geocoder nominatim" in refusal(sheet("1 Test Street, York"))
    with pytest.raises(MilkrunError, match="--geocoder-url"):
        geocoder_from_environment({"MILKRUN_GEOCODER": "nominatim"})
