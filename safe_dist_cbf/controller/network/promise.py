"""The ramp by which every robot promises to raise its speed: ds/dt <= (s + 0.04 m/s) / 0.25 s.

It keeps the disc round a slow teammate small while its last packet is fresh.
"""

import math

from safe_dist_cbf.models.robot import Robot

_CREEP = 0.04
_TIME_CONSTANT = 0.25
_LONG = 100 * _TIME_CONSTANT  # Past any top speed, and short of overflow.


def ramp(robot: Robot, speed: float, duration: float) -> tuple[float, float]:
    """Bounds on the speed after `duration`, and on the metres travelled by then."""
    top = robot.max_speed
    if speed >= top:
        return top, top * duration
    if duration < _LONG:
        gained = (speed + _CREEP) * math.expm1(duration / _TIME_CONSTANT)
        if speed + gained <= top:
            return speed + gained, gained * _TIME_CONSTANT - _CREEP * duration
    to_top = _TIME_CONSTANT * math.log((top + _CREEP) / (speed + _CREEP))
    return top, (top - speed) * _TIME_CONSTANT - _CREEP * to_top + top * (duration - to_top)


def reach(robot: Robot, speed: float, age: float) -> float:
    """How far a robot that promised `speed` `age` seconds ago can get, if it stops from now on."""
    speed, travelled = ramp(robot, speed, age if age > 0.0 else 0.0)
    return travelled + robot.stopping_distance(speed)
