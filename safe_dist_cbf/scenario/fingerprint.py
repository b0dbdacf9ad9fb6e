"""A number on which two robots agree only if their scenarios give the same commands."""

import dataclasses
import hashlib
import json
from enum import Enum
from numbers import Real
from typing import Any

import numpy as np

from safe_dist_cbf.barriers.base import Barrier, TeamBarrier
from safe_dist_cbf.barriers.map import Map
from safe_dist_cbf.barriers.scan import Scan
from safe_dist_cbf.controller.team import Team
from safe_dist_cbf.models.keys import ADDED
from safe_dist_cbf.scenario.classes import type_name
from safe_dist_cbf.tasks.formation import Formation


def fingerprint(team: Team) -> int:
    """Below 2**48, so that it travels exactly as a float."""
    task = _keys(team.task) | {"type": type_name(type(team.task))}
    if isinstance(team.task, Formation):
        task["leaders"] = sorted(team.task.leaders)
    values = [
        team.rate,
        [_keys(robot, but="topics") for robot in team.robots],
        task,
        [_barrier_keys(team, barrier) for barrier in team.barriers],
        _keys(team.coordination),
    ]
    text = json.dumps([_plain(values), team.edges], sort_keys=True)
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:6], "big")


def _barrier_keys(team: Team, barrier: Barrier) -> dict[str, Any]:
    keys = _keys(barrier, but="name")
    keys |= {"type": type_name(type(barrier)), "gain": team.gain(barrier)}
    if isinstance(barrier, TeamBarrier):
        keys["robots"] = team.members(barrier)
    if isinstance(barrier, Scan):
        del keys["topic"]
    if isinstance(barrier, Map):  # What is free and where, however the files said it.
        del keys["file"], keys["unknown"]
        free = hashlib.sha256(np.packbits(barrier.free).tobytes()).hexdigest()
        keys["grid"] = _keys(barrier.grid) | {"cells": free}
    return keys


def _keys(instance: Any, but: str = "") -> dict[str, Any]:
    return {
        field.name: getattr(instance, field.name)
        for field in dataclasses.fields(instance)
        if field.init and field.name != but and not _is_unused(instance, field)
    }


def _is_unused(instance: Any, field: dataclasses.Field[Any]) -> bool:
    return field.metadata == ADDED and getattr(instance, field.name) == field.default


def _plain(value: Any) -> Any:
    """JSON data that is the same in every process. A user's class may hold anything."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, float | Real):
        return (float(value) + 0.0).hex()  # 2 is 2.0, and -0.0 is 0.0.
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        return sorted(json.dumps(_plain(item)) for item in value)
    if isinstance(value, Enum):
        return value.name
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    return _plain(_keys(value)) if dataclasses.is_dataclass(value) else type(value).__name__
