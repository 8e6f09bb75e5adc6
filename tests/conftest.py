"""Keeps every test, and every process that a test starts, away from the developer's own AWS account and settings."""

import gc
import os

from hypothesis import HealthCheck, settings

for name in list(os.environ):
    if name.startswith(("AWS_", "MILKRUN_ROADS")) or name in ("MILKRUN_MAP", "MILKRUN_API_KEY", "MILKRUN_URL"):
        del os.environ[name]

os.environ.update(
    AWS_ACCESS_KEY_ID="testing",
    AWS_SECRET_ACCESS_KEY="testing",
    AWS_DEFAULT_REGION="eu-west-2",
    AWS_EC2_METADATA_DISABLED="true",
    AWS_CONFIG_FILE=os.devnull,
    AWS_SHARED_CREDENTIALS_FILE=os.devnull,
)

_common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("seeded", derandomize=True, **_common)
settings.register_profile("long", max_examples=5_000, derandomize=False, **_common)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))

# The compiler's objects make a full collection slow, and it finds little.
gc.set_threshold(20_000)
