"""What a robot says of itself on every tick."""

from enum import IntEnum
from typing import NamedTuple


class State(IntEnum):
    """Bags store these numbers, so they never change."""

    ACTIVE = 0
    ARRIVED = 1
    WAITING = 2
    UNHEARD = 3
    NO_POSE = 4
    STALE_POSE = 5
    BAD_POSE = 6
    POSE_JUMP = 7
    STALE_REQUEST = 8
    STALE_SCAN = 9
    STOPPED = 10
    RETIRED = 11
    BRAKING = 12
    STUCK = 13
    INFEASIBLE = 14
    OVERDRAWN = 15
    BUDGET_LOST = 16
    NOT_FINITE = 17
    OUTSIDE = 18
    BAD_SCAN = 36
    UNSEEN = 37
    SEES_ITSELF = 38
    MOVER_NEAR = 39
    LATE = 19
    NO_LEASE = 22
    TILTED_POSE = 28
    FROZEN_POSE = 29
    SHORT_POSE = 30
    WRONG_WAY = 31
    WRONG_TURN = 32
    UNCOMMANDED_MOTION = 33
    LATE_BASE = 34
    NOT_AT_START = 35
    GIVING_WAY = 46
    GOAL_COVERED = 47
    DEADLOCK = 48
    NO_ROUTE = 49


class Drop(IntEnum):
    """Why a teammate's message was thrown away. Bags store these numbers too."""

    MALFORMED = 1
    NOT_FINITE = 2
    OTHER_VERSION = 3
    OTHER_SCENARIO = 4


_STATE_TEXT = {
    State.ACTIVE: "under way",
    State.ARRIVED: "at its goal",
    State.WAITING: "waiting until {} is ready",
    State.UNHEARD: "{} is not heard, so it could be anywhere in reach. Restart or retire it",
    State.NO_POSE: "stopped: no pose has arrived",
    State.STALE_POSE: "stopped: the pose is stale",
    State.BAD_POSE: "stopped: the {} is not finite, or the quaternion is all zeros",
    State.POSE_JUMP: "stopped: the {} jumped. Check it, then resume",
    State.TILTED_POSE: "stopped: the pose's orientation is tilted. Its z must point up",
    State.FROZEN_POSE: (
        "stopped: the {} is frozen while the robot is told to move. The pose source has lost the "
        "robot, or the base is blocked, off or very late"
    ),
    State.SHORT_POSE: (
        "stopped: the pose goes much less far {} than told. The base is blocked or cannot reach "
        "max_speed, or the pose has the wrong scale"
    ),
    State.WRONG_WAY: (
        "stopped: the pose goes {}. Check the source's axes, heading and scale, then resume"
    ),
    State.WRONG_TURN: (
        "stopped: the pose turns {}. A wheel is blocked, or the heading is mirrored or false"
    ),
    State.UNCOMMANDED_MOTION: (
        "stopped: the pose moves {} while the robot is told to stand. It is pushed, something "
        "else commands it, or the pose drifts. Check it, then resume"
    ),
    State.LATE_BASE: (
        "stopped: the base does not follow as stated, but late. Set command_delay, command_lag, "
        "max_accel or pose_latency; `report` measures the delay"
    ),
    State.NOT_AT_START: (
        "stopped: not at `start`: its pose is {} from there. Zero the odometry, or resume if "
        "this is a restart"
    ),
    State.STALE_REQUEST: "stopped: no fresh, finite cmd_vel_nominal",
    State.STALE_SCAN: "stopped: no fresh laser scan for {}",
    State.BAD_SCAN: "stopped: unusable laser scan for {}",
    State.UNSEEN: "held back: {}",
    State.SEES_ITSELF: "{} from its centre, within its radius. If that is its own body, set "
    "self_radius",
    State.MOVER_NEAR: "held back: something that {} sees could reach it soon, at mover_speed",
    State.STOPPED: "stopped by the operator",
    State.RETIRED: "retired",
    State.BRAKING: "braking: the safety gate cut its command, for {}",
    State.STUCK: "stuck: no progress past {}",
    State.INFEASIBLE: "no command keeps {}; taking the one that breaks it least",
    State.OVERDRAWN: "waiting: its part of {} is below zero until teammates make it up",
    State.BUDGET_LOST: "stopped: it cannot tell what it owes {}, which is silent or retired",
    State.NO_LEASE: "stopped: cut off, with no lease from its witnesses, such as {}",
    State.NOT_FINITE: "stopped: {} gave a number that is not finite",
    State.LATE: "stopped: the tick ran late, so zero was sent in place of its command",
    State.OUTSIDE: "on the wrong side of {}; it will go no further in",
    State.GIVING_WAY: "giving way to {}",
    State.GOAL_COVERED: "waiting beside {}, which stands on its goal",
    State.DEADLOCK: "it and {} block each other. One of them must back away",
    State.NO_ROUTE: "no way to its goal past {}; it gets as near as it can",
}
_UNNAMED = {State.NO_ROUTE: "the walls", State.BAD_POSE: "pose", State.POSE_JUMP: "pose"}
_DROP_TEXT = {
    Drop.MALFORMED: "is malformed",
    Drop.NOT_FINITE: "holds a number that is not finite",
    Drop.OTHER_VERSION: "comes from another release. Run the same one on every robot",
    Drop.OTHER_SCENARIO: "comes from a different scenario",
}


class NotFiniteError(Exception):
    """A user's barrier or task, named by the argument, gave NaN or infinity."""


class Traffic(NamedTuple):
    """Messages since this agent started.

    `lost` counts those that never came or were overtaken. `age` bounds, in seconds, the age of
    the oldest packet now in use from a close teammate. `dropped_from` is a name, or empty.
    """

    received: int = 0
    lost: int = 0
    dropped: int = 0
    age: float = 0.0
    last_drop: Drop | None = None
    dropped_from: str = ""

    def explain_drops(self) -> str:
        if self.last_drop is None:
            return ""
        sender = self.dropped_from or "an unknown sender"
        return f"{self.dropped} dropped; the last, from {sender}, {_DROP_TEXT[self.last_drop]}"


class Disc(NamedTuple):
    """Holds the whole body of `robot`."""

    robot: str
    x: float
    y: float
    radius: float


class Status(NamedTuple):
    """`subject` is the name of the robot or barrier that `state` is about, or empty.

    `time` is the team's time, and None until this robot has started. `y` and `multipliers` have
    an entry for each of `Team.team_barriers`. `held_by` names each teammate or barrier that
    changed the command, with the m/s that it took away: its multiplier, plus what the gate cut.
    `standing` has a disc for each silent teammate that has been found standing.
    """

    state: State
    subject: str = ""
    time: float | None = None
    y: tuple[float, ...] = ()
    multipliers: tuple[float, ...] = ()
    held_by: tuple[tuple[str, float], ...] = ()
    traffic: Traffic = Traffic()
    standing: tuple[Disc, ...] = ()

    def explain(self) -> str:
        return _STATE_TEXT[self.state].format(self.subject or _UNNAMED.get(self.state, "the task"))
