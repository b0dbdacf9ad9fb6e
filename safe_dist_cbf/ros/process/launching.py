"""A plan as launch actions, and the arguments that the launch files share."""

import atexit
import os
import tempfile
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory
from launch import actions
from launch_ros.actions import Node

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.ros.process.network import describe_network, private_network
from safe_dist_cbf.ros.process.plan import ENVIRONMENT, Planner, Process, Program

_SHARED_ARGUMENTS = {
    "scenario": (None, "A scenario file, or the name of a shipped one"),
    "set": ("", "Changes to the scenario, as KEY=VALUE;KEY=VALUE"),
    "record": ("", "A new folder to record a bag in"),
    "rviz": ("false", "Whether to open RViz on the markers"),
    "use_sim_time": ("false", "Whether to follow /clock"),
}
_TRUTH = {"true": True, "1": True, "false": False, "0": False}


def declare(*names: str, **defaults: str) -> list[Any]:
    return [
        actions.DeclareLaunchArgument(
            name, default_value=defaults.get(name, usual), description=why
        )
        for name, (usual, why) in _SHARED_ARGUMENTS.items()
        if name in names or name in defaults
    ]


class Launch:
    """One launch's arguments, and the files and ports that it holds until it ends."""

    def __init__(self, context: Any) -> None:
        self.arguments: dict[str, str] = dict(context.launch_configurations)
        self._held = ExitStack()
        atexit.register(self._held.close)
        folder = tempfile.TemporaryDirectory(prefix="safe_dist_cbf_")
        self.folder = Path(self._held.enter_context(folder))

    def flag(self, name: str) -> bool:
        text = self.arguments[name]
        if text.lower() not in _TRUTH:
            raise InputError(f"{name} must be true or false, not {text!r}")
        return _TRUTH[text.lower()]

    def path(self, name: str) -> Path | None:
        # A shell leaves the ~ in name:=~/folder as it is.
        return Path(self.arguments[name]).expanduser() if self.arguments[name] else None

    @property
    def scenario(self) -> str:
        return os.path.expanduser(self.arguments["scenario"])

    def planner(self, world: str = "") -> Planner:
        overrides = [override for override in self.arguments["set"].split(";") if override.strip()]
        return Planner(self.scenario, overrides, self.folder, world)

    def private_network(self, processes: int, gazebo: bool) -> list[Any]:
        text = self.arguments["domain"]
        if text and not text.isdecimal():
            raise InputError(f"domain must be a whole number, not {text!r}")
        network = private_network(self.folder, processes, int(text) if text else None)
        environment = self._held.enter_context(network)
        return [
            actions.LogInfo(msg=describe_network(environment, gazebo)),
            *(actions.SetEnvironmentVariable(*variable) for variable in environment.items()),
        ]

    def rviz(self) -> list[Any]:
        if not self.flag("rviz"):
            return []
        config = Path(get_package_share_directory("safe_dist_cbf"), "config", "team.rviz")
        return [Node(package="rviz2", executable="rviz2", arguments=["-d", str(config)])]


def end_launch(_event: Any, context: Any) -> list[Any]:
    """For the `on_exit` of a process that the others cannot do without."""
    return [] if context.is_shutdown else [actions.Shutdown(reason="a process ended")]


def nodes(plan: Iterable[Process | Program], **parameters: Any) -> list[Any]:
    # What is false is left unset, so that an including launch file's SetParameter still counts.
    given = [{name: value} for name, value in parameters.items() if value]
    return [
        _program(each)
        if isinstance(each, Program)
        else _node(each, parameters=given, on_exit=end_launch)
        for each in plan
    ]


def after(first: Process, rest: list[Any]) -> Any:
    """Run `first` to its end, and only if it succeeds start the `rest`."""

    def go_on(event: Any, context: Any) -> list[Any]:
        return end_launch(event, context) if event.returncode or context.is_shutdown else rest

    return _node(first, on_exit=go_on)


def _program(program: Program) -> Any:
    return actions.ExecuteProcess(
        cmd=program.command(),
        name=program.label.replace(" ", "."),
        additional_env=program.environment,
        output="screen",
        on_exit=end_launch,
    )


def _node(process: Process, **options: Any) -> Any:
    executable, *arguments = process.command()
    return Node(
        executable=executable,
        arguments=arguments,
        namespace=process.robot or None,
        exec_name=process.label.replace(" ", "."),
        additional_env={**ENVIRONMENT, **process.environment},
        output="screen",
        **options,
    )
