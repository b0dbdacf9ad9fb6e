"""A base that knows its place only through tf, as one under AMCL does."""

import math
import time

from geometry_msgs.msg import TransformStamped
from rclpy.qos import DurabilityPolicy, QoSProfile
from ros.lab import StandIn, stamp
from tf2_msgs.msg import TFMessage

BODY_AHEAD = 0.05  # Of base_link, which is the true centre, from base_footprint.


def link(parent, child, seconds, x=0.0, y=0.0, yaw=0.0, upside_down=False):
    message = TransformStamped(child_frame_id=child)
    message.header.frame_id, message.header.stamp = parent, stamp(seconds)
    message.transform.translation.x, message.transform.translation.y = float(x), float(y)
    q, cos, sin = message.transform.rotation, math.cos(yaw / 2), math.sin(yaw / 2)
    q.x, q.y, q.z, q.w = (cos, sin, 0.0, 0.0) if upside_down else (0.0, 0.0, sin, cos)
    return message


class Localised(StandIn):
    """Its odometry starts at zero, reads 8% long, and veers by 0.15 rad in each metre.

    The correction comes at 1 Hz, stamped a second ahead, while `correcting`. `prefix` goes before
    the robot's own frames. `odometry` is (position, heading), the position as a complex number.
    """

    def __init__(self, lab, namespace, start, topic="tf", prefix="", **options):
        self._lab, self._prefix, self.correcting = lab, prefix, True
        self.odometry, self._last = (0j, 0.0), self._footprint(*start)
        self._corrected = -math.inf
        self._static_topic = f"{topic if topic[0] == '/' else f'{namespace}/{topic}'}_static"
        self.fix(link(f"{prefix}base_footprint", f"{prefix}base_link", 0, BODY_AHEAD))
        super().__init__(lab, namespace, start, pose_class=TFMessage, pose_topic=topic, **options)

    def fix(self, transform):
        """Publish a static transform, once, from a publisher of its own."""
        qos = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        publisher = self._lab.node.create_publisher(TFMessage, self._static_topic, qos)
        publisher.publish(TFMessage(transforms=[transform]))

    @staticmethod
    def _footprint(x, y, theta):
        return complex(x, y) - BODY_AHEAD * _turn(theta), theta

    def _report(self):
        self._move(self._now())
        true, theta = self._footprint(self.x, self.y, self.theta)
        (last, last_theta), (position, heading) = self._last, self.odometry
        position += 1.08 * (true - last) * _turn(heading - last_theta)
        heading += theta - last_theta + 0.15 * abs(true - last)
        self._last, self.odometry = (true, theta), (position, heading)
        odom, foot = f"{self._prefix}odom", f"{self._prefix}base_footprint"
        self._send(link(odom, foot, self._time, position.real, position.imag, heading))
        if self.correcting and time.monotonic() > self._corrected + 0.98:
            self._corrected = time.monotonic()
            yaw = theta - heading
            origin = true - position * _turn(yaw)
            self._send(link("/map", odom, self._time + 1, origin.real, origin.imag, yaw))

    def _send(self, transform):
        self._poses.publish(TFMessage(transforms=[transform]))


def _turn(angle):
    return complex(math.cos(angle), math.sin(angle))
