"""For the operator's computer: markers, RViz and a recorder for a team that runs elsewhere."""

from launch import LaunchDescription
from launch.actions import OpaqueFunction

from safe_dist_cbf.ros.process.launching import Launch, declare, nodes


def generate_launch_description():
    arguments = declare("scenario", "set", "record", "rviz", "use_sim_time")
    return LaunchDescription([*arguments, OpaqueFunction(function=start)])


def start(context):
    launch = Launch(context)
    plan = launch.planner().observers(launch.path("record"))
    return [*launch.rviz(), *nodes(plan, use_sim_time=launch.flag("use_sim_time"))]
