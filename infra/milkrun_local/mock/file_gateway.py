"""Presigned URLs, served on the gateway's port. moto checks neither signature nor expiry, and stays on loopback."""

from __future__ import annotations

import hmac
import tempfile
from datetime import UTC, datetime, timedelta
from typing import Any
from urllib.parse import quote

from botocore.auth import SIGV4_TIMESTAMP, S3SigV4QueryAuth
from botocore.awsrequest import AWSRequest
from botocore.credentials import Credentials
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response, StreamingResponse
from starlette.routing import Route

from milkrun_local.mock.mock_aws import MockAws
from milkrun_local.template import REGION, Template

_CHUNK_BYTES = 1024 * 1024


class FileGateway:
    def __init__(self, template: Template, aws: MockAws, public_url: str) -> None:
        self.bucket, self._aws, self._public_url = template.name("Bucket"), aws, public_url
        (rule,) = template.properties("Bucket")["CorsConfiguration"]["CorsRules"]
        self._cors = {
            f"Access-Control-Allow-{name}": ", ".join(rule[key])
            for name, key in (
                ("Origin", "AllowedOrigins"),
                ("Methods", "AllowedMethods"),
                ("Headers", "AllowedHeaders"),
            )
        }
        self._clients: dict[str, Any] = {}

    def route(self) -> Route:
        return Route(f"/{self.bucket}/{{key:path}}", self._handle, methods=["GET", "PUT", "OPTIONS"])

    async def _handle(self, request: Request) -> Response:
        if request.method == "OPTIONS":
            return Response(headers=self._cors)
        role = self._signer(request)
        if role is None:
            return self._error("AccessDenied", 403)
        # As on S3, the call is made with the rights of whoever signed the URL.
        if role not in self._clients:
            self._clients[role] = self._aws.session(role).client("s3", endpoint_url=self._aws.url)
        s3, place = self._clients[role], {"Bucket": self.bucket, "Key": request.path_params["key"]}
        if request.method == "PUT":
            with tempfile.SpooledTemporaryFile(_CHUNK_BYTES) as content:
                try:
                    async for chunk in request.stream():
                        content.write(chunk)
                except ClientDisconnect:
                    return self._error("IncompleteBody", 400)
                content.seek(0)
                await run_in_threadpool(s3.put_object, Body=content, **place)
            return Response(headers=self._cors)
        try:
            stored = await run_in_threadpool(s3.get_object, **place)
        except s3.exceptions.NoSuchKey:
            return self._error("NoSuchKey", 404)
        headers = {**self._cors, "Content-Length": str(stored["ContentLength"])}
        return StreamingResponse(stored["Body"].iter_chunks(_CHUNK_BYTES), 200, headers, stored["ContentType"])

    def _signer(self, request: Request) -> str | None:
        """The role that signed this URL, if it is whole and has not expired."""
        query = request.query_params
        try:
            signed_at = datetime.strptime(query["X-Amz-Date"], SIGV4_TIMESTAMP).replace(tzinfo=UTC)
            expired = datetime.now(UTC) > signed_at + timedelta(seconds=int(query["X-Amz-Expires"]))
            credential, signature = query["X-Amz-Credential"], query["X-Amz-Signature"]
        except (KeyError, ValueError, OverflowError):
            return None
        signed = {name: value for name, value in query.items() if name != "X-Amz-Signature"}
        url = f"{self._public_url}/{self.bucket}/{quote(request.path_params['key'])}"
        names = set(query.get("X-Amz-SignedHeaders", "").split(";")) - {"host"}
        call = AWSRequest(request.method, url, {name: request.headers.get(name, "") for name in names}, params=signed)
        call.context["timestamp"] = query["X-Amz-Date"]
        auth = S3SigV4QueryAuth(Credentials(credential.split("/")[0], self._aws.secret_key), "s3", REGION)
        expected = auth.signature(auth.string_to_sign(call, auth.canonical_request(call)), call)
        if expired or not hmac.compare_digest(expected.encode(), signature.encode()):
            return None
        return self._aws.role_of(f"Credential={credential}")

    def _error(self, code: str, status: int) -> Response:
        return Response(f"<Error><Code>{code}</Code></Error>", status, self._cors, "application/xml")
