"""Where a robot wants to go, and whether it is getting there."""

import math

from safe_dist_cbf.controller.events import Request
from safe_dist_cbf.controller.network.roster import Roster
from safe_dist_cbf.controller.nominal.deadlock import DeadlockWatch
from safe_dist_cbf.controller.nominal.feedback import Feedback
from safe_dist_cbf.controller.nominal.navigator import Navigator
from safe_dist_cbf.controller.nominal.progress import Progress
from safe_dist_cbf.controller.nominal.traffic import Traffic
from safe_dist_cbf.controller.status import NotFiniteError, State
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.models import kinematics_of
from safe_dist_cbf.models.geometry import Pose, Twist, Vector, is_plausible
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.tasks.base import Neighbour, Situation
from safe_dist_cbf.tasks.external import External

_STUCK_SECONDS = 10.0
_NO_REQUEST = Twist()


class NominalController:
    """Runs the task, and with `unstick` leads the robot round what is in its way.

    `request` is the twist to filter, or None if the task is not `external`. `reason` is why the
    robot is not getting to its goal, if there is anything to say.
    """

    def __init__(self, team: Team, robot: Robot, roster: Roster) -> None:
        task = self._task = team.task
        self._robot, self._roster, self._kinematics = robot, roster, kinematics_of(robot)
        self._external = task if isinstance(task, External) else None
        self._speed = min(task.speed, robot.max_speed)
        self._deadlock: DeadlockWatch | None = None
        self._navigator: Navigator | None = None
        if self._external:
            self._deadlock = DeadlockWatch(Traffic(team, robot, roster))
        elif task.unstick and team.coordination.law != "none":
            self._navigator = Navigator(team, robot, Traffic(team, robot, roster), self._speed)
        self._progress = Progress(task.tolerance / 4)
        self._requested_at = -math.inf
        self._distance = math.inf
        self._broke_ranks = self.arrived = False
        self._blocker = ""
        self.reason: tuple[State, str] | None = None
        self.request = _NO_REQUEST if self._external else None
        self.goal = robot.goal or (robot.start.x, robot.start.y)

    def sight(self) -> float:
        return -math.inf if self._navigator is None else self._navigator.sight()

    def set_goal(self, goal: Vector) -> None:
        self.goal, self._broke_ranks = goal, False
        self._progress.forget()
        if self._navigator is not None:
            self._navigator.start_afresh()

    def take_request(self, request: Request) -> None:
        if self._external is None:
            return
        twist, self._requested_at = request
        if not is_plausible(*twist):
            twist, self._requested_at = _NO_REQUEST, -math.inf
        self.request = self._kinematics.within_limits(twist, self._speed)

    def lacks_request(self, now: float) -> bool:
        return self._external is not None and not now - self._requested_at <= self._external.timeout

    def velocity(self, now: float, time: float, pose: Pose) -> Vector:
        """In the world frame. `now` is on the robot's clock, and `time` on the team's."""
        x, y = self._task.velocity(self._situation(time, pose))
        if not math.isfinite(x + y):
            raise NotFiniteError("")
        position, goal, velocity = complex(pose.x, pose.y), complex(*self.goal), complex(x, y)
        self._distance = abs(goal - position)
        self.arrived = self._distance <= self._task.tolerance and self._robot.goal is not None
        if self._navigator is not None:
            velocity = self._navigator.steer(now, time, position, goal, velocity)
        return self._capped(velocity.real, velocity.imag)

    def review(self, now: float, feedback: Feedback) -> None:
        """Learn from what the barriers made of the nominal velocity."""
        if self._deadlock is not None:
            teammate = self._deadlock.review(now, feedback)
            self.reason = (State.DEADLOCK, teammate) if teammate else None
            return
        self.reason, to_go = None, self._distance
        if (navigator := self._navigator) is not None:
            navigator.review(now, feedback)
            self._broke_ranks |= navigator.struggles
            self.reason, to_go = navigator.reason(), navigator.to_go
        if self.arrived:
            self.reason = None
        if self.arrived or (self.reason and self.reason[0] != State.NO_ROUTE):
            self._progress.forget()
        else:
            self._look_for_blocker(now, to_go, feedback.held_by)

    def pause(self) -> None:
        """Time spent stopped for another reason is not time spent stuck."""
        self._progress.forget()
        self.reason = None
        for part in (self._navigator, self._deadlock):
            if part is not None:
                part.pause()

    def _situation(self, time: float, pose: Pose) -> Situation:
        neighbours = []
        for peer in self._roster.neighbours:
            if not peer.absent:
                neighbours.append(Neighbour(peer.robot.name, (peer.x, peer.y), peer.goal))
        alone = self._broke_ranks or not self._roster.is_whole
        request = self.request or _NO_REQUEST
        return Situation(time, self._robot, pose, self.goal, neighbours, alone, request)

    def _look_for_blocker(self, now: float, to_go: float, held_by: dict[str, float]) -> None:
        stalled_for = self._progress.stalled_for(now, to_go)
        if not stalled_for:
            self._blocker = ""
        elif held_by:
            self._blocker = max(held_by, key=held_by.__getitem__)
        if stalled_for > _STUCK_SECONDS and self._blocker:
            cause = self.reason[1] if self.reason else ""
            self.reason = State.STUCK, cause or self._blocker

    def _capped(self, x: float, y: float) -> Vector:
        speed = math.hypot(x, y)
        if speed <= self._speed:
            return x, y
        scale = self._speed / speed * (1 - 1e-15)
        return x * scale, y * scale
