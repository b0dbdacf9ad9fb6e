"""A checked, frozen scenario."""

from dataclasses import dataclass

from safe_dist_cbf.barriers.solid import Solid
from safe_dist_cbf.controller.team import Team


@dataclass(frozen=True, kw_only=True)
class Event:
    """`kind` is crash, restart or retire, of one robot; partition, of several; or cut.

    A cut drops the packets from `robots` to `recipients`.
    """

    at: float
    kind: str
    robots: tuple[str, ...]
    until: float = float("inf")
    recipients: tuple[str, ...] = ()

    @property
    def is_of_network(self) -> bool:
        return self.kind in ("partition", "cut")

    def drops(self, sender: str, recipient: str) -> bool:
        """Whether, while it lasts, this event loses a packet between the two."""
        if self.kind == "cut":
            return sender in self.robots and recipient in self.recipients
        return self.kind == "partition" and (sender in self.robots) != (recipient in self.robots)


@dataclass(frozen=True, kw_only=True)
class Faults:
    """What the simulator does to the team. `events` are in order of time."""

    loss: float = 0.0
    duplicate: float = 0.0
    delay: tuple[float, float] = (0.0, 0.0)
    pose_noise: float = 0.0
    heading_noise: float = 0.0
    jitter: float = 0.0
    events: tuple[Event, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Scenario(Team):
    """A team, how long it runs and what goes wrong.

    `text` is a scenario file that loads to this same scenario, with any overrides applied.
    `unlisted` things stand in a simulated world, and no agent is told of them.
    """

    name: str
    duration: float
    faults: Faults
    text: str
    unlisted: tuple[Solid, ...] = ()

    @property
    def solids(self) -> tuple[Solid, ...]:
        """Everything but the robots that a simulated world holds."""
        return *(each for each in self.barriers if isinstance(each, Solid)), *self.unlisted
