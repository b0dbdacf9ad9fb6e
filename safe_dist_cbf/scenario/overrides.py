"""`--set key.path=VALUE`."""

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.scenario.classes import barrier_names
from safe_dist_cbf.scenario.document import MAX_DEPTH, TOO_DEEP, parse_document
from safe_dist_cbf.scenario.mistakes import quote, suggest
from safe_dist_cbf.scenario.node import Node, height


def apply_override(root: Node, override: str, source: str) -> Node:
    """A tree with one value set, or removed if it is null. `root` stays as it was."""
    origin = f"{source}, --set {quote(override)}"
    key, _, text = override.partition("=")
    path = [part.strip() for part in key.split(".")]
    if not all(path) or not key.isprintable() or not text.strip():
        raise InputError(f"{origin}: write it as key.path=VALUE, like coordination.law=edge.")
    value = parse_document(text, lambda _: origin)
    if len(path) + height(value) > MAX_DEPTH:
        raise InputError(f"{origin}: {TOO_DEEP}")
    return _set(root, "", path, value)


def _set(node: Node | None, key: str, path: list[str], value: Node) -> Node:
    """A copy of `node`, which sits under `key`, with `value` at `path`. Aliases share nodes."""
    if not path:
        return value
    if node is None or node.is_null:
        is_list = path[0].isdecimal() or key in ("robots", "barriers")
        node = Node([] if is_list else {}, value.origin)
    if isinstance(node.value, str):
        raise InputError(f"{value.origin}: {key} is a single value. Set it whole: {key}=VALUE.")
    if isinstance(node.value, list):
        return node._replace(value=_set_item(node.value, key, path, value))
    entries = dict(node.value)
    if len(path) == 1 and value.is_null:
        if entries.pop(path[0], None) is None:
            raise InputError(
                f"{value.origin}: there is no {path[0]} to remove. {suggest(path[0], entries)}"
            )
    else:
        entries[path[0]] = _set(entries.get(path[0]), path[0], path[1:], value)
    return node._replace(value=entries)


def _set_item(items: list[Node], key: str, path: list[str], value: Node) -> list[Node]:
    index, rest = _find_item(items, key, path, value.origin)
    old = items[index] if index < len(items) else None
    new = [] if value.is_null and not rest else [_set(old, path[0], rest, value)]
    return [*items[:index], *new, *items[index + 1 :]]


def _find_item(items: list[Node], key: str, path: list[str], origin: str) -> tuple[int, list[str]]:
    """The index that `path` begins with, and the rest of it. One past the end adds an item."""
    indices = [str(index) for index in range(len(items) + 1)]
    if path[0] in indices:
        return int(path[0]), path[1:]
    names = barrier_names(items) if key == "barriers" else [item.text("name") for item in items]
    for length in range(len(path), 0, -1):  # A barrier's name may hold dots.
        if (name := ".".join(path[:length])) in names:
            return names.index(name), path[length:]
    known = [name for name in names if name]
    raise InputError(
        f"{origin}: {key} has no item {quote(path[0])}. Give an index from 0 to {len(items)}, "
        f"the last of which adds one{', or a name. ' + suggest(path[0], known) if known else '.'}"
    )
