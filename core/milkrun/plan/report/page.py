"""Puts a page's markup, styles, scripts and data into one HTML file."""

import base64
import hashlib
import html
import json
import os
import re
from collections.abc import Mapping, Sequence
from importlib.resources import files
from string import Template
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from milkrun.plan.export.document import ACTION_KEYS
from milkrun.schema import InvalidRequest

OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
VIEWER_SCRIPTS = ("dom", "model", "map", "timeline", "sheets", "routes", "plans", "problems", "viewer")


class Library(NamedTuple):
    """A browser library, as a Python package ships it."""

    package: str
    script: str
    style: str

    def read(self, path: str) -> str:
        return (files(self.package) / path).read_text("utf-8")


LEAFLET = Library("xstatic.pkg.leaflet", "data/leaflet.js", "data/leaflet.css")
TABULATOR = Library(
    "js_lib_tabulator", "static/tabulator/js/tabulator.min.js", "static/tabulator/css/tabulator_simple.min.css"
)


def tile_url(given: str | None) -> str | None:
    """The base map's address, or None for no base map."""
    url = given or os.environ.get("MILKRUN_TILES") or OPENSTREETMAP
    if url.lower() == "none":
        return None
    fields = set(re.findall(r"\{(.*?)\}", url))
    if not re.match("https?://", url) or not {"z", "x", "y"} <= fields <= {"z", "x", "y", "s", "r"}:
        raise InvalidRequest(f"The base map must be 'none' or an address like {OPENSTREETMAP}, not {url!r}")
    return url


def page(
    title: str,
    data: Mapping[str, Any],
    bodies: Sequence[str],
    styles: Sequence[str],
    scripts: Sequence[str],
    libraries: Sequence[Library] = (),
    connect: str = "'none'",
) -> str:
    """Bodies, styles and scripts are names of assets. `data["tiles"]` is the only place that images may come from."""
    library = "\n".join(re.sub(r"//# sourceMappingURL=.*", "", one.read(one.script)) for one in libraries)
    script = f"const ACTION_KEYS = {_embed(sorted(ACTION_KEYS))};\n" + _assets(scripts, "js")
    # Only these two scripts may run, whatever a plan holds.
    policy = (
        f"default-src 'none'; script-src {_digest(library)} {_digest(script)}; style-src 'unsafe-inline'; "
        f"img-src data: {_origin(data.get('tiles'))}; connect-src {connect}; base-uri 'none'; form-action 'none'"
    )
    return Template(_assets(["page"], "html")).substitute(
        title=title,
        policy=html.escape(policy),
        style="".join(one.read(one.style) for one in libraries) + _assets(styles, "css"),
        body=_assets(bodies, "html"),
        library=library,
        script=script,
        data=_embed(data),
    )


def _embed(data: Any) -> str:
    """JSON that cannot close the script element that holds it."""
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")


def _origin(tiles: str | None) -> str:
    """As a content policy can write it: only the first part of a host's name may vary, and it has no IPv6."""
    if not tiles:
        return ""
    scheme, host, *_ = urlsplit(tiles)
    host = re.sub(r"^[^.]*\{s\}[^.]*", "*", host)
    return f"{scheme}://{host}" if re.fullmatch(r"\*?[A-Za-z0-9.:-]+", host) else f"{scheme}:"


def _assets(names: Sequence[str], suffix: str) -> str:
    folder = files("milkrun.plan.report") / "assets"
    return "\n".join((folder / f"{name}.{suffix}").read_text("utf-8") for name in names)


def _digest(script: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
