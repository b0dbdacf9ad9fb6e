"""A robot as a Gazebo model: a solid disc that rides on wheels inside it."""

import math
from xml.etree.ElementTree import Element

from safe_dist_cbf.gazebo import sdf
from safe_dist_cbf.gazebo.bridge import command_topic, wheel_odometry_topic
from safe_dist_cbf.models.robot import Robot

HEIGHT = 0.2
"""Metres, for every robot, so that each is in the plane of the others' lasers."""

# In units of the robot's radius.
_WHEEL_RADIUS = 0.25
_WHEEL_OFFSET = 0.7
_MECANUM_OFFSET = 0.5
_GROUND_CLEARANCE = 0.01

_CHASSIS_MASS = 10.0
_WHEEL_MASS = 0.01  # So light that spinning one up does not lift another.
_WHEEL_FORCE = 1500.0  # Newtons at the rim: 1 m/s is gained or lost in one step of the physics.
_TILTING_INERTIA = 1e9  # A scenario's robots stay level, even in a crash.
_BLUE = "0.2 0.45 0.8 1"
_WHITE = "1 1 1 1"


def add_body(model: Element, robot: Robot) -> Element:
    """Return its chassis."""
    radius = max(robot.radius, sdf.SMALLEST_RADIUS)
    chassis = _add_chassis(model, radius)
    add_drive = _add_differential_drive if robot.model == "differential" else _add_mecanum_drive
    add_drive(model, robot, radius)
    return chassis


def _add_chassis(model: Element, radius: float) -> Element:
    """Its mass is at floor level, so that braking takes no weight off a wheel."""
    tilting = _TILTING_INERTIA
    inertia = {"ixx": tilting, "iyy": tilting, "izz": _CHASSIS_MASS * radius**2 / 2}
    link = _add_link(model, "base_link", sdf.pose(), _CHASSIS_MASS, inertia)
    clearance = _GROUND_CLEARANCE * radius
    disc = sdf.cylinder(sdf.pose(z=(HEIGHT + clearance) / 2), radius, HEIGHT - clearance)
    sdf.add_collision(link, "disc", disc, friction=0.0)
    sdf.add_visual(link, "disc", disc, _BLUE)
    stripe = sdf.box(sdf.pose(x=radius / 2, z=HEIGHT), 0.9 * radius, radius / 5, radius / 50)
    sdf.add_visual(link, "heading", stripe, _WHITE)
    return link


def _add_differential_drive(model: Element, robot: Robot, radius: float) -> None:
    offset = _WHEEL_OFFSET * radius
    limits = {
        "linear_velocity": (min(robot.max_speed, robot.max_reverse_speed), robot.max_speed),
        "angular_velocity": (robot.max_turn_rate,) * 2,
        "linear_acceleration": (robot.max_accel,) * 2,
        "angular_acceleration": (robot.max_turn_accel,) * 2,
    }
    bounds = {
        name: bound
        for quantity, (down, up) in limits.items()
        for name, bound in ((f"min_{quantity}", -down), (f"max_{quantity}", up))
        if math.isfinite(bound)
    }
    sdf.add_system(
        model,
        "DiffDrive",
        left_joint=_add_wheel(model, "left", 0.0, offset, radius),
        right_joint=_add_wheel(model, "right", 0.0, -offset, radius),
        wheel_separation=2 * offset,
        wheel_radius=_WHEEL_RADIUS * radius,
        topic=command_topic(robot),
        odom_topic=wheel_odometry_topic(robot),
        **bounds,
    )


def _add_mecanum_drive(model: Element, robot: Robot, radius: float) -> None:
    """It has no limits here, because MecanumDrive's would bend its path. `ramp` has them."""
    offset = _MECANUM_OFFSET * radius
    joints = {
        f"{end}_{side}_joint": _add_wheel(
            model, f"{end}_{side}", x * offset, y * offset, radius, grips=(1, -x * y, 0)
        )
        for end, x in (("front", 1), ("back", -1))
        for side, y in (("left", 1), ("right", -1))
    }
    sdf.add_system(
        model,
        "MecanumDrive",
        **joints,
        wheel_separation=2 * offset,
        wheelbase=2 * offset,
        wheel_radius=_WHEEL_RADIUS * radius,
        topic=command_topic(robot),
        odom_topic=wheel_odometry_topic(robot),
    )


def _add_wheel(
    model: Element, name: str, x: float, y: float, robot_radius: float, grips: tuple[int, ...] = ()
) -> str:
    """Return its joint's name. A ball meets the floor at one point, so the track is exact.

    A mecanum wheel `grips` along one direction of the chassis, and rolls freely across it.
    """
    wheel, joint, radius = f"{name}_wheel", f"{name}_axle", _WHEEL_RADIUS * robot_radius
    inertia = dict.fromkeys(("ixx", "iyy", "izz"), 0.4 * _WHEEL_MASS * radius**2)
    link = _add_link(model, wheel, sdf.pose(x, y, radius), _WHEEL_MASS, inertia)
    ball: sdf.Content = {"geometry": {"sphere": {"radius": radius}}}
    friction: sdf.Content = {"mu": sdf.GRIP, "mu2": 0.0 if grips else sdf.GRIP}
    surface = sdf.add(sdf.add(link, "collision", ball, name="ball"), "surface", {})
    ode = sdf.add(sdf.add(surface, "friction", {}), "ode", friction)
    if grips:
        sdf.add(ode, "fdir1", grips, **{f"{{{sdf.GZ_NAMESPACE}}}expressed_in": "base_link"})
    axis: sdf.Content = {"xyz": (0, 1, 0), "limit": {"effort": _WHEEL_FORCE * radius}}
    axle: sdf.Content = {"parent": "base_link", "child": wheel, "axis": axis}
    sdf.add(model, "joint", axle, name=joint, type="revolute")
    return joint


def _add_link(
    model: Element, name: str, at: tuple[float, ...], mass: float, inertia: dict[str, float]
) -> Element:
    inertial: sdf.Content = {"mass": mass, "inertia": inertia}
    return sdf.add(model, "link", {"pose": at, "inertial": inertial}, name=name)
