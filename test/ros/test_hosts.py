"""Four robots on four hosts, which are network namespaces, with a bad network between them."""

import json
import math
import os
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest
from ros.judging import least_distance
from ros.programs import COMMAND, ROOT, wait_for, write_scenario

from safe_dist_cbf.ros.process.network import udp_only

pytest.importorskip("rclpy")

CROSSING = {
    "north": ([0, 1.2], [0, -1.2]),
    "south": ([0, -1.2], [0, 1.2]),
    "east": ([1.2, 0], [-1.2, 0]),
    "west": ([-1.2, 0], [1.2, 0]),
}
ADDRESSES = {name: f"10.213.0.{number}" for number, name in enumerate(CROSSING, 1)}
RULES = """
table ip faults {
  set cut { type ipv4_addr; }
  chain input {
    type filter hook input priority 0;
    iifname "wifi" ip saddr @cut counter drop
    iifname "wifi" counter
    iifname "wifi" numgen random mod 100 < 30 counter drop
  }
}
"""


def ip(*words, text=None):
    done = subprocess.run(["ip", *words], input=text, capture_output=True, text=True, check=True)
    return done.stdout


@pytest.fixture
def hosts():
    """Each robot's namespace. They share a bridge in one more, and have no way out."""
    if os.geteuid() or not (shutil.which("ip") and shutil.which("nft")):
        pytest.skip("needs root, iproute2 and nftables")
    hub, *names = [f"cbf{os.getpid()}_{name}" for name in ("hub", *CROSSING)]
    with ExitStack() as stack:
        for name in (hub, *names):
            try:
                ip("netns", "add", name)
            except subprocess.CalledProcessError as error:
                pytest.skip(f"cannot make a network namespace: {error.stderr}")
            stack.callback(ip, "netns", "delete", name)
        ip("-n", hub, "link", "add", "air", "up", "type", "bridge")
        for robot, name in zip(CROSSING, names, strict=True):
            ip("-n", hub, "link", "add", robot, "type", "veth", "peer", "wifi", "netns", name)
            ip("-n", hub, "link", "set", robot, "master", "air", "up")
            ip("-n", name, "address", "add", f"{ADDRESSES[robot]}/24", "dev", "wifi")
            for device in ("lo", "wifi"):
                ip("-n", name, "link", "set", device, "up")
            ip("netns", "exec", name, "nft", "-f", "-", text=RULES)
        yield dict(zip(CROSSING, names, strict=True))


def counters(host):
    """Packets that the partition dropped, that came past it, and that were then lost."""
    listing = json.loads(ip("netns", "exec", host, "nft", "-j", "list", "table", "faults"))
    rules = [entry["rule"]["expr"] for entry in listing["nftables"] if "rule" in entry]
    return [part["counter"]["packets"] for rule in rules for part in rule if "counter" in part]


def path_of(log):
    lines = log.read_text().split("\n")[:-1] if log.exists() else []
    return [tuple(map(float, line.split())) for line in lines]


def test_four_hosts_cross_through_loss_and_a_partition(hosts, start, tmp_path):
    scenario = write_scenario(tmp_path, CROSSING, defaults={"command_timeout": 0.4})
    logs = {robot: tmp_path / f"{robot}.path" for robot in hosts}
    for robot, host in hosts.items():
        environment = {
            "ROS_DOMAIN_ID": "1",
            "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
            "ROS_STATIC_PEERS": ";".join(ADDRESSES[other] for other in hosts if other != robot),
            "ROS_DISCOVERY_SERVER": "",
            "ROS_LOG_DIR": str(tmp_path / "log"),
            "PYTHONPATH": os.pathsep.join([str(ROOT / "test"), *sys.path]),
            **udp_only(tmp_path / f"{robot}.xml", ADDRESSES[robot]),
        }
        options = {"command": ["ip", "netns", "exec", host], "environment": environment}
        start(sys.executable, "-m", "ros.lab", robot, *CROSSING[robot][0], logs[robot], **options)
        start(*COMMAND, "robot", scenario, robot, **options)

    def within(distance, robot, point):
        path = path_of(logs[robot])
        return path and math.dist(path[-1][1:], point) < distance

    wait_for(lambda: any(within(0.6, robot, (0, 0)) for robot in hosts), 150)
    sides = [("north", "east"), ("south", "west")]
    for near, far in (sides, sides[::-1]):
        cut = "{" + ",".join(ADDRESSES[robot] for robot in far) + "}"
        for robot in near:
            ip("netns", "exec", hosts[robot], "nft", "add", "element", "faults", "cut", cut)
    time.sleep(3)
    for host in hosts.values():
        ip("netns", "exec", host, "nft", "flush", "set", "faults", "cut")
    wait_for(lambda: all(within(0.05, robot, goal) for robot, (_, goal) in CROSSING.items()), 120)

    gap = least_distance(*map(path_of, logs.values())) - 2 * 0.15
    print(f"least gap {gap:.4f} m; packets cut, passed, lost:", *map(counters, hosts.values()))
    assert 0 <= gap < 0.7  # They start 1.4 m apart, and give each other a wide berth.
    for cut, passed, lost in map(counters, hosts.values()):
        assert cut > 0
        assert lost / passed == pytest.approx(0.3, abs=0.08)
