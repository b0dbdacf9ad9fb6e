"""The `check` command, and the manual's page."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from safe_dist_cbf.cli.main import main
from safe_dist_cbf.scenario import parse_scenario
from safe_dist_cbf.scenario.schema import published_schema

EVERYTHING = str(Path(__file__).with_name("everything.yaml"))
MANUAL = Path(__file__).parents[2] / "docs" / "scenario.md"


@pytest.fixture
def check(capsys):
    def check(*overrides):
        """The printed sections by their titles."""
        assert main(["check", EVERYTHING, *(f"--set={override}" for override in overrides)]) == 0
        return dict(part.split(":", 1) for part in capsys.readouterr().out.split("\n\n"))

    return check


def test_a_sound_scenario_has_every_barrier_guaranteed(check):
    sections = check()
    assert sections["Guaranteed"].count("h >= 0") == 8
    assert "connectivity (gain 0.5/s)" in sections["Guaranteed"]
    assert not {"Not guaranteed", "Assumed"} & set(sections)
    assert any(title.startswith("Margins") for title in sections)


@pytest.mark.parametrize(
    ("scenario", "overrides", "words"),
    [
        ("swap_10", [], "outlives any two deaths"),
        (EVERYTHING, [], "outlives any one death"),
        (EVERYTHING, [], "goal is under it stops beside it"),
        (EVERYTHING, [], "connectivity: its neighbours must stay in range"),
        ("swap_10", ["robots.2=null"] * 8, "a team of two"),
        ("swap_10", ["coordination.fail_stop=false"], "retired: fail_stop is false"),
        ("swap_10", ["barriers=[]"], "The rest go on"),
        ("formation", [], "sum: its part stays with it"),
    ],
)
def test_what_a_death_blocks_is_said(scenario, overrides, words, capsys):
    assert main(["check", scenario, *(f"--set={override}" for override in overrides)]) == 0
    assert words in capsys.readouterr().out.split("If a robot dies:")[1].split("\n\n")[0]


@pytest.mark.parametrize(("delay", "warned"), [(0.5, False), (0.8, True)])
def test_a_network_too_slow_for_a_lease_is_pointed_out(check, delay, warned):
    sections = check(f"faults.delay=[{delay}, {delay}]")
    assert ("robots will mostly stand" in sections.get("Not guaranteed", "")) == warned


def test_the_gain_shown_is_the_one_in_use(check, everything):
    scenario = parse_scenario(everything, "s", ["barriers.collision.gain=5"])
    gain = scenario.gain(scenario.barriers[0])
    assert (
        f"collision (gain {gain:.3g}/s, lowered from 5" in check("barriers.0.gain=5")["Guaranteed"]
    )


@pytest.mark.parametrize(
    ("override", "kept", "reason"),
    [
        ("coordination.law=none", 0, "law is none"),
        ("coordination.fail_stop=false", 6, "fail_stop is false"),
        ("faults.pose_noise=0.002", 0, "0.002 m, is above the pose_error of all robots"),
        ("robots.cy.pose_error=0", 1, "is above the pose_error of cy"),
        ("faults.heading_noise=0.1", 0, "0.1 rad, is above the heading_error of all robots"),
        ("robots.cy.pose_frame=start", 8, "pose_frame is start and pose_drift is 0 for cy"),
        ("barriers.collision=null", 7, "there is no collision barrier"),
        (
            "robots.bo.goal=[2, 3]",
            8,
            "goal of bo is outside the safe set of obstacle_1 (h = -0.75)",
        ),
        ("barriers.collective.bound=1.5", 8, None),
        ("barriers.5={type: collective, weights: [1, 0], bound: 2}", 8, "collective (h = -7)"),
    ],
)
def test_what_is_not_guaranteed_and_why(check, override, kept, reason):
    sections = check(override)
    assert sections["Guaranteed"].count("h >= 0") == kept
    assert reason in sections["Not guaranteed"] if reason else "Not guaranteed" not in sections


def test_stated_drift_ends_the_warning_and_says_what_it_assumes(check):
    sections = check("robots.bo.pose_frame=start", "robots.bo.pose_drift=0.1")
    assert "Not guaranteed" not in sections
    assert "no further than the straight line" in sections["Assumed"]
    assert "bo may then be 0.21 m off" in sections["Assumed"]


def test_the_central_yardstick_is_not_guaranteed(check):
    sections = check("faults=null", "coordination.law=central")
    assert sections["Guaranteed"].strip() == "Nothing."
    assert "law is central" in sections["Not guaranteed"]


def test_keys_left_out_are_named_as_assumptions(check):
    assert "command_lag are unset for all robots" in check("defaults.max_accel=null")["Assumed"]


def test_a_bad_scenario_exits_2_with_one_line(capsys):
    assert main(["check", "swap_10", "--set", "defaults.radius=.nan"]) == 2
    printed = capsys.readouterr()
    assert not printed.out
    assert re.fullmatch(r"error: .*swap_10\.yaml, --set .*: defaults\.radius: .*\n", printed.err)


def test_check_prints_any_name_on_an_ascii_terminal():
    result = subprocess.run(
        [sys.executable, "-m", "safe_dist_cbf", "check", EVERYTHING],
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert (result.returncode, result.stderr) == (0, "")
    assert r"S\xe4ule" in result.stdout


def test_the_manual_has_a_working_example_and_every_key():
    page = MANUAL.read_text(encoding="utf-8")
    assert len(parse_scenario(re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1], "s").robots) == 2
    schema = published_schema()
    parts = [schema, *schema["properties"].values(), *schema["definitions"].values()]
    keys = {key for part in parts for key in part.get("properties", ())}
    assert {key for key in keys if not re.search(rf"`[^`\n]*\b{key}\b[^`\n]*`", page)} == set()
