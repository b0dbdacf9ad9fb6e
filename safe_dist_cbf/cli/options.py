"""The arguments that several commands share."""

import argparse
import sys
from pathlib import Path

from safe_dist_cbf.scenario import Scenario, load_scenario, shipped_names
from safe_dist_cbf.scenario.arrival import hindrances


def add_scenario(parser: argparse.ArgumentParser) -> None:
    shipped = ", ".join(shipped_names())
    parser.add_argument("scenario", metavar="SCENARIO", help=f"a YAML file, or one of: {shipped}")
    add_overrides(parser)


def add_overrides(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        dest="overrides",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a key of the scenario, like robots.r1.radius=0.2; VALUE is YAML; repeatable",
    )


def add_seed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed", type=_seed, default=0, metavar="N", help="seed of all randomness (default: 0)"
    )


def add_out(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="folder for the outputs (default: out/<name>)"
    )


def add_no_report(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--no-report", action="store_true", help="do not write report.html")


def out_from(arguments: argparse.Namespace, name: str) -> Path:
    return Path(arguments.out or Path("out", name))


def scenario_from(arguments: argparse.Namespace) -> Scenario:
    return load_scenario(arguments.scenario, arguments.overrides)


def warn_of_hindrances(scenario: Scenario) -> None:
    """Before a run, so that nobody waits for a team that cannot arrive."""
    for hindrance in hindrances(scenario):
        print(f"warning: {hindrance}", file=sys.stderr)


def _seed(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"must be a whole number from 0 up, not {text!r}")
    return int(text)
