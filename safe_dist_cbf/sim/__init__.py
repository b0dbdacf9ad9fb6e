"""The same agents that run on ROS, in one process with a simulated world and network."""
