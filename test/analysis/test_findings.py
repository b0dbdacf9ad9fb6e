"""What the report says of a robot that was found standing."""

import csv
import math

import pytest
from analysis.test_page import browser, open_page  # noqa: F401

LANES = """
version: 1
rate: 20
duration: 30
defaults: {radius: 0.1, max_speed: 0.5}
robots:
  - {name: a, start: [0, 0], goal: [2, 0]}
  - {name: b, start: [0, 1], goal: [2, 1]}
  - {name: c, start: [0, 2], goal: [2, 2]}
task: {type: goto}
barriers: [{type: collision}]
"""
CRASH = "faults.events=[{at: 2, crash: b}]"


def test_the_summary_has_who_when_and_the_disc_and_the_living_arrive(cli, scenario_file):
    result = cli("sim", scenario_file(LANES), "--set", CRASH, "--bag", "--no-report")
    (finding,) = result.summary["found_standing"]
    assert finding["robot"] == "b"
    assert 1.45 < finding["start"] - 2 < 1.8
    rows = csv.DictReader((result.out / "trace.csv").read_text().splitlines())
    *_, place = ((float(row["x"]), float(row["y"])) for row in rows if row["robot"] == "b")
    assert math.dist(place, finding["center"]) + 0.1 <= finding["radius"] < 0.5
    assert result.summary["arrived"]
    assert result.summary["end"] < 15
    assert "b was found standing from 3." in result.text
    from_bag = cli("report", result.out / "bag").summary
    assert from_bag["found_standing"][0]["radius"] == finding["radius"]
    assert from_bag["arrival_time"] == pytest.approx(result.summary["arrival_time"])


def test_a_robot_that_comes_back_is_waited_for(cli, scenario_file):
    events = "faults.events=[{at: 1, crash: b}, {at: 12, restart: b}]"
    summary = cli("sim", scenario_file(LANES), "--set", events, "--no-report").summary
    assert summary["found_standing"][0]["end"] == pytest.approx(12, abs=0.3)
    assert summary["arrival_time"] > 15


def test_the_page_draws_the_disc_only_while_it_stands(cli, scenario_file, open_page):  # noqa: F811
    page = open_page(cli("sim", scenario_file(LANES), "--set", CRASH))
    assert "b was found standing" in page.inner_text(".verdict")
    page.evaluate("""() => {
        const write = CanvasRenderingContext2D.prototype.fillText;
        CanvasRenderingContext2D.prototype.fillText = function (text, ...rest) {
            window.drawn ||= text === "b stands";
            write.call(this, text, ...rest);
        };
    }""")
    for time, drawn in ((3, False), (5, True)):
        page.locator("#slider").fill(str(time))
        assert page.evaluate("window.drawn") is drawn
