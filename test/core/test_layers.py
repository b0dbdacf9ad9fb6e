"""Imports run one way, and the public names are the ones that the manual lists."""

import ast
import re
from pathlib import Path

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


def imports_of(part):
    for path in (PACKAGE / part).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".") for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("part", sorted(set(HEIGHT) - LAYERS[0]))
def test_a_part_imports_only_from_below(part):
    imports = list(imports_of(part))
    ours = {name[1] for name in imports if name[0] == "safe_dist_cbf"} - {part}
    assert imports
    assert all(HEIGHT[other] < HEIGHT[part] for other in ours)
    assert part == "cli" or "optim" not in ours
    assert part == "ros" or "rclpy" not in {name[0] for name in imports}


def test_the_manual_lists_each_public_name():
    manual = (Path(__file__).parents[2] / "docs" / "extending.md").read_text(encoding="utf-8")
    first_cells = re.findall(r"^\| (.*?) \|", manual.split("## Public names")[1], re.MULTILINE)
    assert set(re.findall(r"`(\w+)", " ".join(first_cells))) == set(safe_dist_cbf.__all__)
    assert all(getattr(safe_dist_cbf, name).__name__ == name for name in safe_dist_cbf.__all__)
