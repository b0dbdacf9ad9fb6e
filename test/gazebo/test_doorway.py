"""The shipped `doorway` in the real Gazebo."""

import numpy as np


def test_all_change_rooms_and_the_parked_robot_returns(gazebo):
    run = gazebo("doorway")
    summary = run.finish()
    assert summary["safe"]
    assert summary["arrived"]
    from_the_door = np.hypot(*(run.path("idle")[:, 1:3] - (5.5, 5.5)).T)
    assert from_the_door.max() > 0.3
    assert from_the_door[-1] <= 0.1
