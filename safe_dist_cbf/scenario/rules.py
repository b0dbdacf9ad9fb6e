"""What a scenario must satisfy beyond its schema: the rules that tie one key to another."""

import math

import networkx as nx

from safe_dist_cbf.barriers.base import TeamBarrier
from safe_dist_cbf.barriers.collective import Collective
from safe_dist_cbf.barriers.connectivity import Connectivity
from safe_dist_cbf.barriers.scan import Scan
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.scenario.build import check_names
from safe_dist_cbf.scenario.mistakes import BadKeyError, KeyPath, quote
from safe_dist_cbf.scenario.model import Faults, Scenario
from safe_dist_cbf.scenario.safe_set import find_breach, whereabouts
from safe_dist_cbf.tasks.external import External
from safe_dist_cbf.tasks.formation import Formation

MAX_TICKS = 10_000_000

_MIN_WEIGHT = 1e-6
_MAX_TOPIC_LENGTH = 247  # RMW_TOPIC_MAX_NAME_LENGTH
_ROUNDING = 1e-9


def check_rules(scenario: Scenario) -> None:
    if scenario.rate * scenario.duration > MAX_TICKS:
        raise BadKeyError(
            ("duration",),
            f"{scenario.duration:g} s at {scenario.rate:g} Hz is past the limit of "
            f"{MAX_TICKS:,} ticks. Shorten it, or lower the rate.",
        )
    _check_robots(scenario)
    _check_topics(scenario)
    _check_names(scenario)
    _check_barriers(scenario)
    _check_team_barriers(scenario)
    _check_formation(scenario)
    _check_faults(scenario)
    _check_start(scenario)


def _check_robots(scenario: Scenario) -> None:
    for index, robot in enumerate(scenario.robots):
        if robot.goal is None and not isinstance(scenario.task, External):
            raise BadKeyError(
                ("robots", index, "goal"), "is missing. Add [x, y]: only task external needs none."
            )
        if robot.command_timeout * scenario.rate < 1 - _ROUNDING:
            raise BadKeyError(
                ("robots", index, "command_timeout"),
                f"{robot.command_timeout:g} s is less than a tick, {1 / scenario.rate:g} s. "
                "Raise it, or raise the rate.",
            )
        if robot.topics.pose_latency >= robot.pose_timeout:
            raise BadKeyError(
                ("robots", index, "pose_latency"),
                f"is not below pose_timeout, {robot.pose_timeout:g} s, so every pose would be "
                "stale on arrival. Raise pose_timeout.",
            )
        if robot.max_speed == math.inf and (scenario.pair_barriers or not robot.is_instant):
            reason = (
                f"barrier {quote(scenario.pair_barriers[0].name)} needs it to bound where a "
                "teammate can be"
                if scenario.pair_barriers
                else "max_accel, command_delay or command_lag needs it to bound the way to rest"
            )
            raise BadKeyError(
                ("robots", index, "max_speed"),
                f"is missing, and {reason}. Add it to the robot or to defaults.",
            )


def _check_topics(scenario: Scenario) -> None:
    driven = scenario.robots if isinstance(scenario.task, External) else ()
    users = {each.resolve("cmd_vel_nominal"): f"{each.name}'s nominal command" for each in driven}
    bases: dict[str, dict[str, str]] = {}
    for index, robot in enumerate(scenario.robots):
        topics: dict[KeyPath, str] = {
            ("robots", index, "pose_topic"): robot.topics.pose_topic,
            ("robots", index, "cmd_topic"): robot.topics.cmd_topic,
        }
        for number, barrier in enumerate(scenario.barriers):
            if isinstance(barrier, Scan):
                topics["barriers", number, "topic"] = barrier.topic
        for path, written in topics.items():
            topic = robot.resolve(written)
            if len(topic) > _MAX_TOPIC_LENGTH:
                raise BadKeyError(
                    path, f"comes to more than ROS's {_MAX_TOPIC_LENGTH} characters. Shorten it."
                )
            if path[-1] == "pose_topic" and robot.topics.pose_type == "tf":
                _check_frames(robot, index, bases.setdefault(topic, {}))
                if len(bases[topic]) > 1:
                    continue
            if topic in users:
                raise BadKeyError(
                    path,
                    f"{topic} is already {users[topic]}. Give each its own topic: a relative "
                    "name, or one with {name} in it, differs from robot to robot.",
                )
            users[topic] = f"{robot.name}'s {path[-1]}"


def _check_names(scenario: Scenario) -> None:
    taken = dict.fromkeys(scenario.index, "a robot")
    for key, barriers in (("barriers", scenario.barriers), ("unlisted", scenario.unlisted)):
        for index, name in enumerate(barrier.name for barrier in barriers):
            if name in taken:
                raise BadKeyError(
                    (key, index, "name"),
                    f"{quote(name)} is already the name of {taken[name]}. Rename one.",
                )
            taken[name] = "another barrier"


def _check_frames(robot: Robot, index: int, bases: dict[str, str]) -> None:
    """Add the robot to `bases`, which has the owner of each base frame on its tf topic."""
    base, path = robot.frame(robot.topics.base_frame), ("robots", index, "base_frame")
    if base == robot.frame(robot.topics.map_frame):
        raise BadKeyError(path, f"{base} is also the map_frame. Name the frame of the robot.")
    if base in bases:
        raise BadKeyError(
            path,
            f"{base} on {robot.resolve(robot.topics.pose_topic)} is already {bases[base]}'s. "
            'Robots that share tf need frames of their own, like "{name}/base_link".',
        )
    bases[base] = robot.name


def _check_barriers(scenario: Scenario) -> None:
    timeout = max(robot.command_timeout for robot in scenario.robots)
    for index, barrier in enumerate(scenario.barriers):
        path = "barriers", index
        if barrier.gain is not None and barrier.gain * timeout > 1 + _ROUNDING:
            raise BadKeyError(
                (*path, "gain"),
                f"{barrier.gain:g} times the longest command_timeout, {timeout:g} s, is above 1, "
                "so a held command could cross the barrier. Lower the gain to "
                f"{1 / timeout:.10g} or less, leave it out, or shorten command_timeout.",
            )
        if isinstance(barrier, Collective) and math.hypot(*barrier.weights) < _MIN_WEIGHT:
            raise BadKeyError(
                (*path, "weights"), f"are below {_MIN_WEIGHT:g}. Scale them and the bound up."
            )
        if isinstance(barrier, Connectivity | TeamBarrier):
            _require_graph(scenario, f"barrier {quote(barrier.name)}")


def _check_team_barriers(scenario: Scenario) -> None:
    for index, barrier in enumerate(scenario.barriers):
        if not isinstance(barrier, TeamBarrier):
            continue
        check_names(barrier.robots or (), scenario.index, ("barriers", index, "robots"))
        if barrier.bound_rate < 0 and scenario.coordination.fail_stop:
            raise BadKeyError(
                ("barriers", index, "bound_rate"),
                "is negative, and a bound that shrinks can overrun robots that stand still. "
                "Set coordination.fail_stop to false to accept that.",
            )
        members = scenario.members(barrier)
        graph = scenario.graph if barrier.robots is None else scenario.graph.subgraph(members)
        if apart := set(members) - nx.node_connected_component(graph, members[0]):
            raise BadKeyError(
                ("graph",),
                f"does not connect {scenario.robots[min(apart)].name} to "
                f"{scenario.robots[members[0]].name} through the robots of barrier "
                f"{quote(barrier.name)}, so they cannot share its bound. Add a link.",
            )


def _check_formation(scenario: Scenario) -> None:
    if not isinstance(scenario.task, Formation):
        return
    check_names(scenario.task.leaders, scenario.index, ("task", "leaders"))
    _require_graph(scenario, "the formation")
    leaders = {scenario.index[name] for name in scenario.task.leaders}
    for group in nx.connected_components(scenario.graph):
        if not group & leaders:
            raise BadKeyError(
                ("graph",),
                f"gives {scenario.robots[min(group)].name} no path to a leader. "
                "Add a link, or add it to task.leaders.",
            )


def _require_graph(scenario: Scenario, user: str) -> None:
    if not scenario.edges and len(scenario.robots) > 1:
        raise BadKeyError(
            ("graph",),
            f"is missing, and {user} needs it. Give ring, line, complete or a list of pairs.",
        )


def _check_faults(scenario: Scenario) -> None:
    if scenario.coordination.law == "central":
        setting = "law: central"
    elif scenario.coordination.exchange == "lockstep":
        setting = "exchange: lockstep"
    else:
        return
    for key in ("loss", "duplicate", "delay", "jitter", "events"):
        if getattr(scenario.faults, key) != getattr(Faults(), key):
            raise BadKeyError(
                ("faults", key),
                f"cannot be simulated with {setting}, which steps all robots as one. "
                "Remove it, or use a distributed law with exchange: async.",
            )


def _check_start(scenario: Scenario) -> None:
    starts = [(robot.start.x, robot.start.y) for robot in scenario.robots]
    for index, barrier in enumerate(scenario.barriers):
        if breach := find_breach(scenario, index, starts, time=0.0):
            shared = isinstance(barrier, TeamBarrier)
            raise BadKeyError(
                ("barriers", index, "bound") if shared else ("robots", breach.robots[-1], "start"),
                f"the start of {breach.who(scenario)} is outside the safe set of barrier "
                f"{quote(barrier.name)}: h = {breach.value:.4g}."
                f"{whereabouts(barrier, starts[breach.robots[-1]])} Move the start, or loosen the "
                "barrier.",
            )
    for solid in scenario.unlisted:
        for index, robot in enumerate(scenario.robots):
            if any(face.value < -_ROUNDING for face in solid.faces(robot, *starts[index])):
                raise BadKeyError(
                    ("robots", index, "start"), f"overlaps {quote(solid.name)}. Move one of them."
                )
