"""Writes docs/replies.md from the models of a plan.

Usage: python -m scripts.reply_reference
"""

from __future__ import annotations

import inspect
from pathlib import Path
from typing import get_args

from milkrun_aws.replies import actions, plans
from milkrun_aws.replies.shape import Shape
from scripts.key_reference import value_of

PAGE = Path(__file__).parent.parent / "docs" / "replies.md"
INTRODUCTION = """\
# The keys of a plan

Each plan in a `SCHEDULES` message's `Data.SolutionSet` has these keys, from the service, the library and the command.
[Plans](plans.md) explains them, and `GET /openapi.json` has them as schemas. A later release may add keys.
`make format` writes this page from the models in `functions/milkrun_aws/replies/`.
"""
PARTS = (plans.Solution, plans.Objectives, plans.Reason, plans.Violation, plans.Shift)


def render() -> str:
    kinds, common = get_args(actions.Action), set(actions.AnyAction.model_fields)
    index = [f"| {_action_types(kind)} | [{kind.__name__}](#{kind.__name__.lower()}) |" for kind in kinds]
    return "\n".join(
        [
            INTRODUCTION,
            *(_section("##", model) for model in PARTS),
            "## Actions\n\nAn action's `ActionType` says which keys it has.\n",
            "\n".join(["| `ActionType` | Keys |", "|---|---|", *index, ""]),
            "Every action has these:\n",
            _table(actions.AnyAction, set()),
            *(_section("###", kind, common | {"action_type"}) for kind in kinds),
        ]
    )


def _action_types(kind: type[Shape]) -> str:
    return ", ".join(f"`{name}`" for name in get_args(kind.model_fields["action_type"].annotation))


def _section(heading: str, model: type[Shape], left_out: set[str] | None = None) -> str:
    return f"{heading} {model.__name__}\n\n{inspect.getdoc(model)}\n\n{_table(model, left_out or set())}"


def _table(model: type[Shape], left_out: set[str]) -> str:
    properties, lines = (
        model.model_json_schema()["properties"],
        ["| Key | Value | Always | Meaning |", "|---|---|---|---|"],
    )
    for name, field in model.model_fields.items():
        if name not in left_out:
            value = "list of [actions](#actions)" if name == "actions" else value_of(properties[field.alias])
            lines.append(
                f"| `{field.alias}` | {value} | {'yes' if field.is_required() else ''} | {field.description} |"
            )
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8")
