import pytest
from hypothesis import given
from hypothesis import strategies as st

pytest.importorskip("rclpy")

from rclpy.serialization import deserialize_message, serialize_message
from std_msgs.msg import Float64MultiArray, MultiArrayDimension

from safe_dist_cbf.ros.adapters.floats import pack, unpack

NUMBERS = st.lists(st.floats(allow_nan=False))


@given(NUMBERS)
def test_ros_reads_what_we_pack(numbers):
    assert list(deserialize_message(pack(numbers), Float64MultiArray).data) == numbers


@given(NUMBERS, st.lists(st.text("abc"), max_size=2))
def test_we_unpack_what_ros_writes(numbers, labels):
    message = Float64MultiArray(data=numbers)
    message.layout.dim = [MultiArrayDimension(label=label) for label in labels]
    assert list(unpack(serialize_message(message))) == numbers


@pytest.mark.parametrize("length", [4, 10, 15, 19, 27, 35])
def test_a_message_that_is_cut_short_gives_no_numbers(length):
    assert unpack(pack([1.0, 2.0])[:length]) == ()
