from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def everything():
    """The text of a scenario that uses every key."""
    return Path(__file__).with_name("everything.yaml").read_text(encoding="utf-8")
