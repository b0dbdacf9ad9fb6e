"""`safe-dist-cbf optimize`: one of the papers' examples, by one method or by all that apply."""

import argparse
import csv
import json
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml

from safe_dist_cbf.cli.options import add_out, add_seed, out_from
from safe_dist_cbf.cli.output_folder import output_folder
from safe_dist_cbf.errors import InputError
from safe_dist_cbf.optim import (
    EXAMPLES,
    METHODS,
    AssumptionError,
    NotConvergedError,
    Problem,
    Result,
    run_mpc,
    solve,
    solve_central,
)
from safe_dist_cbf.optim.figures import cost_gap, draw_closed_loop, draw_convergence
from safe_dist_cbf.optim.methods import method_named
from safe_dist_cbf.optim.runner import prepare
from safe_dist_cbf.optim.settings import setting_names

SUMMARY, HISTORY = "summary.json", "history.csv"
CONVERGENCE, CLOSED_LOOP = "convergence.png", "closed_loop.png"

SettingsByMethod = dict[str, dict[str, Any]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("example", choices=EXAMPLES, metavar="EXAMPLE", help=", ".join(EXAMPLES))
    parser.add_argument(
        "--method",
        choices=METHODS,
        metavar="M",
        help=f"{', '.join(METHODS)} (default: every method that applies)",
    )
    add_out(parser)
    add_seed(parser)
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="a method's setting, such as tolerance=1e-3 (repeatable; VALUE is YAML)",
    )


def execute(arguments: argparse.Namespace) -> int:
    example = EXAMPLES[arguments.example]
    problem = example.problem()
    settings = dict(map(_parse_setting, arguments.set))
    headline = arguments.method or example.method
    given, refused = ({headline: settings}, {}) if arguments.method else _triage(problem, settings)
    chosen = {name: {**example.other_settings.get(name, {}), **given[name]} for name in given}
    prepare(problem, headline, chosen[headline])  # refuse before old outputs are cleared
    title = f"{arguments.example}: {example.source}\nOurs: {example.ours}"
    out = out_from(arguments, arguments.example)

    with output_folder(out, [SUMMARY, HISTORY, CONVERGENCE, CLOSED_LOOP]):
        optimal_cost = solve_central(problem).cost
        print(title, f"Optimal cost, solved centrally: {optimal_cost:.9g}", sep="\n")
        for reason in refused.values():
            print(reason)
        runs, failures = _run_each(problem, chosen, arguments.seed, optimal_cost)
        summary = {
            "example": arguments.example,
            "source": example.source,
            "ours": example.ours,
            "optimal_cost": optimal_cost,
            "agents": list(problem.costs),
            **_record(runs[headline]),
        }
        if not arguments.method:
            summary["methods"] = {method: _record(run) for method, run in runs.items()}
            summary["refused"] = refused
        _write_history(out / HISTORY, runs.values())
        draw_convergence(out / CONVERGENCE, title, list(runs.values()), optimal_cost)
        try:
            if headline in failures:
                raise failures[headline]
            if arguments.example == "mpc" and headline == example.method:
                summary["closed_loop"] = _close_loop(out / CLOSED_LOOP, title, chosen[headline])
        finally:
            (out / SUMMARY).write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")
            print(f"Wrote {out}")
    return 0


def _parse_setting(assignment: str) -> tuple[str, object]:
    key, equals, text = assignment.partition("=")
    if not (key and equals):
        raise InputError(f"--set takes KEY=VALUE, not {assignment!r}")
    try:
        return key, float(text)  # YAML 1.1 would read 1e-3 as text
    except ValueError:
        pass
    try:
        return key, yaml.safe_load(text)
    except (yaml.YAMLError, ValueError) as error:  # the latter for a date like 2024-13-45
        raise InputError(f"the value in --set {assignment} is not YAML") from error


def _triage(
    problem: Problem, settings: Mapping[str, object]
) -> tuple[SettingsByMethod, dict[str, str]]:
    """The methods that apply, each with the settings that it knows; and why the others do not."""
    chosen, refused, known = {}, {}, set()
    reasons = dict.fromkeys(settings, "")
    for method in METHODS:
        names = setting_names(method_named(method).settings_type)
        own = {key: value for key, value in settings.items() if key in names}
        try:
            prepare(problem, method, own)
        except AssumptionError as error:
            refused[method] = str(error)
            reasons |= dict.fromkeys(own, f"\n{error}")
        else:
            chosen[method] = own
            known.update(names)
    if unknown := [key for key in settings if key not in known]:
        raise InputError(
            f"no method that applies has the setting {unknown[0]!r}. "
            f"Choose from: {', '.join(sorted(known))}{reasons[unknown[0]]}"
        )
    return chosen, refused


def _run_each(
    problem: Problem, chosen: SettingsByMethod, seed: int, optimal_cost: float
) -> tuple[dict[str, Result], dict[str, NotConvergedError]]:
    runs, failures = {}, {}
    for method, settings in chosen.items():
        print(f"Running {method} ...", flush=True)
        try:
            run = solve(problem, method, seed=seed, progress=sys.stderr.isatty(), **settings)
        except NotConvergedError as error:
            run, failures[method] = error.partial, error
            print(f"  {error if len(chosen) > 1 else 'not converged'}")
        else:
            print(
                f"  cost {run.cost:.9g} (gap {cost_gap(run.cost, optimal_cost):.1e}), "
                f"worst violation {run.worst_violation:.1e}, "
                f"{run.rounds:,} rounds, {run.scalars_sent:,} scalars sent"
            )
        runs[method] = run
    return runs, failures


def _record(run: Result) -> dict[str, object]:
    """`x` and `cost` hold only an answer. An unfinished run's last point has other names."""
    point = {"x": [own.tolist() for own in run.x.values()], "cost": run.cost}
    if run.status != "converged":
        point = {"x": None, "cost": None, "last_x": point["x"], "last_cost": point["cost"]}
    return {
        "method": run.method,
        "status": run.status,
        "violation": run.violation,
        "worst_violation": run.worst_violation,
        "rounds": run.rounds,
        "scalars_sent": run.scalars_sent,
        "settings": run.settings,
        **point,
    }


def _write_history(path: Path, runs: Iterable[Result]) -> None:
    with path.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.writer(stream)
        writer.writerow(["method", "rounds", "scalars_sent", "cost", "violation"])
        for run in runs:
            history = run.history
            columns = history.rounds, history.scalars_sent, history.cost, history.violation
            writer.writerows([run.method, *row] for row in zip(*columns, strict=True))


def _close_loop(figure: Path, title: str, settings: Mapping[str, Any]) -> dict[str, object]:
    print("Closing the loop ...", flush=True)
    loop = run_mpc(progress=sys.stderr.isatty(), **settings)
    print(f"  inputs {', '.join(f'{each:.3f}' for each in loop.inputs)}")
    draw_closed_loop(figure, title, loop)
    return {
        "states": loop.states.tolist(),
        "inputs": loop.inputs.tolist(),
        "rounds": [plan.rounds for plan in loop.plans],
    }
