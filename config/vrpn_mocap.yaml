# Three TurtleBot3 Burgers cross a circle under motion capture. Not run on hardware.
#
# In the capture software, make z point up and name each rigid body after its robot, with its
# origin over the axle's middle and its x axis forward. Then, once:
#   ros2 launch vrpn_mocap client.launch.yaml server:=ADDRESS port:=3883
# and on each robot, where Wi-Fi cannot cut off the watchdog:
#   ros2 launch turtlebot3_bringup robot.launch.py namespace:=tb1
#   safe-dist-cbf robot vrpn_mocap.yaml tb1
version: 1
rate: 20
duration: 90

defaults:
  model: differential
  # turtlebot3.yaml explains the base's keys. For a TurtleBot4, take them from turtlebot4.yaml.
  radius: 0.125
  max_speed: 0.22
  wheel_separation: 0.16
  max_turn_rate: 1.8
  max_accel: 0.6
  max_turn_accel: 3.5
  command_delay: 0.15
  command_lag: 0.05
  command_timeout: 0.25
  pose_error: 0.01       # an estimate: calibration error, and how far the body's origin is off
  heading_error: 0.03    # likewise
  pose_topic: "/vrpn_mocap/{name}/pose"  # a robot whose tracker has another name sets its own
  pose_type: pose_stamped
  pose_frame: world
  pose_latency: 0.05     # an estimate: seconds from the cameras to the robot, Wi-Fi included
  cmd_topic: cmd_vel     # /tb1/cmd_vel
  cmd_type: twist_stamped  # Humble: twist

robots:  # in the capture system's frame
  - {name: tb1, start: [1.0, 0.0, 3.1416], goal: [-1.0, 0.0]}
  - {name: tb2, start: [-0.5, 0.866, -1.0472], goal: [0.5, -0.866]}
  - {name: tb3, start: [-0.5, -0.866, 1.0472], goal: [0.5, 0.866]}

task: {type: goto, tolerance: 0.05}

barriers:
  - {type: collision, margin: 0.05}
  # Keep this inside what the cameras see: a robot whose poses cease stops where it is.
  - {type: keep_in, polygon: [[-1.5, -1.5], [1.5, -1.5], [1.5, 1.5], [-1.5, 1.5]]}
