"""The file in which a controller keeps its stops and its goal, for when it is restarted."""

import json
import os
from pathlib import Path

from safe_dist_cbf.controller.events import Action, Inputs, Order, Packet
from safe_dist_cbf.controller.network.protocol import HEADER_SIZE
from safe_dist_cbf.ros.adapters.node import Node


class Memory:
    """There is a file only while there is something to keep. `problem` says why there is not."""

    def __init__(self, node: Node, stem: str) -> None:
        self._log = node.ros.get_logger()
        robot = node.ros.get_namespace().replace("/", ".")
        self._path = Path(f"{stem}.{os.environ.get('ROS_DOMAIN_ID') or 0}{robot}.json")
        self._kept: Packet | None = None
        self.problem = ""

    def recall(self, inputs: Inputs) -> Inputs:
        """A new agent's first inputs, with what was kept. A file that is damaged stops it."""
        try:
            packet = [float(number) for number in json.loads(self._path.read_bytes())]
            if len(packet) <= HEADER_SIZE:
                raise ValueError("it is too short")
        except (FileNotFoundError, NotADirectoryError):
            return inputs
        except (OSError, ValueError, TypeError) as error:
            self._log.warning(f"stopping, since it may have been told to: {self._path}: {error}")
            return inputs._replace(orders=[Order(Action.STOP), *inputs.orders])
        self._log.info(f"taking up its last run's stops and goal from {self._path}")
        return inputs._replace(inbox=[packet, *inputs.inbox])

    def keep(self, memory: Packet) -> None:
        if memory == self._kept:
            return
        self._kept, self.problem = memory, ""
        try:
            if memory:
                self._write(memory)
            elif self._path.exists():
                self._path.unlink()
        except OSError as error:
            self.problem = f"orders may not outlast a restart: {self._path}: {error.strerror}"

    def _write(self, memory: Packet) -> None:
        """Whole or not at all, even if the battery fails meanwhile."""
        self._path.parent.mkdir(parents=True, exist_ok=True)
        draft = self._path.with_suffix(".draft")
        with draft.open("w", encoding="utf-8") as stream:
            json.dump(list(memory), stream)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(self._path)
