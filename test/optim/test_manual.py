"""docs/optimization.md stays true to the code."""

import re
from pathlib import Path

import pytest

from safe_dist_cbf import optim
from safe_dist_cbf.optim.methods import method_named
from safe_dist_cbf.optim.settings import setting_names

MANUAL = (Path(__file__).parents[2] / "docs" / "optimization.md").read_text(encoding="utf-8")


def test_the_example_shares_out_the_budget():
    names = {}
    exec(re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1], names)
    shares = [own[0] for own in names["result"].x.values()]
    assert shares == pytest.approx([-0.5, 0.5, 1.5, 2.5], abs=1e-3)


def test_every_public_name_and_setting_is_listed():
    settings = [n for m in optim.METHODS for n in setting_names(method_named(m).settings_type)]
    names = [*optim.__all__, *optim.METHODS, *optim.EXAMPLES, *settings]
    assert [name for name in names if not re.search(f"`{name}[`(]", MANUAL)] == []
