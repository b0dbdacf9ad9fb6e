"""The settings that all methods share, and the check of any method's settings."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from numbers import Real
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin, get_type_hints

from safe_dist_cbf.errors import InputError

# A plain `float` or `int` setting must be above zero.
NonNegative = Annotated[float, "may be zero"]


@dataclass(frozen=True)
class Settings:
    max_rounds: int = 100_000
    tolerance: float = 1e-6


SettingsT = TypeVar("SettingsT", bound=Settings)


def setting_names(kind: type[Settings]) -> list[str]:
    return sorted(field.name for field in fields(kind))


def checked_settings(kind: type[SettingsT], given: Mapping[str, object], owner: str) -> SettingsT:
    hints = get_type_hints(kind, include_extras=True)
    for name in given:
        if name not in hints:
            raise InputError(
                f"{owner} has no setting {name!r}. Choose from: {', '.join(setting_names(kind))}"
            )
    return kind(**{name: _checked(name, value, hints[name]) for name, value in given.items()})


def _checked(name: str, value: object, hint: Any) -> Any:
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    accepted: object = value
    if get_origin(hint) is Literal:
        valid = isinstance(value, str) and value in get_args(hint)
        expected = f"one of {', '.join(get_args(hint))}"
    elif hint is bool:
        valid, expected = isinstance(value, bool), "true or false"
    elif hint is int:
        valid, expected = number > 0 and number.is_integer(), "a whole number above zero"
        accepted = int(number) if valid else None
    elif hint == NonNegative:
        valid, expected, accepted = 0 <= number < math.inf, "a number, zero or more", number
    elif value is None and type(None) in get_args(hint):
        return None
    else:
        valid, expected, accepted = 0 < number < math.inf, "a number above zero", number
    if not valid:
        raise InputError(f"the setting {name} must be {expected}, not {value!r}")
    return accepted
