"""The other side of the topics: stand-in bases and an operator, on plain rclpy.

Nothing here uses the package, so it can judge it.
"""

import math
import sys
import threading
import time
from collections import defaultdict

import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.duration import Duration
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import ReliabilityPolicy, qos_profile_sensor_data
from rclpy.time import Time
from ros.programs import wait_for


class Lab:
    """A node that spins in a thread. `statuses` has each robot's diagnostics, oldest first."""

    def __init__(self):
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context)
        self.node = rclpy.create_node("lab", context=self._context, start_parameter_services=False)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self._publishers, self._repeats = {}, {}
        self._open = True
        self._thread = threading.Thread(target=self._spin, daemon=True)
        self.statuses = defaultdict(list)
        self.node.create_subscription(DiagnosticArray, "/diagnostics", self._note, 100)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._open = False
        self._thread.join()
        self._executor.shutdown()
        self.node.destroy_node()
        rclpy.shutdown(context=self._context)

    def _spin(self):
        while self._open:
            self._executor.spin_once(timeout_sec=0.05)

    def _note(self, array):
        for status in array.status:
            self.statuses[status.hardware_id].append(status)

    def unspun_node(self, name="other", **options):
        """A node whose messages are left for the test to take."""
        return rclpy.create_node(name, context=self._context, **options)

    def value(self, robot, key):
        latest = self.statuses[robot][-1].values if self.statuses[robot] else []
        return next((pair.value for pair in latest if pair.key == key), None)

    def await_state(self, state, *robots, seconds=60):
        wait_for(lambda: all(self.value(robot, "state") == state for robot in robots), seconds)
        self._catch_up()

    def await_words(self, robot, words):
        seen = len(self.statuses[robot])
        wait_for(lambda: any(words in status.message for status in self.statuses[robot][seen:]))
        self._catch_up()

    def _catch_up(self):
        """A command that came just before a status may be handled just after it."""
        wait_for(self._executor.create_task(lambda: None).done)

    def publish(self, topic, message, listeners=1):
        """Publish once, from the publisher that was last used on `topic`, or else a new one.

        A subscriber drops what comes before it has discovered the publisher, and only a reliable
        one asks for it again. So a best-effort one must first have been seen to hear a `repeat`.
        """
        new = topic not in self._publishers
        if new:
            self._publishers[topic] = self.node.create_publisher(type(message), topic, 10)
        publisher = self._publishers[topic]
        wait_for(lambda: publisher.get_subscription_count() >= listeners)
        publisher.publish(message)
        if new:
            for each in self.node.get_subscriptions_info_by_topic(topic):
                assert each.qos_profile.reliability == ReliabilityPolicy.RELIABLE, each.node_name
            wait_for(lambda: publisher.wait_for_all_acked(Duration()))

    def repeat(self, topic, make_message):
        """Publish best effort at 20 Hz, until the timer that this returns is cancelled.

        It ends any earlier repeat on `topic`: with two, their phase would decide which is read.
        """
        if topic in self._repeats:
            self._repeats[topic].cancel()
        publisher = self.node.create_publisher(type(make_message()), topic, qos_profile_sensor_data)
        timer = self.node.create_timer(0.05, lambda: publisher.publish(make_message()))
        self._publishers[topic], self._repeats[topic] = publisher, timer
        return timer

    def listen(self, message_class, topic):
        heard = []
        self.node.create_subscription(message_class, topic, lambda got: heard.append(got), 10)
        return heard

    def call(self, service_class, name, **fields):
        client = self.node.create_client(service_class, name)
        assert client.wait_for_service(60)
        answer = client.call_async(service_class.Request(**fields))
        wait_for(answer.done)
        self.node.destroy_client(client)
        return answer.result()


class StandIn:
    """A base that holds its last command for ever, and reports its pose at 20 Hz.

    `path` has (time, x, y) of the true motion, and `commands` has (time sent, forward, left, turn).
    `tamper` may change a pose message, or return None to withhold it.
    """

    def __init__(
        self,
        lab,
        namespace,
        start,
        *,
        turtlebot=False,
        pose_class=Odometry,
        pose_topic="odom",
        cmd_topic="cmd_vel",
        pose_qos=10,
        clock=None,
        clock_error=0.0,
    ):
        self._turtlebot, self._pose_class, self._clock = turtlebot, pose_class, clock
        self._clock_error = clock_error
        self.x, self.y, self.theta = self._start = (*start, 0.0)[:3]
        self._twist = (0.0, 0.0, 0.0)
        self._time = self._now()
        self.path, self.commands = [], []
        self.tamper = lambda message: message
        topic = pose_topic if pose_topic.startswith("/") else f"{namespace}/{pose_topic}"
        self._poses = lab.node.create_publisher(pose_class, topic, pose_qos)
        twist_class = TwistStamped if turtlebot else Twist
        lab.node.create_subscription(twist_class, f"{namespace}/{cmd_topic}", self._obey, 10)
        lab.node.create_timer(0.05, self._report)

    @property
    def position(self):
        return self.x, self.y

    @property
    def moving(self):
        return any(self._twist)

    def _now(self):
        return self._clock() if self._clock else time.time()

    def _obey(self, message, info):
        twist = getattr(message, "twist", message)
        speeds = (twist.linear.x, twist.linear.y, twist.angular.z)
        sent = info["source_timestamp"] * 1e-9
        # The test's own thread may be late to a command, which a motor board is not.
        self._move(self._now() if self._clock else max(sent, self._time))
        if self._turtlebot:
            speeds = (int(speeds[0] * 100) / 100, 0.0, int(speeds[2] * 100) / 100)
        self._twist = speeds
        self.commands.append((sent, *speeds))

    def _move(self, until):
        forward, left, turn = self._twist
        steps = math.ceil((until - self._time) / 0.002)
        for _ in range(steps):
            step = (until - self._time) / steps
            heading = self.theta + turn * step / 2
            self.x += step * (forward * math.cos(heading) - left * math.sin(heading))
            self.y += step * (forward * math.sin(heading) + left * math.cos(heading))
            self.theta += turn * step
        self._time = until
        self.path.append((until, self.x, self.y))

    def _report(self):
        self._move(self._now())
        x, y, theta = self.x, self.y, self.theta
        if self._turtlebot:
            start_x, start_y, start_theta = self._start
            distance = math.hypot(x - start_x, y - start_y)
            bearing = math.atan2(y - start_y, x - start_x) - start_theta
            x, y = distance * math.cos(bearing), distance * math.sin(bearing)
            theta -= start_theta
        message = self._pose_class()
        message.header.stamp = stamp(self._time + self._clock_error)
        pose = message.pose if self._pose_class is PoseStamped else message.pose.pose
        pose.position.x, pose.position.y = float(x), float(y)
        pose.orientation.z, pose.orientation.w = math.sin(theta / 2), math.cos(theta / 2)
        if message := self.tamper(message):
            self._poses.publish(message)


def stamp(seconds):
    return Time(nanoseconds=round(seconds * 1e9)).to_msg()


def _be_a_base(name, x, y, log):
    """For another host: a stand-in that writes its path to the file `log`."""
    with Lab() as lab, open(log, "w", buffering=1) as stream:
        base, written = StandIn(lab, f"/{name}", (float(x), float(y))), 0
        while True:
            time.sleep(0.1)
            for point in base.path[written:]:
                print(*point, file=stream)
                written += 1


if __name__ == "__main__":
    _be_a_base(*sys.argv[1:])
