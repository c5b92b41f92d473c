"""Element values [batch, element] from the paper's linear equations, for z0 = 1.

These are Newton's starts, and usually the answer itself. A network's own closed form is used
where the points allow it, and otherwise the general equations, whose roots are then factored.
"""

import numpy as np

from .._algebra.polynomials import Floats
from .._networks.equations import LossEquation, ReactanceEquation
from .._networks.network import Network
from .exact import branch_values, physical
from .factoring import factor
from .least_squares import exponent
from .linear import poles_and_zeros
from .points import Points


def linear_solutions(network: Network, points: Points) -> Floats:
    """The physical solutions of whichever linear equations the points allow."""
    if chosen := closed_form_points(network, points):
        values = np.hstack(list(branch_values(network, chosen.frequency[None], chosen.value[None])))
        found = list(values.T[physical(values)])
    else:
        found = []
    if not chosen or len(chosen) < len(points):
        for poles, zeros in poles_and_zeros(network, points) or ():
            found += factor(network, poles, zeros, points)
    return np.reshape(found, (-1, len(network.elements)))


def closed_form_points(network: Network, points: Points) -> Points | None:
    """Losses for the network's own equation, with its anchor first; None if there are too few."""
    losses, count = points.losses, len(network.elements)
    if not isinstance(network.equation, LossEquation) or len(losses) < count:
        return None
    if network.anchor_hz is None:
        return losses.thin(count)
    # Networks 11 and 12 have loss at one limit only, and Network 8 has the same at both.
    limits, inner = np.flatnonzero(losses.at_limit), np.flatnonzero(~losses.at_limit)
    if not len(limits) or len(inner) < count - 1:
        return None
    spaced = np.linspace(0, len(inner) - 1, count - 1).round().astype(int)
    return losses[np.append(limits[0], inner[spaced])]


def anchor_scan(network: Network, points: Points) -> Floats:
    """Near solutions when the loss at the anchor is not given: the dependent coefficient of 2.7.

    For each value it might take, the equations are solved through all the points but one. The
    solutions lie where the miss at that one changes sign.
    """
    count = len(network.elements)
    losses = points.losses.thin(count)
    found = [np.empty((0, count))]
    if network.anchor_hz is None or len(losses) < count or losses.at_limit.any():
        return found[0]
    margin = np.geomspace(1e-9, 12, 1500)
    levels = losses.value.max() + margin
    if not isinstance(network.equation, ReactanceEquation):
        levels = np.append(losses.value.min() / (1 + 100 * margin[::-1]), levels)
    for left_out in (0, count - 1):
        used, spare = losses[np.arange(count) != left_out], losses[np.array([left_out])]
        frequency = np.tile(np.append(network.anchor_hz, used.frequency), (len(levels), 1))
        loss = np.column_stack([levels, np.tile(used.value, (len(levels), 1))])
        for values in branch_values(network, frequency, loss):
            miss = spare.miss(exponent(network, values.T, spare.frequency))[:, 0]
            crossing = np.flatnonzero(miss[1:] * miss[:-1] <= 0)
            near = values[:, np.append(crossing, crossing + 1)]
            found.append(near.T[physical(near)])
    return np.vstack(found)
