"""`safe-dist-cbf run --world gazebo`, and what its bag says. Times are Gazebo's."""

import json

import numpy as np
from rosbags.highlevel import AnyReader


class Run:
    """`program` is its `ros.programs.Program`. Read the bag only after `finish`."""

    def __init__(self, start, installation, out, *words):
        self._start, self._installation, self.out = start, installation, out
        self.program = start("run", *words, "--world", "gazebo", "--out", out, "--no-report")

    def finish(self, status=0):
        """Wait for that exit status, and return the summary."""
        assert self.program.wait() == status
        return json.loads((self.out / "summary.json").read_text())

    def gz(self, *words):
        """Start Gazebo's own command in this run's partition: `gz("topic", "-e", "-t", NAME)`."""
        partition = {"GZ_PARTITION": self.program.find(r"GZ_PARTITION=(\w+)")[1]}
        environment = self._installation.environment | partition | {"GZ_IP": "127.0.0.1"}
        return self._start(
            *words, command=self._installation.simulator[:1], environment=environment
        )

    def path(self, robot):
        """Rows of (time, x, y, heading), from the true poses."""
        return np.array([row_of(message) for _, message in self._read(f"/{robot}/odom")])

    def commands(self, robot):
        """Rows of (time, forward, left, turn)."""
        twists = self._read(f"/{robot}/cmd_vel")
        return np.array([(t, each.linear.x, each.linear.y, each.angular.z) for t, each in twists])

    def _read(self, topic):
        with AnyReader([self.out / "bag"]) as reader:
            wanted = [each for each in reader.connections if each.topic == topic]
            assert wanted, f"the bag has no {topic}"
            return [
                (time * 1e-9, reader.deserialize(raw, connection.msgtype))
                for connection, time, raw in reader.messages(wanted)
            ]


def row_of(odometry):
    stamp, pose = odometry.header.stamp, odometry.pose.pose
    heading = 2 * np.arctan2(pose.orientation.z, pose.orientation.w)
    return stamp.sec + stamp.nanosec * 1e-9, pose.position.x, pose.position.y, heading
