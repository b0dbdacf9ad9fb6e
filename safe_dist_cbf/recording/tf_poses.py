"""The poses on one of a bag's tf topics, found as a controller would find them."""

from collections.abc import Iterator, Sequence

from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.recording import messages
from safe_dist_cbf.recording.storage import Message
from safe_dist_cbf.tf.locator import Fix, Locator
from safe_dist_cbf.tf.tree import TfError, Tree


class TfPoses:
    """`robots` are those that share the topic. Times are in seconds, on the recorder's clock."""

    def __init__(self, topic: str, robots: Sequence[Robot]) -> None:
        self._topic, self._tree = topic, Tree()
        self._locators = [Locator(robot, self._tree) for robot in robots]
        self._shape = -1
        self._moved_by: dict[str, list[Locator]] = {}
        self._unlinked: dict[str, str] = {}
        self._index()

    def read(self, message: Message, now: float) -> Iterator[tuple[Robot, Fix | TfError]]:
        """Each robot whose odometry is in the message, with its place or why that is refused."""
        renewed = []
        for link in messages.read_links(message.data):
            old = self._tree.links.get(link.child)
            if message.topic != self._topic:
                self._tree.add(link)
            elif old is None or old.time is None or link.stamp != old.stamp or not link.stamp:
                self._tree.add(link._replace(time=now))
                renewed.append(link.child)
        self._index()
        for child in dict.fromkeys(renewed):
            for locator in self._moved_by.get(child, ()):
                try:
                    yield locator.robot, locator.locate(now)
                except TfError as error:
                    yield locator.robot, error

    def describe_unlinked(self) -> list[str]:
        return [f"{name} has no pose: {why}." for name, why in self._unlinked.items()]

    def _index(self) -> None:
        """So that a message on a shared /tf costs no more in a large team."""
        if self._shape == self._tree.shape:
            return
        self._shape, self._moved_by, self._unlinked = self._tree.shape, {}, {}
        for locator in self._locators:
            try:
                self._moved_by.setdefault(locator.odometry().child, []).append(locator)
            except TfError as error:
                self._unlinked[locator.robot.name] = str(error)


def trees_by_topic(robots: Sequence[Robot]) -> dict[str, TfPoses]:
    """The reader of each tf topic that the robots use. Its static topic has the same one."""
    users: dict[tuple[str, str], list[Robot]] = {}
    for robot in robots:
        if (keys := robot.topics).pose_type == "tf":
            topics = robot.resolve(keys.pose_topic), robot.resolve(keys.static_topic)
            users.setdefault(topics, []).append(robot)
    trees = {topics: TfPoses(topics[0], sharing) for topics, sharing in users.items()}
    return {topic: tree for topics, tree in trees.items() for topic in topics}
