import pickle
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from optim.random_problems import constraint_values, distance, random_problem

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.optim import (
    METHODS,
    Affine,
    Constraint,
    NotConvergedError,
    Problem,
    Quadratic,
    solve,
)
from safe_dist_cbf.optim.examples import _negative_utility
from safe_dist_cbf.optim.methods import violation_free


def after(rounds):
    return lambda snapshot: snapshot.rounds >= rounds


@pytest.mark.parametrize("method", METHODS)
def test_a_stopped_run_has_the_history_that_its_snapshots_showed(method):
    problem, snapshots = random_problem(method, 0), []
    run = solve(problem, method, stop=lambda now: snapshots.append(now) or now.rounds >= 60)
    assert run.status == "stopped"
    assert snapshots[0].rounds == 0
    assert snapshots[-2].rounds < 60 <= run.rounds
    assert list(run.history.rounds) == [each.rounds for each in snapshots]
    assert list(run.history.scalars_sent) == [each.scalars_sent for each in snapshots]
    equality = [each.equality for each in problem.constraints]
    for each, cost, violation in zip(
        snapshots, run.history.cost, run.history.violation, strict=True
    ):
        values = constraint_values(problem, each.x)
        assert cost == pytest.approx(sum(f.value(each.x[a]) for a, f in problem.costs.items()))
        assert violation == pytest.approx(max(0, *values, *-values[equality]), abs=1e-12)


@pytest.mark.parametrize("method", METHODS)
def test_a_spent_budget_is_an_error_that_carries_the_run(method):
    with pytest.raises(NotConvergedError, match="budget of 40 rounds") as caught:
        solve(random_problem(method, 0), method, max_rounds=40)
    partial = pickle.loads(pickle.dumps(caught.value)).partial
    assert partial.status == "budget_spent"
    assert 0 < partial.rounds <= 40


@pytest.mark.parametrize("method", METHODS)
def test_too_large_a_step_is_never_a_result(method):
    with pytest.raises(NotConvergedError) as caught:
        solve(random_problem(method, 0), method, step=50, max_rounds=2000)
    assert caught.value.partial.status in ("diverged", "failed")
    assert np.isfinite(caught.value.partial.history.cost).all()


@pytest.mark.parametrize("method", METHODS)
def test_one_agent_without_constraints(method):
    problem = Problem(nx.empty_graph(["solo"]), {"solo": Quadratic(20, -40)})
    assert solve(problem, method).x["solo"] == pytest.approx(2, abs=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_a_warm_start_carries_on_where_the_run_stopped(method):
    problem, step = random_problem(method, 0), 0.001
    first = solve(problem, method, step=step, stop=after(49))
    second = solve(problem, method, step=step, stop=after(49), warm_start=first)
    whole = solve(problem, method, step=step, stop=lambda now: distance(now.x, second.x) < 1e-12)
    assert whole.status == "stopped"
    assert whole.rounds >= first.rounds + second.rounds - 1


def test_a_warm_start_from_another_method_is_refused():
    problem = random_problem("sp-sgf", 0)
    with pytest.raises(InputError, match="warm_start"):
        solve(problem, "sp-sgf", warm_start=solve(problem, "saddle-point", stop=after(0)))


@pytest.mark.parametrize(("method", "options"), [("sp-sgf", {}), ("violation-free", {"step": 1})])
def test_an_anytime_method_that_breaks_down_leaves_a_feasible_point(method, options):
    """The keener agent's price drives the other's share out of its cost's domain."""
    costs = {0: _negative_utility(1), 1: _negative_utility(50)}
    limit = Constraint(dict.fromkeys(costs, Affine([1], -1)))
    problem = Problem(nx.path_graph(2), costs, [limit], start={0: 0.5, 1: 0.5})
    with pytest.raises(NotConvergedError, match="Try a smaller") as caught:
        solve(problem, method, **options)
    assert caught.value.partial.worst_violation <= 1e-6


def test_projected_saddle_projects_a_start_outside_the_inequalities():
    at_least_one = Constraint({0: Affine([-1], 1)})
    problem = Problem(nx.empty_graph(1), {0: Quadratic(1, 0)}, [at_least_one])
    assert solve(problem, "projected-saddle").worst_violation <= 1e-9


@pytest.mark.parametrize("law", ["gradient", "sign"])
def test_violation_free_trades_by_the_controllers_law(law, monkeypatch):
    problem = random_problem("violation-free", 0)
    moving = solve(problem, "violation-free", law=law, stop=after(5))
    monkeypatch.setattr(violation_free, f"{law}_rate", lambda *_: 0.0)
    frozen = solve(problem, "violation-free", law=law, stop=after(5))
    assert moving.cost < frozen.cost == pytest.approx(frozen.history.cost[0])


def test_the_library_imports_neither_ros_nor_matplotlib():
    script = "import sys, safe_dist_cbf.optim; print(*{'rclpy', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""
