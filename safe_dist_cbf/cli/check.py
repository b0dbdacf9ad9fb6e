"""`safe-dist-cbf check`: validate a scenario and print what it guarantees."""

import argparse
import sys

from safe_dist_cbf.cli.options import add_scenario, scenario_from
from safe_dist_cbf.scenario.classes import type_name
from safe_dist_cbf.scenario.deaths import describe_deaths
from safe_dist_cbf.scenario.guarantees import assumptions, guaranteed, not_guaranteed
from safe_dist_cbf.scenario.margins import describe_margins


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario(parser)


def execute(arguments: argparse.Namespace) -> int:
    scenario = scenario_from(arguments)
    count = len(scenario.robots)
    lines = [
        f"{scenario.name} is valid: {count} robot{'s' * (count > 1)} at {scenario.rate:g} Hz for "
        f"{scenario.duration:g} s, task {type_name(type(scenario.task))}, "
        f"law {scenario.coordination.law}."
    ]
    sections = {
        "Guaranteed": guaranteed(scenario) or ["Nothing."],
        "Not guaranteed": not_guaranteed(scenario),
        "If a robot dies": describe_deaths(scenario),
        "Assumed": assumptions(scenario),
    }
    for title, section in sections.items():
        if section:
            lines += ["", f"{title}:", *(f"  {line}" for line in section)]
    lines += ["", *describe_margins(scenario)]
    # Names are free text, which the terminal's encoding may not cover.
    encoding = sys.stdout.encoding or "utf-8"
    print("\n".join(lines).encode(encoding, "backslashreplace").decode(encoding))
    return 0
