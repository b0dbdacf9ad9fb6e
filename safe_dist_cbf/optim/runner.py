"""Runs a method, records its history, and says how it ended."""

import math
from array import array
from collections.abc import Callable, Mapping
from dataclasses import asdict
from numbers import Integral
from typing import Any

import numpy as np

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.late_bar import late_bar
from safe_dist_cbf.optim.arrays import Array, largest
from safe_dist_cbf.optim.assumptions import AssumptionError
from safe_dist_cbf.optim.central import require_feasible
from safe_dist_cbf.optim.methods import method_named
from safe_dist_cbf.optim.methods.base import Method, StepError
from safe_dist_cbf.optim.problem import Problem
from safe_dist_cbf.optim.result import History, NotConvergedError, Result, Snapshot, Status
from safe_dist_cbf.optim.settings import checked_settings
from safe_dist_cbf.optim.stacked import Stacked

_DIVERGED = 1e12  # times the size of the first state


def solve(
    problem: Problem,
    method: str,
    *,
    stop: Callable[[Snapshot], object] | None = None,
    warm_start: Result | None = None,
    seed: int = 0,
    progress: bool = False,
    **settings: object,
) -> Result:
    """Run `method` until it converges, or until `stop` returns true for a snapshot.

    `warm_start` carries on from an earlier run of the method, on a problem of the same shape.
    Raises AssumptionError if the method does not apply, and NotConvergedError if it diverges or
    spends its `max_rounds`.
    """
    prepared = prepare(problem, method, settings, seed)
    if warm_start and (
        warm_start.method != method or warm_start._state.size != prepared.layout.owners.size
    ):
        raise InputError(f"warm_start must be a run of {method} on a problem of this shape")
    bar = late_bar(desc=method, unit=" rounds", disable=not progress, delay=1, leave=False)
    with bar, np.errstate(all="ignore"):  # overflow is reported as divergence
        run = _Run(prepared, warm_start._state if warm_start else prepared.initial_state())
        status, reason = run.follow(stop, bar)
    result = run.result(method, status)
    if reason:
        raise NotConvergedError(f"{method} {reason}", result)
    return result


def prepare(
    problem: Problem, method: str, settings: Mapping[str, object], seed: int = 0
) -> Method[Any]:
    """The method, ready to run, once its settings and assumptions are checked."""
    kind = method_named(method)
    checked = checked_settings(kind.settings_type, settings, method)
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"the seed must be a whole number, zero or more, not {seed!r}")
    stacked = Stacked(problem)
    require_feasible(stacked)
    try:
        return kind(stacked, checked, np.random.default_rng(seed))
    except AssumptionError as error:
        raise AssumptionError(f"{method} does not apply: {error}") from None


class _Run:
    """An observer outside the network: nothing that it measures is fed back to the agents."""

    def __init__(self, method: Method[Any], state: Array) -> None:
        self._method = method
        self._state = state
        self._limit = _DIVERGED * max(1.0, largest(state))
        self._rounds, self._costs, self._violations = array("q"), array("d"), array("d")
        self._record(0, state)

    def follow(self, stop: Callable[[Snapshot], object] | None, bar: Any) -> tuple[Status, str]:
        """How the run ended and, if it ended badly, why."""
        settings, advice = self._method.settings, self._method.advice
        if stop and stop(self._snapshot()):
            return "stopped", ""
        try:
            for rounds, state, residual in self._method.steps(self._state):
                if rounds > settings.max_rounds:
                    return "budget_spent", (
                        f"spent its budget of {settings.max_rounds} rounds before reaching the "
                        f"tolerance {settings.tolerance:g} (residual {residual:.2g}, violation "
                        f"{self._violations[-1]:.2g}). Raise max_rounds or tolerance."
                    )
                if not self._record(rounds, state):
                    break
                bar.update(rounds - bar.n)
                if residual <= settings.tolerance and self._violations[-1] <= settings.tolerance:
                    return "converged", ""
                if stop and stop(self._snapshot()):
                    return "stopped", ""
        except StepError as error:
            return "failed", f"failed after round {self._rounds[-1]}: {error}. {advice}"
        return "diverged", f"diverged after round {self._rounds[-1]}. {advice}"

    def result(self, name: str, status: Status) -> Result:
        rounds = np.array(self._rounds)
        scalars_sent = rounds * self._method.scalars_per_round
        return Result(
            **vars(self._snapshot()),
            method=name,
            settings=asdict(self._method.settings),
            status=status,
            history=History(
                np.array(self._costs), np.array(self._violations), rounds, scalars_sent
            ),
            _state=self._state,
        )

    def _record(self, rounds: int, state: Array) -> bool:
        """Add a step to the history, unless it has blown up."""
        stacked = self._method.stacked
        x = state[: stacked.size]
        if not largest(state) <= self._limit:
            return False
        cost, violation = stacked.cost(x), stacked.violation(x)
        if rounds and not math.isfinite(cost + violation):
            return False
        self._state = state
        self._rounds.append(rounds)
        self._costs.append(cost)
        self._violations.append(violation)
        return True

    def _snapshot(self) -> Snapshot:
        rounds = self._rounds[-1]
        return Snapshot(
            x=self._method.stacked.per_agent(self._state),
            cost=self._costs[-1],
            violation=self._violations[-1],
            rounds=rounds,
            scalars_sent=rounds * self._method.scalars_per_round,
        )
