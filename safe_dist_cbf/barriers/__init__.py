"""Barriers, one to a file."""

from safe_dist_cbf.barriers.base import Barrier
from safe_dist_cbf.barriers.collective import Collective
from safe_dist_cbf.barriers.collision import Collision
from safe_dist_cbf.barriers.connectivity import Connectivity
from safe_dist_cbf.barriers.keep_in import KeepIn
from safe_dist_cbf.barriers.map import Map
from safe_dist_cbf.barriers.obstacle import Obstacle
from safe_dist_cbf.barriers.scan import Scan
from safe_dist_cbf.barriers.spread import Spread
from safe_dist_cbf.barriers.wall import Wall

BARRIER_TYPES: dict[str, type[Barrier]] = {
    "collective": Collective,
    "collision": Collision,
    "connectivity": Connectivity,
    "keep_in": KeepIn,
    "map": Map,
    "obstacle": Obstacle,
    "scan": Scan,
    "spread": Spread,
    "wall": Wall,
}
