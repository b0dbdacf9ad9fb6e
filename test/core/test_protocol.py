"""The packet and the states are as the manual says, since other releases must read them."""

import re
from pathlib import Path

from core.kit import Bench, scenario_of

from safe_dist_cbf import State
from safe_dist_cbf.controller.allocation.link import Link
from safe_dist_cbf.controller.network import protocol
from safe_dist_cbf.controller.safety.ledger import Account

DOCS = Path(__file__).parents[2] / "docs"


def test_the_header_is_laid_out_as_documented():
    rows = re.findall(
        r"^\| ([\d, ]+) \| (.*?) \|", (DOCS / "protocol.md").read_text(), re.MULTILINE
    )
    fields = [name for _, cell in rows for name in re.findall(r"`(\w+)`", cell)]
    places = [int(place) for cell, _ in rows for place in cell.split(",")]
    size = protocol.HEADER_SIZE
    assert [getattr(protocol, name.upper()) for name in fields[:size]] == places[:size]
    assert fields[size : size + 4] == ["life", "radius", "echoed_life", "echoed_stamp"]
    assert fields[size + 4 :] == ["given", "heard", "balance", "y", "multiplier"]
    assert places == [*range(size), *range(4), *range(Account.size), *range(Link.size)]


def test_every_state_is_documented():
    table = (DOCS / "safety.md").read_text().split("## What a robot says")[1]
    assert set(re.findall(r"`([A-Z_]+)`", table)) == {state.name for state in State}


def test_far_teammates_get_only_a_beacon():
    """The witnesses of a are b, c, e and f."""
    places = (0, 0), (0.5, 0), *((30, 30 * row) for row in range(4))
    bench, recipients = Bench(scenario_of(*((place, place) for place in places))).run(2), []
    for _ in range(400):
        bench.tick()
        recipients += [name for name, _ in bench.last["a"].outbox]
    assert recipients.count("b") == 400
    assert 130 <= recipients.count("c") <= 200
    assert 4 <= recipients.count("d") <= 6
