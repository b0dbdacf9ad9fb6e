"""The page in a real browser."""

import json
import os
import shutil

import pytest
from analysis.bag_kit import PAIR, TEAM, passing, write_bag
from rooms.map_kit import FURNISHED, FURNISHED_PLACES, save_map, save_scenario

from safe_dist_cbf.cli.main import main

MARKUP = """</script><img src=x onerror="document.title='run'"> & <!--"""


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    if os.environ.get("CI"):
        assert chromium, "CI must install chromium"
        from playwright import sync_api
    else:
        sync_api = pytest.importorskip("playwright.sync_api")
    if not chromium:
        pytest.skip("needs chromium on PATH")
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def open_page(browser):
    """Fails the test on any console message, script error, or request but for the page."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    faults = []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("request", lambda r: r.url.endswith("/report.html") or faults.append(r.url))

    def open_(result):
        page.goto((result.out / "report.html").as_uri())
        return page

    yield open_
    page.close()
    assert not faults


def slide_to(page, time):
    page.locator("#slider").fill(str(time))
    return page.evaluate("document.getElementById('scene').toDataURL()")


def test_the_verdict_comes_first_and_the_slider_moves_the_team(open_page, team_run):
    page = open_page(team_run)
    assert page.inner_text("h1") == "Safe: no barrier went below zero"
    least = team_run.summary["min_barrier"]["collision"]
    assert f"{least:.4g} m" in page.inner_text(".least")
    assert page.locator("h3").all_inner_texts() == [
        *("collision", "front", "post", "On the states of this run (sign)"),
        *("front: multipliers", "front: y", "State"),
    ]
    assert slide_to(page, 0.5) != slide_to(page, 1.5)
    assert page.inner_text("#clock") == "1.50 s"
    assert "silent" in page.inner_text("#now")
    assert "its controller was silent" in page.inner_text(".robots")

    page.locator(".least .moment").first.click()
    closest = team_run.summary["min_barrier_at"]["collision"]["time"]
    assert page.inner_text("#clock") == f"{closest:.2f} s"


def test_play_runs_to_the_end(open_page, team_run):
    page = open_page(team_run)
    page.select_option("#speed", "64")
    page.click("#play")
    page.locator("#clock", has_text=f"{team_run.summary['end']:.2f} s").wait_for()
    assert page.inner_text("#play") == "Play"


def test_the_central_optimum_is_never_above_the_fixed_split(open_page, team_run):
    data = json.loads(open_page(team_run).text_content("#data"))
    _, _, central, fixed = data["runs"][0]["yardsticks"]
    assert all(best <= even + 1e-4 for best, even in zip(central, fixed, strict=True))
    assert 0 < sum(central) < sum(fixed)


def test_a_gap_is_shown_as_unknown(open_page, cli, scenario_file, tmp_path):
    bag = write_bag(tmp_path / "bag", passing(keep=lambda robot, t: robot == "a" or not 4 < t < 6))
    page = open_page(cli("report", bag, "--scenario", scenario_file(PAIR)))
    assert page.inner_text("h1").startswith("Unknown")
    assert page.locator("#barriers .gap").count() == 1
    for time, unknown in ((3, False), (5, True)):
        slide_to(page, time)
        assert ("pose unknown" in page.inner_text("#now")) == unknown


def test_a_bag_of_one_pose_and_no_barrier_still_draws(open_page, cli, scenario_file, tmp_path):
    bag = write_bag(tmp_path / "bag", passing()[:1])
    page = open_page(cli("report", bag, "--scenario", scenario_file(PAIR), "--set", "barriers=[]"))
    assert page.locator("#now tr").count() == 3


def test_laws_share_a_page(open_page, cli, scenario_file):
    words = ("--set", "faults=null", "--set", "duration=2", "--compare")
    page = open_page(cli("sim", scenario_file(TEAM), *words))
    assert page.locator(".law button").all_inner_texts() == ["sign", "none", "central", "fixed"]
    assert page.locator("#barriers svg").first.locator("path").count() == 4
    before = slide_to(page, 1.5)
    page.get_by_role("button", name="none").click()
    assert page.locator("h1:visible").inner_text().startswith("Not safe")
    assert slide_to(page, 1.5) != before


def test_names_stay_text(open_page, cli, scenario_file):
    text = TEAM.replace("name: front", f"name: {json.dumps(MARKUP)}")
    page = open_page(cli("sim", scenario_file(text, "<b>x.yaml"), "--set", "duration=1"))
    assert page.title() == "<b>x: safe"
    assert page.locator("img").count() == 0
    assert MARKUP in page.inner_text(".least")
    assert MARKUP in page.locator("h3").all_inner_texts()


def test_a_bag_draws_and_replays_its_map_with_the_files_gone(open_page, cli, tmp_path):
    save_map(tmp_path / "floor")
    furniture = [word for override in FURNISHED for word in ("--set", override)]
    run = cli("sim", save_scenario(tmp_path / "floor"), *furniture, "--bag", "--no-report")
    shutil.rmtree(tmp_path / "floor")
    assert main(["replay", str(run.out / "bag")]) == 0
    report = cli("report", run.out / "bag")
    assert report.summary["min_barrier"] == pytest.approx(run.summary["min_barrier"])
    page = open_page(report)
    colour_at = """(place) => {
      const data = JSON.parse(document.getElementById("data").textContent);
      const scene = new Scene(document.getElementById("scene"), data, data.runs[0]);
      scene.draw(0);
      // From a copy, since Chromium warns of a canvas that is read more than once.
      const pen = new OffscreenCanvas(1, 1).getContext("2d");
      pen.drawImage(scene.pen.canvas, ...scene.pixel(place).map(Math.floor), 1, 1, 0, 0, 1, 1);
      return [...pen.getImageData(0, 0, 1, 1).data];
    }"""
    for place, colour in FURNISHED_PLACES.items():
        *found, opacity = page.evaluate(colour_at, list(place))
        assert (bytes(found).hex() if opacity else "ffffff") == colour
