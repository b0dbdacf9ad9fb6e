# Two TurtleBot3 Burgers, each under its own Nav2 on one map. Not run on hardware.
#
# Bring each base up in its namespace. Then, on each robot:
#   ros2 launch safe_dist_cbf nav2.launch.py scenario:=nav2.yaml name:=tb1 \
#     map:=floor.yaml params_file:=nav2_params.yaml
# Neither moves until both are localised. docs/nav2.md has the keys for one robot with no namespace.
version: 1
rate: 20

defaults:
  model: differential
  radius: 0.125
  # turtlebot3.yaml explains the base's keys. Give Nav2's controller the same limits.
  max_speed: 0.22        # give Nav2's controller the same limits
  wheel_separation: 0.16
  max_turn_rate: 1.8
  # These four are estimates. `safe-dist-cbf report` measures yours from a bag.
  max_accel: 0.6
  max_turn_accel: 3.5
  command_delay: 0.15
  command_lag: 0.05
  pose_error: 0.1        # an estimate: the localiser's error, and the drift between its corrections
  heading_error: 0.1     # likewise
  pose_type: tf
  pose_topic: tf         # /tb1/tf, as under a Nav2 in that namespace
  map_frame: map
  base_frame: base_link
  pose_latency: 0.02     # an estimate: seconds from the wheels to the controller
  cmd_topic: cmd_vel
  cmd_type: twist_stamped  # what the base takes (Humble: twist). Nav2 may send either

# `start` is only for rehearsals: on a robot, tf says where it is.
robots:
  - {name: tb1, start: [-1.0, 0.0, 0.0]}
  - {name: tb2, start: [1.0, 0.0, 3.1416]}

task: {type: external}

barriers:
  - {type: collision, margin: 0.05}
  # tf gives the scanner's mounting. A Burger's laser reads 0 where nothing is in range.
  - {type: scan, topic: scan, margin: 0.03, empty_is_clear: true}
