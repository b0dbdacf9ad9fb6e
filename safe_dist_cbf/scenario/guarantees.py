"""What a valid scenario guarantees, what it does not, and why."""

import math
from collections.abc import Sequence

from safe_dist_cbf.barriers.base import Barrier, PairBarrier, TeamBarrier
from safe_dist_cbf.barriers.collision import Collision
from safe_dist_cbf.barriers.scan import Scan
from safe_dist_cbf.controller.team import DEFAULT_GAIN
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.scenario.arrival import hindrances
from safe_dist_cbf.scenario.classes import BUILT_IN, type_name
from safe_dist_cbf.scenario.deaths import lease_warnings
from safe_dist_cbf.scenario.mistakes import show
from safe_dist_cbf.scenario.model import Scenario


def guaranteed(scenario: Scenario) -> list[str]:
    """A line for each barrier that stays at or above zero, with the gain in use."""
    return [
        f"{_title(scenario, barrier)}: h >= 0 {_scope(scenario, barrier)}."
        for barrier in scenario.barriers
        if not _forfeit(scenario, barrier)
    ]


def not_guaranteed(scenario: Scenario) -> list[str]:
    lines = [
        f"{_title(scenario, barrier)}: {reason}."
        for barrier in scenario.barriers
        if (reason := _forfeit(scenario, barrier))
    ]
    if len(scenario.robots) > 1 and not any(isinstance(b, Collision) for b in scenario.barriers):
        lines.append("That robots do not touch: there is no collision barrier.")
    odometers = [robot for robot in scenario.robots if robot.topics.pose_frame == "start"]
    if drifting := [robot for robot in odometers if not robot.pose_drift]:
        lines.append(
            "Any barrier, once odometry has drifted past pose_error: pose_frame is start and "
            f"pose_drift is 0 for {_names(scenario, drifting)}. Set it, in m for each m driven."
        )
    return lines + [
        f"Arrival: {hindrance}" for hindrance in [*hindrances(scenario), *lease_warnings(scenario)]
    ]


def assumptions(scenario: Scenario) -> list[str]:
    """What the scenario takes for granted by leaving a key out, and where it cannot run."""
    robots, coordination, lines = scenario.robots, scenario.coordination, []
    if exact := [robot for robot in robots if robot.pose_error == 0]:
        lines.append(f"Poses are exact: pose_error is 0 for {_names(scenario, exact)}.")
    if drifting := [robot for robot in robots if robot.pose_drift]:
        robot = max(drifting, key=_error_at_goal)
        lines.append(
            "A restarted robot has driven no further than the straight line from its start: "
            f"pose_drift is set for {_names(scenario, drifting)}."
        )
        if (error := _error_at_goal(robot)) > scenario.task.tolerance:
            lines.append(
                f"Arrival is by the pose: {robot.name} may then be {error:.2g} m off, or more."
            )
    if abrupt := [robot for robot in robots if robot.is_instant]:
        lines.append(
            "Velocity changes at once: max_accel, command_delay and command_lag are unset for "
            f"{_names(scenario, abrupt)}."
        )
    if fast := [robot for robot in robots if robot.max_speed == math.inf]:
        lines.append(
            "Any speed is possible, which `robot` refuses: "
            f"max_speed is unset for {_names(scenario, fast)}."
        )
    if coordination.law == "central":
        lines.append("One computer sees and commands all, as only `sim` can: law is central.")
    elif coordination.exchange == "lockstep":
        lines.append("Messages take no time, as only in `sim`: exchange is lockstep.")
    return lines


def _error_at_goal(robot: Robot) -> float:
    way = math.dist(robot.start[:2], robot.goal) if robot.goal else 0.0
    return robot.pose_error + robot.pose_drift * way if way else 0.0


def _title(scenario: Scenario, barrier: Barrier) -> str:
    kind, gain = type_name(type(barrier)), scenario.gain(barrier)
    if not isinstance(barrier, TeamBarrier | PairBarrier):
        gain = barrier.gain or DEFAULT_GAIN
    details = [] if kind == barrier.name else [kind]
    if scenario.coordination.law != "none":
        details.append(f"gain {gain:.3g}/s")
        if barrier.gain is not None and gain < barrier.gain:
            details.append(f"lowered from {barrier.gain:g} for commands held {scenario.hold:.3g} s")
    return show(barrier.name) + (f" ({', '.join(details)})" if details else "")


def _forfeit(scenario: Scenario, barrier: Barrier) -> str:
    """Why the barrier may be broken, or nothing."""
    if scenario.coordination.law == "none":
        return "law is none, so commands are not filtered"
    if scenario.coordination.law == "central":
        return "law is central, a yardstick whose margins are not proved"
    bound = scenario.robots
    if isinstance(barrier, TeamBarrier):
        bound = tuple(scenario.robots[member] for member in scenario.members(barrier))
    noise = scenario.faults.pose_noise
    if noisy := [robot for robot in bound if robot.pose_error < noise]:
        return (
            f"faults.pose_noise, {noise:g} m, is above the pose_error of {_names(scenario, noisy)}"
        )
    noise = scenario.faults.heading_noise
    if noisy := [robot for robot in bound if robot.heading_error < noise]:
        names = _names(scenario, noisy)
        return f"faults.heading_noise, {noise:g} rad, is above the heading_error of {names}"
    if isinstance(barrier, TeamBarrier) and not scenario.coordination.fail_stop:
        return (
            "fail_stop is false, so it holds only while every robot runs and finds its QP feasible"
        )
    return ""


def _scope(scenario: Scenario, barrier: Barrier) -> str:
    if isinstance(barrier, Scan):
        moving = f", and at rest before one at {barrier.mover_speed:g} m/s could touch it"
        return "for standing things that the scanner sees" + moving * bool(barrier.mover_speed)
    if type(barrier) not in BUILT_IN:
        return "if the class gives true gradients and curvatures"
    if scenario.coordination.exchange == "lockstep":
        return "with all robots stepping as one"
    return "whatever the network does, and whichever robots stop or crash"


def _names(scenario: Scenario, robots: Sequence[Robot]) -> str:
    if len(robots) == len(scenario.robots) > 1:
        return "all robots"
    more = f" and {len(robots) - 5} more" if len(robots) > 5 else ""
    return ", ".join(robot.name for robot in robots[:5]) + more
