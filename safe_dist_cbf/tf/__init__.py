"""ROS's tree of coordinate frames, kept without ROS so that a controller and a bag share it."""
