"""Between ROS messages and the controller's own types."""
