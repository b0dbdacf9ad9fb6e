"""Valid data to the frozen objects, with defaults filled in and robots' names resolved."""

import dataclasses
from collections.abc import Collection, Sequence
from itertools import combinations, pairwise
from typing import Any

from safe_dist_cbf.controller.team import Coordination
from safe_dist_cbf.models.geometry import Pose
from safe_dist_cbf.models.robot import Robot, Topics
from safe_dist_cbf.scenario.mistakes import BadKeyError, KeyPath, describe_exception, suggest
from safe_dist_cbf.scenario.model import Event, Faults

DEFAULT_RATE = 30.0
DEFAULT_DURATION = 60.0
MAX_LINKS = 500_000

_TOPIC_KEYS = [field.name for field in dataclasses.fields(Topics)]
_EVENT_KINDS = ("crash", "restart", "retire", "partition", "cut")


def build_robots(data: dict[str, Any], rate: float) -> tuple[Robot, ...]:
    timeouts = {"command_timeout": max(0.25, 4 / rate), "pose_timeout": max(0.3, 3 / rate)}
    robots: dict[str, Robot] = {}
    for index, own in enumerate(data["robots"]):
        keys = _frozen(timeouts | data.get("defaults", {}) | own)
        if keys["name"] in robots:
            raise BadKeyError(
                ("robots", index, "name"), f"two robots are called {keys['name']}. Rename one."
            )
        if keys.get("pose_type") == "tf":
            keys.setdefault("pose_topic", "tf")
        topics = Topics(**{key: keys.pop(key) for key in _TOPIC_KEYS if key in keys})
        robots[keys["name"]] = Robot(**keys | {"start": Pose(*keys["start"]), "topics": topics})
    return tuple(robots.values())


def build_edges(graph: str | list[list[str]], names: Sequence[str]) -> tuple[tuple[int, int], ...]:
    """Each link once, lower index first, in order."""
    count = len(names)
    if graph == "complete":
        if count * (count - 1) // 2 > MAX_LINKS:
            raise BadKeyError(
                ("graph",), f"has more than the limit of {MAX_LINKS:,} links. Use a sparser one."
            )
        return tuple(combinations(range(count), 2))
    if isinstance(graph, str):
        closing = [(0, count - 1)] if graph == "ring" and count > 2 else []
        return tuple(sorted([*pairwise(range(count)), *closing]))
    index = {name: number for number, name in enumerate(names)}
    for number, pair in enumerate(graph):
        check_names(pair, index, ("graph", number))
    return tuple(sorted({(min(index[a], index[b]), max(index[a], index[b])) for a, b in graph}))


def check_names(names: Sequence[str], robots: Collection[str], path: KeyPath) -> None:
    seen = set()
    for name in names:
        if name not in robots:
            raise BadKeyError(path, f"no robot is called {name}. {suggest(name, robots)}")
        if name in seen:
            raise BadKeyError(path, f"names {name} twice. Name each robot once.")
        seen.add(name)


def build_instance(cls: type, keys: dict[str, Any], path: KeyPath) -> Any:
    """A barrier or a task."""
    try:
        return cls(**_frozen({key: value for key, value in keys.items() if key != "type"}))
    except ValueError as error:
        raise BadKeyError(path, str(error)) from error
    except Exception as error:
        raise BadKeyError(path, f"{cls.__name__} failed: {describe_exception(error)}.") from error


def build_coordination(keys: dict[str, Any]) -> Coordination:
    return Coordination(**{key: value for key, value in keys.items() if value != "auto"})


def build_faults(keys: dict[str, Any], names: Collection[str]) -> Faults:
    events = {
        index: _build_event(event, names, ("faults", "events", index))
        for index, event in enumerate(keys.get("events", []))
    }
    events = dict(sorted(events.items(), key=lambda item: item[1].at))
    _check_sequence(events)
    faults = Faults(**_frozen(keys) | {"events": tuple(events.values())})
    if faults.delay[0] > faults.delay[1]:
        raise BadKeyError(("faults", "delay"), "has the greater number first. Write [min, max].")
    return faults


def _build_event(keys: dict[str, Any], names: Collection[str], path: KeyPath) -> Event:
    kinds = [kind for kind in _EVENT_KINDS if kind in keys]
    if len(kinds) != 1:
        raise BadKeyError(path, f"needs exactly one of the keys {', '.join(_EVENT_KINDS)}.")
    kind = kinds[0]
    if kind == "cut":
        event = _build_cut(keys, names, (*path, kind))
    else:
        robots = tuple(keys[kind]) if kind == "partition" else (keys[kind],)
        check_names(robots, names, (*path, kind))
        event = Event(at=keys["at"], kind=kind, robots=robots)
    if kind == "partition" and len(event.robots) == len(names):
        raise BadKeyError((*path, kind), "holds every robot, so cuts nothing. List one side only.")
    if "until" not in keys:
        return event
    if not event.is_of_network:
        raise BadKeyError(
            (*path, "until"), "is only for a partition or a cut. A restart ends a crash."
        )
    if keys["until"] <= event.at:
        raise BadKeyError((*path, "until"), f"must be later than at, which is {event.at:g}.")
    return dataclasses.replace(event, until=keys["until"])


def _build_cut(keys: dict[str, Any], names: Collection[str], path: KeyPath) -> Event:
    senders, recipients = (tuple(keys["cut"].get(end, names)) for end in ("from", "to"))
    check_names(senders, names, (*path, "from"))
    check_names(recipients, names, (*path, "to"))
    if len({*senders, *recipients}) == 1:
        raise BadKeyError(path, f"is from {senders[0]} to itself, so cuts nothing. Name another.")
    return Event(at=keys["at"], kind="cut", robots=senders, recipients=recipients)


def _check_sequence(events: dict[int, Event]) -> None:
    last: dict[str, Event] = {}
    for index, event in events.items():
        if event.is_of_network:
            continue
        name, path = event.robots[0], ("faults", "events", index, event.kind)
        before = last.get(name)
        crashed = before is not None and before.kind == "crash"
        if before and before.kind == "retire":
            raise BadKeyError(
                path, f"{name} was retired for good at {before.at:g} s. Remove one of the two."
            )
        if event.kind == "restart" and not crashed:
            raise BadKeyError(path, f"{name} is running at {event.at:g} s. Add a crash before.")
        if event.kind == "crash" and crashed:
            raise BadKeyError(path, f"{name} has crashed already. Add a restart in between.")
        last[name] = event


def _frozen(value: Any) -> Any:
    """A copy in which lists are tuples."""
    if isinstance(value, dict):
        return {key: _frozen(item) for key, item in value.items()}
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
