"""Sharing poles and zeros among the lattices of a network (section 2.84), for z0 = 1.

The linear equations give the poles and zeros of a whole tandem, but not which lattice has which.
There are few, so every assignment that keeps conjugate pairs together is tried, and those that
give positive elements are kept. The flat loss that is left is then shared among the lattices.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import TypeAlias

import numpy as np

from .._algebra.polynomials import Floats, bisect, evaluate
from .._algebra.synthesis import is_ladder, realize, shape
from .._networks.appendix import NETWORK_3A
from .._networks.network import Network
from .points import Points

Roots: TypeAlias = tuple[complex, ...]

# Rounding splits a double root by about the square root of the precision.
_REAL = 1e-5


@dataclass(frozen=True)
class _Share:
    """One lattice's e^Γ = g/h, with no flat loss to spare. A `free` one can take some on."""

    network: Network
    g: Floats
    h: Floats
    free: bool

    def values(self, added_np: float) -> list[float] | None:
        g = self.g * np.exp(added_np * self.free)
        found = realize(self.network.arm, list(g), list(self.h), 1.0)
        return list(found.values()) if found else None

    def loss_np(self, frequency: Floats) -> Floats:
        g, h = evaluate(list(self.g), list(self.h), frequency)
        return np.asarray(np.log(abs(g / h)))


def factor(network: Network, poles: Roots, zeros: Roots, points: Points) -> Iterator[list[float]]:
    """Element values for every physical way to give the network these poles and zeros.

    The points' losses set the level. If they hold no phase, zeros may be mirrored too.
    """
    sections, losses = network.sections or (network,), points.losses
    if not all(is_ladder(section.arm) for section in sections):
        return
    for shares in _share_out(sections, poles, zeros, mirror=not points.is_phase.any()):
        added = [0.0] * len(shares)
        if any(share.free for share in shares):
            spare = np.mean(losses.value - sum(share.loss_np(losses.frequency) for share in shares))
            added = _flat_losses(shares, float(spare))
        values = [share.values(loss) for share, loss in zip(shares, added, strict=True)]
        if all(values):
            yield [value for section in values for value in section or ()]


def choices(points: Roots, count: int) -> Iterator[tuple[Roots, Roots]]:
    """Each way to take `count` roots without parting a conjugate pair, and those left."""
    for taken in combinations(range(len(points)), count):
        chosen = tuple(points[k] for k in taken)
        if _is_real(chosen):
            yield chosen, tuple(point for k, point in enumerate(points) if k not in taken)


def _is_real(points: Roots) -> bool:
    return all(min(abs(p - q.conjugate()) for q in points) <= _REAL * abs(p) for p in points)


def _share_out(
    sections: Sequence[Network], poles: Roots, zeros: Roots, *, mirror: bool
) -> Iterator[tuple[_Share, ...]]:
    if not sections:
        yield ()
        return
    degree = len(shape(sections[0].arm)[0]) - 1
    for (own_poles, poles_left), (own_zeros, zeros_left) in product(
        choices(poles, degree), list(choices(zeros, degree))
    ):
        sides = product(*({z, -z.conjugate()} if mirror else {z} for z in own_zeros))
        shares = [
            share
            for side in sides
            if _is_real(side)
            for share in _shares(sections[0], own_poles, side)
        ]
        if shares:
            for others in _share_out(sections[1:], poles_left, zeros_left, mirror=mirror):
                yield from ((share, *others) for share in shares)


def _shares(network: Network, poles: Roots, zeros: Roots) -> Iterator[_Share]:
    g, h = (np.atleast_1d(np.poly(np.array(x))).real[::-1] for x in (poles, zeros))
    top, bottom = shape(network.arm)
    # Where the arm is a short or an open there is no loss, and that fixes the gain.
    lossless = [end for end in (0, -1) if not (top[end] and bottom[end])]
    if lossless:
        g = g * abs(h[lossless[0]] / g[lossless[0]])
    else:
        frequency = np.array([0, np.inf, abs(g[0]) ** (1 / max(len(poles), 1)) / (2 * np.pi)])
        g = g * np.exp(-_Share(network, g, h, True).loss_np(frequency).min())
    for sign in (1, -1):
        share = _Share(network, g, sign * h, not lossless)
        if share.values(1.0):
            yield share


def _flat_losses(shares: Sequence[_Share], spare_np: float) -> list[float]:
    """The flat loss that each lattice takes on. Any split gives the same Γ."""
    free = [share for share in shares if share.free]
    if len(free) != 2 or any(share.network != NETWORK_3A for share in free) or spare_np <= 0:
        return [spare_np / len(free)] * len(shares)

    def corner(share: _Share, added_np: float) -> float:
        a = share.g * np.exp(added_np) - share.h
        return float(a[0] / a[1])

    # The paper's sixth relation for two of Network 3a: both coils have the same R/L.
    first = bisect(lambda x: corner(free[0], x) - corner(free[1], spare_np - x), 0.0, spare_np)
    if first is None:
        first = spare_np / 2
    return [first if share is free[0] else spare_np - first for share in shares]
