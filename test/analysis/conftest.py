import json
from pathlib import Path
from typing import NamedTuple

import pytest
from analysis.bag_kit import TEAM

from safe_dist_cbf.cli.main import main


class Result(NamedTuple):
    status: int
    text: str
    out: Path

    @property
    def summary(self):
        def refuse(constant):
            raise AssertionError(f"{constant} is not JSON")

        return json.loads((self.out / "summary.json").read_text(), parse_constant=refuse)


@pytest.fixture
def cli(tmp_path, capsys):
    """Runs a command with its own --out."""

    def run(*words, out=None):
        out = out or tmp_path / f"out{len(list(tmp_path.glob('out*')))}"
        status = main([*map(str, words), "--out", str(out)])
        return Result(status, "".join(capsys.readouterr()), out)

    return run


@pytest.fixture
def scenario_file(tmp_path):
    def write(text, name="scenario.yaml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture(scope="session")
def team_run(tmp_path_factory):
    """`sim --bag` of a team that loses messages, and of which one robot crashes and restarts."""
    folder = tmp_path_factory.mktemp("team")
    (folder / "team.yaml").write_text(TEAM)
    status = main(["sim", str(folder / "team.yaml"), "--bag", "--out", str(folder / "out")])
    return Result(status, "", folder / "out")
