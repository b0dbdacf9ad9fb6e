"""Plays a bag as markers, over and over. It publishes no command, so it can move no robot."""

from collections.abc import Iterator

from safe_dist_cbf.recording.recording import PoseEvent, Recording
from safe_dist_cbf.ros.adapters.node import Node
from safe_dist_cbf.ros.adapters.picture import FRAME_PERIOD, Picture
from safe_dist_cbf.scenario.model import Scenario


def serve(node: Node, bag: str, scenario: Scenario | None = None) -> None:
    node.declare("speed", 1.0, "Seconds of the bag to play in each second")
    recording = Recording(bag, scenario)
    recording.require_poses()
    picture = Picture(node, recording.scenario)
    frames = _frames(node, recording, picture)
    for due in node.beats(FRAME_PERIOD):
        if due and picture.watched:
            picture.publish(next(frames))


def _frames(node: Node, recording: Recording, picture: Picture) -> Iterator[float]:
    """Brings `picture` up to each time that it yields."""
    while True:
        picture.poses.clear()
        picture.decisions.clear()
        time = max(recording.start, 0.0)
        for event in recording.events():
            while event.time > time:
                yield time
                time += FRAME_PERIOD * node.parameter("speed")
            if isinstance(event, PoseEvent):
                picture.poses[event.robot] = event.pose
            else:
                picture.decisions[event.tick.robot] = event.tick.decision
        yield min(time, recording.end)
