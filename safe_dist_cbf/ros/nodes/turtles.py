"""Replaces turtlesim's own turtle with one for each robot, and exits."""

import colorsys
from typing import Any

import rclpy

from safe_dist_cbf.errors import RunError
from safe_dist_cbf.ros.adapters.messages import turtlesim_types
from safe_dist_cbf.ros.adapters.node import Node
from safe_dist_cbf.scenario.model import Scenario

_PATIENCE = 30.0


def serve(node: Node, scenario: Scenario) -> None:
    services = turtlesim_types("srv")
    _call(node, services.Kill, "kill", name="turtle1")
    for index, robot in enumerate(scenario.robots):
        if node.lifetime.over:
            return
        x, y, theta = map(float, robot.start[:3])
        if not _call(node, services.Spawn, "spawn", name=robot.name, x=x, y=y, theta=theta).name:
            raise RunError(f"turtlesim already has a turtle called {robot.name}")
        colour = colorsys.hsv_to_rgb(index / len(scenario.robots), 0.5, 1.0)
        red, green, blue = (round(255 * part) for part in colour)
        _call(node, services.SetPen, f"{robot.name}/set_pen", r=red, g=green, b=blue, width=2)


def _call(node: Node, service_class: Any, name: str, /, **fields: Any) -> Any:
    client = node.ros.create_client(service_class, name)
    if client.wait_for_service(_PATIENCE):
        answer = client.call_async(service_class.Request(**fields))
        rclpy.spin_until_future_complete(node.ros, answer, timeout_sec=_PATIENCE)
        if answer.done():
            return answer.result()
    raise RunError(f"turtlesim does not answer on the service {name}")
