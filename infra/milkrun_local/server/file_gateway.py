"""Serves the folder's signed URLs."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import closing
from typing import IO

from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response, StreamingResponse
from starlette.routing import Route

from milkrun.schema import MilkrunError
from milkrun.schema.limits import MAX_BYTES
from milkrun_local.server.folder import CHUNK_BYTES, DRAFTS, FolderFiles

# The signature is what guards a file, and a page that follows a redirect here has no origin.
_CORS = {
    "Access-Control-Allow-Origin": "*",
    "Access-Control-Allow-Methods": "GET, PUT",
    "Access-Control-Allow-Headers": "*",
}


def files_route(files: FolderFiles) -> Route:
    async def handle(request: Request) -> Response:
        if request.method == "OPTIONS":
            return Response(headers=_CORS)
        name = request.path_params["name"]
        if not files.is_signed(request.method, name, request.query_params):
            return _error("The URL has expired, or is not as it was given", 403)
        if request.method == "PUT":
            return await _receive(files, request, name)
        if (stored := files.open(name)) is None:
            return _error("The file is no longer stored", 404)
        headers = {**_CORS, "Content-Length": str(stored.size)}
        return StreamingResponse(_chunks(stored.content), 200, headers, "application/json")

    return Route("/files/{name:path}", handle, methods=["GET", "PUT", "OPTIONS"])


async def _receive(files: FolderFiles, request: Request, name: str) -> Response:
    if (size := request.query_params.get("bytes")) and request.headers.get("content-length") != size:
        return _error(f"The URL is for exactly {size} bytes", 403)
    with tempfile.SpooledTemporaryFile(CHUNK_BYTES, dir=str(files.folder / DRAFTS)) as content:
        try:
            async for chunk in request.stream():
                # One byte more than the limit is enough for the run to be refused.
                content.write(chunk[: MAX_BYTES + 1 - content.tell()])
        except ClientDisconnect:
            return _error("The upload was cut short", 400)
        content.seek(0)
        await run_in_threadpool(files.write_stream, name, content)
    return Response(headers=_CORS)


def _chunks(content: IO[bytes]) -> Iterator[bytes]:
    with closing(content):
        while chunk := content.read(CHUNK_BYTES):
            yield chunk


def _error(message: str, code: int) -> Response:
    return JSONResponse(MilkrunError(message, code).document(), code, _CORS)
