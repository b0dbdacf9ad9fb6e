# Two TurtleBot4s swap places on their odometry. Not run on hardware.
# Its reflexes and its joystick drive the base past the filter: see docs/bases.md.
#
# Give each robot its name as its namespace, and stand it at its `start`. Then, for each:
#   ros2 service call /tb1/reset_pose irobot_create_msgs/srv/ResetPose
#   safe-dist-cbf robot turtlebot4.yaml tb1
# The base refuses to reverse far, so this file never does. To allow it, set the base's
# safety_override to backup_only, on a floor with no drops: the cliff sensors face forward.
version: 1
rate: 20        # as fast as its odometry
duration: 90

defaults:
  model: differential
  radius: 0.175
  max_speed: 0.306       # of a wheel, which driving and turning share; 0.46 with safety off
  wheel_separation: 0.233
  max_turn_rate: 1.9
  max_reverse_speed: 0   # see above
  max_accel: 0.45        # a wheel brakes at 0.9, and in a turn only one of them may have to
  max_turn_accel: 3.8    # likewise
  # These three are estimates. `safe-dist-cbf report` measures yours from a bag.
  command_delay: 0.1
  command_lag: 0.1
  heading_error: 0.05
  pose_error: 0.03       # an estimate: how well it is placed at `start`
  pose_drift: 0.02       # an estimate: metres of error for each metre driven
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

# To filter a joystick, use {type: external} and remap it to cmd_vel_nominal. For Nav2: nav2.yaml.
task: {type: goto, tolerance: 0.05}

barriers:
  - {type: collision, margin: 0.05}
  - {type: keep_in, polygon: [[-1.7, -1.3], [1.7, -1.3], [1.7, 1.3], [-1.7, 1.3]]}
