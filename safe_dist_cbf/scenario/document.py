"""YAML text to a tree of nodes, within the limits on size and depth."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import yaml

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.scenario import decimal_commas
from safe_dist_cbf.scenario.mistakes import quote
from safe_dist_cbf.scenario.node import Node, height

MAX_CHARACTERS = 2_000_000
MAX_VALUES = 200_000
MAX_DEPTH = 20
TOO_DEEP = f"is nested deeper than the limit of {MAX_DEPTH} levels."

_Loader: Any = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_UNPRINTABLE = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]")
_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "seq", "map")}


def parse_document(text: str, origin: Callable[[int], str]) -> Node:
    """`origin` names a line, counted from 1, for messages."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"{origin(1)}: is longer than the limit of {MAX_CHARACTERS:,} characters.")
    text = _tidy(text)
    if bad := _UNPRINTABLE.search(text):
        line = text.count("\n", 0, bad.start()) + 1
        raise InputError(
            f"{origin(line)}: holds the unprintable character {bad[0]!r}. "
            "Remove it, and save the scenario as plain text."
        )
    try:
        return _Composer(yaml.parse(text, _Loader), origin).document()
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text.split("\n"), origin) from error
    except UnicodeDecodeError as error:  # From libyaml, with no line.
        raise InputError(f"{origin(1)}: a !tag below holds a bad % escape. Remove it.") from error


def _tidy(text: str) -> str:
    """Undoes what editors and web pages do to text unasked. Lines keep their numbers."""
    text = text.lstrip("\ufeff").rstrip("\x1a")
    # In short runs, because the time to normalise one grows with the square of its length.
    text = re.sub(r".?[^\0-\x7f]{1,200}", lambda run: unicodedata.normalize("NFC", run[0]), text)
    text = re.sub(r"\r\r?\n|\r", "\n", text)
    text = re.sub("[\xa0\u2007\u202f\u3000]", " ", text)
    # YAML allows tabs in empty lines and before comments, but PyYAML does not.
    return re.sub(r"(?m)^[ \t]+(?=#|$)", " ", text)


def _syntax_error(
    error: yaml.MarkedYAMLError, lines: list[str], origin: Callable[[int], str]
) -> InputError:
    line = min(error.problem_mark.line + 1 if error.problem_mark else 1, len(lines))
    if re.match(r"[ -]*\t", lines[line - 1]):
        return InputError(f"{origin(line)}: YAML cannot be indented with a tab. Use spaces.")
    if "nesting depth" in str(error.problem):  # A newer PyYAML looks ahead, with its own limit.
        return InputError(f"{origin(line)}: {TOO_DEEP}")
    context = ""
    if error.context_mark and error.context_mark.line + 1 < line:
        context = f" {error.context} that begins on line {error.context_mark.line + 1}"
    mend = "Check the indentation, brackets and quotes, and that a space follows each colon."
    if "{name}" in lines[line - 1]:
        mend = "Put quotes round a topic that holds {name}."
    elif "\t" in lines[line - 1]:
        mend = "Replace the tab with spaces."
    elif lines[line - 1].startswith("```"):
        mend = "Remove the ``` lines, which are Markdown."
    return InputError(f"{origin(line)}: is not valid YAML: {error.problem}{context}. {mend}")


class _Anchor(NamedTuple):
    node: Node
    values: int
    characters: int


class _Composer:
    """Builds the tree, and stops as soon as it is past a limit, counting what aliases repeat."""

    def __init__(self, events: Iterator[Any], origin: Callable[[int], str]) -> None:
        self._events = events
        self._origin = origin
        self._anchors: dict[str, _Anchor] = {}
        self._values = self._characters = 0

    def document(self) -> Node:
        roots = (
            self._node(next(self._events), 0)
            for event in self._events
            if isinstance(event, yaml.DocumentStartEvent)
        )
        filled = (root for root in roots if root.value != "" or root.quoted)
        first = next(filled, Node("", self._origin(1)))
        if second := next(filled, None):
            raise InputError(f"{second.origin}: a second document begins. Remove the --- above.")
        return first

    def _node(self, event: Any, depth: int) -> Node:
        origin = self._origin(event.start_mark.line + 1)
        if isinstance(event, yaml.AliasEvent):
            return self._alias(str(event.anchor), origin, depth)
        if event.tag is not None and event.tag not in _TAGS:
            raise InputError(f"{origin}: the tag {quote(event.tag)} is not supported. Remove it.")
        values, characters = self._values, self._characters
        self._count(origin, depth, 1, len(getattr(event, "value", "")))
        if isinstance(event, yaml.ScalarEvent):
            if "\ufffd" in event.value:
                raise InputError(f"{origin}: holds text in an unknown encoding. Save it as UTF-8.")
            node = Node(event.value, origin, quoted=bool(event.style))
        elif isinstance(event, yaml.SequenceStartEvent):
            node = Node(self._list(origin, depth + 1), origin)
        else:
            node = Node(self._mapping(depth + 1), origin)
        if event.anchor:
            size = self._values - values, self._characters - characters
            self._anchors[event.anchor] = _Anchor(node, *size)
        return node

    def _alias(self, name: str, origin: str, depth: int) -> Node:
        if name not in self._anchors:
            raise InputError(
                f"{origin}: *{name} has no complete &{name} above it. Define it first."
            )
        node, values, characters = self._anchors[name]
        self._count(origin, depth + height(node), values, characters)
        return node

    def _count(self, origin: str, depth: int, values: int, characters: int) -> None:
        self._values += values
        self._characters += characters
        if depth > MAX_DEPTH:
            raise InputError(f"{origin}: {TOO_DEEP}")
        if self._values > MAX_VALUES or self._characters > MAX_CHARACTERS:
            raise InputError(
                f"{origin}: with its aliases written out, the scenario is past the limit of "
                f"{MAX_VALUES:,} keys and values or {MAX_CHARACTERS:,} characters."
            )

    def _list(self, origin: str, depth: int) -> list[Node]:
        items, events = [], []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            items.append(self._node(event, depth))
            events.append(event)
        decimal_commas.check_items(events, origin)
        return items

    def _mapping(self, depth: int) -> dict[str, Node]:
        entries: dict[str, Node] = {}
        last = None
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            key = self._node(event, depth)
            if not isinstance(key.value, str):
                raise InputError(f"{key.origin}: a key must be a word. Check the brackets.")
            decimal_commas.check_pair(last, event, key.origin)
            name = key.value.strip()
            if name in entries:
                raise InputError(
                    f"{key.origin}: the key {quote(name)} is given twice, first at "
                    f"{entries[name].origin}. Remove one."
                )
            value = self._node(last := next(self._events), depth)
            entries[name] = Node(value.value, key.origin, value.quoted)
        return _merged(entries)


def _merged(entries: dict[str, Node]) -> dict[str, Node]:
    """Applies YAML's merge key, `<<: *anchor`."""
    if merge := entries.pop("<<", None):
        for source in merge.value if isinstance(merge.value, list) else [merge]:
            if not isinstance(source.value, dict):
                raise InputError(f"{merge.origin}: << takes keys and values, as in <<: *anchor.")
            entries = source.value | entries
    return entries
