"""`replay`: the same inputs to new controllers."""

import argparse

from safe_dist_cbf.analysis.outputs import analyse_recording
from safe_dist_cbf.analysis.replay.rerun import Replay
from safe_dist_cbf.cli.output_folder import output_folder
from safe_dist_cbf.cli.report import add_bag_arguments, folder_for, scenario_for
from safe_dist_cbf.errors import RUN_FAILED
from safe_dist_cbf.recording.bag_reader import Bag
from safe_dist_cbf.recording.recording import Recording

TABLE = "replay.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_bag_arguments(parser)


def execute(arguments: argparse.Namespace) -> int:
    bag = Bag(arguments.bag)
    scenario = scenario_for(bag, arguments.scenario, [])
    changed = scenario_for(bag, arguments.scenario, arguments.overrides)
    folder = folder_for(bag, scenario, arguments)
    recording = Recording(bag, scenario)
    replay = Replay(recording, changed)
    with output_folder(folder, [TABLE]) as out, (out / TABLE).open("w", encoding="utf-8") as table:
        replay.run(table)
    print(replay.describe())
    violated = False
    if recording.has_poses:
        _, summary = analyse_recording(recording)
        print(f"The recorded run: {summary.describe()}")
        violated = bool(summary.violated)
    print(f"Wrote {out / TABLE}")
    if replay.first_difference or violated:
        return 1
    return RUN_FAILED if replay.holes else 0
