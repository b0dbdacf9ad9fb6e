"""Picks the subcommand, and turns our errors into a message and an exit status."""

import argparse
import importlib
import sys
from collections.abc import Sequence

from safe_dist_cbf.errors import RUN_FAILED, SafeDistCbfError, exit_status

# Each names a module here with `add_arguments(parser)` and `execute(arguments) -> int`.
COMMANDS = {
    "run": "run the team as ROS 2 processes in a simulated world, and record a bag",
    "robot": "run one robot's controller and watchdog against real topics",
    "sim": "simulate the team in one process, without ROS",
    "check": "validate a scenario and print what it guarantees",
    "report": "analyse a bag",
    "replay": "re-run the controllers on a bag's inputs and compare their commands",
    "optimize": "solve a static example with a distributed optimisation method",
}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(
        prog="safe-dist-cbf",
        description="Keep a team of mobile robots safe, with no central computer.",
        epilog="Exit status: 0 safe, 1 a barrier was violated, 2 bad input, 3 the run failed.",
    )
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=summary, description=summary)
        # Only the chosen command is imported: a robot never loads the analysis or optim code.
        if words[:1] == [name]:
            command = importlib.import_module(f"safe_dist_cbf.cli.{name}")
            command.add_arguments(subparser)
    arguments = parser.parse_args(words)
    try:
        return int(command.execute(arguments))
    except (SafeDistCbfError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return exit_status(error)
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return RUN_FAILED
