"""How long a base with no timeout drives on, if its controller freezes at its first command.

Each trial starts `robot` beside a running base. With --restart-base the controller is frozen at
its first command to a base that has come back in mid-run.
"""

import argparse
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import rclpy
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor

from safe_dist_cbf.ros.process.network import private_network

TIMEOUT = 0.25
PATIENCE = 40.0
COASTING = 0.01  # Metres that a base rolls on when it goes down.
SCENARIO = f"""
version: 1
rate: 20
duration: 60
robots:
  - {{name: a, start: [0, 0], goal: [9, 0], max_speed: 0.1, command_timeout: {TIMEOUT}}}
task: {{type: goto}}
barriers: [{{type: collision}}]
"""


class Base:
    """A DDS participant of its own. `commands` has (arrival, whether it moves, senders known)."""

    def __init__(self, x: float = 0.0) -> None:
        self.x, self._speed, self._moved = x, 0.0, time.monotonic()
        self.commands: list[tuple[float, bool, int]] = []
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context)
        self._node = node = rclpy.create_node("base", namespace="a", context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(node)
        self._subscription = node.create_subscription(Twist, "cmd_vel", self._note, 10)
        self._poses = node.create_publisher(Odometry, "odom", 10)
        node.create_timer(0.05, self._report)

    def _move(self) -> None:
        before, self._moved = self._moved, time.monotonic()
        self.x += self._speed * (self._moved - before)

    def _report(self) -> None:
        self._move()
        odometry = Odometry()
        odometry.pose.pose.position.x = self.x
        self._poses.publish(odometry)

    def _note(self, twist: Twist, info: dict) -> None:
        self._move()
        self._speed = twist.linear.x
        senders = self._subscription.get_publisher_count()
        self.commands.append((info["received_timestamp"] * 1e-9, twist.linear.x != 0, senders))

    def run_until(self, done: Callable[[], bool]) -> None:
        deadline = time.monotonic() + PATIENCE
        while not done():
            if time.monotonic() > deadline:
                raise SystemExit("no command came")
            self._executor.spin_once(timeout_sec=0.05)

    def moving(self) -> bool:
        return bool(self.commands) and self.commands[-1][1]

    def close(self) -> None:
        self._executor.shutdown()
        self._node.destroy_node()
        rclpy.shutdown(context=self._context)


def trial(scenario: Path, restart_base: bool) -> tuple[float, int]:
    """Seconds from the last moving command to zero, and how many senders the base knew of."""
    base = Base()
    command = [sys.executable, "-m", "safe_dist_cbf", "robot", scenario, "a"]
    quiet = ["--ros-args", "--log-level", "error", "--disable-external-lib-logs"]
    with subprocess.Popen([*command, *quiet], stdout=subprocess.PIPE, text=True) as robot:
        controller = int(re.search(r"controller (\d+)", robot.stdout.readline())[1])
        try:
            base.run_until(base.moving)
            if restart_base:
                base.run_until(lambda: base.x > 0.05)
                base.close()
                base = Base(base.x + COASTING)
                base.run_until(base.moving)
            os.kill(controller, signal.SIGSTOP)
            base.run_until(lambda: not base.moving())
        finally:
            with suppress(ProcessLookupError):
                os.kill(controller, signal.SIGCONT)
            robot.terminate()
            base.close()
    (began, _, senders), (ended, _, _) = base.commands[-2:]
    return ended - began, senders


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--starts", type=int, default=100)
    parser.add_argument("--restart-base", action="store_true")
    arguments = parser.parse_args()
    holds = []
    with tempfile.TemporaryDirectory() as folder, private_network(Path(folder), 3) as environment:
        os.environ.update(environment)
        scenario = Path(folder, "loner.yaml")
        scenario.write_text(SCENARIO, encoding="utf-8")
        for _ in range(arguments.starts):
            hold, senders = trial(scenario, arguments.restart_base)
            holds.append(hold)
            print(f"zero after {hold:.3f} s; the base knew {senders} of 2 senders", flush=True)
    late = sum(hold > TIMEOUT for hold in holds)
    print(f"{late} of {len(holds)} later than {TIMEOUT} s; the longest {max(holds):.3f} s")
    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}")


if __name__ == "__main__":
    main()
