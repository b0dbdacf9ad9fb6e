"""One robot as the scenario describes it, and the margins that follow from its limits."""

import math
from dataclasses import dataclass, field
from functools import cached_property

from safe_dist_cbf.models.geometry import Pose, Vector
from safe_dist_cbf.models.keys import ADDED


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
    heading_error: float = field(default=0.0, metadata=ADDED)

    @cached_property
    def is_instant(self) -> bool:
        """Whether the base takes up a commanded speed at once."""
        return self.max_accel == math.inf and not (self.command_delay or self.command_lag)

    @cached_property
    def braking_time(self) -> float:
        """Seconds from full speed to rest."""
        return 0.0 if self.max_accel == math.inf else self.max_speed / self.max_accel

    @cached_property
    def braking_distance(self) -> float:
        """Metres from full speed to rest."""
        return self.max_speed * self.braking_time / 2 if self.braking_time else 0.0

    @cached_property
    def hold(self) -> float:
        """The most seconds' worth of motion that one command can cause, braking included."""
        return self.command_timeout + self.braking_time / 2

    def frame(self, name: str) -> str:
        """A tf frame's name, which may contain `{name}` and begin with a slash."""
        return name.replace("{name}", self.name).lstrip("/")

    def resolve(self, topic: str) -> str:
        """The absolute name of a topic that may be relative and may contain `{name}`."""
        topic = topic.replace("{name}", self.name)
        return topic if topic.startswith("/") else f"/{self.name}/{topic}"
