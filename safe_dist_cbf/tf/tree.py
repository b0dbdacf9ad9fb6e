"""The newest transform between each frame and its parent.

tf2's buffer answers for the latest time that all links share, by their stamps. A slow correction
would make that pose old, and hosts' clocks would have to agree. Here each link has its own age.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.tf.transform import Transform

_FRAMES_NAMED = 5


class TfError(InputError):
    """Two frames are not joined, or only by a link that is too old."""


class Link(NamedTuple):
    """`stamp` is the sender's, in nanoseconds. `time` is on the reader's clock, in seconds.

    A static link has no time, and never ages. One whose age is unknown has -inf.
    """

    parent: str
    child: str
    transform: Transform
    stamp: int = 0
    time: float | None = None

    @classmethod
    def from_message(cls, message: Any) -> "Link":
        """From a `geometry_msgs/TransformStamped`, with no time yet."""
        header = message.header
        return cls(
            frame_name(header.frame_id),
            frame_name(message.child_frame_id),
            Transform.from_message(message.transform),
            header.stamp.sec * 10**9 + header.stamp.nanosec,
        )

    def __str__(self) -> str:
        return f"{self.parent} -> {self.child}"

    def is_older(self, limit: float, now: float) -> bool:
        """One from the future counts too: the clock has gone back since."""
        return self.time is not None and not abs(now - self.time) <= limit


class Step(NamedTuple):
    """A link on a path between two frames, which is followed from its parent if `down`."""

    link: Link
    down: bool

    @property
    def start(self) -> str:
        return self.link.parent if self.down else self.link.child


class Tree:
    """`links` has each frame's link to its parent. `shape` counts changes other than of value."""

    def __init__(self) -> None:
        self.links: dict[str, Link] = {}
        self.shape = 0

    @property
    def frames(self) -> set[str]:
        return {*self.links, *(link.parent for link in self.links.values())}

    def add(self, link: Link) -> None:
        if not link.parent or not link.child or link.parent == link.child:
            return  # As tf2 does.
        old = self.links.get(link.child)
        if old is None or old.parent != link.parent or (old.time is None) != (link.time is None):
            self.shape += 1
        self.links[link.child] = link

    def path(self, start: str, end: str) -> list[Step]:
        up, down = list(self._ancestry(start)), list(self._ancestry(end))
        if up[-1] != down[-1]:
            raise TfError(self._explain_gap(up, down))
        while up and down and up[-1] == down[-1]:
            del up[-1], down[-1]
        steps = [Step(self.links[frame], down=False) for frame in up]
        return steps + [Step(self.links[frame], down=True) for frame in reversed(down)]

    def lookup(self, start: str, end: str, now: float, timeout: float) -> Transform:
        """The place of `end` in `start`, by links that are at most `timeout` seconds old."""
        path = self.path(start, end)
        for link, _ in path:
            if link.is_older(timeout, now):
                raise TfError(f"tf's {link} has not been renewed for {timeout:g} s")
        return compose(path)

    def _ancestry(self, frame: str) -> Iterator[str]:
        """`frame`, its parent, and so on to the root."""
        seen = set()
        while frame in self.links:
            if frame in seen:
                raise TfError(f"tf has a loop through {frame}")
            seen.add(frame)
            yield frame
            frame = self.links[frame].parent
        yield frame

    def _explain_gap(self, up: Sequence[str], down: Sequence[str]) -> str:
        known = self.frames
        if len(down) > 1:
            gap = f"{self._tip(up[0], down[-1])} -> {down[-1]}"
            return f"tf has no link {gap}, only {' -> '.join(reversed(down))}"
        if not known or down[0] in known:
            return f"tf has no link {self._tip(up[0], down[0])} -> {down[0]}"
        # A frame with another prefix is the likely one, so those come first.
        word = down[0].rpartition("/")[2]
        names = sorted(known, key=lambda name: (word not in name, name))
        more = ", ..." * (len(names) > _FRAMES_NAMED)
        return f"tf has no frame {down[0]}, only {', '.join(names[:_FRAMES_NAMED])}{more}"

    def _tip(self, frame: str, loose: str) -> str:
        """The frame at or below `frame` from which `loose` most likely should hang."""
        prefix = loose.rpartition("/")[0]
        while True:
            children = [link.child for link in self.links.values() if link.parent == frame]
            children = [child for child in children if child.rpartition("/")[0] == prefix]
            if len(children) != 1:
                return frame
            frame = children[0]


def compose(path: Sequence[Step]) -> Transform:
    """The place of a path's last frame in its first."""
    result = Transform()
    for link, down in path:
        result = result.then(link.transform if down else link.transform.inverse())
    return result


def frame_name(frame_id: str) -> str:
    """tf2 ignores the leading slash that ROS 1 allowed."""
    return frame_id.lstrip("/")
