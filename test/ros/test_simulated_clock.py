import math

import pytest

from safe_dist_cbf.ros.adapters import simulated_clock


@pytest.fixture(autouse=True)
def steady_clock(monkeypatch):
    monkeypatch.setattr(simulated_clock.time, "monotonic", lambda: 100.0)


def clock_at_one_second(step, pace):
    clock = simulated_clock.SimulatedClock()
    clock.hear((0, round((1 - step) * 1e9)), 100 - step / pace)
    clock.hear((1, 0), 100)
    return clock


@pytest.mark.parametrize(
    ("step", "pace", "sleep"),
    [(0.001, 1, 0.03), (0.001, 0.5, 0.03), (0.001, 3, 0.01), (0.02, 1, 0)],
)
def test_a_node_sleeps_only_through_many_messages_and_never_past_its_moment(step, pace, sleep):
    assert clock_at_one_second(step, pace).sleep_before(1.03) == pytest.approx(sleep)


def test_a_clock_that_is_not_yet_heard_is_waited_for():
    assert simulated_clock.SimulatedClock().sleep_before(math.nan) == 0


def test_a_clock_that_repeats_itself_is_paused():
    clock = simulated_clock.SimulatedClock()
    clock.hear((1, 0), 97)
    clock.hear((1, 0), 99)
    assert (clock.paused_for(), clock.sleep_before(1.03)) == (3, 0)
