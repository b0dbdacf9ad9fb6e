"""The files and arguments that put a scenario into Gazebo. None of it needs Gazebo or ROS."""

from safe_dist_cbf.gazebo.world import gz_arguments, write_world

__all__ = ["gz_arguments", "write_world"]
