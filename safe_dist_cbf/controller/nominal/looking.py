"""Turns a base that can move sideways until its lasers see where it is going."""

import math

from safe_dist_cbf.controller.sensing.view import View
from safe_dist_cbf.models.geometry import Twist, clamp
from safe_dist_cbf.models.robot import Robot

_TURN_RATE = 1.0
_TURN_GAIN = 4.0


def look_ahead(twist: Twist, view: View, robot: Robot) -> Twist:
    if not 0.0 < math.hypot(twist.forward, twist.left) < math.inf:
        return twist
    course = math.atan2(twist.left, twist.forward)
    turn = clamp(_TURN_GAIN * view.turn_to_see(course), min(_TURN_RATE, robot.turn_limit))
    if not turn:
        return twist
    return Twist(turn=turn) if view.why_unseen(course) else twist._replace(turn=turn)
