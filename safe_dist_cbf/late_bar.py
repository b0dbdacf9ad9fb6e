"""A progress bar that appears only once the work has proved long."""

import inspect
from typing import Any

from tqdm import tqdm


def late_bar(delay: float, **settings: Any) -> tqdm:
    """Ubuntu 22.04's tqdm is too old to wait `delay` seconds, and shows the bar at once."""
    if "delay" in inspect.signature(tqdm).parameters:
        settings["delay"] = delay
    return tqdm(**settings)
