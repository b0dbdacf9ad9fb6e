"""`report`: what happened in a bag."""

import argparse
from pathlib import Path

from safe_dist_cbf.analysis.outputs import OUTPUTS, PAGE, SUMMARY, report_recording
from safe_dist_cbf.cli import options
from safe_dist_cbf.cli.output_folder import output_folder
from safe_dist_cbf.errors import InputError
from safe_dist_cbf.recording.bag_reader import Bag
from safe_dist_cbf.recording.recording import Recording, carried_scenario
from safe_dist_cbf.scenario import Scenario, load_scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_bag_arguments(parser)
    options.add_no_report(parser)


def execute(arguments: argparse.Namespace) -> int:
    bag = Bag(arguments.bag)
    scenario = scenario_for(bag, arguments.scenario, arguments.overrides)
    folder = folder_for(bag, scenario, arguments)
    recording = Recording(bag, scenario)
    recording.require_poses()
    with output_folder(folder, OUTPUTS) as out:
        summary = report_recording(recording, out, page=not arguments.no_report)
    print(summary.describe())
    print(f"Wrote {out / (SUMMARY if arguments.no_report else PAGE)}")
    return summary.exit_status


def add_bag_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bag", type=Path, metavar="BAG", help="a rosbag2 folder, .mcap or .db3")
    parser.add_argument("--scenario", metavar="FILE", help="use this scenario, not the bag's own")
    options.add_overrides(parser)
    options.add_out(parser)


def scenario_for(bag: Bag, file: str | None, overrides: list[str]) -> Scenario:
    return load_scenario(file, overrides) if file else carried_scenario(bag, overrides)


def folder_for(bag: Bag, scenario: Scenario, arguments: argparse.Namespace) -> Path:
    folder = options.out_from(arguments, scenario.name)
    if folder.resolve().is_relative_to(bag.path.resolve()):
        raise InputError(f"{folder} is inside the bag, which is never changed. Change --out.")
    return folder
