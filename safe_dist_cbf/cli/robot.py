"""`safe-dist-cbf robot`: one robot's controller and watchdog, against real topics."""

import argparse
import tempfile
import time
from pathlib import Path

from safe_dist_cbf.cli.options import add_scenario
from safe_dist_cbf.errors import BAD_INPUT, InputError, RunError
from safe_dist_cbf.ros.lifetime import Lifetime
from safe_dist_cbf.ros.process.plan import Planner
from safe_dist_cbf.ros.process.supervisor import Supervisor


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    parser.add_argument("name", metavar="NAME", help="which robot of the scenario this is")
    parser.add_argument(
        "--ros-args",
        nargs=argparse.REMAINDER,
        default=[],
        help="all that follows goes to both nodes: remappings, parameters, a log level",
    )


def execute(arguments: argparse.Namespace) -> int:
    with tempfile.TemporaryDirectory(prefix="safe_dist_cbf_") as folder, Lifetime() as lifetime:
        plan = Planner(arguments.scenario, arguments.overrides, Path(folder)).robot(arguments.name)
        with Supervisor(plan, {}, arguments.ros_args) as supervisor:
            print(f"processes: {supervisor.describe_children()}", flush=True)
            while not lifetime.over:
                if dead := supervisor.dead():
                    refused = supervisor.children[dead[0].label].returncode == BAD_INPUT
                    raise (InputError if refused else RunError)(supervisor.describe_death(dead[0]))
                time.sleep(0.05)
    return 0
