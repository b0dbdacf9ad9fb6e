"""Where a robot wants to go, and whether it is getting there."""

import math

from safe_dist_cbf.controller.events import Request
from safe_dist_cbf.controller.network.roster import Roster
from safe_dist_cbf.controller.nominal.feedback import Feedback
from safe_dist_cbf.controller.nominal.progress import Progress
from safe_dist_cbf.controller.nominal.unstick import Unstick
from safe_dist_cbf.controller.status import NotFiniteError
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.models import kinematics_of
from safe_dist_cbf.models.geometry import Pose, Twist, Vector, is_plausible
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.tasks.base import Neighbour, Situation
from safe_dist_cbf.tasks.external import External

_STUCK_SECONDS = 10.0
_NO_REQUEST = Twist()


class NominalController:
    """Runs the task.

    `request` is the twist to filter, or None if the task is not `external`. `stuck_on` names
    what has long kept the robot from its goal, or is empty.
    """

    def __init__(self, team: Team, robot: Robot, roster: Roster) -> None:
        task = self._task = team.task
        self._robot, self._roster, self._kinematics = robot, roster, kinematics_of(robot)
        self._external = task if isinstance(task, External) else None
        self._speed = min(task.speed, robot.max_speed)
        self._unstick: Unstick | None = None
        if task.unstick and not self._external and team.coordination.law != "none":
            self._unstick = Unstick(robot, team.index[robot.name], task.tolerance, team.rate)
        self._progress = Progress(task.tolerance / 4)
        self._requested_at = -math.inf
        self._distance = math.inf
        self._broke_ranks = self.arrived = False
        self._blocker = self.stuck_on = ""
        self.request = _NO_REQUEST if self._external else None
        self.goal = robot.goal or (robot.start.x, robot.start.y)

    def sight(self) -> float:
        return -math.inf if self._unstick is None else self._unstick.sight()

    def set_goal(self, goal: Vector) -> None:
        self.goal, self._broke_ranks = goal, False
        self.pause()

    def take_request(self, request: Request) -> None:
        if self._external is None:
            return
        twist, self._requested_at = request
        if not is_plausible(*twist):
            twist, self._requested_at = _NO_REQUEST, -math.inf
        self.request = self._kinematics.within_limits(twist, self._speed)

    def lacks_request(self, now: float) -> bool:
        return self._external is not None and not now - self._requested_at <= self._external.timeout

    def velocity(self, time: float, pose: Pose) -> Vector:
        """The nominal velocity in the world frame."""
        x, y = self._task.velocity(self._situation(time, pose))
        if not math.isfinite(x + y):
            raise NotFiniteError("")
        velocity = self._capped(float(x), float(y))
        self._distance = math.hypot(self.goal[0] - pose.x, self.goal[1] - pose.y)
        self.arrived = self._distance <= self._task.tolerance and self._robot.goal is not None
        if self._unstick is None:
            return velocity
        # A follower whose formation is whole has nowhere to go, however far off its goal is.
        x, y = self._unstick.bend(velocity, math.hypot(x, y) / self._task.gain)
        return self._capped(x, y)

    def review(self, now: float, feedback: Feedback) -> None:
        """Learn from what the barriers made of the nominal velocity."""
        if (unstick := self._unstick) is not None:
            unstick.review(now, self._distance, feedback)
            self._broke_ranks |= unstick.struggling
        if self.arrived or self._external:
            self.pause()
        else:
            self._look_for_blocker(now, feedback.held_by)

    def pause(self) -> None:
        """Time spent stopped for another reason is not time spent stuck."""
        self._progress.forget()
        self.stuck_on = ""
        if self._unstick is not None:
            self._unstick.start_afresh()

    def _situation(self, time: float, pose: Pose) -> Situation:
        neighbours = []
        for peer in self._roster.neighbours:
            if not peer.retired:
                neighbours.append(Neighbour(peer.robot.name, (peer.x, peer.y), peer.goal))
        alone = self._broke_ranks or bool(self._roster.orders.retired)
        request = self.request or _NO_REQUEST
        return Situation(time, self._robot, pose, self.goal, neighbours, alone, request)

    def _look_for_blocker(self, now: float, held_by: dict[str, float]) -> None:
        stalled_for = self._progress.stalled_for(now, self._distance)
        if not stalled_for:
            self._blocker = ""
        elif held_by:
            self._blocker = max(held_by, key=held_by.__getitem__)
        self.stuck_on = self._blocker if stalled_for > _STUCK_SECONDS else ""

    def _capped(self, x: float, y: float) -> Vector:
        speed = math.hypot(x, y)
        if speed <= self._speed:
            return x, y
        scale = self._speed / speed * (1 - 1e-15)
        return x * scale, y * scale
