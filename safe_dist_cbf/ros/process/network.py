"""A DDS domain and a Gazebo partition on loopback, so that a simulated team drives nothing else."""

import os
import random
import socket
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from importlib import metadata
from pathlib import Path

from safe_dist_cbf.errors import InputError, RunError

DOMAINS = range(1, 102)
"""Their ports lie below those that Linux hands out by itself."""

_LOOPBACK = "127.0.0.1"
_FOUND_BY_DEFAULT = 32  # How many processes of one computer ROS looks for under LOCALHOST.
_SPARE_PROCESSES = 8
_KILTED_RCLPY = 9
# Offsets from a domain's first port (DDSI-RTPS 9.6.1.1). DDS leaves the first of these unused.
_LOCK_PORT, _FIRST_DISCOVERY_PORT = 9, 10

_PROFILE = """<?xml version="1.0" encoding="UTF-8"?>
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="safe_dist_cbf" is_default_profile="true">
    <rtps>
      <defaultUnicastLocatorList>
        <locator><udpv4><address>{address}</address></udpv4></locator>
      </defaultUnicastLocatorList>
      <listenSocketBufferSize>4194304</listenSocketBufferSize>
      <builtin>{peers}</builtin>
    </rtps>
  </participant>
</profiles>
"""
# Cyclone DDS refuses to start any process past this index.
_CYCLONE = (
    "<CycloneDDS><Domain><Discovery><MaxAutoParticipantIndex>{}</MaxAutoParticipantIndex>"
    "</Discovery></Domain></CycloneDDS>"
)
_PEER = "<locator><udpv4><address>{address}</address><port>{port}</port></udpv4></locator>"


@contextmanager
def private_network(
    folder: Path, processes: int, domain: int | None = None
) -> Iterator[dict[str, str]]:
    """The environment for that many processes, on `domain` or on one that nobody here uses."""
    if domain is not None and domain not in DOMAINS:
        raise InputError(f"the domain must be from {DOMAINS[0]} to {DOMAINS[-1]}, not {domain}")
    with ExitStack() as held:
        domain = domain or _claim_domain(held)
        humble = os.environ.get("ROS_DISTRO") == "humble"
        gazebo = {
            "PARTITION": f"safe_dist_cbf_{uuid.uuid4().hex[:8]}",
            "IP": _LOOPBACK,
            "RELAY": "",
        }
        yield {
            # Fortress, the Gazebo of Humble, has the older names.
            **{f"{gz}_{key}": value for gz in ("GZ", "IGN") for key, value in gazebo.items()},
            "ROS_DOMAIN_ID": str(domain),
            "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
            "ROS_STATIC_PEERS": "",
            "ROS_DISCOVERY_SERVER": "",
            "CYCLONEDDS_URI": _CYCLONE.format(max(processes + _SPARE_PROCESSES, _FOUND_BY_DEFAULT)),
            **({"ROS_LOCALHOST_ONLY": "1"} if humble else {}),
            **udp_only(folder / "fastdds.xml", _LOOPBACK, _late_ports(domain, processes)),
        }


def describe_network(environment: Mapping[str, str], gazebo: bool) -> str:
    """What another program must set to join in."""
    names = ("ROS_DOMAIN_ID", "GZ_PARTITION", "GZ_IP") if gazebo else ("ROS_DOMAIN_ID",)
    return " ".join(f"{name}={environment[name]}" for name in names) + ", on this computer"


def udp_only(profile: Path, address: str, peer_ports: range = range(0)) -> dict[str, str]:
    """The environment in which Fast DDS takes messages only by UDP at `address`.

    Its shared memory is avoided because a killed process can leave that locked.
    """
    peers = "".join(_PEER.format(address=address, port=port) for port in peer_ports)
    peers = peers and f"<initialPeersList>{peers}</initialPeersList>"
    profile.write_text(_PROFILE.format(address=address, peers=peers), encoding="utf-8")
    # From Kilted on the variable has a new name, and the old one draws a warning.
    names = ("FASTDDS",) if _rclpy_major() >= _KILTED_RCLPY else ("FASTDDS", "FASTRTPS")
    return {f"{name}_DEFAULT_PROFILES_FILE": str(profile) for name in names}


def _rclpy_major() -> int:
    try:
        return int(metadata.version("rclpy").partition(".")[0])
    except metadata.PackageNotFoundError:
        return 0


def _late_ports(domain: int, processes: int) -> range:
    first = _port(domain, _FIRST_DISCOVERY_PORT)
    return range(first + 2 * _FOUND_BY_DEFAULT, first + 2 * (processes + _SPARE_PROCESSES), 2)


def _claim_domain(held: ExitStack) -> int:
    """Holds a port of the domain as a lock, which the system frees however this process ends."""
    usual = os.environ.get("ROS_DOMAIN_ID")
    for domain in random.SystemRandom().sample(DOMAINS, len(DOMAINS)):
        with ExitStack() as lock, ExitStack() as probes:
            try:
                lock.enter_context(_udp_socket()).bind((_LOOPBACK, _port(domain, _LOCK_PORT)))
                for port in range(_FIRST_DISCOVERY_PORT, _FIRST_DISCOVERY_PORT + 16, 2):
                    probes.enter_context(_udp_socket()).bind((_LOOPBACK, _port(domain, port)))
            except OSError:
                continue
            if str(domain) != usual:
                held.push(lock.pop_all())
                return domain
    raise RunError("every ROS domain is in use on this computer, or it has no loopback interface")


def _udp_socket() -> socket.socket:
    return socket.socket(socket.AF_INET, socket.SOCK_DGRAM)


def _port(domain: int, offset: int) -> int:
    return 7400 + 250 * domain + offset
