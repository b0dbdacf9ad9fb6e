"""A robot's status, on /diagnostics and in the log."""

import time
from collections.abc import Sequence

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from safe_dist_cbf.controller.status import State, Status
from safe_dist_cbf.ros import topics
from safe_dist_cbf.ros.adapters.node import Node, reliable

_LEVELS = {
    **dict.fromkeys(State, DiagnosticStatus.ERROR),
    **dict.fromkeys((State.ACTIVE, State.ARRIVED, State.GIVING_WAY), DiagnosticStatus.OK),
    **dict.fromkeys(
        (
            State.WAITING,
            State.UNHEARD,
            State.NO_LEASE,
            State.STALE_REQUEST,
            State.STOPPED,
            State.RETIRED,
            State.BRAKING,
            State.LATE,
            State.UNSEEN,
            State.MOVER_NEAR,
            State.STUCK,
            State.GOAL_COVERED,
            State.NO_ROUTE,
            State.DEADLOCK,
            State.OVERDRAWN,
        ),
        DiagnosticStatus.WARN,
    ),
}


class Diagnostics:
    def __init__(self, node: Node, robot: str) -> None:
        self._node, self._robot = node, robot
        self._publisher = node.outlet(DiagnosticArray, topics.DIAGNOSTICS, reliable())
        self._published = 0.0
        self._logged: tuple[object, ...] = ()
        node.declare("status_rate", 2.0, "How often the status goes to /diagnostics, in Hz")

    def due(self) -> bool:
        return bool(time.monotonic() >= self._published + 1 / self._node.parameter("status_rate"))

    def publish(self, status: Status, problems: Sequence[str]) -> None:
        self._published = time.monotonic()
        traffic = status.traffic
        least = DiagnosticStatus.WARN if problems else DiagnosticStatus.OK
        level = max(_LEVELS[status.state], least)
        text = "; ".join((status.explain(), *problems))
        values = {
            "state": status.state.name.lower(),
            "subject": status.subject,
            "team_time": "" if status.time is None else f"{status.time:.3f}",
            "held_by": ", ".join(name for name, _ in status.held_by),
            "found_standing": ", ".join(disc.robot for disc in status.standing),
            "messages_received": str(traffic.received),
            "messages_lost": str(traffic.lost),
            "messages_dropped": str(traffic.dropped),
            "message_age": f"{traffic.age:.3f}",
        }
        entry = DiagnosticStatus(
            level=level,
            name=f"safe_dist_cbf: {self._robot}",
            message=text,
            hardware_id=self._robot,
            values=[KeyValue(key=key, value=value) for key, value in values.items()],
        )
        array = DiagnosticArray(status=[entry])
        array.header.stamp = self._node.stamp()
        self._publisher.publish(array)
        # A count that goes up is not worth a new line.
        gist = status.explain(), *(problem.lstrip("0123456789") for problem in problems)
        if gist != self._logged:
            self._logged = gist
            if level == DiagnosticStatus.OK:
                self._node.ros.get_logger().info(text)
            else:
                self._node.ros.get_logger().warning(text)
