import csv
import json

import pytest
from optim.marks import needs_clarabel

from safe_dist_cbf.cli.main import main


def optimize(out, words):
    return main(["optimize", *words.split(), "--out", str(out)])


def summary_in(out):
    return json.loads((out / "summary.json").read_text())


def test_one_method_writes_into_a_folder_named_after_the_example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert (
        main(["optimize", "dispatch_clusters", "--method", "saddle-point", "--set", "mismatch=no"])
        == 0
    )
    out = tmp_path / "out" / "dispatch_clusters"
    summary = summary_in(out)
    expected = [-0.76, 0.58, 1.74, 0.955556, -0.544444, 0.477778, 0.955556, 0.955556]
    assert summary["x"] == [pytest.approx([power], abs=1e-4) for power in expected]
    assert summary["cost"] == pytest.approx(summary["optimal_cost"], rel=1e-4)
    with (out / "history.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    assert summary["worst_violation"] == max(float(row["violation"]) for row in rows)
    assert summary["rounds"] == int(rows[-1]["rounds"])
    assert summary["scalars_sent"] == int(rows[-1]["scalars_sent"])
    assert "Ours: the ring graph" in capsys.readouterr().out


def test_without_a_method_each_one_runs_or_is_refused(tmp_path):
    assert optimize(tmp_path, "dispatch_limits --set tolerance=1e-1 --set mismatch=false") == 0
    summary = summary_in(tmp_path)
    assert summary["method"] == "singular-perturbation"
    assert list(summary["methods"]) == ["singular-perturbation", "saddle-point"]
    assert len(summary["refused"]) == 4
    assert [run["settings"]["tolerance"] for run in summary["methods"].values()] == [0.1, 0.1]
    assert summary["methods"]["saddle-point"]["settings"]["mismatch"] is False
    assert (tmp_path / "convergence.png").read_bytes().startswith(b"\x89PNG")


def test_mpc_closes_the_loop(tmp_path):
    words = "mpc --method projected-saddle --set step=0.2 --set tolerance=1e-1"
    assert optimize(tmp_path, words) == 0
    assert summary_in(tmp_path)["closed_loop"]["inputs"][:3] == pytest.approx([-1, -1, -1])
    assert (tmp_path / "closed_loop.png").exists()


@needs_clarabel
def test_a_spent_budget_is_no_result(tmp_path, capsys):
    assert optimize(tmp_path, "production --set max_rounds=1e1") == 3
    assert "spent its budget of 10 rounds" in capsys.readouterr().err
    summary = summary_in(tmp_path)
    assert (summary["status"], summary["x"], summary["cost"]) == ("budget_spent", None, None)
    assert summary["last_cost"] > summary["optimal_cost"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("production --method sp-sgf", "strictly convex"),
        ("production --method violation-free --set tau=1", "Choose from: boundary_layer, dense"),
        ("production --set tau=1", "Choose from: boundary_layer, dense"),
        ("production --set step", "KEY=VALUE"),
        ("production --set step=[", "not YAML"),
        ("production --set step=2024-13-45", "not YAML"),
        ("network_utility --set dense=true", "violation-free does not apply: in the dense form"),
        ("production --set step=fast", "step must be a number"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, capsys, words, cause):
    assert optimize(tmp_path / "out", words) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
