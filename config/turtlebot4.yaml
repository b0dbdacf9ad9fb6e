# Two TurtleBot4s swap places on their odometry. Not run on hardware.
# Its reflexes and its joystick drive the base past the filter: see docs/bases.md.
#
# Give each robot its name as its namespace, and stand it at its `start`. Then, for each:
#   ros2 service call /tb1/reset_pose irobot_create_msgs/srv/ResetPose
#   safe-dist-cbf robot turtlebot4.yaml tb1
# The base refuses to reverse far unless its safety_override is backup_only. Set that only on a
# floor with no drops, since the cliff sensors face forward.
version: 1
rate: 20        # as fast as its odometry
duration: 90

defaults:
  model: differential
  radius: 0.175
  # Driving and turning share the wheels' 0.306 m/s: keep max_speed + 0.117 max_turn_rate within it.
  max_speed: 0.2
  max_turn_rate: 0.9
  max_accel: 0.55        # a wheel brakes at 0.9, and in a turn the outer one has more to lose
  pose_error: 0.03       # an estimate for one short run: odometry drifts past any bound in time
  command_timeout: 0.5   # the base's own, so it holds even if the computer dies
  pose_topic: odom       # /tb1/odom
  pose_type: odometry
  pose_frame: start
  pose_latency: 0.05     # an estimate: seconds from the base to the controller
  cmd_topic: cmd_vel
  cmd_type: twist_stamped  # Humble: twist

robots:
  - {name: tb1, start: [-1.0, 0.0, 0.0], goal: [1.0, 0.0]}
  - {name: tb2, start: [1.0, 0.0, 3.1416], goal: [-1.0, 0.0]}

# To filter Nav2 or a joystick, use {type: external} and remap its output to cmd_vel_nominal.
task: {type: goto, tolerance: 0.05}

barriers:
  - {type: collision, margin: 0.05}
  - {type: keep_in, polygon: [[-1.7, -1.3], [1.7, -1.3], [1.7, 1.3], [-1.7, 1.3]]}
