"""What two neighbours tell each other about one barrier that they share."""

from safe_dist_cbf.controller.events import Packet


class Link:
    """This end's y and multiplier, and the newest heard from the other end."""

    __slots__ = ("multiplier", "peer_multiplier", "peer_y", "y")
    size = 2

    def __init__(self) -> None:
        self.y = self.peer_y = self.multiplier = self.peer_multiplier = 0.0

    def write(self) -> tuple[float, float]:
        return self.y, self.multiplier

    def read(self, packet: Packet, at: int, first: bool) -> None:
        self.peer_y, self.peer_multiplier = packet[at], packet[at + 1]
