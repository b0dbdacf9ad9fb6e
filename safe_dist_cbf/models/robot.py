"""One robot as the scenario describes it, and how far it needs to stop."""

import math
from dataclasses import dataclass, field
from functools import cached_property

from safe_dist_cbf.models.geometry import Pose, Vector
from safe_dist_cbf.models.keys import ADDED

_FASTEST_SLUGGISH_TURN = 4 * math.pi


@dataclass(frozen=True, kw_only=True)
class Topics:
    """Where a robot's pose comes from and its commands go. The controller never reads these."""

    pose_topic: str = "odom"
    pose_type: str = "odometry"
    pose_frame: str = "world"
    pose_latency: float = 0.0
    cmd_topic: str = "cmd_vel"
    cmd_type: str = "twist"
    map_frame: str = "map"
    odom_frame: str = "auto"
    base_frame: str = "base_link"
    correction_timeout: float = 2.5

    @property
    def static_topic(self) -> str:
        """Where static transforms come, under `pose_type: tf`."""
        return f"{self.pose_topic}_static"


@dataclass(frozen=True, kw_only=True)
class Robot:
    """A disc of `radius` metres on a holonomic or differential base."""

    name: str
    start: Pose
    goal: Vector | None = None
    model: str = "holonomic"
    radius: float = 0.0
    max_speed: float = math.inf
    max_turn_rate: float = math.inf
    max_accel: float = math.inf
    pose_error: float = 0.0
    command_timeout: float = 0.25
    pose_timeout: float = 0.3
    topics: Topics = Topics()
    command_delay: float = field(default=0.0, metadata=ADDED)
    command_lag: float = field(default=0.0, metadata=ADDED)
    max_turn_accel: float = field(default=math.inf, metadata=ADDED)
    max_reverse_speed: float = field(default=math.inf, metadata=ADDED)
    wheel_separation: float = field(default=0.0, metadata=ADDED)
    heading_error: float = field(default=0.0, metadata=ADDED)
    pose_drift: float = field(default=0.0, metadata=ADDED)

    @cached_property
    def is_instant(self) -> bool:
        """Whether the base takes up a commanded speed at once."""
        return self.max_accel == math.inf and not self.response_time

    @cached_property
    def response_time(self) -> float:
        return self.command_delay + self.command_lag

    @cached_property
    def hold(self) -> float:
        """The most seconds' worth of motion that one command can cause, braking included."""
        braking = 0.0 if self.max_accel == math.inf else self.max_speed / self.max_accel
        return self.command_timeout + self.response_time + braking / 2

    @cached_property
    def turn_limit(self) -> float:
        """`max_turn_rate` as far as the wheels allow, and finite for a base that spins on."""
        if self.wheel_separation and self.max_speed < math.inf:
            return min(self.max_turn_rate, 2 * self.max_speed / self.wheel_separation)
        spins_on = self.response_time or self.max_turn_accel < math.inf
        if spins_on and self.max_turn_rate == math.inf:
            return _FASTEST_SLUGGISH_TURN
        return self.max_turn_rate

    def braking_distance(self, speed: float) -> float:
        """Metres from a zero command to rest: s (delay + lag) + s^2 / (2 max_accel)."""
        return speed * (self.response_time + speed / self.max_accel / 2)

    def stopping_distance(self, speed: float) -> float:
        """Metres to rest if a command of `speed` is the last: it runs out, then the base brakes."""
        return speed * (self.command_timeout + self.response_time + speed / self.max_accel / 2)

    def stopping_angle(self, commanded: float, turning: float) -> float:
        """The same in radians, for a command of `commanded` rad/s to a base at `turning`."""
        rate = commanded if commanded > turning else turning
        braking = rate * (self.response_time + rate / self.max_turn_accel / 2)
        return commanded * self.command_timeout + braking

    def speed_to_stop_in(self, distance: float) -> float:
        """The inverse of `stopping_distance`, and 0 for a distance below zero."""
        if not 0.0 < distance < math.inf:
            return distance if distance > 0.0 else 0.0
        time = self.command_timeout + self.response_time
        return 2 * distance / (time + math.sqrt(time * time + 2 * distance / self.max_accel))

    def frame(self, name: str) -> str:
        """A tf frame's name, which may contain `{name}` and begin with a slash."""
        return name.replace("{name}", self.name).lstrip("/")

    def resolve(self, topic: str) -> str:
        """The absolute name of a topic that may be relative and may contain `{name}`."""
        topic = topic.replace("{name}", self.name)
        return topic if topic.startswith("/") else f"/{self.name}/{topic}"
