import sys
from pathlib import Path

from hypothesis import HealthCheck, settings

# Not pytest's `pythonpath` setting, which the pytest of Ubuntu 22.04 ignores.
sys.path[:0] = [str(folder) for folder in Path(__file__).resolve().parents[:2]]

# The same examples on every run, and no verdict that depends on the machine's speed.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
