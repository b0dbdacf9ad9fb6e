"""One robot's controller and watchdog, against the topics that the scenario names."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction

from safe_dist_cbf.ros.process.launching import Launch, declare, nodes


def generate_launch_description():
    return LaunchDescription(
        [
            *declare("scenario", "set", "record", "use_sim_time"),
            DeclareLaunchArgument("name", description="Which robot of the scenario this is"),
            OpaqueFunction(function=start),
        ]
    )


def start(context):
    launch = Launch(context)
    plan = launch.planner().robot(launch.arguments["name"], launch.path("record"))
    return nodes(plan, use_sim_time=launch.flag("use_sim_time"))
