"""Which short cuts the search may take, rule by rule."""

import pytest

from milkrun.problem import rule_table
from milkrun.problem.rule_table import RULES, Rows, RulesInUse, unclaimed_columns

from .searching import searcher_for
from .world import COLLECT, job, request, van


def rules_for(jobs=None, first_van=None, **keys):
    body = request(jobs or [job("A", 10), job("B", 20)], [van("V", **first_van or {}), van("W")], **keys)
    return RulesInUse(searcher_for(body).problem)


def test_every_column_belongs_to_a_rule_and_every_claim_to_a_column():
    rows = Rows(searcher_for(request([job("A", 10)])).problem)
    columns = {name for table in (rows.jobs, rows.vehicles, rows.shifts) for name in table.dtype.names}
    assert not unclaimed_columns(rows)
    assert {name for rule in RULES for name in rule.columns.split()} == columns


def test_a_rule_that_the_table_lacks_gets_the_walk(monkeypatch):
    monkeypatch.setattr(rule_table, "RULES", [rule for rule in RULES if "whole_loads" not in rule.columns])
    assert rules_for().plain.all()
    unknown = rules_for(first_van={"OrganizeAsLoads": True})
    assert not (unknown.plain.any() or unknown.sketchable.any())


@pytest.mark.parametrize(
    ("keys", "plain", "sketchable_jobs", "ties_routes"),
    [
        ({}, [True, True], 2, False),
        ({"first_van": {"RangeKm": 90}}, [False, True], 2, False),
        ({"jobs": [job("A", 10), job("B", 20, **COLLECT)]}, [False, False], 2, False),
        ({"jobs": [job("A", 10), job("B", 20, FirstDrop=True)]}, [False, False], 1, False),
        ({"JobConstraints": [["Before", "All", "A", "B"]]}, [False, False], 0, True),
    ],
)
def test_a_rule_takes_away_only_the_short_cuts_that_it_must(keys, plain, sketchable_jobs, ties_routes):
    rules = rules_for(**keys)
    assert (rules.plain.tolist(), rules.sketchable_jobs.sum(), rules.ties_routes) == (
        plain,
        sketchable_jobs,
        ties_routes,
    )
