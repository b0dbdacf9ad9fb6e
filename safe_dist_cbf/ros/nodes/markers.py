"""Draws a running team from its controllers' ticks."""

from contextlib import suppress

from std_msgs.msg import Float64MultiArray

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.recording.tick_record import decode_tick
from safe_dist_cbf.ros import topics
from safe_dist_cbf.ros.adapters.node import Inlet, Node, best_effort
from safe_dist_cbf.ros.adapters.picture import FRAME_PERIOD, Picture
from safe_dist_cbf.scenario.model import Scenario


def serve(node: Node, scenario: Scenario) -> None:
    picture = Picture(node, scenario)
    inlets: list[Inlet] = []
    time = 0.0
    for due in node.beats(FRAME_PERIOD):
        if not (due and picture.watched):
            continue
        # Subscribed only now, so that the ticks stay off the network until someone looks.
        inlets = inlets or [
            node.inlet(Float64MultiArray, topics.tick(robot.name), best_effort())
            for robot in scenario.robots
        ]
        for received in (received for inlet in inlets for received in inlet.drain()):
            with suppress(InputError):
                tick = decode_tick(scenario, received.message.data)
                picture.decisions[tick.robot] = tick.decision
                time = tick.decision.status.time or time
                if tick.inputs.pose:
                    picture.poses[tick.robot] = tick.inputs.pose
        picture.publish(time)
