"""Reads a tree's scalars as the types that the schema asks for, and validates the result."""

import math
import re
from typing import Any

from jsonschema import Draft7Validator

from safe_dist_cbf.scenario.mistakes import BadKeyError, KeyPath, quote, suggest
from safe_dist_cbf.scenario.node import NUMBER, Node
from safe_dist_cbf.scenario.schema import Schema

_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_WANTED = {
    "array": "a list, like [a, b]",
    "boolean": "true or false",
    "integer": "a whole number",
    "null": "null",
    "number": "a number",
    "object": "keys and values, like {key: value}",
    "string": "text",
}


def read_values(node: Node, schema: Schema, path: KeyPath = ()) -> Any:
    """Plain data that is valid under `schema`, with its keys in the schema's order."""
    data = _read(node, schema, path)
    for error in Draft7Validator(schema).iter_errors(data):
        raise _explain(error, path)
    return data


def _read(node: Node, schema: Schema, path: KeyPath) -> Any:
    if "anyOf" in schema:
        return _read_any_of(node, schema["anyOf"], path)
    kind, value = schema.get("type"), node.value
    if kind is None:
        return _read_untyped(node, path)
    if node.is_null:
        return _read_null(node, schema, path)
    if kind == "object" and isinstance(value, dict):
        return _read_object(value, schema["properties"], path)
    if kind == "array" and isinstance(value, list):
        return _read_list(value, schema, path)
    if isinstance(value, str):
        scalar = _read_scalar(value.strip(), schema, path)
        if scalar is not None:
            return scalar
    hint = " Write it in SI units, with no unit or formula." if kind == "number" else ""
    raise BadKeyError(path, f"must be {_wanted(schema)}, not {_found(node)}.{hint}")


def _read_any_of(node: Node, options: list[Schema], path: KeyPath) -> Any:
    if node.is_null and {"type": "null"} in options:
        return None
    is_list = isinstance(node.value, list)
    options = [option for option in options if (option["type"] == "array") == is_list] or options
    mistakes = []
    # Anything can be read as text, so that is tried last.
    for option in sorted(options, key=lambda option: (option["type"] == "string") != node.quoted):
        try:
            return _read(node, option, path)
        except BadKeyError as mistake:
            mistakes.append(mistake)
    if len(options) == 1 or "decimal" in str(mistakes[0]):
        raise mistakes[0]
    raise BadKeyError(path, f"must be {' or '.join(map(_wanted, options))}, not {_found(node)}.")


def _read_untyped(node: Node, path: KeyPath) -> Any:
    if isinstance(node.value, dict):
        return {key: _read_untyped(node.value[key], (*path, key)) for key in sorted(node.value)}
    if isinstance(node.value, list):
        return [_read_untyped(item, (*path, index)) for index, item in enumerate(node.value)]
    if node.quoted:
        return node.value
    if node.is_null:
        return None
    if (number := _read_number(node.value, path)) is not None:
        return int(number) if node.value.lstrip("+-").isdecimal() else number
    return {"true": True, "false": False}.get(node.value.lower(), node.value)


def _read_null(node: Node, schema: Schema, path: KeyPath) -> Any:
    """A section may be empty. A blank number is more likely forgotten than meant."""
    if schema["type"] == "object":
        return {}
    if schema["type"] == "array" and "minItems" not in schema:
        return []
    quotes = f' If "{node.value}" is meant as text, put it in quotes.'
    hint = quotes if node.value and schema["type"] == "string" else ""
    raise BadKeyError(path, f"has no value. Give {_wanted(schema)}.{hint}")


def _read_object(entries: dict[str, Node], properties: Schema, path: KeyPath) -> dict[str, Any]:
    for key in entries:
        if key not in properties:
            mend = "Put a space after the colon." if ":" in key else suggest(key, properties)
            raise BadKeyError((*path, key), f"is not a key here. {mend}")
    return {
        key: _read(entries[key], schema, (*path, key))
        for key, schema in properties.items()
        if key in entries
    }


def _read_list(items: list[Node], schema: Schema, path: KeyPath) -> list[Any]:
    least, most = schema.get("minItems", 0), schema.get("maxItems", math.inf)
    if not least <= len(items) <= most:
        limit = f"at least {least}" if len(items) < least else f"at most {most:,}"
        form = f" Write {schema['title']}." if "title" in schema else ""
        comma = " Decimals take a point, not a comma." if 2 <= most < len(items) <= 6 else ""
        raise BadKeyError(path, f"takes {limit} items, and has {len(items):,}.{form}{comma}")
    schemas = schema["items"]
    return [
        _read(item, schemas[index] if isinstance(schemas, list) else schemas, (*path, index))
        for index, item in enumerate(items)
    ]


def _read_scalar(text: str, schema: Schema, path: KeyPath) -> Any:
    """None if `text` is not of the schema's type."""
    match schema["type"]:
        case "number":
            return _read_number(text, path)
        case "integer":
            number = _read_number(text, path)
            return int(number) if number is not None and number.is_integer() else None
        case "boolean":
            return _BOOLEANS.get(text.lower())
        case "string":
            return _read_choice(text, schema["enum"], path) if "enum" in schema else text
    return None


def _read_choice(text: str, choices: list[str], path: KeyPath) -> str:
    """The choice that `text` spells, in any letter case."""
    for choice in [text] if text in choices else choices:
        if choice.lower() == text.lower():
            return choice
    raise BadKeyError(path, f"{quote(text)} is not known. {suggest(text, choices)}")


def _read_number(text: str, path: KeyPath) -> float | None:
    text = text.replace("\N{MINUS SIGN}", "-")
    if NUMBER.match(text) and math.isfinite(number := float(text)):
        return number
    if NUMBER.match(text) or re.fullmatch(r"[-+]?\.?(nan|inf|infinity)", text, re.IGNORECASE):
        raise BadKeyError(
            path, f"must be a finite number, not {quote(text)}. For no limit, leave the key out."
        )
    if re.fullmatch(r"[-+]?[0-9.]*,[0-9.,]+([eE][-+]?[0-9]+)?", text):
        raise BadKeyError(
            path, f"{quote(text)} holds a comma. Use a decimal point, and no thousands separator."
        )
    return None


def _wanted(schema: Schema) -> str:
    if "enum" in schema:
        return " or ".join(map(str, schema["enum"]))
    if schema["type"] == "array" and "title" in schema:
        return str(schema["title"])
    return _WANTED[schema["type"]]


def _found(node: Node) -> str:
    if isinstance(node.value, str):
        return quote(node.value)
    if isinstance(node.value, list):
        return "a list"
    return "{name} without quotes" if list(node.value) == ["name"] else "keys and values"


def _explain(error: Any, within: KeyPath) -> BadKeyError:
    """Our own words for jsonschema's error, whose messages differ between its versions."""
    while error.validator == "anyOf":
        # The option that was meant is the one whose type the value has.
        others = {e.schema_path[0] for e in error.context if e.validator == "type" and not e.path}
        error = next((e for e in error.context if e.schema_path[0] not in others), error.context[0])
    path, rule, value = (*within, *error.absolute_path), error.validator_value, error.instance
    match error.validator:
        case "required":
            key = next(key for key in rule if key not in value)
            wanted = _wanted({"type": "string"} | error.schema["properties"][key])
            return BadKeyError((*path, key), f"is missing. Add it, with {wanted} as its value.")
        case "minimum":
            return BadKeyError(path, f"is {value:g}, but must be at least {rule:g}.")
        case "maximum":
            return BadKeyError(path, f"is {value:g}, but must be at most {rule:g}.")
        case "pattern":
            return BadKeyError(path, f"{quote(value)} is not allowed. Use {error.schema['title']}.")
        case "minLength":
            return BadKeyError(path, "is empty. Give some text, or leave the key out.")
        case "maxLength":
            return BadKeyError(path, f"is too long. Use at most {rule} characters.")
    return BadKeyError(path, f"must be {_wanted(error.schema)}, not {value!r}.")
