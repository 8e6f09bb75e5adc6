"""Describes what users can call: Python names, commands, routes and request keys.

Each is an entry with parts, such as a function's arguments. A part is the list of what is true of it.
"""

import argparse
import importlib
import inspect
import json
from typing import Literal, Protocol, get_args, get_origin

from pydantic import BaseModel

from milkrun.schema import Request
from milkrun_aws.routes.openapi import openapi_document
from milkrun_cli.main import COMMANDS, build_parser

PUBLIC_MODULES = (
    "milkrun", "milkrun.client", "milkrun.plan.export", "milkrun.plan.report", "milkrun.schema", "milkrun.travel",
    "milkrun.booking",
)  # fmt: skip
MANDATORY = "mandatory"


def surface():
    entries = {}
    for name in PUBLIC_MODULES:
        entries |= python_names(name, importlib.import_module(name))
    for name in (None, *COMMANDS):
        entries |= {key: parts for key, parts in flags("milkrun", build_parser(name)).items() if parts}
    return entries | routes(openapi_document()) | request_keys("Request", Request)


def breaks(released, present):
    """How `present` would fail a user of `released`. An addition is no break unless it is mandatory."""
    found = [f"{name} is gone" for name in released if name not in present]
    for name in released.keys() & present.keys():
        old, new = released[name], present[name]
        found += [f"{name}: {part} is gone" for part in old if part not in new]
        for part, facts in new.items():
            lost = [fact for fact in old.get(part, []) if fact not in facts and fact != MANDATORY]
            found += [f"{name}: {part} no longer has {fact}" for fact in lost]
            if MANDATORY in facts and MANDATORY not in old.get(part, []):
                found.append(f"{name}: {part} has become mandatory")
    return sorted(found)


def python_names(name, value):
    if inspect.ismodule(value):
        inner = (python_names(f"{name}.{member}", getattr(value, member)) for member in value.__all__)
        return {key: parts for entries in inner for key, parts in entries.items()}
    if inspect.isclass(value):
        return _class(name, value)
    if callable(value):
        return {f"{name}()": _arguments(value)}
    return {name: {"value": [repr(value)]}}


def _class(name, cls):
    own = [base for base in cls.__mro__ if base.__module__.partition(".")[0] == cls.__module__.partition(".")[0]]
    declared = {member for base in own for member in (*vars(base), *inspect.get_annotations(base))}
    members = sorted(member for member in declared if not member.startswith(("_", "model_")))
    # A new abstract method would stop users' subclasses from being made.
    abstract = getattr(cls, "__abstractmethods__", ())
    parts = {member: [MANDATORY] if member in abstract else [] for member in members}
    bases = [base.__name__ for base in cls.__mro__[1:] if issubclass(base, Exception)]
    entries = {name: parts | ({"is caught as": bases} if bases else {})}
    if not issubclass(cls, BaseModel) and Protocol not in cls.__bases__ and {"__init__", "__new__"} & declared:
        entries[f"{name}()"] = _arguments(cls)
    for member in members:
        if inspect.isfunction(method := getattr(cls, member, None)) or inspect.ismethod(method):
            entries[f"{name}.{member}()"] = _arguments(method)
    return entries


def _arguments(function):
    parts = {}
    for position, argument in enumerate(inspect.signature(function).parameters.values()):
        if argument.kind in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD):
            parts["*" if argument.kind is argument.VAR_POSITIONAL else "**"] = []
            continue
        facts = [MANDATORY if argument.default is argument.empty else f"the default {_literal(argument.default)}"]
        facts += [f"position {position}"] if argument.kind is not argument.KEYWORD_ONLY else []
        facts += ["a keyword"] if argument.kind is not argument.POSITIONAL_ONLY else []
        parts[argument.name] = facts
    return parts


def _literal(value):
    """An object such as os.environ goes by its type: its text belongs to the machine."""
    return repr(value) if isinstance(value, str | int | float | tuple | None) else type(value).__name__


def flags(name, parser):
    entries, position = {name: {}}, 0
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for word, inner in action.choices.items():
                entries |= flags(f"{name} {word}", inner)
        elif not isinstance(action, argparse._HelpAction):
            facts = [MANDATORY] if action.required else []
            facts += [f"the choice {choice}" for choice in action.choices or ()]
            facts += [f"the default {action.default}"] if action.default not in (None, argparse.SUPPRESS) else []
            facts += ["no value" if action.nargs == 0 else "a value"]
            position += not action.option_strings
            entries[name] |= dict.fromkeys(action.option_strings or [f"argument {position}"], facts)
    return entries


def routes(document):
    return {
        f"{method.upper()} {path}": {status: [] for status in operation["responses"] if status < "400"}
        | {given["name"]: [MANDATORY] * given.get("required", False) for given in operation.get("parameters", [])}
        for path, operations in document["paths"].items()
        for method, operation in operations.items()
        if method != "parameters"
    }


def request_keys(path, model):
    """Objects go by their path in a request, as that is all that a client knows them by."""
    entries = {path: {}}
    for attribute, field in model.model_fields.items():
        if attribute == "raw":
            continue
        facts = [MANDATORY] if field.is_required() else []
        if not field.is_required() and not field.default_factory and field.default not in (None, (), []):
            facts.append(f"the default {json.dumps(field.default)}")
        facts += [f"the spelling {other}" for other, key in model.SPELLINGS.items() if key == field.alias]
        for kind in _kinds_in(field.annotation):
            if get_origin(kind) is Literal:
                facts += [f"the choice {choice}" for choice in get_args(kind)]
            elif inspect.isclass(kind) and issubclass(kind, BaseModel):
                for inner, parts in request_keys(f"{path}.{field.alias}", kind).items():
                    entries[inner] = entries.get(inner, {}) | parts
        entries[path][field.alias] = facts
    return entries


def _kinds_in(annotation):
    return [annotation, *(kind for argument in get_args(annotation) for kind in _kinds_in(argument))]
