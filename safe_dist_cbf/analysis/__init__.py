"""Bags, true barrier values, replay and the report. None of it needs ROS."""
