from importlib.util import find_spec

import pytest

needs_clarabel = pytest.mark.skipif(not find_spec("clarabel"), reason="rosdep leaves Clarabel out")
