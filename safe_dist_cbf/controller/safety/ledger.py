"""One end of one link's ledger, for one barrier."""


class Account:
    """Budget moves by counters that only grow, and is given before it can be taken.

    This end owes e_ij = `given` - `heard`. What it has heard is never more than its peer has
    given, so e_ij + e_ji >= 0 whatever the network does: budget in flight is used by nobody.
    """

    __slots__ = ("given", "heard", "peer_price", "peer_y", "price", "y")

    def __init__(self) -> None:
        self.given = self.heard = 0.0
        self.y = self.peer_y = 0.0
        self.price = self.peer_price = 0.0

    @property
    def owed(self) -> float:
        return self.given - self.heard

    @property
    def shortfall(self) -> float:
        """How much more the paper's e_ij = y_i - y_j would have this end give."""
        return max(self.y - self.peer_y - self.given + self.heard, 0.0)

    def hear(self, y: float, price: float, given: float) -> None:
        self.peer_y, self.peer_price = y, price
        if given > self.heard:
            self.heard = given

    def recover(self, echoed_given: float) -> None:
        """Take up where an earlier incarnation left off, as far as the peer had heard of it."""
        self.given = echoed_given
        self.y = self.peer_y + self.owed
