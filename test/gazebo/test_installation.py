"""Which Gazebo and which bridge a run takes, and what it says when there is none."""

import sys
from importlib.machinery import EXTENSION_SUFFIXES

import pytest

from safe_dist_cbf.cli.main import main
from safe_dist_cbf.ros.process import installation
from safe_dist_cbf.ros.process.plan import Planner, Program

pytest.importorskip("rclpy")


def place(path, script=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return path


def install(prefix, answer="8.10.0", suffix=EXTENSION_SUFFIXES[0]):
    """The files by which an installation is known."""
    place(
        prefix / "lib" / "python3" / "site-packages" / "gz" / "transport14" / f"_transport{suffix}"
    )
    return place(prefix / "bin" / "gz", f"echo {answer}")


@pytest.fixture(autouse=True)
def bare_computer(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path / "system" / "bin"))
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path / "ros"))
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(installation, "IN_CHECKOUT", tmp_path / "checkout")
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def refusal(tmp_path, capsys):
    def refusal(*words):
        assert main(["run", "formation", *words]) == 2
        assert not (tmp_path / "out").exists()
        return capsys.readouterr().err

    return refusal


def test_without_gazebo_the_command_says_what_to_install(refusal):
    assert "make gazebo" in refusal("--world", "gazebo")


def test_bindings_for_another_python_are_named(refusal, tmp_path):
    install(tmp_path / "system", suffix=".cpython-39-x86_64-linux-gnu.so")
    complaint = refusal("--world", "gazebo")
    assert "cpython-39" in complaint
    assert f"for Python 3.{sys.version_info.minor}" in complaint


def test_options_that_cannot_work_are_refused(refusal, tmp_path):
    install(tmp_path / "system")
    assert "without a display" in refusal("--world", "gazebo", "--view")
    assert "Add --world gazebo" in refusal("--models", "own.sdf")


@pytest.mark.parametrize(("answer", "chosen"), [("9.1.0", "system"), ("Invalid", "checkout")])
def test_the_gz_on_path_comes_first_unless_it_has_no_simulator(answer, chosen, tmp_path):
    install(tmp_path / "system", answer)
    install(tmp_path / "checkout")
    found = installation.find_gazebo()
    assert found.simulator == (str(tmp_path / chosen / "bin" / "gz"), "sim")
    assert found.bridge == (str(tmp_path / chosen / "lib" / "python3" / "site-packages"), "14")


def test_ros_gz_is_the_bridge_where_it_is_installed(tmp_path):
    install(tmp_path / "system")
    theirs = place(tmp_path / "ros" / "lib" / "ros_gz_bridge" / "parameter_bridge")
    _, bridge = Planner("formation", [], tmp_path, "gazebo").gazebo(window=False)
    assert isinstance(bridge, Program)
    config = f'config_file:="{tmp_path / "bridge.yaml"}"'
    assert bridge.words == (str(theirs), "--ros-args", "-p", config)
