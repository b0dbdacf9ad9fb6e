"""The update laws for the auxiliary variable y (Tan et al., 2025).

`disagreement` is z_i = sum_j (c_i - c_j): a robot's multiplier against its neighbours'.
"""

from safe_dist_cbf.controller.allocation.link import Link
from safe_dist_cbf.controller.team import Coordination


def gradient_rate(disagreement: float, gain: float) -> float:
    """dy/dt = -k0 z (eq. 13), which converges asymptotically."""
    return -gain * disagreement


def sign_rate(disagreement: float, gain: float, boundary_layer: float) -> float:
    """dy/dt = -k0 sign(z) (eq. 26), linear while |z| is inside the boundary layer."""
    if abs(disagreement) < boundary_layer:
        return -gain * disagreement / boundary_layer
    return -gain * ((disagreement > 0) - (disagreement < 0))


def y_step(settings: Coordination, disagreement: float, tick: float, stiffness: float) -> float:
    """One tick of `sign` or `gradient`.

    `stiffness` bounds dz/dy, times the packets' age in ticks. A sampled loop rings once a step
    exceeds 2 z / stiffness, so the automatic layer and the gradient's gain both stop at half that.
    """
    gain, boundary_layer = settings.gain, settings.boundary_layer
    if settings.law == "gradient":
        return tick * gradient_rate(disagreement, min(gain, 1 / (tick * stiffness)))
    width = gain * tick * stiffness if boundary_layer is None else boundary_layer
    return tick * sign_rate(disagreement, gain, width)


def edge_step(link: Link, stiffness: float) -> float:
    """What `edge` hands a neighbour whose multiplier is higher, in one tick."""
    return max(link.peer_multiplier - link.multiplier, 0.0) / stiffness
