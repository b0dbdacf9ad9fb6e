"""Stops a base that would drive on for ever when its controller dies or hangs."""

import time

from safe_dist_cbf.models.geometry import Twist
from safe_dist_cbf.ros.adapters.base import Base
from safe_dist_cbf.ros.adapters.guard import Prover
from safe_dist_cbf.ros.adapters.messages import TWIST_CLASSES
from safe_dist_cbf.ros.adapters.node import Node, best_effort


def serve(node: Node, topic: str, cmd_type: str, period: float, command_timeout: float) -> None:
    """Send zero whenever commands, due every `period`, have stopped.

    Of the time between a missed command and `command_timeout`, half is left for the zero to get
    there. A command counts whoever sent it, so these zeros repeat only as often as they must.
    """
    step = (command_timeout - period) / 8
    patience = period + 3 * step
    commands = node.inlet(TWIST_CLASSES[cmd_type], topic, best_effort(), raw=True)
    last_command = node.now()
    with Base(node, topic, cmd_type) as base:
        prover = Prover(node, base)
        for _ in node.beats(step):
            for received in commands.drain():
                last_command = node.now() if node.simulated else received.arrival
            # Written so that a clock that is absent (NaN) or has jumped back counts as overdue.
            on_time = 0 <= node.now() - last_command < patience
            if not on_time or node.paused_for() > command_timeout:
                base.command(Twist())
                last_command = node.now()
                time.sleep(step)
            prover.step()
