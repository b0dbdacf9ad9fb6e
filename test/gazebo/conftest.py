import os

import pytest
from ros.conftest import domain, lab, start  # noqa: F401

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.ros.process.installation import find_gazebo


@pytest.fixture(scope="session")
def installation():
    try:
        return find_gazebo()
    except InputError as error:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(str(error))


@pytest.fixture
def gazebo(installation, start, domain, tmp_path):  # noqa: F811
    """`gazebo(scenario, *options)` starts a `Run`, on the ROS domain of `lab`."""
    from gazebo.runs import Run

    return lambda *words: Run(start, installation, tmp_path / "out", *words, "--domain", domain)
