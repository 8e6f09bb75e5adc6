"""The shapes of the API's replies, from which its OpenAPI document and docs/replies.md are generated."""

from milkrun_aws.replies.messages import Error, Health, Note, Ok, Schedules, Stats
from milkrun_aws.replies.runs import Runs, Started, Upload, UploadReference, UploadSize

__all__ = [
    "Error",
    "Health",
    "Note",
    "Ok",
    "Runs",
    "Schedules",
    "Started",
    "Stats",
    "Upload",
    "UploadReference",
    "UploadSize",
]
