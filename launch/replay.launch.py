"""Plays a bag as markers for RViz."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.substitutions import LaunchConfiguration

from safe_dist_cbf.ros.process.launching import Launch, declare, nodes
from safe_dist_cbf.ros.process.plan import player


def generate_launch_description():
    return LaunchDescription(
        [
            *declare(scenario="", rviz="true"),
            DeclareLaunchArgument("bag", description="The bag's folder or file"),
            DeclareLaunchArgument("speed", default_value="1", description="1 is real time"),
            OpaqueFunction(function=start),
        ]
    )


def start(context):
    launch = Launch(context)
    plan = [player(launch.path("bag"), launch.scenario, launch.folder)]
    return [*launch.rviz(), *nodes(plan, speed=LaunchConfiguration("speed"))]
