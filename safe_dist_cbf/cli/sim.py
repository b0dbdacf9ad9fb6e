"""`sim`: the team in one process, under one law or several."""

import argparse
import dataclasses
from contextlib import ExitStack
from pathlib import Path

from safe_dist_cbf.analysis.metrics.pipeline import Analysis
from safe_dist_cbf.analysis.metrics.summary import Summary
from safe_dist_cbf.analysis.outputs import OUTPUTS, PAGE, SUMMARY, TRACE
from safe_dist_cbf.analysis.report.page import write_page
from safe_dist_cbf.analysis.simulation import blocks_of_frames, recorded
from safe_dist_cbf.cli import options
from safe_dist_cbf.cli.output_folder import BAG, output_folder
from safe_dist_cbf.recording.bag_writer import BagWriter
from safe_dist_cbf.scenario import Scenario, load_scenario
from safe_dist_cbf.sim.simulator import simulate

COMPARED = "compare"
BASELINES = ("none", "central", "fixed")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_scenario(parser)
    options.add_seed(parser)
    options.add_out(parser)
    parser.add_argument("--bag", action="store_true", help="also record a bag")
    options.add_no_report(parser)
    parser.add_argument(
        "--compare",
        nargs="*",
        metavar="LAW",
        help=f"also run these laws, and show all on one page (default: {' '.join(BASELINES)})",
    )


def execute(arguments: argparse.Namespace) -> int:
    scenario = options.scenario_from(arguments)
    others = _compared(arguments, scenario)
    for each in (scenario, *others):
        simulate(each)  # Refuses what it cannot run, before any earlier output is cleared.
    options.warn_of_hindrances(scenario)
    names = [*OUTPUTS, *[BAG] * arguments.bag, *[COMPARED] * bool(others)]
    with output_folder(options.out_from(arguments, scenario.name), names) as out:
        folders = [out, *(out / COMPARED / other.coordination.law for other in others)]
        runs = [
            _run(each, folder, arguments, len(folders))
            for each, folder in zip((scenario, *others), folders, strict=True)
        ]
        summary = dataclasses.replace(runs[0][1], compare={s.law: s for _, s in runs[1:]})
        summary.write(out / SUMMARY)
        if not arguments.no_report:
            write_page(out / PAGE, runs)
    for _, each_summary in runs:
        print(f"{each_summary.law}: " * bool(others) + each_summary.describe())
    print(f"Wrote {out / (SUMMARY if arguments.no_report else PAGE)}")
    return summary.exit_status


def _compared(arguments: argparse.Namespace, scenario: Scenario) -> list[Scenario]:
    if arguments.compare is None:
        return []
    variants = {}
    for law in ",".join(arguments.compare).replace(",", " ").split() or BASELINES:
        overrides = [*arguments.overrides, f"coordination.law={law}"]
        variant = load_scenario(arguments.scenario, overrides)
        variants[variant.coordination.law] = variant
    return [variant for law, variant in variants.items() if law != scenario.coordination.law]


def _run(
    scenario: Scenario, out: Path, arguments: argparse.Namespace, runs: int
) -> tuple[Analysis, Summary]:
    out.mkdir(parents=True, exist_ok=True)
    analysis = Analysis(scenario, runs)
    frames = simulate(scenario, arguments.seed)
    with ExitStack() as stack:
        if arguments.bag:
            frames = recorded(scenario, frames, stack.enter_context(BagWriter(out / BAG, scenario)))
        label = f"simulating {scenario.coordination.law}"
        analysis.consume(blocks_of_frames(scenario, frames), label, scenario.duration, out / TRACE)
    summary = analysis.summarise()
    summary.write(out / SUMMARY)
    return analysis, summary
