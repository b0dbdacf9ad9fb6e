"""`safe-dist-cbf run`: the team as ROS 2 processes in a simulated world, recorded to a bag."""

import argparse
import sys
import tempfile
from pathlib import Path

from safe_dist_cbf.analysis.outputs import OUTPUTS, PAGE, SUMMARY, report_bag
from safe_dist_cbf.cli.options import (
    add_no_report,
    add_out,
    add_scenario,
    out_from,
    warn_of_hindrances,
)
from safe_dist_cbf.cli.output_folder import BAG, output_folder
from safe_dist_cbf.errors import RUN_FAILED, InputError, RunError
from safe_dist_cbf.ros.lifetime import Lifetime
from safe_dist_cbf.ros.process.network import describe_network, private_network
from safe_dist_cbf.ros.process.plan import Planner
from safe_dist_cbf.ros.process.supervisor import Supervisor
from safe_dist_cbf.ros.process.team_run import TeamRun, Viewer
from safe_dist_cbf.scenario.model import Faults, Scenario

# The progress bar and the bag have every status, so the nodes need only speak of failures.
_QUIET = ("--log-level", "error", "--disable-external-lib-logs")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)
    add_out(parser)
    parser.add_argument(
        "--world",
        choices=("builtin", "gazebo"),
        default="builtin",
        help="what moves the robots (default: builtin)",
    )
    parser.add_argument(
        "--models",
        type=Path,
        metavar="FILE",
        help="an SDF file of models to add to Gazebo; one named after a robot is that robot",
    )
    parser.add_argument(
        "--seed", type=int, metavar="N", help="has no effect: only `sim` draws random faults"
    )
    add_no_report(parser)
    parser.add_argument("--view", action="store_true", help="show the team live in a window")
    parser.add_argument(
        "--restart", action="store_true", help="restart a controller that is killed, and go on"
    )
    parser.add_argument(
        "--domain", type=int, metavar="N", help="the ROS_DOMAIN_ID (default: a free one)"
    )


def execute(arguments: argparse.Namespace) -> int:
    gazebo = arguments.world == "gazebo"
    if arguments.models and not gazebo:
        raise InputError("--models is for Gazebo. Add --world gazebo")
    with tempfile.TemporaryDirectory(prefix="safe_dist_cbf_") as scratch:
        planner = Planner(arguments.scenario, arguments.overrides, Path(scratch), arguments.world)
        scenario = planner.scenario
        warn_of_hindrances(scenario)
        if scenario.faults != Faults():
            print("note: `faults` are for `sim`, and do not happen here", file=sys.stderr)
        if arguments.seed is not None:
            print("note: --seed is for `sim`, and has no effect here", file=sys.stderr)
        world = planner.gazebo(arguments.view, arguments.models) if gazebo else []
        viewer = _open_window(scenario) if arguments.view and not gazebo else None
        out = out_from(arguments, scenario.name)
        nodes = len(world) + len(planner.team())
        with (
            private_network(Path(scratch), nodes, arguments.domain) as environment,
            output_folder(out, [BAG, *OUTPUTS]),
        ):
            print(describe_network(environment, gazebo))
            progress = Path(scratch, "progress.json")
            plan = [*world, *planner.team(out / BAG, progress)]
            clock = ("-p", "use_sim_time:=true") if gazebo else ()
            supervisor = Supervisor(plan, environment, (*_QUIET, *clock))
            run = TeamRun(scenario, supervisor, progress, arguments.restart)
            failure = _follow(run, supervisor, viewer)
            if failure and run.time is None:
                raise failure
            try:
                summary = report_bag(out / BAG, out, scenario, page=not arguments.no_report)
            except InputError as error:
                raise failure or RunError(f"the bag is unusable: {error}") from error
    print(summary.describe(), f"Wrote {out / (SUMMARY if arguments.no_report else PAGE)}", sep="\n")
    if failure:
        print(f"error: {failure}", file=sys.stderr)
    return RUN_FAILED if failure and not summary.violated else summary.exit_status


def _open_window(scenario: Scenario) -> Viewer:
    from safe_dist_cbf.ros.process.window import Window  # matplotlib is slow to import.

    return Window(scenario).show


def _follow(run: TeamRun, supervisor: Supervisor, viewer: Viewer | None) -> RunError | None:
    """A failure is returned, because what was recorded until then is still worth a report."""
    with Lifetime() as lifetime, supervisor:
        print(f"processes: {supervisor.describe_children()}", flush=True)
        try:
            run.follow(lifetime, viewer)
        except RunError as error:
            return error
    return None
