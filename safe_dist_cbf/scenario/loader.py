"""The stages of loading in order, and the place that a mistake is reported at."""

import dataclasses
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from safe_dist_cbf.barriers.grid import Grid
from safe_dist_cbf.barriers.map import Map
from safe_dist_cbf.errors import InputError
from safe_dist_cbf.scenario import build
from safe_dist_cbf.scenario.classes import barrier_class, barrier_names, task_class
from safe_dist_cbf.scenario.document import parse_document
from safe_dist_cbf.scenario.dump import dump_document
from safe_dist_cbf.scenario.files import find_scenario, read_text, scenario_folder
from safe_dist_cbf.scenario.fingerprint import fingerprint
from safe_dist_cbf.scenario.map_file import read_map
from safe_dist_cbf.scenario.mistakes import BadKeyError, KeyPath, show
from safe_dist_cbf.scenario.model import Scenario
from safe_dist_cbf.scenario.node import Node
from safe_dist_cbf.scenario.overrides import apply_override
from safe_dist_cbf.scenario.rules import check_rules
from safe_dist_cbf.scenario.schema import published_schema, scenario_schema
from safe_dist_cbf.scenario.values import read_values


def load_scenario(file_or_name: str | Path, overrides: Iterable[str] = ()) -> Scenario:
    """Load a file or a shipped scenario. Each override is "key.path=VALUE". Raises InputError."""
    path = find_scenario(file_or_name)
    return parse_scenario(read_text(path), str(path), overrides, import_from=scenario_folder(path))


def parse_scenario(
    text: str, source: str, overrides: Iterable[str] = (), *, import_from: Path | None = None
) -> Scenario:
    """Load `text`, which messages call `source`. Raises InputError.

    A user's barrier or task class is imported only if `import_from` is given, a folder that is
    searched before `sys.path`. Without it no code is run, whoever wrote the text. A map's
    file is relative to that folder, or else to the folder of `source`.
    """
    root = parse_document(text, lambda line: f"{source}, line {line}")
    if not isinstance(root.value, dict):
        problem = "is empty" if root.is_null else "is not a scenario"
        raise InputError(f"{source}: {problem}. It needs the keys version, robots and task.")
    root = _with_task_in_full(root._replace(origin=source))
    for override in overrides:
        root = _with_task_in_full(apply_override(root, override, source))
    try:
        scenario = _build(root, source, import_from)
        check_rules(scenario)
    except BadKeyError as error:
        raise InputError(f"{_place(root, error.path)}: {error}") from error
    return dataclasses.replace(scenario, fingerprint=fingerprint(scenario))


def _with_task_in_full(root: Node) -> Node:
    task = root.child("task")
    if task and isinstance(task.value, str) and isinstance(root.value, dict):
        return root._replace(value=root.value | {"task": Node({"type": task}, task.origin)})
    return root


def _build(root: Node, source: str, folder: Path | None) -> Scenario:
    if version := root.child("version"):  # First, as it would explain every other mistake.
        read_values(version, published_schema()["properties"]["version"], ("version",))
    task_node = root.child("task")
    task = task_class(task_node, folder) if task_node else None
    nodes = {key: _items(root.child(key)) for key in ("barriers", "unlisted")}
    classes = {
        key: [barrier_class(node, (key, index), folder) for index, node in enumerate(items)]
        for key, items in nodes.items()
    }
    data = read_values(root, scenario_schema(task, classes))
    assert task is not None  # The schema requires it.
    rate = data.get("rate", build.DEFAULT_RATE)
    robots = build.build_robots(data, rate)
    names = [robot.name for robot in robots]

    def build_barriers(key: str, prefix: str = "") -> tuple[Any, ...]:
        barriers = []
        for i, label in enumerate(barrier_names(nodes[key], prefix)):
            cls, keys = classes[key][i], data[key][i]
            if issubclass(cls, Map):
                keys = _with_grid(keys, folder or Path(source).parent, (key, i, "file"))
            barriers.append(build.build_instance(cls, keys | {"name": label}, (key, i)))
        return tuple(barriers)

    return Scenario(
        name=Path(source).stem,
        rate=rate,
        duration=data.get("duration", build.DEFAULT_DURATION),
        robots=robots,
        edges=build.build_edges(data.get("graph", []), names),
        task=build.build_instance(task, data["task"], ("task",)),
        barriers=build_barriers("barriers"),
        unlisted=build_barriers("unlisted", prefix="unlisted_"),
        coordination=build.build_coordination(data.get("coordination", {})),
        faults=build.build_faults(data.get("faults", {}), dict.fromkeys(names)),
        text=dump_document(data, source),
        fingerprint=0,
    )


def _items(node: Node | None) -> list[Node]:
    return node.value if node and isinstance(node.value, list) else []


def _with_grid(keys: dict[str, Any], folder: Path, path: KeyPath) -> dict[str, Any]:
    """The keys of a Map. `keys` gets the cells in place of `file`, so that the text needs none."""
    if file := keys.pop("file", ""):
        try:
            grid = read_map(file, folder)
        except InputError as error:
            raise BadKeyError(path, str(error)) from error
        keys["grid"] = dataclasses.asdict(grid) | {"origin": list(grid.origin)}
    elif "grid" in keys:
        grid = Grid(**keys["grid"] | {"origin": tuple(keys["grid"]["origin"])})
    else:
        raise BadKeyError(path, "is missing. Add it, with the map's YAML file as its value.")
    return keys | {"file": file, "grid": grid}


def _place(root: Node, path: KeyPath) -> str:
    """Where the value at `path` was written, or would be, and its key as `--set` spells it."""
    is_robot_key = len(path) == 3 and path[0] == "robots"
    if is_robot_key and not _find(root, path) and _find(root, ("defaults", path[2])):
        path = "defaults", path[2]
    origin, words = root.origin, []
    for length, key in enumerate(path, 1):
        node = _find(root, path[:length])
        origin = node.origin if node else origin
        name = node.text("name") if node and isinstance(key, int) else ""
        words.append(show(name if name.isidentifier() and path[-1] != "name" else str(key)))
    return f"{origin}: {'.'.join(words)}"


def _find(root: Node, path: KeyPath) -> Node | None:
    node: Node | None = root
    for key in path:
        node = node.child(key) if node else None
    return node
