"""What stands still in a Gazebo world: the floor, the solids and keep-in outlines."""

import math
from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element

from safe_dist_cbf.barriers.base import Barrier
from safe_dist_cbf.barriers.capsules import Capsule
from safe_dist_cbf.barriers.keep_in import KeepIn
from safe_dist_cbf.barriers.map import Map
from safe_dist_cbf.barriers.solid import Solid
from safe_dist_cbf.gazebo import sdf
from safe_dist_cbf.gazebo.map_mesh import map_mesh
from safe_dist_cbf.scenario.classes import BUILT_IN

_HEIGHT = 0.5
_THINNEST_WALL = 0.005
_MESH_FILE = "map_{}.stl"
_LINE_WIDTH = 0.02
_LINE_THICKNESS = 0.002
_GREY = "0.8 0.8 0.8 1"
_RED = "0.75 0.3 0.25 1"


def add_scenery(world: Element, barriers: Iterable[Barrier]) -> None:
    floor = _add_fixture(world, "floor")
    plane: dict[str, sdf.Content] = {
        "geometry": {"plane": {"normal": (0, 0, 1), "size": (200, 200)}}
    }
    sdf.add_collision(floor, "plane", plane, friction=sdf.GRIP)
    sdf.add_visual(floor, "plane", plane, _GREY)
    # Models are numbered, because a barrier's name is free text and an SDF name is not.
    for number, barrier in enumerate(barriers):
        if isinstance(barrier, Solid):
            link = _add_fixture(world, f"{BUILT_IN.get(type(barrier), 'obstacle')}_{number}")
            for part, shape in enumerate(_shapes(barrier, _MESH_FILE.format(number))):
                sdf.add_collision(link, f"part_{part}", shape, friction=1.0)
                sdf.add_visual(link, f"part_{part}", shape, _RED)
        elif isinstance(barrier, KeepIn):
            _add_outline(_add_fixture(world, f"keep_in_{number}"), barrier)


def mesh_files(barriers: Iterable[Barrier]) -> dict[str, bytes]:
    """By name, the files that the scenery of these barriers needs beside the world."""
    return {
        _MESH_FILE.format(number): map_mesh(barrier, _HEIGHT)
        for number, barrier in enumerate(barriers)
        if isinstance(barrier, Map)
    }


def _add_fixture(world: Element, name: str) -> Element:
    model = sdf.add(world, "model", {"static": "true"}, name=name)
    return sdf.add(model, "link", {}, name="link")


def _shapes(solid: Solid, mesh_file: str) -> Iterator[dict[str, sdf.Content]]:
    if isinstance(solid, Map):
        x, y, yaw = solid.grid.origin
        yield {"pose": sdf.pose(x, y, yaw=yaw), "geometry": {"mesh": {"uri": mesh_file}}}
    elif solid.is_disc:
        x, y, _, _, radius = solid.capsules[0]
        yield _pillar(x, y, max(radius, sdf.SMALLEST_RADIUS))
    else:
        yield from (_box(each, max(2 * each.radius, _THINNEST_WALL)) for each in solid.capsules)
        joints = {(*end, each.radius) for each in solid.capsules for end in (each[:2], each[2:4])}
        yield from (_pillar(*joint) for joint in sorted(joints) if 2 * joint[2] > _THINNEST_WALL)


def _box(along: Capsule, width: float, height: float = _HEIGHT) -> dict[str, sdf.Content]:
    ax, ay, bx, by, _ = along
    middle = sdf.pose((ax + bx) / 2, (ay + by) / 2, height / 2, math.atan2(by - ay, bx - ax))
    return sdf.box(middle, math.hypot(bx - ax, by - ay), width, height)


def _pillar(x: float, y: float, radius: float) -> dict[str, sdf.Content]:
    return sdf.cylinder(sdf.pose(x, y, _HEIGHT / 2), radius, _HEIGHT)


def _add_outline(link: Element, keep_in: KeepIn) -> None:
    """Paint, since a wall would keep the robots in whether or not the controller did."""
    for number, corner in enumerate(keep_in.polygon):
        if (last := keep_in.polygon[number - 1]) != corner:
            line = _box(Capsule(*last, *corner), _LINE_WIDTH, _LINE_THICKNESS)
            sdf.add_visual(link, f"side_{number}", line, _RED)
