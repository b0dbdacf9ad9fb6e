"""Carries Gazebo's clock, poses and scans to ROS and commands back, where there is no ros_gz."""

import ctypes
import math
import threading
import time
from array import array
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import Twist as TwistMessage
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan

from safe_dist_cbf.gazebo import bridge
from safe_dist_cbf.gazebo.ramp import Ramp
from safe_dist_cbf.models.geometry import Twist
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.ros import topics
from safe_dist_cbf.ros.adapters import cdr, messages
from safe_dist_cbf.ros.adapters.node import Node, reliable
from safe_dist_cbf.scenario.model import Scenario

_LONGEST_SILENCE = 0.1  # Real seconds, or a watchdog would take a slow clock for a dead one.
# As in ros_gz. With a history of 1, Fast DDS sends every reader a heartbeat after each message.
_HISTORY = 10


def serve(node: Node, scenario: Scenario, gz: Any) -> None:
    """`gz` is what `Bindings.load` returns."""
    gazebo = _Gazebo(node, gz)
    bases = [_Base(gazebo, robot) for robot in scenario.robots]
    odometry = messages.pose_class("odometry")
    try:
        gazebo.subscribe(gz.Clock, "/clock", _Clock(node, scenario, bases).step)
        for robot in scenario.robots:
            gazebo.forward(gz.Odometry, odometry, bridge.pose_topic(robot), _odometry_of(robot))
            for scan in bridge.scanners(scenario):
                gazebo.forward(gz.LaserScan, LaserScan, robot.resolve(scan.topic), _scan)
        # Only the newest command is kept, so that none waits in a queue on a busy computer.
        commands = {
            node.inlet(TwistMessage, bridge.command_topic(robot), reliable(), raw=True): base
            for robot, base in zip(scenario.robots, bases, strict=True)
        }
        while not node.lifetime.over:
            for inlet in node.wait(list(commands)):
                for received in inlet.drain():
                    with gazebo.lock:
                        commands[inlet].command(cdr.read_twist(received.message) or Twist())
    finally:
        gazebo.lock.acquire()  # For good: no callback may publish on a node that is closing.


class _Gazebo:
    """A gz-transport node. It calls back from a thread of its own, which holds `lock`."""

    def __init__(self, node: Node, gz: Any) -> None:
        self._node, self.gz = node, gz
        self.transport = gz.Node()
        self.lock, self._thread = threading.Lock(), threading.local()

    def subscribe(self, gz_class: Any, topic: str, callback: Callable[[Any], None]) -> None:
        def locked(message: Any) -> None:
            self._keep_thread_state()
            with self.lock:
                callback(message)

        self.transport.subscribe(gz_class, topic, locked)

    def _keep_thread_state(self) -> None:
        """Or the bindings make and free Python's state for their thread at every message."""
        if not hasattr(self._thread, "kept"):
            self._thread.kept = ctypes.pythonapi.PyGILState_Ensure()

    def forward(
        self, gz_class: Any, ros_class: Any, topic: str, convert: Callable[[Any], Any]
    ) -> None:
        publisher = self._node.outlet(ros_class, topic, reliable(_HISTORY))
        self.subscribe(gz_class, topic, lambda source: publisher.publish(convert(source)))


class _Base:
    """DiffDrive keeps a differential base's limits, and a `Ramp` those of a holonomic one."""

    def __init__(self, gazebo: _Gazebo, robot: Robot) -> None:
        self._message = gazebo.gz.Twist()
        self._publisher = gazebo.transport.advertise(bridge.command_topic(robot), gazebo.gz.Twist)
        self._ramp = Ramp(robot) if robot.model == "holonomic" else None

    def command(self, twist: Twist) -> None:
        if not all(map(math.isfinite, twist)):
            twist = Twist()  # It would bring the physics engine down.
        if self._ramp:
            self._ramp.aim(twist)
        self._send(self._ramp.twist if self._ramp else twist)

    def advance(self, duration: float) -> None:
        if self._ramp and self._ramp.twist != self._ramp.target:
            self._ramp.advance(duration)
            self._send(self._ramp.twist)

    def _send(self, twist: Twist) -> None:
        messages.write_twist(self._message, twist)
        self._publisher.publish(self._message)


class _Clock:
    """Every /clock message wakes every node, so there is only one after each round of poses."""

    def __init__(self, node: Node, scenario: Scenario, bases: list[_Base]) -> None:
        self._bases = bases
        self._publisher = node.outlet(Clock, "/clock", reliable(_HISTORY))
        self._period, self._step = bridge.pose_period(scenario), bridge.physics_step(scenario)
        self._time, self._round, self._sent = 0.0, math.nan, 0.0

    def step(self, source: Any) -> None:
        sec, nanosec = source.sim.sec, source.sim.nsec
        before, self._time = self._time, sec + nanosec * 1e-9
        for base in self._bases:
            base.advance(max(self._time - before, 0.0))
        # Gazebo announces a step before it takes it, so that step's poses are out by the next.
        last_round, self._round = self._round, (self._time - self._step / 2) // self._period
        if self._round != last_round or time.monotonic() > self._sent + _LONGEST_SILENCE:
            self._sent = time.monotonic()
            self._publisher.publish(cdr.write_clock((sec, nanosec)))


def _odometry_of(robot: Robot) -> Callable[[Any], bytes]:
    writer = cdr.OdometryWriter(topics.WORLD_FRAME, f"{robot.name}/base_link")

    def convert(source: Any) -> bytes:
        stamp, p, q = source.header.stamp, source.pose.position, source.pose.orientation
        pose, twist = (p.x, p.y, q.x, q.y, q.z, q.w), messages.read_twist(source)
        return writer.write((stamp.sec, stamp.nsec), pose, twist)

    return convert


def _scan(source: Any) -> Any:
    target, stamp = LaserScan(), source.header.stamp
    target.header.stamp.sec, target.header.stamp.nanosec = stamp.sec, stamp.nsec
    target.header.frame_id = source.frame
    target.angle_min, target.angle_max = source.angle_min, source.angle_max
    target.angle_increment = source.angle_step
    target.range_min, target.range_max = source.range_min, source.range_max
    target.ranges = array("f", source.ranges[: source.count])
    return target
