"""A whole team in a simulated world, on a ROS domain of its own."""

from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction
from launch_ros.actions import Node

from safe_dist_cbf.gazebo import gz_arguments, write_world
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
    team = nodes(plan, use_sim_time=world == "gazebo")
    if world == "turtlesim":
        team = [turtlesim(launch), after(planner.turtle_spawner(), team)]
    elif world == "gazebo":
        team = [*gazebo(launch, planner.scenario), *team]
    return [*launch.private_network(len(plan)), *launch.rviz(), *team]


def turtlesim(launch):
    return Node(
        package="turtlesim",
        executable="turtlesim_node",
        parameters=[{"holonomic": True}],
        additional_env={"QT_QPA_PLATFORM": "offscreen"} if launch.flag("headless") else {},
        on_exit=end_launch,
    )


def gazebo(launch, scenario):
    world, bridge = write_world(scenario, launch.folder)
    arguments = {
        "gz_args": gz_arguments(world, launch.flag("headless")),
        "on_exit_shutdown": "true",
    }
    return [
        IncludeLaunchDescription(
            f"{get_package_share_directory('ros_gz_sim')}/launch/gz_sim.launch.py",
            launch_arguments=arguments.items(),
        ),
        Node(
            package="ros_gz_bridge",
            executable="parameter_bridge",
            parameters=[{"config_file": str(bridge)}],
            on_exit=end_launch,
        ),
    ]
