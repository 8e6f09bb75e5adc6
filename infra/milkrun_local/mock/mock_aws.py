"""moto's server on loopback, and the credentials that reach it."""

from __future__ import annotations

import io
import logging
import os
import re
import secrets
import threading
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import boto3
import botocore.config
import botocore.session
from moto.moto_server.werkzeug_app import DomainDispatcherApplication, MotoRequestHandler, create_backend_app
from werkzeug.serving import make_server
from werkzeug.wrappers import Request, Response

from milkrun_local.template import REGION

# Sees each call with its caller's role and its service. It may answer in moto's place.
Interceptor = Callable[[str, str, Request], Response | None]

_CREDENTIAL = re.compile(r"Credential=(\w+)-(\w+)/\d+/[\w-]+/([\w-]+)/")
# These wait on calls to the others, and keep no data that a race could damage.
_UNLOCKED_SERVICES = {"lambda", "states"}


class MockAws:
    def __init__(self) -> None:
        self.interceptors: list[Interceptor] = []
        # moto checks no signature, so a caller proves itself by having this in its access key.
        self._token = secrets.token_hex(16)
        self.secret_key = secrets.token_hex(20)
        self._moto = DomainDispatcherApplication(create_backend_app)
        self._locks: dict[str, threading.Lock] = defaultdict(threading.Lock)
        logging.getLogger("werkzeug").setLevel(logging.ERROR)
        self._server = make_server("127.0.0.1", 0, self._serve, threaded=True, request_handler=MotoRequestHandler)
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.05,), daemon=True).start()

    def close(self) -> None:
        self._server.shutdown()
        self._server.server_close()

    def environment(self, role: str) -> dict[str, str]:
        """Settings under which a child's boto3 reaches only this server, whatever the user's own AWS set-up is."""
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("AWS_")}
        direct = ",".join(filter(None, ["127.0.0.1", os.environ.get("no_proxy", os.environ.get("NO_PROXY"))]))
        return inherited | {
            "AWS_ENDPOINT_URL": self.url,
            "AWS_ACCESS_KEY_ID": f"{role}-{self._token}",
            "AWS_SECRET_ACCESS_KEY": self.secret_key,
            "AWS_DEFAULT_REGION": REGION,
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_CONFIG_FILE": os.devnull,
            "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
            "NO_PROXY": direct,
            "no_proxy": direct,
        }

    def session(self, role: str) -> boto3.Session:
        """As `environment`, for this process. Its clients need `endpoint_url` set to `url`."""
        unset, empty = (None, None, None, None), (None, None, os.devnull, None)
        core = botocore.session.Session({"profile": unset, "config_file": empty, "credentials_file": empty})
        core.set_default_client_config(botocore.config.Config(proxies={}, read_timeout=180))
        return boto3.Session(f"{role}-{self._token}", self.secret_key, region_name=REGION, botocore_session=core)

    def role_of(self, authorization: str) -> str | None:
        credential = _CREDENTIAL.search(authorization)
        known = credential and secrets.compare_digest(credential[2].encode(), self._token.encode())
        return credential[1] if credential and known else None

    def intercept(self, role: str, service: str, request: Request) -> Response | None:
        for interceptor in list(self.interceptors):
            if (answer := interceptor(role, service, request)) is not None:
                return answer
        return None

    def _serve(self, environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        authorization = environ.get("HTTP_AUTHORIZATION", "")
        role, credential = self.role_of(authorization), _CREDENTIAL.search(authorization)
        if role is None or credential is None:
            return Response("Unknown caller", 403)(environ, start_response)
        service = credential[3]
        request = _buffered(environ)
        if (answer := self.intercept(role, service, request)) is not None:
            return answer(environ, start_response)
        # moto's writes, conditional ones included, are not atomic between threads.
        with threading.Lock() if service in _UNLOCKED_SERVICES else self._locks[service]:
            return list(self._moto(environ, start_response))


def _buffered(environ: dict[str, Any]) -> Request:
    """Reads the body before any lock is taken, and leaves it for moto to read again."""
    request = Request(dict(environ))
    environ["wsgi.input"] = io.BytesIO(request.get_data())
    return request
