"""A tick whose command came too late to be sent, on a robot and again in a replay."""

from safe_dist_cbf.controller.agent import Agent
from safe_dist_cbf.controller.events import Decision
from safe_dist_cbf.controller.status import State
from safe_dist_cbf.models.geometry import Twist


def as_late(agent: Agent, decision: Decision) -> Decision:
    """Tell `agent` that the base got zero in place of `decision`, and give the tick's record."""
    status = decision.status._replace(state=State.LATE, subject="")
    return agent.overrule(decision._replace(status=status), Twist())
