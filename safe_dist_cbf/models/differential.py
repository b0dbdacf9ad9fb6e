"""A base that moves only along its heading.

Turning on the spot never moves a disc, so the turn rate is chosen first, towards the velocity
that a holonomic robot would take. The forward speed then solves a QP in one variable under the
same rows. The rows bind the robot's true centre, so there is no look-ahead point to allow for.
"""

import math
from collections.abc import Iterable, Sequence

from safe_dist_cbf.models.base import Kinematics
from safe_dist_cbf.models.geometry import Twist, Vector, angle_between, clamp
from safe_dist_cbf.models.row import Row

_TURN_GAIN = 4.0
_CRAWL = 0.01


class Differential(Kinematics):
    steering_angle = 0.15

    def realisable(self, twist: Twist) -> Twist:
        return Twist(twist.forward, 0.0, twist.turn) if twist.left else twist

    def locked_directions(self, heading: float) -> Sequence[Vector]:
        return ((-math.sin(heading), math.cos(heading)),)

    def turn_rate(
        self, heading: float, velocity: Vector, request: Twist | None, rate: float
    ) -> float:
        robot, cos, sin = self.robot, math.cos(heading), math.sin(heading)
        ahead, aside = cos * velocity[0] + sin * velocity[1], cos * velocity[1] - sin * velocity[0]
        # A loop with this much dead time does not ring at a gain of half its inverse.
        gain = min(_TURN_GAIN, 0.5 / (1.5 / rate + robot.response_time))
        if request is not None:
            return gain * aside / request.forward if abs(aside) > 1e-9 and request.forward else 0.0
        # Fading out near zero keeps a parked robot from spinning after pose noise.
        error = math.atan2(aside, ahead) * min(math.hypot(ahead, aside) / _CRAWL, 1.0)
        can_brake_from = math.sqrt(robot.max_turn_accel * abs(error)) if error else 0.0
        return clamp(gain * error, min(can_brake_from, robot.turn_limit))

    def attainable(
        self, heading: float, velocity: Vector, turn: float, rows: Sequence[Row]
    ) -> Vector | None:
        robot, cos, sin = self.robot, math.cos(heading), math.sin(heading)
        swing = math.copysign(robot.stopping_angle(abs(turn), 0.0), turn)
        wanted = max(cos * velocity[0] + sin * velocity[1], -robot.max_reverse_speed)
        speed = forward_speed(wanted, heading, swing, rows, robot.max_speed)
        return None if speed is None else (cos * speed, sin * speed)


def forward_speed(
    wanted: float, heading: float, swing: float, rows: Iterable[Row], speed_limit: float
) -> float | None:
    """The speed nearest `wanted` that keeps every row while the heading turns by `swing`."""
    middle, half_swing = heading + swing / 2, abs(swing) / 2
    choices = []
    for direction, course in ((1, middle), (-1, middle + math.pi)):
        least, most = 0.0, speed_limit
        for row in rows:
            bound = row.bound
            if bound >= most:
                continue
            angle = angle_between(row.bearing, course) - half_swing
            if angle > row.subtends:
                continue
            approach = math.cos(angle - row.half_angle) if angle > row.half_angle else 1.0
            if approach > 0:
                most = min(most, bound / approach)
            elif bound < 0:
                least = max(least, bound / approach)
        if least < direction * wanted <= most:
            return wanted
        if least <= most:
            choices.append(direction * max(least, min(direction * wanted, most)))
    return min(choices, key=lambda speed: abs(speed - wanted), default=None)
