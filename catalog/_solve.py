"""Networks from their loss or phase at given frequencies (section 2.7)."""

from collections.abc import Mapping

import numpy as np

from catalog._errors import CatalogError
from catalog._exact import branch_values, physical
from catalog._network import Network
from catalog._solution import Solution, identify, preference


def solve(
    network: Network,
    z0: float,
    *,
    loss_np: Mapping[float, float] | None = None,
    phase_rad: Mapping[float, float] | None = None,
) -> list[Solution]:
    """Every physical solution through the points, minimum phase and normal polarity first."""
    points = sorted((loss_np or {}).items(), key=lambda p: p[0] != network.anchor_hz)
    if phase_rad or len(points) != len(network.elements):
        raise CatalogError(f"Give {len(network.elements)} loss points.")
    f, loss = np.array(points, dtype=float).T
    scale = np.exp(np.log(f[(f > 0) & (f < np.inf)]).mean())
    unit = {"R": z0, "L": z0 / scale, "C": 1 / (z0 * scale)}
    found = []
    with np.errstate(all="ignore"):
        for values in branch_values(network, f[None] / scale, loss[None]):
            if physical(values)[0]:
                pairs = zip(network.elements, values[:, 0], strict=True)
                found.append(identify(network, {e.name: x * unit[e.kind] for e, x in pairs}, z0))
    if not found:
        raise CatalogError(f"Network {network.name} has no physical solution through the points.")
    return sorted(found, key=preference)
