"""Nav2 for one robot, with the filter between it and the base.

Any other argument, such as params_file or slam, goes to nav2_bringup's bringup_launch.py.
"""

from pathlib import Path

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory
from launch import LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    IncludeLaunchDescription,
    OpaqueFunction,
)
from launch_ros.actions import SetRemap

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.ros.process import nav2
from safe_dist_cbf.ros.process.launching import Launch, declare, nodes


def generate_launch_description():
    return LaunchDescription(
        [
            *declare("scenario", "set", "record", "use_sim_time"),
            DeclareLaunchArgument("name", description="Which robot of the scenario this is"),
            DeclareLaunchArgument("map", default_value="", description="The YAML of Nav2's map"),
            OpaqueFunction(function=start),
        ]
    )


def start(context):
    launch = Launch(context)
    planner, name = launch.planner(), launch.arguments["name"]
    plan = planner.robot(name, launch.path("record"))
    nav2.require_filter(planner.scenario)
    robot = planner.scenario.robots[planner.scenario.index[name]]
    # Ours come first, because the remappings hold for whatever is started after them.
    return [*nodes(plan, use_sim_time=launch.flag("use_sim_time")), navigation(launch, robot)]


def navigation(launch, robot):
    try:
        share = Path(get_package_share_directory("nav2_bringup"))
    except PackageNotFoundError:
        raise InputError("nav2_bringup is not found. Install Nav2, and source it.") from None
    team = launch.arguments.get("ros_namespace", "")
    rules = nav2.remappings(robot, nav2.bringup_version(share), team)
    namespace = launch.arguments.get("namespace", nav2.namespace(robot)).strip("/")
    arguments = {
        "namespace": namespace,
        "use_namespace": str(bool(namespace)),
        "map": str(launch.path("map") or ""),
        "use_sim_time": str(launch.flag("use_sim_time")),
    }
    bringup = IncludeLaunchDescription(
        str(share / "launch" / "bringup_launch.py"), launch_arguments=arguments.items()
    )
    return GroupAction([*(SetRemap(*rule) for rule in rules), bringup])
