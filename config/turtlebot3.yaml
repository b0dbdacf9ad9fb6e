# One TurtleBot3 Burger drives round an obstacle on its wheel odometry. Not run on hardware.
#
# Stand it at `start`, and only then bring it up, since odometry counts from there. On the robot:
#   ros2 launch turtlebot3_bringup robot.launch.py namespace:=tb1
#   safe-dist-cbf robot turtlebot3.yaml tb1
# This base never stops by itself. Run both on board, where Wi-Fi cannot cut off the watchdog.
version: 1
rate: 20        # as fast as its odometry
duration: 60

defaults:
  model: differential
  radius: 0.125          # from the axle's middle to a rear corner; 0.24 for a Waffle
  max_speed: 0.22        # of a wheel, so driving and turning share it; 0.26 for a Waffle
  wheel_separation: 0.16 # 0.287 for a Waffle
  max_turn_rate: 1.8
  # These five are estimates. `safe-dist-cbf report` measures yours from a bag.
  max_accel: 0.6
  max_turn_accel: 3.5
  command_delay: 0.15
  command_lag: 0.05
  heading_error: 0.05
  pose_error: 0.03       # an estimate: how well it is placed at `start`
  pose_drift: 0.05       # an estimate: metres of error for each metre driven
  command_timeout: 0.25  # kept by the watchdog alone
  pose_topic: odom       # /tb1/odom; write /odom if the robot has no namespace
  pose_type: odometry
  pose_frame: start
  pose_latency: 0.02     # an estimate: seconds from the wheels to the controller
  cmd_topic: cmd_vel     # likewise
  cmd_type: twist_stamped  # Humble: twist

robots:
  - {name: tb1, start: [0.0, 0.0, 0.0], goal: [1.6, 0.0]}

# To filter a joystick, use {type: external} and remap it to cmd_vel_nominal. For Nav2: nav2.yaml.
task: {type: goto, tolerance: 0.05}

barriers:
  - {type: collision, margin: 0.05}  # for when you add a second robot
  - {type: obstacle, center: [0.8, 0.0], radius: 0.15}
  - {type: keep_in, polygon: [[-0.5, -1.0], [2.1, -1.0], [2.1, 1.0], [-0.5, 1.0]]}
  # To keep clear of whatever the Burger's laser sees as well. It reads 0 for open space.
  # - {type: scan, topic: scan, margin: 0.05, sensor_pose: [-0.032, 0.0, 0.0], empty_is_clear: true}
