"""Plain data back to the text of a scenario file."""

from typing import Any

import yaml

from safe_dist_cbf.scenario.document import MAX_VALUES, parse_document
from safe_dist_cbf.scenario.node import NUMBER

_SafeDumper: Any = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


class _Dumper(_SafeDumper):  # type: ignore[misc]
    def ignore_aliases(self, data: object) -> bool:
        return True


# Text that we would read back as a number gets quotes.
_Dumper.add_implicit_resolver("tag:yaml.org,2002:float", NUMBER, list("-+.0123456789"))


def dump_document(data: dict[str, Any], source: str) -> str:
    """ASCII text that reads back as `data`, with every float exact."""
    text = yaml.dump(data, Dumper=_Dumper, default_flow_style=None, sort_keys=False, width=100)
    if len(text) > MAX_VALUES:  # A shorter text cannot be past a limit.
        parse_document(text, lambda _: f"{source}, with aliases and overrides written out")
    return text
