"""Finds numbers like 1,5 between brackets, which YAML would read as two values."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import yaml

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.scenario.mistakes import quote


def check_items(events: Sequence[Any], origin: str) -> None:
    """[1,5, 2] would pass for three numbers. Only the uneven spacing gives it away."""
    pairs = list(pairwise(events))
    if all(map(_is_whole, events)) and not all(_adjoin(*pair) for pair in pairs):
        for pair in pairs:
            check_pair(*pair, origin)


def check_pair(first: Any, second: Any, origin: str) -> None:
    """Refuse two YAML events that make one number, if the comma between them is a decimal one."""
    if _is_whole(first) and _adjoin(first, second) and getattr(second, "value", "")[:1].isdecimal():
        number = quote(f"{first.value},{second.value}")
        raise InputError(
            f"{origin}: {number} looks like a number with a decimal comma. Write it with a "
            "point, or put a space after the comma if these are two values."
        )


def _is_whole(event: Any) -> bool:
    return (
        isinstance(event, yaml.ScalarEvent)
        and not event.style
        and event.value.lstrip("+-").isdecimal()
    )


def _adjoin(first: Any, second: Any) -> bool:
    return bool(second.start_mark.index == first.end_mark.index + 1)
