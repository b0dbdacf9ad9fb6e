"""The picture for RViz, live and from a bag."""

import numpy as np
import pytest
import yaml
from rooms.map_kit import save_map
from ros.programs import ROOT, wait_for, write_scenario

from safe_dist_cbf.cli.main import main
from safe_dist_cbf.ros.process.plan import Planner, player
from safe_dist_cbf.ros.process.supervisor import Supervisor

MarkerArray = pytest.importorskip("visualization_msgs.msg").MarkerArray


@pytest.fixture
def scenario(tmp_path):
    robots = {"a": ([0, 0], [2, 0]), "b": ([0, 1], [2, 1])}
    barriers = [{"type": "obstacle", "center": [1, 0.1], "radius": 0.2}]
    task = {"type": "goto", "gain": 2, "unstick": False}  # With a route, no row would bind.
    return str(write_scenario(tmp_path, robots, barriers=barriers, graph="line", task=task))


@pytest.fixture
def pictures(lab):
    """What comes on the topic, and in the frame, that the RViz config shows."""
    config = yaml.safe_load((ROOT / "config" / "team.rviz").read_text())["Visualization Manager"]
    heard = lab.listen(MarkerArray, config["Displays"][1]["Topic"]["Value"])
    yield heard
    frames = {marker.header.frame_id for picture in heard for marker in picture.markers}
    assert frames == {config["Global Options"]["Fixed Frame"]}


def group(picture, name):
    return [marker for marker in picture.markers if marker.ns == name]


def check_story(pictures):
    def at_the_goals(picture):
        bodies = group(picture, "bodies")
        return len(bodies) == 2 and all(body.pose.position.x > 1.9 for body in bodies)

    last = wait_for(lambda: next(filter(at_the_goals, pictures), None))
    assert [body.scale.x for body in group(last, "bodies")] == [0.3, 0.3]
    assert [point.y for point in group(last, "links")[0].points] == pytest.approx([0, 1], abs=0.1)
    assert max(point.x for point in group(last, "bounds")[0].points) == pytest.approx(1.2)
    arrows = [zip(group(p, "nominal"), group(p, "safe"), strict=False) for p in pictures]
    assert any(nominal.points != safe.points for pairs in arrows for nominal, safe in pairs)


def test_a_running_team_is_drawn(scenario, pictures, tmp_path):
    with Supervisor(Planner(scenario, [], tmp_path, "builtin").team(), {}):
        check_story(pictures)


def test_a_bag_is_drawn(scenario, pictures, tmp_path):
    assert main(["sim", scenario, "--bag", "--no-report", "--out", str(tmp_path / "out")]) == 0
    with Supervisor([player(tmp_path / "out" / "bag", "", tmp_path)], {}, ["-p", "speed:=4"]):
        check_story(pictures)


def test_a_large_map_is_sent_now_and_then_and_stays_in_between(pictures, tmp_path):
    pixels = np.full((60, 60), 254, np.uint8)
    pixels[1:40:2, 1:40:2] = 0
    save_map(tmp_path, pixels, resolution=0.05)
    barriers = [{"type": "map", "file": "map.yaml"}]
    scenario = write_scenario(tmp_path, {"a": ([0.4, 0.4], [2.6, 0.4])}, barriers=barriers)
    with Supervisor(Planner(str(scenario), [], tmp_path, "builtin").team(), {}):
        wait_for(lambda: len(pictures) >= 12)
    (walls,) = next(filter(None, (group(picture, "walls") for picture in pictures)))
    assert len(walls.points) == 2 * (4 * 20 * 20 + 4)
    assert max(point.x for point in walls.points) == pytest.approx(3)
    clears = [any(marker.action == walls.DELETEALL for marker in p.markers) for p in pictures[:12]]
    kinds = {(bool(group(pictures[i], "walls")), clear) for i, clear in enumerate(clears)}
    assert kinds == {(True, True), (False, False)}
