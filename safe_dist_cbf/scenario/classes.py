"""Finds the class that a `type` key names: one of ours, or the user's as `module:Class`."""

import importlib
import inspect
import re
import sys
from collections import Counter
from collections.abc import Mapping
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType

from safe_dist_cbf.barriers import BARRIER_TYPES
from safe_dist_cbf.barriers.base import RobotBarrier, TeamBarrier
from safe_dist_cbf.barriers.solid import Solid
from safe_dist_cbf.scenario.mistakes import BadKeyError, KeyPath, describe_exception, quote, suggest
from safe_dist_cbf.scenario.node import Node
from safe_dist_cbf.tasks import TASK_TYPES
from safe_dist_cbf.tasks.base import Task

BUILT_IN: dict[type, str] = {
    cls: name for types in (BARRIER_TYPES, TASK_TYPES) for name, cls in types.items()
}

_CLASS_NAME = re.compile(r"(\w+(?:\.\w+)*)[.:](\w+)")
_imported_from: dict[str, Path] = {}
"""The top-level modules that were found beside a scenario, and in which folder."""


def type_name(cls: type) -> str:
    return BUILT_IN.get(cls) or f"{cls.__module__}:{cls.__qualname__}"


def barrier_names(barriers: list[Node], prefix: str = "") -> list[str]:
    """Each barrier's own name, or else its type, numbered if that type repeats."""
    kinds = [barrier.text("type") for barrier in barriers]
    kinds = [own[2] if (own := _CLASS_NAME.fullmatch(kind)) else kind.lower() for kind in kinds]
    totals, seen, names = Counter(kinds), Counter[str](), []
    for barrier, kind in zip(barriers, kinds, strict=True):
        seen[kind] += 1
        number = f"_{seen[kind]}" if totals[kind] > 1 else ""
        names.append(barrier.text("name") or prefix + kind + number)
    return names


def task_class(task: Node, folder: Path | None) -> type:
    return _find(task, ("task", "type"), TASK_TYPES, (Task,), folder)


def barrier_class(barrier: Node, path: KeyPath, folder: Path | None) -> type:
    if path[0] == "unlisted":
        solids = {name: cls for name, cls in BARRIER_TYPES.items() if issubclass(cls, Solid)}
        return _find(barrier, (*path, "type"), solids, (Solid,), folder)
    return _find(barrier, (*path, "type"), BARRIER_TYPES, (RobotBarrier, TeamBarrier), folder)


def _find(
    node: Node,
    path: KeyPath,
    built_in: Mapping[str, type],
    bases: tuple[type, ...],
    folder: Path | None,
) -> type:
    name = node.text("type")
    if name.lower() in built_in:
        return built_in[name.lower()]
    if not (own := _CLASS_NAME.fullmatch(name)):
        problem = f"{quote(name)} is not known." if name else "is missing. Write {type: TYPE, ...}."
        raise BadKeyError(
            path, f"{problem} {suggest(name, built_in)} Or name your own as module:Class."
        )
    if folder is None:
        raise BadKeyError(
            path,
            f"{name} is Python code, which is imported only for a scenario file that you name. "
            "Give the file itself.",
        )
    module = _import(own[1], folder, path)
    cls = vars(module).get(own[2])
    fitting = [
        name
        for name, value in vars(module).items()
        if inspect.isclass(value) and issubclass(value, bases) and value not in bases
    ]
    if not inspect.isclass(cls) or own[2] not in fitting:
        raise BadKeyError(
            path,
            f"{own[1]} has no subclass of {' or '.join(base.__name__ for base in bases)} "
            f"called {own[2]}. {suggest(own[2], fitting)}",
        )
    _check_complete(cls, path)
    return cls


def _check_complete(cls: type, path: KeyPath) -> None:
    if missing := sorted(getattr(cls, "__abstractmethods__", ())):
        raise BadKeyError(path, f"{cls.__name__} is incomplete. Define {', '.join(missing)}.")
    if "__dataclass_fields__" not in vars(cls):
        raise BadKeyError(
            path,
            f"{cls.__name__} is not a dataclass. Put @dataclass(frozen=True, kw_only=True) on it.",
        )


def _import(name: str, folder: Path, path: KeyPath) -> ModuleType:
    importlib.invalidate_caches()
    _make_way(name.partition(".")[0], folder, path)
    sys.path.insert(0, str(folder))
    try:
        return importlib.import_module(name)
    except (Exception, SystemExit) as error:
        missing = isinstance(error, ModuleNotFoundError) and f"{name}.".startswith(f"{error.name}.")
        mend = f"Put it in {folder} or on PYTHONPATH." if missing else "Mend the module."
        raise BadKeyError(
            path, f"cannot import {name}: {describe_exception(error)}. {mend}"
        ) from error
    finally:
        sys.path.remove(str(folder))


def _make_way(top: str, folder: Path, path: KeyPath) -> None:
    """Python would hand back any module of that name that it has, from whichever folder."""
    if _imported_from.get(top, folder) != folder:
        del _imported_from[top]
        for name in [name for name in sys.modules if name.partition(".")[0] == top]:
            del sys.modules[name]
    spec = PathFinder.find_spec(top, [str(folder)])
    if spec is None:
        return
    if top not in sys.modules:
        _imported_from[top] = folder
    elif spec.origin:
        loaded = getattr(sys.modules[top], "__file__", None)
        if not loaded or Path(loaded).resolve() != Path(spec.origin).resolve():
            raise BadKeyError(path, f"Python already has a module {top}. Rename {spec.origin}.")
