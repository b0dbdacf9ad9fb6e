"""CPU per tick of a controller, beside an executor-driven node that only moves its messages.

The `formation` team runs at 50 Hz. A twin of one controller hears the same poses and packets, and
on a timer publishes a twist and one packet for each that came, to a listener in another process.
"""

import argparse
import multiprocessing
import os
import tempfile
import time
from pathlib import Path

import rclpy
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from std_msgs.msg import Float64MultiArray

from benchmarks.stopwatch import cpu_seconds
from safe_dist_cbf.ros.adapters.node import best_effort, reliable
from safe_dist_cbf.ros.process.network import private_network
from safe_dist_cbf.ros.process.plan import ENVIRONMENT, Planner
from safe_dist_cbf.ros.process.supervisor import Supervisor

RATE, CONTACTS = 50, 8


def twin(name: str, ticks, packets, moving) -> None:
    rclpy.init()
    node = rclpy.create_node("twin")
    inbox, poses = [], [None]

    def hear_pose(message: Odometry) -> None:
        previous, poses[0] = poses[0], message.pose.pose.position.x
        if previous not in (None, poses[0]):
            moving.set()

    node.create_subscription(Odometry, f"/{name}/odom", hear_pose, best_effort())
    node.create_subscription(
        Float64MultiArray, f"/{name}/inbox", lambda message: inbox.append(message), best_effort(72)
    )
    base = node.create_publisher(Twist, "/twin/cmd_vel", reliable())
    outboxes = [
        node.create_publisher(Float64MultiArray, f"/twin/inbox{number}", best_effort())
        for number in range(CONTACTS)
    ]

    def tick() -> None:
        base.publish(Twist())
        for number, packet in enumerate(inbox):
            outboxes[number % CONTACTS].publish(packet)
        ticks.value += 1
        packets.value += len(inbox)
        inbox.clear()

    node.create_timer(1 / RATE, tick)
    rclpy.spin(node)


def listener() -> None:
    rclpy.init()
    node = rclpy.create_node("listener")
    node.create_subscription(Twist, "/twin/cmd_vel", lambda _: None, best_effort())
    for number in range(CONTACTS):
        topic = f"/twin/inbox{number}"
        node.create_subscription(Float64MultiArray, topic, lambda _: None, best_effort())
    time.sleep(600)


def compare(name: str, controller: int, seconds: float) -> None:
    spawn = multiprocessing.get_context("spawn")
    ticks, packets, moving = spawn.RawValue("q"), spawn.RawValue("q"), spawn.Event()
    helpers = [
        spawn.Process(target=twin, args=(name, ticks, packets, moving)),
        spawn.Process(target=listener),
    ]

    def reading() -> list[float]:
        return [cpu_seconds(controller), cpu_seconds(helpers[0].pid), ticks.value, packets.value]

    for helper in helpers:
        helper.start()
    try:
        if not moving.wait(120):
            raise SystemExit("the team did not start")
        time.sleep(3)
        before = reading()
        time.sleep(seconds)
        ours, theirs, count, moved = (b - a for a, b in zip(before, reading(), strict=True))
    finally:
        for helper in helpers:
            helper.kill()
    print(
        f"{count} ticks of {seconds * RATE:.0f}, with {moved / count:.1f} packets in and out each"
    )
    print(f"controller {ours / count * 1e3:.2f} ms, executor node {theirs / count * 1e3:.2f} ms")
    print(f"ratio {ours / theirs:.2f} (target: at most 0.6); load {os.getloadavg()[0]:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--robot", default="r3")
    parser.add_argument("--seconds", type=float, default=20)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        plan = Planner("formation", [f"rate={RATE}"], Path(folder), "builtin").team()
        with private_network(Path(folder), len(plan)) as environment:
            os.environ.update(environment | ENVIRONMENT)
            with Supervisor(plan, {}, ["--log-level", "error"]) as supervisor:
                controller = supervisor.children[f"{arguments.robot} controller"].pid
                compare(arguments.robot, controller, arguments.seconds)


if __name__ == "__main__":
    main()
