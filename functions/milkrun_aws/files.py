"""The names of the stored files. The template's lifecycle rules and roles follow this layout."""

from __future__ import annotations

import json
import secrets


def upload_file(owner: str, upload_id: str) -> str:
    return f"uploads/{owner}/{upload_id}"


def request_file(request_id: str) -> str:
    return f"runs/{request_id}/request"


def interim_file(request_id: str) -> str:
    return f"runs/{request_id}/interim.json"


def new_result_file(request_id: str) -> str:
    """Each writer has a name of its own, and the run's record says whose result stands."""
    return f"runs/{request_id}/result-{secrets.token_hex(8)}.json"


def edits_file(request_id: str, name: str) -> str:
    return f"runs/{request_id}/edits/{name}"


def matrix_file(request_id: str, key: str) -> str:
    return f"runs/{request_id}/matrices/{key}"


def travel_file(request_id: str) -> str:
    return f"scratch/{request_id}/travel"


def saved_plan_file(request_id: str, worker: int) -> str:
    # The folder keeps the name under which runs of every release have saved their plans.
    return f"scratch/{request_id}/offers/{worker}.json"


def exchange_folder(request_id: str) -> str:
    return f"scratch/{request_id}/exchange/"


def new_question_file() -> str:
    return f"scratch/questions/{secrets.token_hex(16)}"


def encode(document: object) -> bytes:
    return json.dumps(document, separators=(",", ":")).encode()
