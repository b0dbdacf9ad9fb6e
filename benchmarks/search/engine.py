"""Breadth-first search over objects that were not written to be searched."""

import copy
import inspect
from collections import deque
from collections.abc import Callable, Hashable, Iterable
from types import ModuleType
from typing import Any, NamedTuple, Protocol


class Model(Protocol):
    def start(self) -> Hashable: ...

    def steps(self, state: Any) -> Iterable[tuple[str, Hashable]]: ...

    def is_wrong(self, state: Any) -> bool: ...


class Finding(NamedTuple):
    """`counterexample` is a shortest list of steps to a wrong state, or empty if there is none."""

    states: int
    counterexample: list[str]


def search(model: Model) -> Finding:
    queue = deque([model.start()])
    parents: dict[Hashable, Hashable] = {queue[0]: None}
    while queue:
        state = queue.popleft()
        for _, after in model.steps(state):
            if after not in parents:
                parents[after] = state
                if model.is_wrong(after):
                    return Finding(len(parents), _steps_to(after, parents, model))
                queue.append(after)
    return Finding(len(parents), [])


def _steps_to(state: Hashable, parents: dict[Hashable, Hashable], model: Model) -> list[str]:
    steps = []
    while (parent := parents[state]) is not None:
        steps.append(next(label for label, after in model.steps(parent) if after == state))
        state = parent
    return steps[::-1]


class Objects:
    """Numbers objects by their contents, so that each call on each is made only once."""

    def __init__(self) -> None:
        self._numbers: dict[Hashable, int] = {}
        self._objects: list[Any] = []
        self._results: dict[Hashable, tuple[int, Any]] = {}

    def __getitem__(self, number: int) -> Any:
        return self._objects[number]

    def add(self, thing: Any) -> int:
        number = self._numbers.setdefault(_contents(thing), len(self._objects))
        if number == len(self._objects):
            self._objects.append(thing)
        return number

    def call(self, number: int, function: Callable[..., Any], *arguments: Any) -> tuple[int, Any]:
        """The number of a copy that `function` has changed, and what it returned."""
        key = (number, function, arguments)
        if key not in self._results:
            thing = copy.deepcopy(self._objects[number])
            result = function(thing, *arguments)
            self._results[key] = (self.add(thing), result)
        return self._results[key]


def _contents(thing: Any) -> Hashable:
    if isinstance(thing, dict):
        return frozenset((key, _contents(value)) for key, value in thing.items())
    if isinstance(thing, deque | list):
        return tuple(thing)
    return _contents(vars(thing)) if hasattr(thing, "__dict__") else thing


def rewritten(module: ModuleType, old: str, new: str) -> ModuleType:
    """A copy of `module` with one piece of its source replaced."""
    source = inspect.getsource(module)
    if source.count(old) != 1:
        raise ValueError(f"{module.__name__} does not hold {old!r} exactly once")
    changed = ModuleType(module.__name__)
    exec(source.replace(old, new), vars(changed))
    return changed
