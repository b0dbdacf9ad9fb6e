"""Imports run one way, and the public names are the ones that the manual lists."""

import ast
import re
from pathlib import Path

import networkx as nx
import pytest

import safe_dist_cbf

PACKAGE = Path(safe_dist_cbf.__file__).parent
LAYERS = [
    {"errors", "late_bar"},
    {"models"},
    {"barriers", "tasks"},
    {"controller", "tf"},
    {"scenario"},
    {"sim", "optim", "gazebo"},
    {"recording"},
    {"analysis"},
    {"ros"},
    {"cli"},
]
HEIGHT = {part: height for height, parts in enumerate(LAYERS) for part in parts}


def imports_in(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def imports_of(part):
    for path in (PACKAGE / part).rglob("*.py"):
        yield from imports_in(path)


@pytest.mark.parametrize("part", sorted(set(HEIGHT) - LAYERS[0]))
def test_a_part_imports_only_from_below(part):
    imports = list(imports_of(part))
    ours = {name[1] for name in imports if name[0] == "safe_dist_cbf"} - {part}
    assert imports
    assert all(HEIGHT[other] < HEIGHT[part] for other in ours)
    assert part == "cli" or "optim" not in ours
    assert part == "ros" or "rclpy" not in {name[0] for name in imports}


def import_graph():
    """From each module to those of ours that it imports, even if only for their types."""
    paths = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path
        for path in PACKAGE.rglob("*.py")
    }
    paths = {name.removesuffix(".__init__"): path for name, path in paths.items()}
    graph = nx.DiGraph()
    for module, path in paths.items():
        for name in imports_in(path):
            known = [each for each in (".".join(name), ".".join(name[:-1])) if each in paths]
            graph.add_edges_from((module, each) for each in known[:1])
    return graph


def test_there_is_no_import_circle():
    assert list(nx.simple_cycles(import_graph())) == []


@pytest.mark.parametrize("stage", ["safety", "sensing", "network"])
def test_what_the_guarantee_rests_on_imports_nothing_that_proposes(stage):
    graph, controller = import_graph(), "safe_dist_cbf.controller"
    modules = [name for name in graph if name.startswith(f"{controller}.{stage}.")]
    reached = set().union(*(nx.descendants(graph, name) for name in modules))
    assert f"{controller}.status" in reached
    proposers = f"{controller}.nominal", f"{controller}.allocation", f"{controller}.agent"
    assert not [name for name in reached if name.startswith(proposers)]


def test_the_manual_lists_each_public_name():
    manual = (Path(__file__).parents[2] / "docs" / "extending.md").read_text(encoding="utf-8")
    first_cells = re.findall(r"^\| (.*?) \|", manual.split("## Public names")[1], re.MULTILINE)
    assert set(re.findall(r"`(\w+)", " ".join(first_cells))) == set(safe_dist_cbf.__all__)
    assert all(getattr(safe_dist_cbf, name).__name__ == name for name in safe_dist_cbf.__all__)
