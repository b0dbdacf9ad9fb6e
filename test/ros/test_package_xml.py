"""What `rosdep install` gives a user of colcon."""

import ast
import sys
from xml.etree import ElementTree

from ros.programs import ROOT

KEYS = [
    key.text.replace("mcap-ros2-support", "mcap-pip")
    for key in ElementTree.parse(ROOT / "package.xml").iter("exec_depend")
]
FROM_ROSBAGS = {"backports", "lz4"}
STANDARD = {*sys.stdlib_module_names, "compression"}  # The last from Python 3.14.


def imported_packages():
    for path in [*(ROOT / "safe_dist_cbf").rglob("*.py"), *(ROOT / "launch").glob("*.py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module.partition(".")[0]


def test_every_import_has_a_key():
    declared = {key.removeprefix("python3-").removesuffix("-pip") for key in KEYS}
    imported = {name.lower() for name in imported_packages()}
    assert imported - declared - FROM_ROSBAGS - STANDARD == {"safe_dist_cbf"}


def test_pip_runs_only_once_apt_has_installed_it_and_the_rest():
    from_pip = [key.endswith("-pip") and key != "python3-pip" for key in KEYS]
    assert "python3-pip" in KEYS
    assert from_pip == sorted(from_pip)
