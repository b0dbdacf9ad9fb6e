"""The published JSON Schema, and the parts of it that apply to a barrier or task class."""

import dataclasses
import json
import types
import typing
from collections.abc import Mapping, Sequence
from functools import cache, reduce
from pathlib import Path
from typing import Any

from safe_dist_cbf.barriers.base import Barrier, TeamBarrier
from safe_dist_cbf.scenario.classes import BUILT_IN
from safe_dist_cbf.tasks.base import Task

Schema = dict[str, Any]

SCHEMA_FILE = Path(__file__).with_name("scenario.schema.json")

_DEFINITIONS: dict[type, str] = BUILT_IN | {
    Task: "any_task",
    Barrier: "any_barrier",
    TeamBarrier: "any_team_barrier",
}
_SCALARS = {bool: "boolean", str: "string", type(None): "null"}


@cache
def published_schema() -> Schema:
    """With each `$ref` written out: versions of jsonschema resolve them differently, and slowly."""
    root = json.loads(SCHEMA_FILE.read_text(encoding="utf-8"))

    def inline(part: Any) -> Any:
        if isinstance(part, list):
            return [inline(item) for item in part]
        if not isinstance(part, dict):
            return part
        if "$ref" in part:
            return inline(reduce(dict.__getitem__, part["$ref"].split("/")[1:], root))
        return {key: inline(value) for key, value in part.items() if key != "$schema"}

    return dict(inline(root))


def scenario_schema(task: type | None, lists: Mapping[str, Sequence[type]]) -> Schema:
    """The schema of a scenario whose task and lists of barriers are of these classes."""
    schema = published_schema()
    chosen = {"task": class_schema(task or Task)}
    for key, barriers in lists.items():
        items = [class_schema(barrier) for barrier in barriers]
        chosen[key] = schema["properties"][key] | {"items": items or {}}
    return schema | {"properties": schema["properties"] | chosen}


@cache
def class_schema(cls: type) -> Schema:
    """Keys that `cls` inherits keep their published rules, and its own follow its annotations."""
    nearest = next(base for base in cls.__mro__ if base in _DEFINITIONS)
    inherited: Schema = published_schema()["definitions"][_DEFINITIONS[nearest]]
    if cls in BUILT_IN:
        choice = {"type": "string", "enum": [BUILT_IN[cls]]}
        return inherited | {"properties": inherited["properties"] | {"type": choice}}
    try:
        hints = typing.get_type_hints(cls)
    except (NameError, TypeError, AttributeError, SyntaxError):
        hints = {}
    properties, required = {"type": inherited["properties"]["type"]}, []
    for field in dataclasses.fields(cls):
        if field.init:
            own = _annotation_schema(hints.get(field.name, field.type))
            properties[field.name] = inherited["properties"].get(field.name, own)
            if field.name != "name" and field.default is field.default_factory:  # Both MISSING.
                required.append(field.name)
    return {
        "type": "object",
        "additionalProperties": False,
        "required": required,
        "properties": properties,
    }


def _annotation_schema(annotation: Any) -> Schema:
    """An annotation that says nothing about YAML gives the empty schema, which takes anything."""
    kind, arguments = typing.get_origin(annotation) or annotation, typing.get_args(annotation)
    if kind in (float, int):
        number: Schema = published_schema()["definitions"]["number"]
        return number | {"type": "integer"} if kind is int else number
    if isinstance(kind, type) and kind in _SCALARS:
        return {"type": _SCALARS[kind]}
    if kind is typing.Literal:
        kinds = dict.fromkeys(type(choice) for choice in arguments)
        return _any_of(
            [
                _annotation_schema(one) | {"enum": [a for a in arguments if type(a) is one]}
                for one in kinds
            ]
        )
    parts = [_annotation_schema(argument) for argument in arguments]
    if kind in (typing.Union, types.UnionType):
        return _any_of(parts)
    if kind is tuple and arguments and arguments[-1] is not Ellipsis:
        return {"type": "array", "items": parts, "minItems": len(parts), "maxItems": len(parts)}
    if kind in (tuple, list, Sequence):
        return {"type": "array", "items": parts[0] if parts else {}}
    return {}


def _any_of(options: list[Schema]) -> Schema:
    flat = [inner for option in options for inner in option.get("anyOf", [option])]
    if not all("type" in option for option in flat):
        return {}
    return flat[0] if len(flat) == 1 else {"anyOf": flat}
