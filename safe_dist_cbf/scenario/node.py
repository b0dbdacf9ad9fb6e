"""A scenario as a tree that remembers where each value was written.

Scalars stay text until the schema says what they are. YAML's own guesses would read a robot
called `no` as false, `010` as eight and `1e-3` as a word.
"""

import re
from typing import NamedTuple

NUMBER = re.compile(r"[-+]?([0-9]+(_[0-9]+)*(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?\Z")


class Node(NamedTuple):
    """`origin` says where it was written: a file and a line, or a `--set`."""

    value: "str | list[Node] | dict[str, Node]"
    origin: str
    quoted: bool = False

    @property
    def is_null(self) -> bool:
        return not self.quoted and self.value in ("", "~", "null", "Null", "NULL")

    def child(self, key: str | int) -> "Node | None":
        if isinstance(self.value, dict):
            return self.value.get(str(key))
        if isinstance(self.value, list) and isinstance(key, int) and key < len(self.value):
            item: Node = self.value[key]
            return item
        return None

    def text(self, key: str) -> str:
        """The scalar under `key`, or nothing."""
        child = self.child(key)
        return child.value.strip() if child and isinstance(child.value, str) else ""


def height(node: Node) -> int:
    """How many levels lie below `node`."""
    if isinstance(node.value, str):
        return 0
    children = node.value.values() if isinstance(node.value, dict) else node.value
    return 1 + max(map(height, children), default=0)
