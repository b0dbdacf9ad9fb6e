"""Nominal controllers, one to a file."""

from safe_dist_cbf.tasks.base import Task
from safe_dist_cbf.tasks.external import External
from safe_dist_cbf.tasks.formation import Formation
from safe_dist_cbf.tasks.goto import GoTo

TASK_TYPES: dict[str, type[Task]] = {"external": External, "formation": Formation, "goto": GoTo}
