"""Dates on real DDS, with its note of each arrival changed to what other vendors give."""

import time
from types import SimpleNamespace

import pytest
from ros.programs import wait_for

pytest.importorskip("rclpy")

from geometry_msgs.msg import PoseStamped
from ros.lab import stamp

from safe_dist_cbf.ros.adapters.node import Inlet
from safe_dist_cbf.ros.adapters.source import Source

TICK = 0.05
ARRIVALS = {"Fast DDS": None, "Cyclone on Humble": lambda: 0, "Cyclone on Jazzy": time.time_ns}


@pytest.mark.parametrize("vendor", ARRIVALS)
def test_a_pose_that_waits_for_the_next_tick_is_not_dated_by_that_tick(vendor, lab):
    node = lab.unspun_node()
    real = node.create_subscription(PoseStamped, "/pose", print, 1)
    poses = node.create_publisher(PoseStamped, "/pose", 1)
    wait_for(poses.get_subscription_count)

    def take_message(*arguments):
        taken = real.handle.take_message(*arguments)
        if taken and ARRIVALS[vendor]:
            taken[1]["received_timestamp"] = ARRIVALS[vendor]()
        return taken

    handle = SimpleNamespace(take_message=take_message)
    inlet = Inlet(SimpleNamespace(**vars(real) | {"handle": handle}))
    source = Source(SimpleNamespace(simulated=False), inlet, timeout=1)
    too_fresh = []
    for _ in range(10):
        message, made = PoseStamped(), time.monotonic()
        message.header.stamp = stamp(made)
        poses.publish(message)
        time.sleep(TICK)
        for received in inlet.drain():
            if (date := source.date(received, made)) is not None:
                too_fresh.append(date - made)
    assert len(too_fresh) > 4
    assert too_fresh[-1] < TICK / 2
