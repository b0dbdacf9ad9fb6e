"""What a team outlives with no operator, and what a death still blocks."""

from safe_dist_cbf.controller.network.witnesses import RENEWAL
from safe_dist_cbf.scenario.mistakes import show
from safe_dist_cbf.scenario.model import Scenario


def describe_deaths(scenario: Scenario) -> list[str]:
    count, coordination = len(scenario.robots), scenario.coordination
    if count == 1 or coordination.law in ("none", "central") or coordination.exchange != "async":
        return []
    lines = [_outlook(scenario)]
    for barrier in scenario.pair_barriers:
        if barrier.side < 0:
            lines.append(f"{show(barrier.name)}: its neighbours must stay in range of it.")
    for shared in scenario.team_barriers:
        lines.append(
            f"{show(shared.name)}: its part stays with it, and a neighbour that restarts stands."
        )
    return lines


def lease_warnings(scenario: Scenario) -> list[str]:
    round_trip, duration = sum(scenario.faults.delay), scenario.lease_terms[0].duration
    if not scenario.has_leases or round_trip + RENEWAL + 2 / scenario.rate < duration:
        return []
    return [
        f"a lease lasts {duration:.3g} s, and with faults.delay its echo takes about "
        f"{round_trip:.3g} s, so robots will mostly stand."
    ]


def _outlook(scenario: Scenario) -> str:
    count = len(scenario.robots)
    if scenario.has_leases:
        deaths = "any two deaths" if scenario.deaths_outlived == 2 else "any one death"
        return (
            f"The team outlives {deaths}: after {scenario.lease_terms[0].duration:.3g} s the dead "
            "robot is an obstacle. A robot whose goal is under it stops beside it."
        )
    if not scenario.pair_barriers:
        return "The rest go on without it."
    if all(barrier.side < 0 for barrier in scenario.pair_barriers):
        cause = "only a team with a collision barrier can find it standing"
    elif count == 2:
        cause = "a team of two has too few witnesses to find it standing"
    else:
        cause = "fail_stop is false, so it cannot be found standing"
    return f"Those that it could reach stand until it is restarted or retired: {cause}."
