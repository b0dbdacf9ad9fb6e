"""Five robots cross a circle, and r0 is killed on its way."""

import math

_PLACES = [[1.5 * f(math.tau * number / 5) for f in (math.cos, math.sin)] for number in range(5)]
SWAP = {f"r{number}": ([x, y], [-x, -y]) for number, (x, y) in enumerate(_PLACES)}
LIVING = list(SWAP)[1:]


def check_outlived(summary, x, y):
    """(x, y) is where r0 truly stands. Gives the finding."""
    assert summary["safe"]
    assert summary["arrived"]
    finding = max(summary["found_standing"], key=lambda each: each["end"])
    assert finding["robot"] == "r0"
    assert math.dist((x, y), SWAP["r0"][1]) > 1
    assert math.dist((x, y), finding["center"]) + 0.15 <= finding["radius"] + 1e-3
    assert finding["radius"] <= 0.15 + 3 * 0.5
    return finding
