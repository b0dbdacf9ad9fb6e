"""Which quaternions are taken as a heading."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from safe_dist_cbf.models.orientation import TILTED, heading_of

ANGLES = st.floats(-3.14, 3.14)


@settings(derandomize=True, deadline=None)
@given(ANGLES, st.floats(-0.2, 0.2), st.floats(-0.2, 0.2), st.sampled_from([1, -1, 0.01, 50]))
def test_a_robot_on_a_ramp_keeps_its_heading(yaw, pitch, roll, length):
    quaternion = Rotation.from_euler("ZYX", [yaw, pitch, roll]).as_quat() * length
    assert heading_of(*quaternion) == pytest.approx(yaw, abs=1e-9)


@settings(derandomize=True, deadline=None)
@given(ANGLES, st.floats(0.31, math.pi), ANGLES)
def test_a_tilt_about_any_axis_is_refused(yaw, tilt, axis):
    assert heading_of(*Rotation.from_euler("ZXZ", [yaw, tilt, axis]).as_quat()) == TILTED


@pytest.mark.parametrize("w", [0.0, 1e-200, math.nan, math.inf, 1e200])
def test_what_is_no_rotation_has_no_heading(w):
    assert math.isnan(heading_of(0.0, 0.0, 0.0, w))
