"""The AWS clients of one process."""

from __future__ import annotations

import os
import threading
from typing import Any

import boto3
from botocore.config import Config

_CONFIG = Config(retries={"mode": "standard", "total_max_attempts": 3}, connect_timeout=3, max_pool_connections=16)
_CONFIGS = {
    # Presigned URLs must name the bucket's region, or a new bucket redirects them and the signature fails.
    "s3": Config(signature_version="s3v4", s3={"us_east_1_regional_endpoint": "regional"}),
    "dynamodb": Config(read_timeout=8),
    "stepfunctions": Config(read_timeout=8),
    "apigatewaymanagementapi": Config(read_timeout=8),
}


class Clients:
    def __init__(self, session: boto3.Session, endpoint_url: str | None = None) -> None:
        self._session, self._endpoint_url = session, endpoint_url
        self._clients: dict[tuple[str, str | None], Any] = {}
        # Clients may be shared between threads, but the session that makes them may not.
        self._lock = threading.Lock()

    def get(self, service: str, endpoint_url: str | None = None) -> Any:
        """DynamoDB's client takes and gives plain Python values."""
        with self._lock:
            if (service, endpoint_url) not in self._clients:
                self._clients[service, endpoint_url] = self._new(service, endpoint_url or self._endpoint_url)
            return self._clients[service, endpoint_url]

    def _new(self, service: str, endpoint_url: str | None) -> Any:
        config = _CONFIG.merge(_CONFIGS.get(service, Config()))
        if service == "dynamodb":
            return self._session.resource(service, endpoint_url=endpoint_url, config=config).meta.client
        if service == "s3" and not (endpoint_url or os.environ.get("AWS_ENDPOINT_URL")):
            config = config.merge(Config(s3={**config.s3, "addressing_style": "virtual"}))
        return self._session.client(service, endpoint_url=endpoint_url, config=config)
