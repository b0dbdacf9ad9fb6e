"""One robot's agent, between its topics."""

import math
import time
from collections.abc import Iterator

from std_msgs.msg import Float64MultiArray, String

from safe_dist_cbf.controller.agent import Agent
from safe_dist_cbf.controller.events import Action, Inputs, Tick
from safe_dist_cbf.controller.late_tick import as_late
from safe_dist_cbf.controller.status import State, Status
from safe_dist_cbf.models.geometry import Twist
from safe_dist_cbf.recording.tick_record import encode_tick
from safe_dist_cbf.ros import topics
from safe_dist_cbf.ros.adapters import floats, wiring
from safe_dist_cbf.ros.adapters.base import Base
from safe_dist_cbf.ros.adapters.diagnostics import Diagnostics
from safe_dist_cbf.ros.adapters.guard import Guard
from safe_dist_cbf.ros.adapters.memory import Memory
from safe_dist_cbf.ros.adapters.node import Node, best_effort, latched, reliable
from safe_dist_cbf.ros.adapters.orders import Orders
from safe_dist_cbf.ros.adapters.requests import Requests
from safe_dist_cbf.ros.adapters.rivals import Rivals
from safe_dist_cbf.ros.adapters.sensors import Sensors
from safe_dist_cbf.scenario.model import Scenario
from safe_dist_cbf.tasks.external import External

_INBOX_DEPTH_PER_CONTACT = 8
_TICK_HISTORY = 10.0  # Seconds for which a tick can be sent again to a recorder that missed it.
_SCENARIO_PERIOD = 5.0
_RECORDER_TIME = 1.0
_DISCOVERY_TIME = 2.0
_STANDING_BY = Status(State.WAITING, "this controller")


def serve(
    node: Node, scenario: Scenario, name: str, watched: bool, recorder: str, memory: str
) -> None:
    """Each tick needs the watchdog if `watched`. The first waits for any node `recorder`.

    `memory` is how the path of the file that keeps the robot's orders begins.
    """
    index = scenario.index[name]
    robot = scenario.robots[index]
    cmd_topic = topics.from_robot(robot, robot.topics.cmd_topic)
    with Base(node, cmd_topic, robot.topics.cmd_type) as base:
        controller = Controller(node, scenario, name, base, watched, recorder, Memory(node, memory))
        for due in node.beats(1 / scenario.rate, phase=index / len(scenario.robots)):
            if due and controller.may_tick():
                controller.tick()
            controller.report()


class Controller:
    def __init__(
        self,
        node: Node,
        scenario: Scenario,
        name: str,
        base: Base,
        watched: bool,
        recorder: str,
        memory: Memory,
    ) -> None:
        self._node, self._scenario, self._base = node, scenario, base
        self._robot = scenario.robots[scenario.index[name]]
        self._guard = Guard(node, base) if watched else None
        self._recorder, self._memory = recorder, memory
        node.declare("world_frame", topics.WORLD_FRAME, "The frame of goals and retirements")
        self._sensors = Sensors(node, scenario, self._robot)
        driven = isinstance(scenario.task, External)
        self._requests = Requests(node, self._robot) if driven else None
        self._rivals = Rivals(node, base.publisher)
        self._orders = Orders(node, scenario, self._sensors.frames)
        self._diagnostics = Diagnostics(node, name)
        self._connect(name)
        self._started, self._scenario_sent = time.monotonic(), -math.inf
        self._status = _STANDING_BY
        self._incarnation = 0
        self._start_agent()

    def _connect(self, name: str) -> None:
        node, scenario = self._node, self._scenario

        def in_team(topic: str) -> str:
            return topics.in_team(node.ros.get_namespace(), topic)

        contacts = [scenario.robots[i].name for i in scenario.contacts(scenario.index[name])]
        queue = best_effort(_INBOX_DEPTH_PER_CONTACT * (len(contacts) + 1))
        self._inbox = node.inlet(Float64MultiArray, in_team(topics.inbox(name)), queue, raw=True)
        self._outboxes = {
            contact: node.outlet(Float64MultiArray, in_team(topics.inbox(contact)), best_effort())
            for contact in contacts
        }
        history = reliable(math.ceil(_TICK_HISTORY * scenario.rate))
        self._ticks = node.outlet(Float64MultiArray, in_team(topics.tick(name)), history)
        self._scenario_text = node.outlet(String, in_team(topics.scenario(name)), latched())

    def _start_agent(self) -> None:
        self._incarnation = max(time.time_ns() // 1000, self._incarnation + 1)
        self._agent = Agent(self._scenario, self._robot.name, self._incarnation)
        self._number = 0
        self._now = -math.inf

    def may_tick(self) -> bool:
        if self._guard and self._guard.objection():
            self._base.command(Twist())
            self._status = _STANDING_BY
            return False
        if self._number:
            return True
        # Replay needs every tick from the first, so a recorder elsewhere gets time to find us.
        looking = time.monotonic() < self._started + _RECORDER_TIME
        heard = self._ticks.get_subscription_count() > 0
        return not self._awaits_recorder() and (heard or not looking)

    def _awaits_recorder(self) -> bool:
        if self._recorder:
            listeners = self._node.ros.get_subscriptions_info_by_topic(self._ticks.topic_name)
            listed = any(listener.node_name == self._recorder for listener in listeners)
            if listed and self._ticks.get_subscription_count():
                self._recorder = ""
        return bool(self._recorder)

    def tick(self) -> None:
        inputs = self._gather()
        decision = intended = self._agent.step(*inputs)
        # After a stall the command is for where the robot was, and would be held too long.
        delay = self._node.now() - inputs.now
        in_time = 0 <= delay <= self._robot.command_timeout / 4
        in_time &= not (self._guard and self._guard.overtaken())
        if not in_time:
            decision = as_late(self._agent, intended)
        self._base.command(decision.twist)
        self._memory.keep(self._agent.memory)
        for recipient, packet in decision.outbox:
            self._outboxes[recipient].publish(floats.pack(packet))
        if self._ticks.get_subscription_count():
            tick = Tick(self._robot.name, self._incarnation, self._number, inputs, decision)
            self._ticks.publish(floats.pack(encode_tick(self._scenario, tick)))
        self._rivals.note(decision.twist)
        self._number += 1
        # A robot that stands anyway has a better reason to give.
        self._status = (decision if any(intended.twist) else intended).status

    def _gather(self) -> Inputs:
        sensors = self._sensors
        orders = list(self._orders.drain())
        if any(order.action == Action.RESUME for order in orders):
            sensors.forget()
        inbox = [floats.unpack(received.message) for received in self._inbox.drain()]
        pose, scan = sensors.pose(), sensors.scan()
        request = self._requests.read() if self._requests else None
        now = self._node.now()  # Last, so that nothing above is from the future.
        if now < self._now:
            self._node.ros.get_logger().warning("/clock jumped back: starting afresh")
            self._start_agent()
            sensors.forget()
            inbox, pose, request, scan = [], None, None, None
        self._now = now
        inputs = Inputs(now, pose, inbox, orders, request, scan)
        return inputs if self._number else self._memory.recall(inputs)

    def report(self) -> None:
        if not self._diagnostics.due():
            return
        now = time.monotonic()
        discovered = now > self._started + _DISCOVERY_TIME
        self._diagnostics.publish(self._status, list(self._problems()) if discovered else [])
        if now >= self._scenario_sent + _SCENARIO_PERIOD:
            self._scenario_sent = now
            self._scenario_text.publish(String(data=self._scenario.text))

    def _problems(self) -> Iterator[str]:
        node, sensors, status = self._node, self._sensors, self._status
        if math.isnan(node.now()):
            yield "use_sim_time is set, and nothing is heard on /clock"
        elif node.paused_for() > _DISCOVERY_TIME:
            yield "/clock has stopped"
        if self._guard and (objection := self._guard.objection()):
            yield objection
        if self._awaits_recorder():
            yield f"the {self._recorder} is not heard"
        if status.state in (State.NO_POSE, State.STALE_POSE):
            yield from sensors.poses.explain()
        elif status.state == State.STALE_SCAN:
            yield from sensors.scanners[status.subject].explain()
        elif status.state == State.STALE_REQUEST and self._requests:
            yield from self._requests.explain()
        yield from sensors.explain_start()
        yield from wiring.explain_base(node, self._base.publisher)
        yield from self._rivals.explain()
        if status.state in (State.WAITING, State.UNHEARD, State.NO_LEASE):
            yield from self._unreached()
        for disc in status.standing:
            yield f"{disc.robot} is silent, and was found standing"
        if self._memory.problem:
            yield self._memory.problem
        yield from self._orders.refusals.values()
        if drops := status.traffic.explain_drops():
            yield drops

    def _unreached(self) -> Iterator[str]:
        names = [name for name, out in self._outboxes.items() if not out.get_subscription_count()]
        if names:
            yield f"no controller is found for {', '.join(names)}"
