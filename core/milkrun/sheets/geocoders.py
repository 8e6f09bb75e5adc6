"""The services that turn an address into a position. The operator chooses one, and none is called by default."""

from __future__ import annotations

import importlib
import json
import os
import re
import sqlite3
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from pathlib import Path
from time import sleep
from typing import Any, NamedTuple
from urllib.parse import parse_qs, urlsplit

from rapidfuzz import fuzz, utils

from milkrun.schema import MilkrunError

RETRY_WAITS: tuple[float, ...] = (1.0, 2.0, 5.0)

_CANDIDATES = 3
_LONGEST_WAIT = 60.0
_LIFETIME_SECONDS = 180 * 86_400
_TABLE = "addresses_1"  # the number is the version of its format
_NOMINATIM_STREET_RANK = 26
_POINTS = {
    "photon": ("house", "other"),
    "pelias": ("address", "venue"),
    "amazon": ("PointAddress", "InterpolatedAddress", "SecondaryAddress", "PointOfInterest", "Intersection"),
}


class Match(NamedTuple):
    """`area` is what it is, such as "street" or "city", if it is less exact than a building."""

    lat: float
    lon: float
    label: str
    confidence: float = 1.0  # from 0 to 1
    area: str = ""

    @property
    def point(self) -> tuple[float, float]:
        return self.lat, self.lon


class Busy(Exception):
    """A failure that may pass, perhaps after the seconds that the service has asked for."""

    def __init__(self, reason: str, wait: float | None = None) -> None:
        super().__init__(reason)
        self.wait = wait


class Geocoder(ABC):
    """Subclass it for another service. Answers are kept in memory, and in `cache_file` if that is set."""

    name: str  # for messages and the cache; it holds no secret
    calls_a_second: float = 1.0
    cache_file: Path | None = None
    on_call: Callable[[int], None] | None = None  # is told how many addresses the service has been asked for

    def __init__(self) -> None:
        self._answers: dict[str, list[Match]] = {}
        self._next_call = 0.0
        self._calls = 0

    @abstractmethod
    def find(self, address: str) -> list[Match]:
        """The best few matches, the best first. Raises MilkrunError."""

    def look_up(self, address: str) -> list[Match]:
        """As `find`, but cached, paced and retried."""
        key = " ".join(address.casefold().split())
        if key not in self._answers:
            stored = self._stored(
                f"SELECT matches FROM {_TABLE} WHERE service = ? AND address = ? AND at > ?",
                key,
                time.time() - _LIFETIME_SECONDS,
            )
            self._answers[key] = [Match(*match) for match in json.loads(stored[0])] if stored else self._ask(address)
            if not stored and self._answers[key]:  # one that is not found may be on the map tomorrow
                self._stored(
                    f"REPLACE INTO {_TABLE} VALUES (?, ?, ?, ?)", key, time.time(), json.dumps(self._answers[key])
                )
        return self._answers[key]

    def _ask(self, address: str) -> list[Match]:
        self._calls += 1
        if self.on_call:
            self.on_call(self._calls)
        for wait in (*RETRY_WAITS, 0.0):
            sleep(max(0.0, self._next_call - time.monotonic()))
            self._next_call = time.monotonic() + 1 / self.calls_a_second
            try:
                return self.find(address)
            except Busy as busy:
                reason = str(busy)
                if (busy.wait or 0) > _LONGEST_WAIT:
                    break
                self._next_call = max(self._next_call, time.monotonic() + (busy.wait or wait))
            except (KeyError, IndexError, TypeError, ValueError, AttributeError):
                raise MilkrunError(f"{self.name} sent a reply that cannot be understood", 424) from None
        raise MilkrunError(f"{self.name} failed: {reason}", 424)

    def _stored(self, statement: str, *values: object) -> Any:
        """The cache is only a saving, so its failure costs nothing more."""
        if self.cache_file is not None:
            with suppress(sqlite3.Error, OSError):
                self.cache_file.parent.mkdir(parents=True, exist_ok=True)
                with closing(sqlite3.connect(self.cache_file)) as store, store:
                    columns = "service, address, at, matches, PRIMARY KEY (service, address)"
                    store.execute(f"CREATE TABLE IF NOT EXISTS {_TABLE} ({columns})")
                    return store.execute(statement, (self.name, *values)).fetchone()
        return None


class _Server(Geocoder):
    """Nominatim, Photon or Pelias."""

    def __init__(self, kind: str, url: str) -> None:
        from geopy import adapters, geocoders

        super().__init__()
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.username:
            raise MilkrunError("--geocoder-url (MILKRUN_GEOCODER_URL) must be like http://host:port", 400)
        self._kind, domain = kind, parts.netloc + parts.path.rstrip("/")
        self.name = f"{kind.capitalize()} at {parts.scheme}://{domain}"
        options: dict[str, Any] = {"domain": domain, "scheme": parts.scheme, "user_agent": "milkrun", "timeout": 30}
        if kind == "pelias":
            options["api_key"] = parse_qs(parts.query).get("api_key", [None])[0]
        self._client = geocoders.get_geocoder_for_service(kind)(**options, adapter_factory=adapters.URLLibAdapter)

    def find(self, address: str) -> list[Match]:
        from geopy import exc

        limit = {} if self._kind == "pelias" else {"limit": _CANDIDATES}
        # geopy's own messages may quote the URL, and with it any key.
        try:
            found = self._client.geocode(address, exactly_one=False, **limit) or []
        except exc.GeocoderRateLimited as error:
            raise Busy("it asks for fewer calls: lower MILKRUN_GEOCODER_RATE", error.retry_after) from None
        except (exc.GeocoderTimedOut, exc.GeocoderUnavailable):
            raise Busy("it does not answer") from None
        except exc.GeopyError as error:
            raise MilkrunError(
                f"{self.name} refused a call ({type(error).__name__}); check its URL and key", 424
            ) from None
        return [self._match(address, location) for location in found[:_CANDIDATES]]

    def _match(self, address: str, location: Any) -> Match:
        raw, point = location.raw, (location.latitude, location.longitude)
        if self._kind == "nominatim":  # it returns only places that have every word of the address
            is_area = int(raw.get("place_rank", 30)) <= _NOMINATIM_STREET_RANK + 1
            return Match(*point, location.address, area=raw.get("addresstype", "district") if is_area else "")
        about = raw["properties"]
        kind = about.get("layer" if self._kind == "pelias" else "type", "district")
        area = "" if kind in _POINTS[self._kind] else kind
        if self._kind == "pelias":
            return Match(*point, about.get("label", location.address), about.get("confidence", 1.0), area)
        parts = ("name", "housenumber", "street", "district", "city", "county", "state", "postcode", "country")
        label = ", ".join(str(about[part]) for part in parts if about.get(part))
        return Match(*point, label, _likeness(address, label, about.get("housenumber")), area)


def _likeness(address: str, label: str, house: str | None) -> float:
    """Photon always offers something, and gives no score."""
    is_other_house = (
        house and re.search(r"\d", address) and house.casefold() not in re.split(r"[\s,]+", address.casefold())
    )
    return float(fuzz.token_set_ratio(address, label, processor=utils.default_process)) / (
        200 if is_other_house else 100
    )


class _Amazon(Geocoder):
    name = "Amazon Location"
    calls_a_second = 20.0

    def __init__(self) -> None:
        super().__init__()
        self._client: Any = None

    def find(self, address: str) -> list[Match]:
        try:
            boto3, errors = map(importlib.import_module, ("boto3", "botocore.exceptions"))
        except ImportError:
            raise MilkrunError("Amazon Location needs boto3: pip install 'milkrun[aws]'", 424) from None
        try:
            self._client = self._client or boto3.client("geo-places")
            # Its terms allow an answer to be kept only if it was asked for as Storage.
            reply = self._client.geocode(QueryText=address[:200], MaxResults=_CANDIDATES, IntendedUse="Storage")
        except (errors.ClientError, errors.BotoCoreError) as error:
            raise MilkrunError(f"{self.name} failed: {error}", 424) from None
        return [
            Match(
                item["Position"][1],
                item["Position"][0],
                item["Title"],
                item.get("MatchScores", {}).get("Overall", 1.0),
                "" if item["PlaceType"] in _POINTS["amazon"] else item["PlaceType"].lower(),
            )
            for item in reply.get("ResultItems", ())
        ]


def geocoder_from_environment(environ: Mapping[str, str] = os.environ) -> Geocoder | None:
    """The geocoder that MILKRUN_GEOCODER and MILKRUN_GEOCODER_URL name, or None. It calls nothing."""
    kind, url, rate = (environ.get(f"MILKRUN_GEOCODER{name}", "").strip() for name in ("", "_URL", "_RATE"))
    geocoder: Geocoder
    match kind.lower(), bool(url):
        case ("", False) | ("none", _):
            return None
        case "nominatim" | "photon" | "pelias", True:
            geocoder = _Server(kind.lower(), url)
        case "amazon", False:
            geocoder = _Amazon()
        case _:
            raise MilkrunError(
                "--geocoder (MILKRUN_GEOCODER) must be nominatim, photon or pelias, with --geocoder-url "
                "(MILKRUN_GEOCODER_URL), or else amazon, with no URL",
                400,
            )
    if rate:
        if not re.fullmatch(r"\d*\.?\d+", rate) or not float(rate):
            raise MilkrunError(f"MILKRUN_GEOCODER_RATE is {rate!r}; it must be a number of calls a second", 400)
        geocoder.calls_a_second = float(rate)
    return geocoder
