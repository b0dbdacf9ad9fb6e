# Two bases under ros2_control's diff_drive_controller cross paths. Not run on hardware.
# The size and limits suit DiffBot, from ros2_control_demos: put in your own.
#
# Stand each robot at its `start`, and only then start its controller manager, with the robot's
# name as its namespace. On that same computer, because the base judges a command by its stamp:
#   safe-dist-cbf robot diff_drive_controller.yaml bot1
version: 1
rate: 25        # odometry comes at 50 Hz
duration: 60

defaults:
  model: differential
  radius: 0.075          # from the axle's middle to the farthest corner
  max_speed: 1.0         # at most the controller's linear.x.max_velocity, for a wheel as well
  max_reverse_speed: 1.0 # at most the size of its linear.x.min_velocity
  wheel_separation: 0.1
  max_turn_rate: 1.0     # at most its angular.z.max_velocity
  max_accel: 1.0         # at most the least of its linear.x acceleration and deceleration limits
  max_turn_accel: 1.0    # likewise for angular.z. Leave jerk unlimited: it can overshoot
  # These three are estimates. `safe-dist-cbf report` measures yours from a bag.
  command_delay: 0.1     # DiffBot's controller manager runs at 10 Hz
  command_lag: 0.05
  heading_error: 0.05
  pose_error: 0.03       # an estimate: how well it is placed at `start`
  pose_drift: 0.02       # an estimate: metres of error for each metre driven
  command_timeout: 0.5   # its cmd_vel_timeout; lower both for tighter margins
  # Both topics begin with the name that you gave the controller (DiffBot: diffbot_base_controller).
  pose_topic: diff_drive_controller/odom
  pose_type: odometry
  pose_frame: start
  pose_latency: 0.02     # an estimate: seconds from the wheels to the controller
  cmd_topic: diff_drive_controller/cmd_vel
  cmd_type: twist_stamped

robots:
  - {name: bot1, start: [-1.0, 0.0, 0.0], goal: [1.0, 0.0]}
  - {name: bot2, start: [0.0, -1.0, 1.5708], goal: [0.0, 1.0]}

# To filter a joystick, use {type: external} and remap it to cmd_vel_nominal. For Nav2: nav2.yaml.
task: {type: goto, tolerance: 0.05}

barriers:
  - {type: collision, margin: 0.05}
  - {type: keep_in, polygon: [[-1.6, -1.6], [1.6, -1.6], [1.6, 1.6], [-1.6, 1.6]]}
