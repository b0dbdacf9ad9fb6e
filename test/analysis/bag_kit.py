"""Scenarios, and bags as other recorders write them."""

import csv
import math

from rosbags.rosbag2 import CompressionFormat, CompressionMode, Reader, StoragePlugin, Writer

from safe_dist_cbf.models.geometry import Pose
from safe_dist_cbf.recording import messages

EPOCH = 1_700_000_000 * 10**9
STAMPED = "geometry_msgs/msg/PoseStamped"

TEAM = """
version: 1
rate: 20
duration: 20
defaults: {radius: 0.1, max_speed: 0.6}
robots:
  - {name: a, start: [0, 0], goal: [2, 0]}
  - {name: b, start: [2, 0.1, 3], goal: [0, 0.1], pose_type: pose_stamped, pose_frame: start}
  - {name: c, start: [0, 1], goal: [2, 1], pose_type: pose_with_covariance_stamped,
     pose_topic: "/mocap/{name}"}
graph: line
task: {type: goto, gain: 2, tolerance: 0.1}
barriers:
  - {type: collision}
  - {type: collective, name: front, weights: [1, 0], bound: 2.5, bound_rate: 0.4}
  - {type: obstacle, name: post, center: [1, 1.2], radius: 0.2}
faults:
  loss: 0.2
  delay: [0, 0.05]
  events: [{at: 1, crash: c}, {at: 2, restart: c}]
"""

# Two robots that never ran our controller.
PAIR = """
version: 1
defaults: {radius: 0.1, max_speed: 1, pose_topic: pose, pose_type: pose_stamped}
robots:
  - {name: a, start: [-5, 0], goal: [5, 0]}
  - {name: b, start: [5, 0.5], goal: [-5, 0.5]}
graph: line
task: {type: goto}
barriers: [{type: collision}]
"""


def passing(offset=0.5, rates=(50, 7), skews=(0, 0), keep=lambda robot, time: True, kind=STAMPED):
    """The messages of PAIR's run, as (topic, type, receipt, data). They pass at t = 5 s."""
    stream = []
    for robot, way, rate, skew in zip("ab", (1, -1), rates, skews, strict=True):
        for time in (k / rate for k in range(10 * rate + 1) if keep(robot, k / rate)):
            pose = Pose(way * (time - 5), offset * (robot == "b"), math.pi * (robot == "b"))
            data = messages.write_pose(pose, nanoseconds(time + skew), kind)
            stream.append((f"/{robot}/pose", kind, nanoseconds(time), data))
    return sorted(stream, key=lambda message: message[2])


def nanoseconds(time):
    return EPOCH + round(time * 1e9)


def write_bag(folder, stream, storage="MCAP", compression="NONE", version=9):
    writer = Writer(folder, version=version, storage_plugin=StoragePlugin[storage])
    writer.set_compression(CompressionMode[compression], CompressionFormat.ZSTD)
    with writer:
        topics = {}
        for topic, kind, receipt, data in stream:
            if topic not in topics:
                topics[topic] = writer.add_connection(topic, kind, typestore=messages.typestore())
            writer.write(topics[topic], receipt, data)
    return folder


def read_bag(folder):
    """With the library's reader, not ours."""
    with Reader(folder) as reader:
        return [(c.topic, c.msgtype, time, bytes(data)) for c, time, data in reader.messages()]


def read_csv(path):
    with path.open() as stream:
        return [
            {key: value if key == "robot" else float(value) for key, value in row.items()}
            for row in csv.DictReader(stream)
        ]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}
