"""One step of 100 robots, all agents summed, beside central QPs and ORCA on the same states.

A central solver is timed on matrices that are already built. The dense QP has a row for every
pair, as the Robotarium's has; the sparse one only for pairs close enough to matter. Both bound
each velocity by a box. ORCA is timed for `do_step`, which is all C++.
"""

import os
from dataclasses import replace
from functools import partial
from typing import NamedTuple

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import cvxopt
import numpy as np
import pyrvo
import qpsolvers
from scipy import sparse

from benchmarks.stopwatch import Calls, against_target, cpu_per_call, print_table
from benchmarks.workloads import crowd, record, steps
from safe_dist_cbf.controller.events import Tick
from safe_dist_cbf.scenario import Scenario
from safe_dist_cbf.sim.baselines import conditions, stack

ROBOTS = 100
SECONDS = 5
STATES = 4
DENSE = "dense QP, cvxopt"
# The Robotarium's settings, which trade accuracy for speed.
CVXOPT_OPTIONS = {"show_progress": False, "reltol": 1e-2, "feastol": 1e-2, "maxiters": 50}
SPARSE_SOLVERS = {"osqp": {"raise_error": True}, "clarabel": {}}


class Problem(NamedTuple):
    """min 1/2 |u - nominal|^2, subject to rows u <= bounds."""

    nominal: np.ndarray
    rows: np.ndarray
    bounds: np.ndarray


def central_problem(scenario: Scenario, state: list[Tick], every_pair: bool) -> Problem:
    box = np.full(4 * ROBOTS, scenario.robots[0].max_speed)
    if every_pair:  # No pair is too far apart to matter to robots of unlimited speed.
        robots = tuple(replace(robot, max_speed=np.inf) for robot in scenario.robots)
        scenario = replace(scenario, robots=robots)
    poses = [tick.inputs.pose for tick in state]
    rows, bounds = stack(list(conditions(scenario, 0.0, poses)), ROBOTS)
    identity = np.eye(2 * ROBOTS)
    nominal = np.ravel([tick.decision.nominal for tick in state])
    return Problem(nominal, np.vstack([rows, identity, -identity]), np.append(bounds, box))


def cvxopt_call(problem: Problem) -> partial[np.ndarray]:
    cost = np.eye(2 * ROBOTS), -problem.nominal
    matrices = [cvxopt.matrix(each) for each in (*cost, problem.rows, problem.bounds)]
    return partial(lambda: np.ravel(cvxopt.solvers.qp(*matrices, options=CVXOPT_OPTIONS)["x"]))


def sparse_call(problem: Problem, solver: str) -> partial[np.ndarray]:
    cost = sparse.identity(2 * ROBOTS, format="csc"), -problem.nominal
    limits = sparse.csc_matrix(problem.rows), problem.bounds
    return partial(qpsolvers.solve_qp, *cost, *limits, solver=solver, **SPARSE_SOLVERS[solver])


def orca_calls(scenario: Scenario, states: list[list[Tick]]) -> Calls:
    robot, calls = scenario.robots[0], []
    sight, most_neighbours, horizon = 1.0, 10, 2.0
    settings = sight, most_neighbours, horizon, horizon, robot.radius, robot.max_speed
    for state in states:
        orca = pyrvo.RVOSimulator(1 / scenario.rate, *settings)
        for tick in state:
            number = orca.add_agent(tick.inputs.pose[:2])
            orca.set_agent_velocity(number, tick.decision.velocity)
            orca.set_agent_pref_velocity(number, tick.decision.nominal)
        calls.append(orca.do_step)
    return calls


def agent_calls(scenario: Scenario, recordings: list[list[Tick]], first: int) -> Calls:
    """One agent's steps and then the next's, since each has a computer to itself."""
    return [call for ticks in recordings for call in steps(scenario, ticks, first)]


def calls_in_turn(scenario: Scenario, recordings: list[list[Tick]], first: int) -> Calls:
    """The same steps in the order of time, as one computer would have to make them."""
    agents = [steps(scenario, ticks, first) for ticks in recordings]
    return [call for tick in zip(*agents, strict=True) for call in tick]


def main() -> None:
    scenario = crowd(ROBOTS, SECONDS)
    recordings = record(scenario, range(ROBOTS))
    first = round(scenario.rate)
    timed = [list(state) for state in zip(*recordings, strict=True)][first:]
    states = timed[len(timed) // (2 * STATES) :: len(timed) // STATES]
    dense = [central_problem(scenario, state, every_pair=True) for state in states]
    pruned = [central_problem(scenario, state, every_pair=False) for state in states]
    solvers = {DENSE: [cvxopt_call(problem) for problem in dense]} | {
        f"sparse QP, {solver}": [sparse_call(problem, solver) for problem in pruned]
        for solver in SPARSE_SOLVERS
    }
    orders = {"all agents": agent_calls, "all agents, taking turns": calls_in_turn}
    seconds = cpu_per_call(
        {name: partial(calls, scenario, recordings, first) for name, calls in orders.items()}
        | {name: partial(list, calls) for name, calls in solvers.items()}
        | {"ORCA, pyrvo": partial(orca_calls, scenario, states)},
        passes=3,
    )
    for name in orders:
        seconds[name] *= ROBOTS
    commands = {name: [call() for call in calls] for name, calls in solvers.items()}
    commands["all agents"] = [[tick.decision.velocity for tick in state] for state in states]
    optimum = np.reshape(commands["sparse QP, clarabel"], (-1, 2))
    gaps = {
        name: f"{1000 * np.hypot(*(np.reshape(each, (-1, 2)) - optimum).T).mean():.2f} mm/s"
        for name, each in commands.items()
    }
    held = np.mean([bool(tick.decision.status.held_by) for state in timed for tick in state])
    sizes = len(dense[0].bounds), len(pruned[0].bounds)
    print(f"{held:.0%} of commands are held by a barrier; rows, dense and sparse: {sizes}\n")
    print_table(
        ("method", "CPU per step", "mean distance from the central optimum"),
        *((name, f"{1000 * each:.3g} ms", gaps.get(name, "")) for name, each in seconds.items()),
    )
    print("\nFaster than the dense QP by:")
    for name in orders:
        print(f"{name}: {against_target(seconds[DENSE] / seconds[name], at_least=20)}")


if __name__ == "__main__":
    main()
