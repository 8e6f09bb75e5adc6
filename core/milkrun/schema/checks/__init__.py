"""What can be judged only with the whole request in hand."""

from __future__ import annotations

from contextlib import suppress

from milkrun.schema.checks.amounts import check_amounts
from milkrun.schema.checks.calendar import check_calendar
from milkrun.schema.checks.findings import EnoughFaults, Findings
from milkrun.schema.checks.references import check_references
from milkrun.schema.checks.travel import check_travel
from milkrun.schema.checks.underway import check_underway
from milkrun.schema.errors import Fault
from milkrun.schema.request import Request


def find_faults(request: Request) -> list[Fault]:
    findings = Findings(request)
    with suppress(EnoughFaults):
        for check in (check_references, check_calendar, check_amounts, check_travel, check_underway):
            check(request, findings)
    return findings.faults
