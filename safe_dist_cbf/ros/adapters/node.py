"""An rclpy node that is polled, and the only user of rclpy's half-private `handle`s.

An executor costs several times the rest of a tick, so each subscription is drained when its
messages are wanted.
"""

import math
import signal
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import rclpy
from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.exceptions import ParameterException
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock

from safe_dist_cbf.errors import InputError
from safe_dist_cbf.ros.adapters import cdr
from safe_dist_cbf.ros.adapters.simulated_clock import SimulatedClock
from safe_dist_cbf.ros.lifetime import Lifetime

_SERVICE_PERIOD = 0.2
_LONGEST_SLEEP = 0.05
_ROUNDING = 1e-3
_CLOSING_SECONDS = 10


def best_effort(depth: int = 1) -> Any:
    """As a subscription, this hears reliable publishers too."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


def reliable(depth: int = 1) -> Any:
    """As a publisher, this reaches best-effort subscriptions too."""
    return QoSProfile(depth=depth)


def latched(depth: int = 1) -> Any:
    return QoSProfile(depth=depth, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Received(NamedTuple):
    """`arrival` is on our steady clock, and `sent` on the sender's wall clock."""

    message: Any
    arrival: float
    sent: float


class Inlet:
    """A subscription that is read on demand, as bytes if `raw`.

    The last messages may have come `slack` seconds before their `arrival`. Cyclone DDS notes no
    arrival on Humble, and the time of the take after that, so there it is the time between drains.
    """

    def __init__(self, subscription: Any, *, raw: bool = False) -> None:
        self.subscription, self._raw = subscription, raw
        self._depth = subscription.qos_profile.depth
        self._drained = time.monotonic()
        self.slack = 0.0

    def drain(self) -> list[Received]:
        """What came since the last call, oldest first. A flood cannot hold the caller here."""
        subscription, started = self.subscription, time.monotonic()
        batch: list[Received] = []
        wall_ahead, noted = time.time() - started, False
        while len(batch) < self._depth and (
            taken := subscription.handle.take_message(subscription.msg_type, self._raw)
        ):
            message, info = taken
            # DDS notes arrivals on the wall clock, which can step.
            arrival = (info.get("received_timestamp") or math.inf) * 1e-9 - wall_ahead
            noted |= arrival < started
            arrival = min(max(arrival, self._drained), started)
            batch.append(Received(message, arrival, (info.get("source_timestamp") or 0) * 1e-9))
        self.slack = 0.0 if noted else started - self._drained
        self._drained = started
        return batch


class Node:
    """A context manager round `ros`, the rclpy node, with its clock and its loop."""

    def __init__(self, name: str, namespace: str, lifetime: Lifetime) -> None:
        self.lifetime = lifetime
        try:
            rclpy.init(args=sys.argv, signal_handler_options=SignalHandlerOptions.NO)
            self.ros = rclpy.create_node(
                name,
                namespace=namespace,
                # Nodes know each other by name, so a remapping meant for all must not rename them.
                cli_args=["--ros-args", "-r", f"__node:={name}"],
                parameter_overrides=[Parameter("start_type_description_service", value=False)],
            )
        except (RuntimeError, ParameterException) as error:
            raise InputError(f"ROS refused to start {name}: {error}") from error
        self.ros.add_on_set_parameters_callback(self._check_parameters)
        self._defaults: dict[str, float | str] = {}
        self.simulated = self.ros.get_parameter("use_sim_time").value is True
        # So far the only subscription is the one that rclpy makes for use_sim_time.
        self._clock_inlets = [Inlet(each, raw=True) for each in self.ros.subscriptions]
        self._clock = SimulatedClock()
        self._wait_sets: dict[int, Any] = {}
        self._matches: dict[Any, Any] = {}
        self._served = 0.0

    def __enter__(self) -> "Node":
        return self

    def __exit__(self, *_: object) -> None:
        # Fast DDS can spin here for ever, holding the GIL, when no starter is left to kill us.
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(_CLOSING_SECONDS)
        self._wait_sets.clear()
        self._matches.clear()
        self.ros.destroy_node()
        rclpy.shutdown()
        signal.alarm(0)

    def inlet(self, message_type: Any, topic: str, qos: Any, *, raw: bool = False) -> Inlet:
        return Inlet(self.ros.create_subscription(message_type, topic, _unused, qos), raw=raw)

    def outlet(self, message_type: Any, topic: str, qos: Any) -> Any:
        return self.ros.create_publisher(message_type, topic, qos)

    def subscribers(self, topic: str) -> frozenset[str]:
        """The ids of an absolute topic's subscribers. Slow, though less so than rclpy's own."""
        query = rclpy_implementation.rclpy_get_subscriptions_info_by_topic
        endpoints = query(self.ros.handle, topic, False)
        return frozenset(bytes(endpoint["endpoint_gid"]).hex() for endpoint in endpoints)

    def connections_made(self, publisher: Any) -> float:
        """How many subscribers it has had since the start, or NaN where ROS does not count them."""
        if publisher not in self._matches:
            self._matches[publisher] = None
            # Humble has no such event, and a middleware need not have it.
            with suppress(AttributeError, rclpy_implementation.UnsupportedEventTypeError):
                kind = rclpy_implementation.rcl_publisher_event_type_t.RCL_PUBLISHER_MATCHED
                self._matches[publisher] = rclpy_implementation.EventHandle(publisher.handle, kind)
        status = self._matches[publisher] and self._matches[publisher].take_event()
        return float(status.total_count) if status else math.nan

    def now(self) -> float:
        """Seconds on the steady clock, or on /clock, where it is NaN until that is heard."""
        if not self.simulated:
            return time.monotonic()
        for data, arrival, _ in self._clock_inlets[0].drain():
            if stamp := cdr.read_clock(data):
                self._clock.hear(stamp, arrival)
        return self._clock.now

    def paused_for(self) -> float:
        """For how many real seconds /clock has stood still or been silent."""
        return self._clock.paused_for() if self.simulated else 0.0

    def stamp(self) -> Any:
        """ROS time, for a header."""
        if not self.simulated:
            return self.ros.get_clock().now().to_msg()
        stamp = Clock().clock
        stamp.sec, stamp.nanosec = self._clock.stamp
        return stamp

    def beats(self, period: float, phase: float = 0.0) -> Iterator[bool]:
        """True once in each `period` of `now`, and False often enough to notice a paused clock.

        `phase`, a fraction of the period, spreads the nodes of one computer over it.
        """
        phase -= _ROUNDING  # Or a /clock that lands on the beat would fall now before, now after.
        last = math.nan
        while not self.lifetime.over:
            beat = (self.now() / period - phase) // 1
            yield beat != last and not math.isnan(beat)
            last = beat
            self._answer_services()
            self._sleep_until((beat + 1 + phase) * period)

    def wait(self, inlets: Sequence[Inlet]) -> list[Inlet]:
        """Those that have messages, as soon as any does. None, after a short while."""
        self._answer_services()
        handles = [inlet.subscription.handle for inlet in inlets]
        if len(handles) not in self._wait_sets:
            sizes = len(handles), 0, 0, 0, 0, 0  # Of each kind of thing, subscriptions first.
            context = self.ros.context.handle
            self._wait_sets[len(handles)] = rclpy_implementation.WaitSet(*sizes, context)
        wait_set = self._wait_sets[len(handles)]
        wait_set.clear_entities()
        places = [wait_set.add_subscription(handle) for handle in handles]
        wait_set.wait(round(_LONGEST_SLEEP * 1e9))
        return [
            inlet
            for inlet, place in zip(inlets, places, strict=True)
            if wait_set.is_ready("subscription", place)
        ]

    def _sleep_until(self, moment: float) -> None:
        """Or for a short while, if that is further off."""
        if not self.simulated:
            time.sleep(min(max(moment - self.now(), 0.0), _LONGEST_SLEEP))
            return
        give_up = time.monotonic() + _LONGEST_SLEEP
        while not self._clock.now >= moment and (left := give_up - time.monotonic()) > 0:
            if sleep := self._clock.sleep_before(moment):
                time.sleep(min(sleep, left))
            else:
                self.wait(self._clock_inlets)
            self.now()

    def declare(self, name: str, default: float | str, description: str) -> None:
        """Add a parameter: text, or a positive number that may be written without its point."""
        self._defaults[name] = default
        descriptor = ParameterDescriptor(description=description, dynamic_typing=True)
        try:
            self.ros.declare_parameter(name, default, descriptor)
        except ParameterException as error:
            raise InputError(str(error)) from error

    def parameter(self, name: str) -> Any:
        return self.ros.get_parameter(name).value

    def _check_parameters(self, parameters: list[Any]) -> Any:
        reason = ""
        for parameter in parameters:
            name, value = parameter.name, parameter.value
            if name == "use_sim_time" and value != self.simulated:
                reason = "use_sim_time can be set only at the start"
            elif isinstance(self._defaults.get(name), str) and not isinstance(value, str):
                reason = f"{name} must be text"
            elif isinstance(self._defaults.get(name), float) and not (
                type(value) in (int, float) and 0 < value < math.inf
            ):
                reason = f"{name} must be a number above zero"
        return SetParametersResult(successful=not reason, reason=reason)

    def _answer_services(self) -> None:
        if time.monotonic() < self._served + _SERVICE_PERIOD:
            return
        self._served = time.monotonic()
        for service in self.ros.services:
            request, header = service.handle.service_take_request(service.srv_type.Request)
            if header is not None:
                response = service.callback(request, service.srv_type.Response())
                service.send_response(response, header)


def _unused(message: Any) -> None:
    """rclpy wants a callback, though no executor is there to call it."""
