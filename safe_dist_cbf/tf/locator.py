"""`pose_type: tf`: a robot's pose as a slow correction on top of fast odometry (REP 105)."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from safe_dist_cbf.barriers.scan import Mounting
from safe_dist_cbf.models.geometry import Pose, is_plausible
from safe_dist_cbf.models.orientation import MAX_TILT, heading_of
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.tf.transform import Transform
from safe_dist_cbf.tf.tree import Link, Step, TfError, Tree, compose


class Fix(NamedTuple):
    """The base in the map. `stamp` is its odometry's, and `time` that of its oldest fast link."""

    pose: Pose
    stamp: int
    time: float


def as_link(robot: Robot, pose: Pose, stamp: int) -> Link:
    """A pose as a simulated world gives it, with nothing between the map and the base."""
    rotation = 0.0, 0.0, math.sin(pose.theta / 2), math.cos(pose.theta / 2)
    place = Transform((float(pose.x), float(pose.y), 0.0), rotation)
    keys = robot.topics
    return Link(robot.frame(keys.map_frame), robot.frame(keys.base_frame), place, stamp)


class Locator:
    """Links before the odometry frame are corrections, and hold for `correction_timeout`.

    Those after it carry the robot's motion, so the pose is as old as they are. Where no frame is
    known to be odometry's, every link is taken to be of that kind.
    """

    def __init__(self, robot: Robot, tree: Tree) -> None:
        self.robot, self._tree = robot, tree
        self.map_frame = robot.frame(robot.topics.map_frame)
        self.base_frame = robot.frame(robot.topics.base_frame)

    def odometry(self) -> Link:
        """The link whose every renewal is a new pose."""
        return self._split(self._tree.path(self.map_frame, self.base_frame))[1][0]

    def locate(self, now: float) -> Fix:
        """Raises a TfError that names the link which is missing or has ceased."""
        path = self._tree.path(self.map_frame, self.base_frame)
        corrections, motion = self._split(path)
        patience = self.robot.topics.correction_timeout
        for link in (*corrections, *motion):
            if link.time == -math.inf:
                raise TfError(f"the stamp of tf's {link} has not advanced yet")
        for link in corrections:
            if link.is_older(patience, now):
                raise TfError(
                    f"tf's correction {link} has not been renewed for {patience:g} s "
                    "(correction_timeout). Check the localiser and its laser"
                )
        for link in motion:
            if link.is_older(self.robot.pose_timeout, now):
                hint = "" if link is motion[0] else ". If it is a correction, set odom_frame"
                raise TfError(f"tf's {link} is older than pose_timeout{hint}")
        time = min(link.time for link in motion if link.time is not None)
        (x, y, _), rotation = compose(path)
        return Fix(Pose(x, y, heading_of(*rotation)), motion[0].stamp, time)

    def mounting(self, frame: str, now: float) -> Mounting:
        """Where a scanner whose frame is `frame` sits on the robot. It must be about level."""
        place = self._tree.lookup(self.base_frame, frame, now, self.robot.pose_timeout)
        turn = Transform(rotation=place.rotation)
        ahead, up = turn.apply((1.0, 0.0, 0.0)), turn.apply((0.0, 0.0, 1.0))
        x, y, _ = place.translation
        if not (abs(up[2]) >= math.cos(MAX_TILT) and is_plausible(x, y)):
            raise TfError(f"by tf, {frame} is not level on {self.base_frame}")
        return Mounting(x, y, math.atan2(ahead[1], ahead[0]), upside_down=up[2] < 0)

    def _split(self, path: Sequence[Step]) -> tuple[list[Link], list[Link]]:
        """The links that are not static, as corrections and as motion with odometry's first."""
        corrections: list[Link] = []
        motion: list[Link] = []
        found = passed = False
        for step in path:
            passed |= self._is_odometry_frame(step.start)
            if step.link.time is not None:
                if passed:
                    corrections, motion, found, passed = corrections + motion, [], True, False
                motion.append(step.link)
        if not motion:
            raise TfError(f"every link from {self.map_frame} to {self.base_frame} is static")
        return corrections, motion if found else motion[::-1]

    def _is_odometry_frame(self, frame: str) -> bool:
        if (stated := self.robot.topics.odom_frame) != "auto":
            return frame == self.robot.frame(stated)
        return "odom" in frame.rpartition("/")[2].lower()
