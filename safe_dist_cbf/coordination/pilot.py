"""Where a robot wants to go, and whether it is getting there."""

import math

from safe_dist_cbf.coordination.demands import Demands, NotFiniteError
from safe_dist_cbf.coordination.events import Request
from safe_dist_cbf.coordination.local_qp import Solution
from safe_dist_cbf.coordination.roster import Roster
from safe_dist_cbf.coordination.team import Team
from safe_dist_cbf.coordination.unstick import Unstick
from safe_dist_cbf.models.geometry import Pose, Twist, Vector
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.tasks.base import Neighbour, Situation
from safe_dist_cbf.tasks.external import External

_STUCK_SECONDS = 10.0
_NO_REQUEST = Twist()


class Pilot:
    """Runs the task. `stuck_on` names what has long kept the robot from its goal, or is empty."""

    def __init__(self, team: Team, robot: Robot, roster: Roster) -> None:
        self._task, self._robot, self._roster = team.task, robot, roster
        self._external = team.task if isinstance(team.task, External) else None
        self._speed = min(team.task.speed, robot.max_speed)
        bends = team.task.unstick and not self._external and team.coordination.law != "none"
        self._unstick = (
            Unstick(robot, team.index[robot.name], team.task.tolerance, 1 / team.rate)
            if bends
            else None
        )
        self._request: Request | None = None
        self._broke_ranks = False
        self._distance = self._closest = math.inf
        self._closest_at = 0.0
        self._blocker = self.stuck_on = ""
        self.goal = robot.goal or (robot.start.x, robot.start.y)

    @property
    def arrived(self) -> bool:
        has_goal = self._robot.goal is not None
        return has_goal and self._distance <= self._task.tolerance

    @property
    def request(self) -> Twist | None:
        """The twist to filter, or None if the task is not `external`."""
        if not self._external:
            return None
        twist = self._request.twist if self._request else _NO_REQUEST
        return (
            Twist(twist.forward, 0.0, twist.turn) if self._robot.model == "differential" else twist
        )

    @property
    def detouring(self) -> bool:
        return self._unstick is not None and self._unstick.detouring

    def set_goal(self, goal: Vector) -> None:
        self.goal, self._broke_ranks = goal, False
        self.pause()

    def take_request(self, request: Request) -> None:
        self._request = request if math.hypot(*request.twist) < 1e12 else None

    def lacks_request(self, now: float) -> bool:
        if self._external is None:
            return False
        return self._request is None or not now - self._request.time <= self._external.timeout

    def wish(self, time: float, pose: Pose) -> Vector:
        """The nominal velocity in the world frame."""
        roster = self._roster
        neighbours = [
            Neighbour(peer.robot.name, (peer.x, peer.y), peer.goal)
            for peer in roster.neighbours
            if not peer.retired
        ]
        alone, request = (
            self._broke_ranks or bool(roster.orders.retired),
            self.request or _NO_REQUEST,
        )
        situation = Situation(time, self._robot, pose, self.goal, neighbours, alone, request)
        x, y = self._task.velocity(situation)
        if not math.isfinite(x + y):
            raise NotFiniteError("")
        velocity = self._capped((float(x), float(y)))
        self._distance = math.hypot(self.goal[0] - pose.x, self.goal[1] - pose.y)
        if self._unstick is None:
            return velocity
        # A follower whose formation is whole has nowhere to go, however far off its goal is.
        errand = math.hypot(x, y) / self._task.gain
        return self._capped(self._unstick.bend(velocity, errand))

    def review(self, now: float, wish: Vector, demands: Demands, solution: Solution) -> None:
        """Learn from what the barriers made of `wish`."""
        denied = hardest = 0.0
        for index, multiplier in solution.multipliers.items():
            row = demands.rows[index]
            if row.solid:
                denied += multiplier
            if multiplier > hardest:
                hardest, self._blocker = multiplier, row.subject
        if self._unstick is not None:
            self._unstick.feel(
                denied / (demands.speed or 1.0),
                1 - math.hypot(*solution.velocity) / (demands.speed or 1.0),
                demands.shapes or (),
            )
            self._unstick.clock(self._distance)
            self._broke_ranks |= self._unstick.struggling
            self._unstick.heed(demands.pose, self._roster.awake.values(), now)
        self._watch_progress(now)

    def pause(self) -> None:
        """Time spent stopped for another reason is not time spent stuck."""
        self._closest, self.stuck_on = math.inf, ""
        if self._unstick is not None:
            self._unstick.start_afresh()

    def _watch_progress(self, now: float) -> None:
        if self.arrived:
            self.pause()
        progress = self._distance < self._closest - self._task.tolerance / 4
        if progress or self._external:
            self._closest, self._closest_at, self._blocker = self._distance, now, ""
        self.stuck_on = self._blocker if now - self._closest_at > _STUCK_SECONDS else ""

    def _capped(self, velocity: Vector) -> Vector:
        speed = math.hypot(*velocity)
        if speed <= self._speed:
            return velocity
        scale = self._speed / speed * (1 - 1e-15)
        return velocity[0] * scale, velocity[1] * scale
