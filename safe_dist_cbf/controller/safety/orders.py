"""The operator's orders that outlast a restart, because teammates repeat them."""

from safe_dist_cbf.models.geometry import Vector


class StandingOrders:
    """Each stop and resume adds one to a counter, so odd means stopped and the largest is newest.

    `retired` maps a robot's index to where it stands; `retirements` is that as packets carry it.
    """

    __slots__ = ("retired", "retirements", "stops", "team_stops")

    def __init__(self) -> None:
        self.stops = self.team_stops = 0.0
        self.retired: dict[int, Vector] = {}
        self.retirements: list[float] = []

    @property
    def stopped(self) -> bool:
        return self.stops % 2.0 != 0.0 or self.team_stops % 2.0 != 0.0

    def set_stopped(self, stopped: bool) -> None:
        self.stops = _next_count(self.stops, stopped)

    def set_team_stopped(self, stopped: bool) -> None:
        self.team_stops = _next_count(self.team_stops, stopped)

    def retire(self, index: int, position: Vector) -> None:
        self.retired[index] = position
        self.retirements = [float(n) for i, at in self.retired.items() for n in (i, *at)]

    def merge(self, team_stops: float, stops: float) -> bool:
        """Take up a teammate's counters, and say whether they were news."""
        if team_stops <= self.team_stops and stops <= self.stops:
            return False
        self.team_stops, self.stops = max(self.team_stops, team_stops), max(self.stops, stops)
        return True


def _next_count(count: float, stopped: bool) -> float:
    return count if (count % 2 != 0) == stopped else count // 1 + 1
