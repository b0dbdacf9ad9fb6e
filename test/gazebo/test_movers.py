"""A body that moves in the real Gazebo, and that only a laser knows of."""

import json
import signal

import numpy as np
from ros.programs import wait_for, write_scenario

ROBOT = {"model": "differential", "max_speed": 0.3, "max_accel": 1.5, "max_turn_rate": 2}
WALKER = """<sdf version="1.9"><model name="walker"><pose>-1.3 0 0.25 0 0 0</pose>
  <link name="body"><gravity>false</gravity><visual name="legs"><geometry>
    <cylinder><radius>0.15</radius><length>0.5</length></cylinder>
  </geometry></visual></link>
  <plugin filename="gz-sim-velocity-control-system" name="gz::sim::systems::VelocityControl">
    <topic>/walk</topic>
  </plugin>
  <plugin filename="gz-sim-odometry-publisher-system" name="gz::sim::systems::OdometryPublisher">
    <odom_topic>/walker</odom_topic>
  </plugin>
</model></sdf>"""


def track_of(echo):
    """Rows of (time, x), from what `gz topic` has printed so far."""
    rows = []
    for line in echo.output.split("\n")[:-1]:
        if line.startswith("{"):
            message = json.loads(line)
            stamp, x = message["header"].get("stamp", {}), message["pose"]["position"].get("x", 0)
            rows.append((int(stamp.get("sec", 0)) + stamp.get("nsec", 0) * 1e-9, x))
    return np.array(rows)


def test_a_robot_is_at_rest_before_a_walker_overtakes_it(gazebo, lab, tmp_path):
    """The walker has no collision shape, so nothing but the controller can stop the robot."""
    from nav_msgs.msg import Odometry

    poses = lab.listen(Odometry, "/a/odom")
    (tmp_path / "walker.sdf").write_text(WALKER)
    barriers = [{"type": "scan", "mover_speed": 1.0}]
    scenario = write_scenario(tmp_path, {"a": ([0, 0], [50, 0], ROBOT)}, barriers=barriers)
    run = gazebo(scenario, "--models", tmp_path / "walker.sdf")
    echo = run.gz("topic", "-e", "--json-output", "-t", "/walker")

    def robot_x():
        return poses[-1].pose.pose.position.x if poses else 0.0

    wait_for(lambda: robot_x() > 0.01 and len(track_of(echo)))
    while track_of(echo)[-1, 1] < -1.29:  # A message sent before discovery is lost.
        run.gz("topic", "-t", "/walk", "-m", "gz.msgs.Twist", "-p", "linear: {x: 1}").wait()
    wait_for(lambda: track_of(echo)[-1, 1] > robot_x())
    run.program.signal(signal.SIGINT)
    run.finish(status=3)

    times, x, y, _ = run.path("a").T
    gaps = np.hypot(x - np.interp(times, *track_of(echo).T), y) - 0.3
    speeds = np.hypot(np.gradient(x, times), np.gradient(y, times))
    contact = np.flatnonzero(gaps <= 0)[0]
    assert speeds[:contact].max() > 0.25
    assert speeds[contact - 1 : contact + 2].max() < 1e-3
