"""Why a topic is silent, from what the ROS graph shows."""

from collections.abc import Iterator
from typing import Any

from safe_dist_cbf.ros import topics
from safe_dist_cbf.ros.adapters.messages import type_name
from safe_dist_cbf.ros.adapters.node import Inlet, Node
from safe_dist_cbf.ros.adapters.source import Source


def explain_inlet(node: Node, inlet: Inlet, key: str) -> Iterator[str]:
    """`key` is the scenario key that sets the type."""
    topic = inlet.subscription.topic_name
    publishers = node.ros.get_publishers_info_by_topic(topic)
    if not publishers:
        yield f"nothing publishes on {topic}"
    yield from _other_types(publishers, inlet.subscription, "is published as", key)


def explain_sensor(node: Node, sensor: Source, key: str) -> Iterator[str]:
    topic = sensor.inlet.subscription.topic_name
    yield from explain_inlet(node, sensor.inlet, key)
    if sensor.undated > 1:
        yield f"the stamps on {topic} do not advance"
    elif sensor.late:
        yield (
            f"by their stamps, messages on {topic} come late. If they are simulated, set "
            "use_sim_time; if their clock was reset, resume"
        )


def explain_base(node: Node, publisher: Any) -> Iterator[str]:
    topic = publisher.topic_name
    listeners = [
        listener
        for listener in node.ros.get_subscriptions_info_by_topic(topic)
        if not topics.is_ours(listener.node_name)
    ]
    if not listeners:
        yield f"no base subscribes to {topic}"
    yield from _other_types(listeners, publisher, "is read as", "cmd_type")


def _other_types(endpoints: list[Any], ours: Any, verb: str, key: str) -> Iterator[str]:
    wanted = type_name(ours.msg_type)
    types = {endpoint.topic_type for endpoint in endpoints}
    if types and wanted not in types:
        yield f"{ours.topic_name} {verb} {' and '.join(sorted(types))}, not {wanted}. Check {key}"
