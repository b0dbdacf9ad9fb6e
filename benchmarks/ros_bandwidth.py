"""Bytes per second that a robot sends to its teammates, as the team grows.

The packets are counted in the simulator. What DDS, UDP and IP add to each is measured on a real
link: the loopback of a network namespace that nothing else uses (this needs `unshare` and `ip`).
"""

import argparse
import json
import math
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import rclpy
from std_msgs.msg import Float64MultiArray

from benchmarks.swap import swap
from safe_dist_cbf.recording.tick_record import encode_tick
from safe_dist_cbf.ros.adapters import floats
from safe_dist_cbf.ros.adapters.node import best_effort
from safe_dist_cbf.ros.process.network import private_network
from safe_dist_cbf.scenario import Scenario, load_scenario, parse_scenario
from safe_dist_cbf.sim.simulator import simulate


def listen() -> None:
    rclpy.init()
    node = rclpy.create_node("listener")
    node.create_subscription(Float64MultiArray, "inbox", lambda _: None, best_effort())
    time.sleep(120)


def bytes_on_loopback() -> int:
    line = next(line for line in Path("/proc/net/dev").read_text().splitlines() if "lo:" in line)
    return int(line.split()[1])


def measure_overhead(count: int = 5000, numbers: int = 30) -> float:
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    with tempfile.TemporaryDirectory() as folder, private_network(Path(folder), 2) as environment:
        os.environ.update(environment)
        listener = multiprocessing.get_context("spawn").Process(target=listen, daemon=True)
        listener.start()
        rclpy.init()
        node = rclpy.create_node("talker")
        publisher = node.create_publisher(Float64MultiArray, "inbox", best_effort())
        while not publisher.get_subscription_count() and listener.is_alive():
            time.sleep(0.1)
        time.sleep(2)
        before = bytes_on_loopback()
        for _ in range(count):
            publisher.publish(floats.pack([0.0] * numbers))
        overhead = (bytes_on_loopback() - before) / count - 8 * numbers
        listener.kill()
    return overhead


def grid(count: int) -> Scenario:
    """Robots 1 m apart, each bound for a point 2 m on: equal density at any count."""
    side = math.ceil(math.sqrt(count))
    starts = [divmod(number, side) for number in range(count)]
    robots = [
        {"name": f"r{number}", "start": [x, y], "goal": [x + 2, y]}
        for number, (x, y) in enumerate(starts)
    ]
    overrides = [f"robots={json.dumps(robots)}"]
    return parse_scenario(load_scenario("swap_10").text, f"grid_{count}", overrides)


def row(scenario: Scenario, overhead: float) -> str:
    packets = numbers = recorded = ticks = 0
    for frame in simulate(scenario):
        for tick in filter(None, frame.ticks if frame.time >= 0 else ()):
            ticks += 1
            packets += len(tick.decision.outbox)
            numbers += sum(len(packet) for _, packet in tick.decision.outbox)
            recorded += len(encode_tick(scenario, tick))
    per_second = scenario.rate / ticks
    sent = (8 * numbers + overhead * packets) * per_second / 1000
    to_recorder = (8 * recorded + overhead * ticks) * per_second / 1000
    cells = scenario.name, f"{packets * per_second:.0f}", f"{sent:.0f}", f"{to_recorder:.0f}"
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--swaps", type=int, nargs="*", default=[3, 10, 20, 50])
    parser.add_argument("--grids", type=int, nargs="*", default=[20, 100])
    parser.add_argument("--overhead-only", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.overhead_only:
        print(measure_overhead())
        return
    this = [sys.executable, "-m", "benchmarks.ros_bandwidth", "--overhead-only"]
    alone = ["unshare", "--net", "--map-root-user", *this]
    overhead = float(subprocess.run(alone, stdout=subprocess.PIPE, check=True, timeout=120).stdout)
    print(f"DDS, UDP and IP add {overhead:.0f} bytes to a packet. Each robot sends:\n")
    print("| team | packets/s | kB/s to teammates | kB/s of ticks |\n|---|---|---|---|")
    teams = [load_scenario("formation"), *map(swap, arguments.swaps), *map(grid, arguments.grids)]
    for scenario in teams:
        print(row(scenario, overhead), flush=True)


if __name__ == "__main__":
    main()
