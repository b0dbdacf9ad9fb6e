"""The nodes, and the plan of processes that runs them. Nothing outside imports rclpy."""
