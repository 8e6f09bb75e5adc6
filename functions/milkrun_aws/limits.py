"""The sizes and times that AWS, or the protocol, sets."""

BASE_PATH = "/bdservices/vortex/api/latest"

FRAME_BYTES = 32 * 1024
MESSAGE_BYTES = 128 * 1024
# In base64 this is 6,000,000 bytes, which leaves room for headers in Lambda's 6 MiB.
REPLY_BYTES = 4_500_000
# What a function validates well inside the gateway's 29 s. The task validates anything larger.
VALIDATE_BYTES = 16 * 2**20
# What S3 takes through a URL whose size is not signed.
UNSIGNED_UPLOAD_BYTES = 5 * 2**30

SOLVE_SECONDS = 25
# A search that a caller can wait for, with time left to read the request and write the plan.
BRIEF_SEARCH_SECONDS = 20
WAITING_SECONDS = 24 * 3600
URL_SECONDS = 3600
MAX_WATCHERS = 200
# The queue is one record, and DynamoDB holds 400 KB in one.
MAX_QUEUE = 2000
