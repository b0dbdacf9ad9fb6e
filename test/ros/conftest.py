from contextlib import ExitStack

import pytest
from ros.programs import Program

from safe_dist_cbf.ros.process.network import private_network


@pytest.fixture
def start():
    """Starts a `Program`, and leaves nothing of it behind."""
    with ExitStack() as stack:
        yield lambda *words, **options: stack.enter_context(Program(*words, **options))


@pytest.fixture
def domain(tmp_path, monkeypatch):
    """Puts this process, and all that it starts, on a loopback domain of their own."""
    pytest.importorskip("rclpy")
    with private_network(tmp_path, processes=1) as environment:
        for name, value in (
            environment | {"ROS_HOME": str(tmp_path), "ROS_LOG_DIR": str(tmp_path / "log")}
        ).items():
            monkeypatch.setenv(name, value)
        yield int(environment["ROS_DOMAIN_ID"])


@pytest.fixture
def lab(domain):
    from ros.lab import Lab

    with Lab() as lab:
        yield lab
