"""No robot moves until its watchdog can reach its base."""

import os
import signal
import socket
import sys
import time

import pytest
from ros.programs import wait_for, write_scenario

pytest.importorskip("rclpy")

from geometry_msgs.msg import Twist
from rclpy.qos import qos_profile_sensor_data
from ros.lab import Lab, StandIn

from benchmarks import ros_watchdog
from safe_dist_cbf.ros.process.plan import Planner

LONER = {"a": ([0, 0], [500, 0])}
TIMEOUT = 0.5
IDLE_NODE = "import rclpy; rclpy.init(); rclpy.spin(rclpy.create_node('idle'))"
PROFILE = """<profiles xmlns="http://www.eprosima.com">
<transport_descriptors><transport_descriptor>
  <transport_id>lo</transport_id><type>UDPv4</type>
  <interfaceWhiteList><address>127.0.0.1</address></interfaceWhiteList>
</transport_descriptor></transport_descriptors>
<participant profile_name="p" is_default_profile="true"><rtps>
  <userTransports><transport_id>lo</transport_id></userTransports>
  <useBuiltinTransports>false</useBuiltinTransports>{}
</rtps></participant></profiles>"""
SERVER = """<prefix>44.53.00.5f.45.50.52.4f.53.49.4d.41</prefix><builtin>
<discovery_config><discoveryProtocol>SERVER</discoveryProtocol></discovery_config>
<metatrafficUnicastLocatorList>
  <locator><udpv4><address>127.0.0.1</address><port>{}</port></udpv4></locator>
</metatrafficUnicastLocatorList></builtin>"""


@pytest.fixture
def scenario(tmp_path):
    return write_scenario(tmp_path, LONER, defaults={"command_timeout": TIMEOUT})


def test_a_new_base_gets_no_motion_until_the_watchdog_has_found_it(start, lab, scenario):
    """A watchdog that is frozen stands for one that DDS is slow to connect."""
    base = StandIn(lab, "/a", (0, 0))
    children = start("robot", scenario, "a").children
    wait_for(lambda: base.moving)
    os.kill(children["a watchdog"], signal.SIGSTOP)
    with Lab() as other:
        heard = other.listen(Twist, "/a/cmd_vel")
        wait_for(lambda: len(heard) >= 10)
        assert not any(twist.linear.x for twist in heard)
        lab.await_words("a", "the watchdog is not heard")

        os.kill(children["a watchdog"], signal.SIGCONT)
        wait_for(lambda: heard[-1].linear.x)
        os.kill(children["a controller"], signal.SIGSTOP)
        time.sleep(2 * TIMEOUT)
        assert not heard[-1].linear.x


def test_a_base_that_takes_the_place_of_another_is_new_too(start, lab, scenario):
    """The number of subscribers stays the same, and the guard has long stopped listing them."""
    base, node = StandIn(lab, "/a", (0, 0)), lab.unspun_node()
    old = node.create_subscription(Twist, "/a/cmd_vel", print, 1)
    children = start("robot", scenario, "a").children
    wait_for(lambda: base.x > 1.5)
    os.kill(children["a watchdog"], signal.SIGSTOP)
    node.destroy_subscription(old)
    heard = lab.listen(Twist, "/a/cmd_vel")
    wait_for(lambda: len(heard) >= 20)
    assert not any(twist.linear.x for twist in heard)
    os.kill(children["a watchdog"], signal.SIGCONT)
    wait_for(lambda: heard[-1].linear.x)


def test_a_base_that_restarts_knows_the_watchdog_at_its_first_moving_command(domain, tmp_path):
    (tmp_path / "loner.yaml").write_text(ros_watchdog.SCENARIO)
    _, senders = ros_watchdog.trial(tmp_path / "loner.yaml", restart_base=True)
    assert senders == 2


def test_a_base_that_does_not_acknowledge_keeps_the_robot_still(start, lab, scenario):
    base = StandIn(lab, "/a", (0, 0))
    listen = "n.create_subscription(Twist, '/a/cmd_vel', lambda _: print('heard', flush=True), 1)"
    program = "import rclpy; from geometry_msgs.msg import Twist; rclpy.init(); "
    program += f"n = rclpy.create_node('deaf'); {listen}; rclpy.spin(n)"
    deaf = start("-c", program, command=[sys.executable])
    start("robot", scenario, "a")
    deaf.find("heard")
    wait_for(lambda: base.moving)
    deaf.signal(signal.SIGSTOP)
    lab.listen(Twist, "/a/cmd_vel")  # A newcomer, so that the watchdog asks everyone again.
    lab.await_words("a", "the watchdog cannot yet reach all that read /a/cmd_vel")
    assert not base.moving
    deaf.signal(signal.SIGCONT)
    wait_for(lambda: base.moving)


def test_a_best_effort_base_is_given_time_to_find_the_watchdog(start, lab, scenario):
    base = StandIn(lab, "/a", (0, 0))
    heard = []

    def note(twist):
        heard.append((time.monotonic(), twist.linear.x))

    start("robot", scenario, "a")
    wait_for(lambda: base.x > 0.2)
    began = time.monotonic()
    lab.node.create_subscription(Twist, "/a/cmd_vel", note, qos_profile_sensor_data)
    assert wait_for(lambda: [at for at, speed in heard if speed])[0] > began + 4
    stood_at = base.x
    wait_for(lambda: base.x > stood_at + 0.5)


def test_a_node_ends_even_if_dds_never_closes(start, lab, scenario, tmp_path):
    base, plan = StandIn(lab, "/a", (0, 0)), Planner(str(scenario), [], tmp_path).robot("a")
    *_, role, settings = next(each for each in plan if each.role == "watchdog").command()
    program = (
        "import itertools, runpy, rclpy.node; from safe_dist_cbf.ros.adapters import node; "
        "rclpy.node.Node.destroy_node = lambda _: any(itertools.repeat(False)); "
        "node._CLOSING_SECONDS = 1; runpy.run_module('safe_dist_cbf.ros')"
    )
    watchdog = start(role, settings, command=[sys.executable, "-c", program]).process
    wait_for(lambda: base.commands)
    watchdog.terminate()
    assert wait_for(watchdog.poll) == -signal.SIGALRM


def test_a_plain_discovery_server_client_starts(start, domain, scenario, tmp_path):
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]

    def network(name, profile, server):
        (tmp_path / name).write_text(PROFILE.format(profile))
        files = [key for key in os.environ if key.endswith("_DEFAULT_PROFILES_FILE")]
        return dict.fromkeys(files, str(tmp_path / name)) | {
            "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT",
            "ROS_DISCOVERY_SERVER": server,
            "ROS_SUPER_CLIENT": "false",
        }

    python, path = [sys.executable], tmp_path / "path"
    start("-c", IDLE_NODE, command=python, environment=network("server", SERVER.format(port), ""))
    client = network("client", "", f"127.0.0.1:{port}")
    tests = {"PYTHONPATH": os.pathsep.join(sys.path)}
    start("-m", "ros.lab", "a", 0, 0, path, command=python, environment=client | tests)
    start("robot", scenario, "a", environment=client)
    wait_for(lambda: path.exists() and path.read_text())
    wait_for(lambda: any(float(row.split()[1]) > 0.1 for row in path.read_text().splitlines()))
