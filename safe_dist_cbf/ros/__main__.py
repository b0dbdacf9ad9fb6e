"""One node of a plan: `python -m safe_dist_cbf.ros ROLE SETTINGS [--ros-args ...]`.

ROLE names a module in `nodes`, and SETTINGS holds the arguments of its `serve`, as JSON.
"""

import importlib
import json
import os
import sys

from safe_dist_cbf.errors import SafeDistCbfError, exit_status
from safe_dist_cbf.ros.lifetime import Lifetime
from safe_dist_cbf.ros.process.installation import Bindings


def main() -> int:
    role, settings = sys.argv[1], json.loads(sys.argv[2])
    # The imports below take seconds on a busy machine, and a signal may come meanwhile.
    lifetime = Lifetime(starter=settings.pop("starter"))
    try:
        if "gz" in settings:
            # Before numpy and rclpy, which may bring a C++ library that is too old for Gazebo's.
            settings["gz"] = Bindings(*settings["gz"]).load()
        from safe_dist_cbf.ros.adapters.node import Node

        module = importlib.import_module(f"safe_dist_cbf.ros.nodes.{role}")
        if "scenario" in settings:
            from safe_dist_cbf.ros.process.plan import ScenarioFile

            settings["scenario"] = ScenarioFile(*settings["scenario"]).load()
        with Node(settings.pop("node"), settings.pop("namespace"), lifetime) as node:
            module.serve(node, **settings)
    except (SafeDistCbfError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return exit_status(error)
    return 0


status = main()
# All is closed by now. Python's own exit is slow, and a second Ctrl-C during it looks like a crash.
sys.stdout.flush()
os._exit(status)
