import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from safe_dist_cbf.barriers.scan import LaserScan, Mounting
from safe_dist_cbf.controller.events import Action, Decision, Inputs, Order, Request, Tick
from safe_dist_cbf.controller.status import Drop, State, Status, Traffic
from safe_dist_cbf.controller.team import Coordination, Team
from safe_dist_cbf.errors import InputError
from safe_dist_cbf.models.geometry import Pose, Twist
from safe_dist_cbf.models.robot import Robot
from safe_dist_cbf.recording.tick_record import decode_tick, encode_tick
from safe_dist_cbf.tasks import GoTo

TEAM = Team(
    rate=10,
    robots=(Robot(name="a_long_name", start=Pose(0, 0)),),
    edges=(),
    task=GoTo(),
    barriers=(),
    coordination=Coordination(),
    fingerprint=2**48 - 1,
)
number, finite = st.floats(), st.floats(allow_nan=False, allow_infinity=False)
count, name = st.integers(0, 2**53), st.text(max_size=15)
vector, twist = st.tuples(number, number), st.builds(Twist, number, number, number)


def several(element):
    return st.lists(element, max_size=3).map(tuple)


mounting = st.builds(Mounting, number, number, number, st.booleans())
scan = st.builds(LaserScan, *[number] * 5, several(number), st.none() | mounting)
inputs = st.builds(
    Inputs,
    finite,
    st.none() | st.builds(Pose, number, number, number, st.none() | number),
    several(several(number)),
    several(st.builds(Order, st.sampled_from(Action), name, vector)),
    st.none() | st.builds(Request, twist, number),
    st.none() | scan | st.dictionaries(name.filter(bool), scan, min_size=1, max_size=3),
)
status = st.builds(
    Status,
    st.sampled_from(State),
    name,
    st.none() | finite,
    several(number),
    several(number),
    several(st.tuples(name, number)),
    st.builds(Traffic, count, count, count, number, st.none() | st.sampled_from(Drop), name),
)
decision = st.builds(Decision, twist, vector, vector, st.just(()), status)
ticks = st.builds(Tick, st.just("a_long_name"), count, count, inputs, decision)


@given(ticks)
def test_a_tick_comes_back_exactly(tick):
    data = encode_tick(TEAM, tick)
    assert all(type(value) is float for value in data)
    assert repr(decode_tick(TEAM, data)) == repr(tick)  # repr, because NaN != NaN


@given(ticks, st.data())
def test_a_damaged_record_raises_nothing_but_input_error(tick, draw):
    data = encode_tick(TEAM, tick)
    at = draw.draw(st.integers(0, len(data) - 1))
    with pytest.raises(InputError):
        decode_tick(TEAM, data[:at])
    data[at] = draw.draw(st.sampled_from([math.nan, math.inf, -1.0, 2.0, 1e18]))
    try:
        assert decode_tick(TEAM, data).robot == tick.robot
    except InputError as error:
        assert "tick record" in str(error)  # noqa: PT017


def test_a_newer_version_is_named():
    with pytest.raises(InputError, match="version 3"):
        decode_tick(TEAM, [3.0] * 40)


def test_a_scan_in_a_record_of_version_1_is_read():
    name = [11, *(int.from_bytes(word, "little") for word in (b"a_long", b"_name"))]
    scan = [7, 1.5, -1, 2, 0.1, 9, 3, 4]
    data = [1, 0, 1, 0, 1.5, 0, *[0] * 7, *name, *[0] * 11, 0, 0, *scan, 0, 0]
    assert decode_tick(TEAM, data).inputs.scan == LaserScan(1.5, -1, 2, 0.1, 9, (3, 4))
