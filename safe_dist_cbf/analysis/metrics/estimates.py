"""What a bag shows of each base, beside what its scenario states."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from safe_dist_cbf.analysis.metrics.response_fit import Response, Value
from safe_dist_cbf.analysis.metrics.response_log import ResponseLog
from safe_dist_cbf.models.robot import Robot

UNITS = {
    "command_delay": "s",
    "command_lag": "s",
    "max_accel": "m/s^2",
    "max_turn_accel": "rad/s^2",
    "heading_error": "rad",
}
_LIMITS = "max_accel", "max_turn_accel"  # For these, less is worse.
_FINEST = 0.01  # s or rad. A difference below it is not flagged.
_VAGUEST = 0.2  # s or rad. An estimate with a wider spread is left out.
_TOLERANCE = 0.05  # Of the stated value, likewise not flagged.


@dataclass(frozen=True)
class Estimate:
    """`spread` is two standard errors. `exceeded` says that the base was worse than `stated`."""

    value: float
    spread: float
    stated: float
    exceeded: bool


Estimates = dict[str, Estimate]
"""By scenario key. A key is absent if the run does not show its value."""


def estimates_of(robot: Robot, log: ResponseLog, blur: float = 0.0) -> Estimates:
    """`blur` is how many seconds the commands' times may be off."""
    driving, turning = log.fit()
    responses = [response for response in (driving, turning) if response]
    delays = [Value(each.delay.value, each.delay.spread + blur) for each in responses]
    estimates = {
        "command_delay": _bound(robot.command_delay, delays),
        "command_lag": _bound(robot.command_lag, (each.lag for each in responses)),
        "max_accel": _limit(robot.max_accel, driving),
        "max_turn_accel": _limit(robot.max_turn_accel, turning),
    }
    if driving:
        # A steady error shows as driving askew, and noise as scatter about the commanded turn.
        error = driving.angle.value + (turning.scatter if turning else log.heading_noise)
        estimates["heading_error"] = _bound(robot.heading_error, [Value(error, driving.angle[1])])
    return {key: estimate for key, estimate in estimates.items() if estimate}


def worst_of(robots: Mapping[str, Estimates]) -> dict[str, tuple[str, Estimate]]:
    """For each key, the robot that exceeded it most, or else the one that came nearest."""
    worst = {}
    for key in UNITS:
        sign = -1 if key in _LIMITS else 1
        known = [(name, each[key]) for name, each in robots.items() if key in each]
        if known:
            worst[key] = max(known, key=lambda entry: (entry[1].exceeded, sign * entry[1].value))
    return worst


def lines_to_paste(robots: Mapping[str, Estimates]) -> list[str]:
    """Values that cover every robot, rounded to the safe side."""
    lines = []
    for key in worst_of(robots):
        values = [each[key].value for each in robots.values() if key in each]
        if key == "heading_error":  # Odometry hides its own, so a run is no reason to state less.
            values += [each[key].stated for each in robots.values() if key in each]
        if key in _LIMITS:
            unit = 10 ** (math.floor(math.log10(min(values))) - 1)
            value = math.floor(min(values) / unit + 0.1) * unit
        else:
            value = math.ceil(max(values) * 200 - 0.1) / 200
        lines.append(f"  {key}: {value:g}")
    return lines


def describe_estimates(robots: Mapping[str, Estimates]) -> list[str]:
    worst = worst_of(robots)
    if not worst:
        return []
    lines = [f"Measured from commands and poses{', at worst' * (len(robots) > 1)}:"]
    for key in UNITS:
        if key not in worst:
            lines.append(f"  {key}: not shown by this run")
            continue
        name, estimate = worst[key]
        who = f" ({name})" * (len(robots) > 1)
        over = [name for name, each in robots.items() if key in each and each[key].exceeded]
        flag = f": EXCEEDED by {_some(over)}" if over else ""
        lines.append(f"  {key}: {show(key, estimate)}{who}, stated {show_stated(estimate)}{flag}")
    return [*lines, "To state these, paste under `defaults:`", *lines_to_paste(robots)]


def show(key: str, estimate: Estimate) -> str:
    digits = 2 if key in _LIMITS else 3
    return f"{estimate.value:.{digits}f} +/- {estimate.spread:.{digits}f} {UNITS[key]}"


def show_stated(estimate: Estimate) -> str:
    return f"{estimate.stated:g}" if estimate.stated < math.inf else "unlimited"


def _some(names: list[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if names[5:] else "")


def _bound(stated: float, values: Iterable[Value]) -> Estimate | None:
    """Of driving's and turning's values, the one that is surely the larger."""
    sharp = [value for value in values if value.spread < _VAGUEST]
    if not sharp:
        return None
    value, spread = max(sharp, key=lambda each: each.value - 2 * each.spread)
    return Estimate(value, spread, stated, value - spread > stated * (1 + _TOLERANCE) + _FINEST)


def _limit(stated: float, response: Response | None) -> Estimate | None:
    if response is None or response.braking is None:
        return None
    value, spread = response.braking
    longer = response.top_speed * (1 / (value + spread) - (1 + _TOLERANCE) / stated)
    return Estimate(value, spread, stated, longer > _FINEST)
