"""Finds the hazards round a robot: its own barriers and its teammates."""

import math

from safe_dist_cbf.barriers.base import Face, PairBarrier, RobotBarrier
from safe_dist_cbf.barriers.solid import Solid
from safe_dist_cbf.controller.network.peer import Peer
from safe_dist_cbf.controller.network.roster import Roster, beacon_period
from safe_dist_cbf.controller.safety.hazards import Disc, Hazard, Segment, Surface
from safe_dist_cbf.controller.status import NotFiniteError
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.models.geometry import Pose
from safe_dist_cbf.models.robot import Robot

Encounter = tuple[Peer, Hazard]


def of_barrier(
    barrier: RobotBarrier, robot: Robot, pose: Pose, error: float, horizon: float
) -> list[Hazard]:
    """All with a clearance below `horizon`, for a centre within `error` of `pose`."""
    x, y = pose.x, pose.y
    hazards: list[Hazard] = []
    if isinstance(barrier, Solid) and not barrier.encloses(x, y):
        reach = horizon + robot.radius + error
        for capsule in barrier.capsules_near(x, y, reach):
            ax, ay, bx, by, radius = capsule
            offset, contact = capsule.offset_from(x, y), radius + robot.radius
            if math.hypot(*offset) - radius > reach:
                continue
            if ax == bx and ay == by:
                hazards.append(Disc(barrier, barrier.name, offset, contact, error))
            else:
                ends = (ax - x, ay - y), (bx - x, by - y)
                hazards.append(Segment(barrier, offset, ends, contact, error))
        return hazards
    for face in barrier.faces(robot, x, y):
        if not math.isfinite(sum(face)):
            raise NotFiniteError(barrier.name)
        hazards.append(Surface(barrier, barrier.name, face, error, barrier.convex))
    return hazards


class Teammates:
    """Each teammate is a disc that holds its stopping set. A far one is left to sleep."""

    def __init__(self, team: Team, me: int, roster: Roster) -> None:
        self._robot = robot = team.robots[me]
        self._roster = roster
        self._limits = {
            index: [
                (barrier, barrier.limit(robot, peer.robot), _close(team, barrier, robot, peer))
                for barrier in team.barriers_between(me, index)
            ]
            for index, peer in roster.peers.items()
        }

    def survey(self, now: float, pose: Pose, error: float) -> list[Encounter]:
        """Also sets for how long each teammate can go without being looked at."""
        encounters: list[Encounter] = []
        x, y = pose.x, pose.y
        for index, peer in self._roster.awake.items():
            offset, both = (peer.x - x, peer.y - y), error + peer.reach(now)
            slack = math.inf
            for barrier, limit, close in self._limits[index]:
                hazard: Hazard
                if barrier.side > 0:
                    hazard = Disc(barrier, peer.robot.name, offset, limit, both)
                else:
                    dx, dy = offset
                    face = Face(limit * limit - dx * dx - dy * dy, 2 * dx, 2 * dy, 2.0)
                    hazard = Surface(barrier, peer.robot.name, face, both)
                encounters.append((peer, hazard))
                if hazard.clearance - close < slack:
                    slack = hazard.clearance - close
            if peer.linked or not slack > 0.0:
                peer.period = 0.0
            else:
                closing = self._robot.max_speed + peer.robot.max_speed
                peer.period = beacon_period(slack / closing)
        return encounters


def _close(team: Team, barrier: PairBarrier, robot: Robot, peer: Peer) -> float:
    """Above this clearance no two stopping sets can meet, and no row of the QP binds."""
    both = sum(each.stopping_distance(each.max_speed) for each in (robot, peer.robot))
    return max(both, 2 * robot.max_speed / team.gain(barrier, max(robot.hold, peer.robot.hold)))
