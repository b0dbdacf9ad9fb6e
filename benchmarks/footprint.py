"""Two measures of an agent's memory. Linux only."""

import gc
import multiprocessing
import sys
from collections.abc import Iterable
from multiprocessing.connection import Connection
from pathlib import Path
from types import FunctionType, ModuleType

from safe_dist_cbf.controller.agent import Agent
from safe_dist_cbf.controller.events import Tick
from safe_dist_cbf.scenario import Scenario, parse_scenario


def heap_bytes(agent: Agent, scenario: Scenario) -> int:
    """The size of every object that the agent holds, apart from the scenario's own."""
    shared = _reachable(scenario)
    return sum(sys.getsizeof(each) for key, each in _reachable(agent).items() if key not in shared)


def _reachable(root: object) -> dict[int, object]:
    found: dict[int, object] = {}
    frontier = [root]
    while frontier:
        each = frontier.pop()
        if id(each) not in found and not isinstance(each, type | ModuleType | FunctionType):
            found[id(each)] = each
            frontier += gc.get_referents(each)
    return found


def resident_bytes(scenario: Scenario, ticks: Iterable[Tick], robot: str) -> int:
    """The resident size of a new process that has loaded the scenario and made these ticks."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_host_agent, args=(scenario.text, robot, theirs))
    process.start()
    theirs.close()
    for tick in ticks:
        ours.send(tick.inputs)
    ours.send(None)
    size: int = ours.recv()
    process.join()
    return size


def _host_agent(text: str, robot: str, parent: Connection) -> None:
    agent = Agent(parse_scenario(text, "benchmark"), robot)
    while inputs := parent.recv():
        agent.step(*inputs)
    kibibytes = Path("/proc/self/status").read_text().split("VmRSS:")[1].split()[0]
    parent.send(1024 * int(kibibytes))
