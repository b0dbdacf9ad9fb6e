"""The update laws for the auxiliary variable y (Tan et al., 2025).

`disagreement` is z_i = sum_j (c_i - c_j): a robot's multiplier against its neighbours'.
"""


def gradient_rate(disagreement: float, gain: float) -> float:
    """dy/dt = -k0 z (eq. 13), which converges asymptotically."""
    return -gain * disagreement


def sign_rate(disagreement: float, gain: float, boundary_layer: float) -> float:
    """dy/dt = -k0 sign(z) (eq. 26), linear while |z| is inside the boundary layer."""
    if abs(disagreement) < boundary_layer:
        return -gain * disagreement / boundary_layer
    return -gain * ((disagreement > 0) - (disagreement < 0))
