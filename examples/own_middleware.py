"""The controller without ROS: `python examples/own_middleware.py`.

Two robots swap places. Each runs in a thread of its own, and they share nothing but UDP packets.
"""

import socket
import time
from array import array
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

from safe_dist_cbf import Agent, Pose, Twist
from safe_dist_cbf.scenario import parse_scenario

SCENARIO = """
version: 1
rate: 20
duration: 8
defaults: {radius: 0.1, max_speed: 0.5}
robots:
  - {name: a, start: [0, 0], goal: [1, 0]}
  - {name: b, start: [1, 0], goal: [0, 0]}
task: {type: goto, gain: 2}
barriers: [{type: collision}]
"""


class Base:
    """Stands in for your hardware: a holonomic base that faces along x."""

    def __init__(self, robot):
        self.pose, self._timeout = robot.start, robot.command_timeout
        self.command(Twist())

    def command(self, twist):
        self._twist, self._since = twist, time.monotonic()

    def measure(self):
        # The guarantee needs this of any base: it stops when its last command is too old.
        seconds = min(time.monotonic() - self._since, self._timeout)
        forward, left, _ = self._twist
        self.pose = Pose(self.pose.x + forward * seconds, self.pose.y + left * seconds)
        return self.pose


def receive(link):
    """Every packet that is waiting. A packet is a sequence of 64-bit floats."""
    inbox = []
    with suppress(BlockingIOError):
        while True:
            inbox.append(array("d", link.recv(65536)))
    return inbox


def drive(scenario, robot, link, addresses):
    # The incarnation tells teammates that this controller has started afresh.
    agent = Agent(scenario, robot.name, incarnation=time.time_ns() // 1000)
    base = Base(robot)
    for _ in range(round(scenario.duration * scenario.rate)):
        inbox = receive(link)
        decision = agent.step(time.monotonic(), base.measure(), inbox)
        base.command(decision.twist)  # Always before the packets.
        for name, packet in decision.outbox:
            link.sendto(array("d", packet), addresses[name])
        time.sleep(1 / scenario.rate)
    return f"{robot.name} is at ({base.pose.x:.2f}, {base.pose.y:.2f}): {decision.status.explain()}"


def main():
    scenario = parse_scenario(SCENARIO, "swap")
    with ExitStack() as stack:
        links = {}
        for robot in scenario.robots:
            links[robot.name] = link = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
            link.bind(("127.0.0.1", 0))
            link.setblocking(False)
        addresses = {name: link.getsockname() for name, link in links.items()}
        pool = stack.enter_context(ThreadPoolExecutor(len(links)))
        runs = [pool.submit(drive, scenario, r, links[r.name], addresses) for r in scenario.robots]
        for run in runs:
            print(run.result())


if __name__ == "__main__":
    main()
