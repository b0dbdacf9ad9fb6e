"""`safe-dist-cbf robot` against stand-in bases."""

import itertools
import math
import os
import signal
import time

import pytest
from ros.judging import least_distance
from ros.programs import ROOT, is_running, wait_for, write_scenario

pytest.importorskip("rclpy")

from geometry_msgs.msg import (
    PoseStamped,
    PoseWithCovarianceStamped,
    TransformStamped,
    Twist,
    TwistStamped,
)
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import DescribeParameters, SetParameters
from rclpy.parameter import Parameter
from rclpy.qos import qos_profile_sensor_data
from ros.lab import StandIn, stamp
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Bool

LONER = {"a": ([0, 0], [500, 0])}


def twist(forward, turn=0.0):
    message = Twist()
    message.linear.x, message.angular.z = forward, turn
    return message


def goal(x, y, frame="world"):
    message = PoseStamped()
    message.header.frame_id, message.pose.position.x, message.pose.position.y = frame, x, y
    return message


def longest_hold(base):
    """The longest time for which a command other than zero stood."""
    return max(b[0] - a[0] for a, b in itertools.pairwise(base.commands) if any(a[1:]))


def test_a_turtlebot_rounds_an_obstacle_and_stands_when_its_controller_fails(start, lab):
    timeout = 0.5
    words = ["robot", ROOT / "config" / "turtlebot3.yaml", "tb1"]
    words += ["--set", f"defaults.command_timeout={timeout}", "--set", "robots.0.start=[0.2,0,0.3]"]
    base = StandIn(lab, "/tb1", (0.2, 0, 0.3), turtlebot=True)
    robot = start(*words)
    controller = robot.children["tb1 controller"]
    wait_for(lambda: base.moving)

    os.kill(controller, signal.SIGSTOP)
    time.sleep(2 * timeout)
    assert not base.moving
    os.kill(controller, signal.SIGCONT)
    wait_for(lambda: base.moving)

    os.kill(controller, signal.SIGKILL)
    assert robot.wait() == 3
    assert not base.moving
    assert not any(map(is_running, robot.children.values()))

    start(*words)
    lab.await_state("arrived", "tb1", seconds=120)
    assert math.dist(base.position, (1.6, 0)) <= 0.051
    gap = least_distance(base.path, [(0, 0.8, 0)]) - 0.15 - 0.125
    print(f"least gap {gap:.4f} m, longest hold {longest_hold(base):.3f} s")
    assert 0 <= gap < 0.2
    assert longest_hold(base) <= timeout


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_signal_to_the_command_sends_zero_last(number, start, lab, tmp_path):
    base = StandIn(lab, "/a", (0, 0))
    robot = start("robot", write_scenario(tmp_path, LONER), "a")
    wait_for(lambda: base.moving)
    robot.signal(number)
    assert robot.wait() == (-number if number == signal.SIGKILL else 0)
    wait_for(lambda: not any(map(is_running, robot.children.values())))
    wait_for(lambda: not base.moving, 5)


def test_two_robots_told_to_ram_each_other_do_not_touch(start, lab, tmp_path):
    robots = {"a": ([0, 0, 0], None), "b": ([2, 0, math.pi], None)}
    scenario = write_scenario(tmp_path, robots, task={"type": "external"})
    a = StandIn(lab, "/a", robots["a"][0])
    b = StandIn(lab, "/b", robots["b"][0], clock_error=-4000.0)
    controller = start("robot", scenario, "a").children["a controller"]
    start("robot", scenario, "b")
    lab.await_state("stale_request", "a", "b")
    lab.await_words("a", "nothing publishes on /a/cmd_vel_nominal")

    drivers = [lab.repeat(f"/{name}/cmd_vel_nominal", lambda: twist(0.3)) for name in robots]
    wait_for(lambda: math.dist(a.position, b.position) < 0.36)
    time.sleep(2)
    gap = least_distance(a.path, b.path) - 0.3
    print(f"least gap {gap:.4f} m")
    assert gap >= 0
    assert (0.3, 0, 0) in [command[1:] for command in a.commands]

    for driver in drivers:
        driver.cancel()
    lab.await_state("stale_request", "a", "b")
    wait_for(lambda: not a.moving and not b.moving, 5)

    lab.publish("/a/cmd_vel_nominal", twist(-0.1))
    wait_for(lambda: a.moving)
    wait_for(lambda: not a.moving)
    os.kill(controller, signal.SIGSTOP)
    lab.publish("/a/cmd_vel_nominal", twist(-0.1))
    time.sleep(1)
    stood_at = a.position
    os.kill(controller, signal.SIGCONT)
    time.sleep(1)
    assert a.position == stood_at, "a request that waited in a queue was obeyed"


def test_a_scan_keeps_the_robot_off_a_wall_and_a_stale_one_stops_it(start, lab, tmp_path):
    base, wall, sweep = StandIn(lab, "/a", (0, 0)), 0.8, 0.05
    angles = [-1.0 + 0.02 * beam for beam in range(101)]

    def scan():
        ranges = [(wall - base.x) / math.cos(angle) for angle in angles]
        ranges[10:13] = 0.0, math.inf, math.nan
        message = LaserScan(angle_min=-1.0, angle_increment=0.02, range_max=9.0, ranges=ranges)
        message.header.stamp, message.time_increment = stamp(time.time()), sweep / len(ranges)
        return message

    task = {"type": "goto", "unstick": False}
    start("robot", write_scenario(tmp_path, LONER, task=task, barriers=[{"type": "scan"}]), "a")
    lab.await_words("a", "nothing publishes on /a/scan")
    assert base.position == (0, 0)
    laser = lab.repeat("/a/scan", scan)
    wait_for(lambda: base.x > wall - 0.15 - 0.08)
    time.sleep(1.5)
    assert max(x for _, x, _ in base.path) <= wall - 0.15
    sweep = 1.0
    lab.await_words("a", "by its time_increment a sweep takes 1.0 s")
    sweep = 0.05
    wait_for(lambda: lab.value("a", "state") != "stale_scan")
    laser.cancel()
    lab.await_state("stale_scan", "a")


def test_a_scan_is_late_by_its_own_timeout(start, lab, tmp_path):
    barriers = [{"type": "scan", "timeout": 0.3}]
    scenario = write_scenario(tmp_path, LONER, defaults={"pose_timeout": 5}, barriers=barriers)
    StandIn(lab, "/a", (0, 0))
    lag = 0.0

    def scan():
        message = LaserScan(angle_increment=0.1, range_max=9.0, ranges=[8.0] * 63)
        message.header.stamp = stamp(time.time() - lag)
        return message

    laser = lab.repeat("/a/scan", scan)
    start("robot", scenario, "a")
    lab.await_state("active", "a")
    laser.cancel()
    time.sleep(1.5)  # Longer than the lag, so that the stamps still advance.
    lag = 1.0
    laser.reset()
    lab.await_words("a", "messages on /a/scan come late")


def test_pose_latency_counts_towards_a_late_pose(start, lab, tmp_path):
    base = StandIn(lab, "/a", (0, 0))
    defaults = {"pose_timeout": 3, "pose_latency": 2.5}
    start("robot", write_scenario(tmp_path, LONER, defaults=defaults), "a")
    lab.await_state("active", "a")

    def a_second_old(message):
        message.header.stamp = stamp(time.time() - 1)
        return message

    base.tamper = lambda _: None
    time.sleep(1.5)  # Longer than the lag, so that the stamps still advance.
    base.tamper = a_second_old
    lab.await_words("a", "messages on /a/odom come late")
    assert lab.value("a", "state") == "stale_pose"


def test_a_bad_pose_stops_the_robot(start, lab, tmp_path):
    base = StandIn(lab, "/a", (0, 0), pose_class=PoseStamped, pose_qos=qos_profile_sensor_data)
    start("robot", write_scenario(tmp_path, LONER, defaults={"pose_type": "pose_stamped"}), "a")

    def change(path, value):
        def tamper(message):
            holder, field = path(message)
            setattr(holder, field, value)
            return message

        return tamper

    backlog = []

    def delay(message):
        backlog.append(message)
        return backlog.pop(0) if len(backlog) > 20 else None

    for tamper, state, words in [
        (lambda _: None, "stale_pose", "the pose is stale"),
        (change(lambda m: (m.header, "stamp"), stamp(5)), "stale_pose", "do not advance"),
        (delay, "stale_pose", "come late"),
        (change(lambda m: (m.pose.position, "x"), math.nan), "bad_pose", "not finite"),
        (change(lambda m: (m.pose.orientation, "w"), 0.0), "bad_pose", "not finite"),
        (change(lambda m: (m.pose.position, "y"), 7.0), "pose_jump", "jumped"),
    ]:
        base.tamper = lambda message: message
        lab.await_state("active", "a")
        wait_for(lambda: base.moving)
        base.tamper = tamper
        lab.await_words("a", words)
        assert lab.value("a", "state") == state
        wait_for(lambda: not base.moving, 5)
    lab.publish("/a/stop", Bool(data=False))
    wait_for(lambda: base.moving)


def test_silence_is_explained(start, lab, tmp_path):
    pair = {"a": ([0, 0], [1, 0]), "b": ([0, 2], [1, 2])}
    scenario = write_scenario(tmp_path, pair)
    start("robot", scenario, "a")
    lab.await_words("a", "nothing publishes on /a/odom")
    lab.await_words("a", "no base subscribes to /a/cmd_vel")

    wrong = StandIn(lab, "/a", (0, 0), turtlebot=True, pose_class=PoseStamped)
    lab.await_words("a", "/a/odom is published as geometry_msgs/msg/PoseStamped")
    lab.await_words("a", "/a/cmd_vel is read as geometry_msgs/msg/TwistStamped")
    lab.node.create_publisher(TwistStamped, "/a/cmd_vel", 1)
    lab.await_words("a", "lab also publishes on /a/cmd_vel")

    StandIn(lab, "/b", (0, 2))
    start("robot", scenario, "b", "--set", "defaults.radius=0.2")
    lab.await_words("b", "waiting until a is ready")
    lab.await_words("b", "from a, comes from a different scenario")
    assert wrong.position == (0, 0)


def test_the_operator_stops_redirects_and_retires(start, lab, tmp_path):
    pair = {"a": ([0, 0], [500, 0]), "b": ([0, 3], [500, 3])}
    scenario = write_scenario(tmp_path, pair)
    a, b = StandIn(lab, "/a", (0, 0)), StandIn(lab, "/b", (0, 3))
    start("robot", scenario, "a")
    lab.await_words("a", "no controller is found for b")
    assert a.position == (0, 0)
    robot_b = start("robot", scenario, "b")
    lab.await_state("active", "a", "b")

    lab.publish("/stop_team", Bool(data=True), listeners=2)
    lab.await_state("stopped", "a", "b")
    assert not a.moving
    assert not b.moving
    lab.publish("/a/stop", Bool(data=True))
    lab.publish("/stop_team", Bool(data=False))
    lab.await_state("active", "b")
    assert not a.moving
    lab.publish("/a/stop", Bool(data=False))
    lab.await_state("active", "a")

    wait_for(lambda: b.moving)
    robot_b.signal(signal.SIGTERM)
    assert robot_b.wait() == 0
    lab.await_state("unheard", "a")
    assert not b.moving
    target = (a.x, 1.0)
    lab.publish("/a/goal_pose", goal(*target, frame="map"))
    lab.await_words("a", "its frame is 'map'")
    retirement = TransformStamped(child_frame_id="b")
    lab.publish("/retire", retirement)
    lab.publish("/a/goal_pose", goal(*target))
    wait_for(lambda: "its frame" not in lab.statuses["a"][-1].message)
    lab.await_words("a", "give the robot's position")
    retirement.transform.translation.x, retirement.transform.translation.y = b.position
    lab.publish("/retire", retirement)
    lab.await_state("arrived", "a")
    assert math.dist(a.position, target) <= 0.051


def test_namespaces_remappings_and_parameters(start, lab, tmp_path):
    keys = {"pose_type": "pose_with_covariance_stamped"}
    scenario = write_scenario(tmp_path, LONER, defaults=keys)
    base = StandIn(
        lab,
        "/lab/a",
        (0, 0),
        pose_class=PoseWithCovarianceStamped,
        pose_topic="fix",
        cmd_topic="go",
    )
    base.tamper = lambda message: PoseWithCovarianceStamped(pose=message.pose)  # With no stamp.
    remappings = ["-r", "__ns:=/lab/a", "-r", "odom:=fix", "-r", "cmd_vel:=go"]
    start("robot", scenario, "a", "--ros-args", *remappings, "-p", "status_rate:=5")
    wait_for(lambda: base.moving)
    lab.publish("/lab/stop_team", Bool(data=True))
    lab.await_state("stopped", "a")

    names = ["status_rate", "world_frame"]
    described = lab.call(DescribeParameters, "/lab/a/controller/describe_parameters", names=names)
    assert [bool(descriptor.description) for descriptor in described.descriptors] == [True, True]
    changes = [("status_rate", 2), ("status_rate", 2.5), ("status_rate", 0), ("use_sim_time", True)]
    parameters = [Parameter(name, value=value).to_parameter_msg() for name, value in changes]
    answer = lab.call(SetParameters, "/lab/a/controller/set_parameters", parameters=parameters)
    assert [result.successful for result in answer.results] == [True, True, False, False]


def test_a_bad_parameter_is_refused_without_a_traceback(start, domain, tmp_path):
    scenario = write_scenario(tmp_path, LONER)
    robot = start("robot", scenario, "a", "--ros-args", "-p", "status_rate:=fast")
    assert robot.wait() == 2
    assert "status_rate must be a number above zero" in robot.output
    assert "Traceback" not in robot.output


class SimulatedClock:
    def __init__(self, lab):
        self.now, self.step = 100.0, 0.0
        self._publisher = lab.node.create_publisher(Clock, "/clock", 10)
        lab.node.create_timer(0.01, self._advance)

    def _advance(self):
        if self.step:
            self.now += self.step
            self._publisher.publish(Clock(clock=stamp(self.now)))


def test_the_controller_follows_a_slow_paused_and_rewound_clock(start, lab, tmp_path):
    """On the topics that Gazebo's bridge gives."""
    barriers = [{"type": "obstacle", "center": [0.5, 0.02], "radius": 0.1}]
    scenario = write_scenario(tmp_path, {"a": ([0, 0], [1, 0])}, barriers=barriers)
    clock = SimulatedClock(lab)
    base = StandIn(lab, "/a", (0, 0), pose_class=Odometry, clock=lambda: clock.now)
    start("robot", scenario, "a", "--ros-args", "-p", "use_sim_time:=true")
    lab.await_words("a", "nothing is heard on /clock")
    assert not base.moving

    clock.step = 0.001  # A tenth of real time, so a tick outlasts command_timeout in real seconds.
    wait_for(lambda: base.moving)
    began, first = clock.now, len(base.commands)
    wait_for(lambda: clock.now > began + 0.3)
    commands = base.commands[first:]
    assert sum(any(command[1:]) for command in commands) in (5, 6, 7)

    clock.step = 0.0
    lab.await_words("a", "/clock has stopped")
    assert not base.moving
    assert float(lab.value("a", "team_time")) < 1

    clock.step = 0.01
    wait_for(lambda: float(lab.value("a", "team_time")) > 1.5)
    clock.now = 1.0
    wait_for(lambda: float(lab.value("a", "team_time") or 0) < 1.5)
    lab.await_state("arrived", "a")
    assert math.dist(base.position, (1, 0)) <= 0.051
    assert (
        least_distance([(n, x, y) for n, (_, x, y) in enumerate(base.path)], [(0, 0.5, 0.02)])
        >= 0.25
    )
