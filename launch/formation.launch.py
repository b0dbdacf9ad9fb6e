"""A whole team in a simulated world, on a ROS domain of its own."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node

from safe_dist_cbf.ros.process.launching import Launch, after, declare, end_launch, nodes
from safe_dist_cbf.ros.process.plan import WORLDS


def generate_launch_description():
    return LaunchDescription(
        [
            *declare("set", "record", "rviz", scenario="formation"),
            DeclareLaunchArgument(
                "world",
                default_value="builtin",
                choices=WORLDS,
                description="What moves the robots",
            ),
            DeclareLaunchArgument(
                "headless", default_value="false", description="Whether the world has no window"
            ),
            DeclareLaunchArgument(
                "models", default_value="", description="An SDF file of models to add to Gazebo"
            ),
            DeclareLaunchArgument(
                "domain", default_value="", description="The ROS_DOMAIN_ID; by default a free one"
            ),
            OpaqueFunction(function=start),
        ]
    )


def start(context):
    launch = Launch(context)
    world = launch.arguments["world"]
    planner = launch.planner(world)
    plan = planner.team(launch.path("record"))
    gazebo = world == "gazebo"
    if gazebo:
        plan = [*planner.gazebo(not launch.flag("headless"), launch.path("models")), *plan]
    team = nodes(plan, use_sim_time=gazebo)
    if world == "turtlesim":
        team = [turtlesim(launch), after(planner.turtle_spawner(), team)]
    return [*launch.private_network(len(plan), gazebo), *launch.rviz(), *team]


def turtlesim(launch):
    return Node(
        package="turtlesim",
        executable="turtlesim_node",
        parameters=[{"holonomic": True}],
        additional_env={"QT_QPA_PLATFORM": "offscreen"} if launch.flag("headless") else {},
        on_exit=end_launch,
    )
