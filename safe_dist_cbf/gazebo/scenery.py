"""What stands still in a Gazebo world: the floor, obstacles and keep-in outlines."""

import math
from collections.abc import Iterable
from xml.etree.ElementTree import Element

from safe_dist_cbf.barriers.base import Barrier
from safe_dist_cbf.barriers.keep_in import KeepIn
from safe_dist_cbf.barriers.obstacle import Obstacle
from safe_dist_cbf.gazebo import sdf

_OBSTACLE_HEIGHT = 0.5
_LINE_WIDTH = 0.02
_LINE_THICKNESS = 0.002
_GREY = "0.8 0.8 0.8 1"
_RED = "0.75 0.3 0.25 1"


def add_scenery(world: Element, barriers: Iterable[Barrier]) -> None:
    floor = _add_fixture(world, "floor")
    plane: dict[str, sdf.Content] = {
        "geometry": {"plane": {"normal": (0, 0, 1), "size": (200, 200)}}
    }
    sdf.add_collision(floor, "plane", plane, friction=1.0)
    sdf.add_visual(floor, "plane", plane, _GREY)
    # Models are numbered, because a barrier's name is free text and an SDF name is not.
    for number, barrier in enumerate(barriers):
        if isinstance(barrier, Obstacle) and not barrier.polygon:
            _add_pillar(_add_fixture(world, f"obstacle_{number}"), barrier)
        elif isinstance(barrier, KeepIn):
            _add_outline(_add_fixture(world, f"keep_in_{number}"), barrier)


def _add_fixture(world: Element, name: str) -> Element:
    model = sdf.add(world, "model", {"static": "true"}, name=name)
    return sdf.add(model, "link", {}, name="link")


def _add_pillar(link: Element, obstacle: Obstacle) -> None:
    x, y, _, _, radius = obstacle.capsules[0]
    at = sdf.pose(x, y, z=_OBSTACLE_HEIGHT / 2)
    pillar = sdf.cylinder(at, max(radius, sdf.SMALLEST_RADIUS), _OBSTACLE_HEIGHT)
    sdf.add_collision(link, "pillar", pillar, friction=1.0)
    sdf.add_visual(link, "pillar", pillar, _RED)


def _add_outline(link: Element, keep_in: KeepIn) -> None:
    """Paint, since a wall would keep the robots in whether or not the controller did."""
    for number, (x, y) in enumerate(keep_in.polygon):
        last_x, last_y = keep_in.polygon[number - 1]
        dx, dy = x - last_x, y - last_y
        if dx or dy:
            middle = sdf.pose(x - dx / 2, y - dy / 2, yaw=math.atan2(dy, dx))
            line = sdf.box(middle, math.hypot(dx, dy), _LINE_WIDTH, _LINE_THICKNESS)
            sdf.add_visual(link, f"side_{number}", line, _RED)
