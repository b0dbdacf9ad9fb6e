"""Walls, polygons and maps in the real Gazebo."""

import pytest
from rooms.map_kit import save_map
from ros.programs import write_scenario

WHEELED = {"model": "differential", "max_turn_rate": 2, "max_accel": 1.5}


def test_unfiltered_robots_are_stopped_where_each_barrier_is_zero(gazebo, tmp_path):
    save_map(tmp_path, "..#... ...... ...... ...... ...... ......")
    barriers = [
        {"type": "map", "file": "map.yaml"},
        {"type": "wall", "points": [[1, 1.2], [1, 1.8]], "thickness": 0.1},
        {"type": "obstacle", "polygon": [[1, 0.2], [1.5, 0.5], [1, 0.8]]},
    ]
    robots = {
        name: ([0.5, y], [2.5, y], WHEELED) for name, y in (("a", 2.75), ("b", 1.5), ("c", 0.5))
    }
    keys = {"task": {"type": "goto", "unstick": False}, "coordination": {"law": "none"}}
    run = gazebo(write_scenario(tmp_path, robots, barriers=barriers, duration=2, **keys))
    run.program.wait()
    furthest = [run.path(name)[:, 1].max() + 0.15 for name in robots]
    assert furthest == pytest.approx([1, 0.95, 1], abs=0.01)
