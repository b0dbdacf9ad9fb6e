"""A robot as a Gazebo model: a disc that slides, or that rides on two wheels inside it."""

import math
from xml.etree.ElementTree import Element

from safe_dist_cbf.gazebo import sdf
from safe_dist_cbf.gazebo.bridge import command_topic, pose_topic
from safe_dist_cbf.models.robot import Robot

# In units of the robot's radius.
_HEIGHT = 0.6
_WHEEL_RADIUS = 0.25
_WHEEL_OFFSET = 0.7
_GROUND_CLEARANCE = 0.01

_CHASSIS_MASS = 2.0
_WHEEL_MASS = 0.2
_BLUE = "0.2 0.45 0.8 1"
_WHITE = "1 1 1 1"


def add_robot(world: Element, robot: Robot, odometry_rate: float) -> None:
    radius = max(robot.radius, sdf.SMALLEST_RADIUS)
    start = sdf.pose(robot.start.x, robot.start.y, yaw=robot.start.theta)
    # The prefix keeps a robot's name apart from the scenery's and from SDF's reserved `world`.
    model = sdf.add(world, "model", {"pose": start}, name=f"robot_{robot.name}")
    if robot.model == "differential":
        _add_chassis(model, radius, clearance=_GROUND_CLEARANCE * radius)
        _add_differential_drive(model, robot, radius)
    else:
        _add_chassis(model, radius, clearance=0.0)
        sdf.add_system(model, "VelocityControl", topic=command_topic(robot))
    sdf.add_system(
        model,
        "OdometryPublisher",
        odom_topic=pose_topic(robot),
        odom_frame="world",
        robot_base_frame=f"{robot.name}/base_link",
        odom_publish_frequency=odometry_rate,
    )


def _add_chassis(model: Element, radius: float, clearance: float) -> None:
    """It has no friction, so that its rim serves a wheeled robot as a caster."""
    height = _HEIGHT * radius
    tilting = _CHASSIS_MASS * (3 * radius**2 + height**2) / 12
    inertia = {"ixx": tilting, "iyy": tilting, "izz": _CHASSIS_MASS * radius**2 / 2}
    link = _add_link(model, "base_link", sdf.pose(z=clearance + height / 2), _CHASSIS_MASS, inertia)
    disc = sdf.cylinder(sdf.pose(), radius, height)
    sdf.add_collision(link, "disc", disc, friction=0.0)
    sdf.add_visual(link, "disc", disc, _BLUE)
    stripe = sdf.box(sdf.pose(x=radius / 2, z=height / 2), 0.9 * radius, radius / 5, radius / 50)
    sdf.add_visual(link, "heading", stripe, _WHITE)


def _add_differential_drive(model: Element, robot: Robot, radius: float) -> None:
    wheel_radius, offset = _WHEEL_RADIUS * radius, _WHEEL_OFFSET * radius
    limits = {
        "linear_velocity": robot.max_speed,
        "angular_velocity": robot.max_turn_rate,
        "linear_acceleration": robot.max_accel,
    }
    bounds = {
        f"{end}_{quantity}": sign * limit
        for quantity, limit in limits.items()
        if math.isfinite(limit)
        for end, sign in (("min", -1), ("max", 1))
    }
    sdf.add_system(
        model,
        "DiffDrive",
        left_joint=_add_wheel(model, "left", offset, wheel_radius),
        right_joint=_add_wheel(model, "right", -offset, wheel_radius),
        wheel_separation=2 * offset,
        wheel_radius=wheel_radius,
        topic=command_topic(robot),
        # This odometry starts at zero, so it is kept off the bridged topic.
        odom_topic=robot.resolve("wheel_odom"),
        **bounds,
    )


def _add_wheel(model: Element, side: str, y: float, radius: float) -> str:
    """Return its joint's name. A ball meets the floor at one point, so the track is exact."""
    wheel, joint = f"{side}_wheel", f"{side}_axle"
    inertia = dict.fromkeys(("ixx", "iyy", "izz"), 0.4 * _WHEEL_MASS * radius**2)
    link = _add_link(model, wheel, sdf.pose(y=y, z=radius), _WHEEL_MASS, inertia)
    sdf.add_collision(link, "ball", {"geometry": {"sphere": {"radius": radius}}}, friction=1.0)
    axle: sdf.Content = {"parent": "base_link", "child": wheel, "axis": {"xyz": (0, 1, 0)}}
    sdf.add(model, "joint", axle, name=joint, type="revolute")
    return joint


def _add_link(
    model: Element, name: str, at: tuple[float, ...], mass: float, inertia: dict[str, float]
) -> Element:
    inertial: sdf.Content = {"mass": mass, "inertia": inertia}
    return sdf.add(model, "link", {"pose": at, "inertial": inertial}, name=name)
