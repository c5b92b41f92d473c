"""One quantity to be levelled, as rows that are linear in the equalizer's loss or phase.

Masks, targets, delay and several measurements all become rows of this one form, so that the search,
the tuner and the verdict need no case for each. The level that a curve should hold is usually free:
it is the weighted minimax level, found by exchange.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from autosynth.base.arrays import Bools, Complexes, Floats, Ints
from autosynth.evaluate.requirements._response import Response, loss_db_of
from autosynth.evaluate.requirements._terminations import Mismatch, Terminations

# A "shortfall" is how far the equalizer's loss lies under the least asked for outside the band.
# An "admittance" is how far the impedance at its input lies under the least asked for, in dB.
Quantity = Literal["loss", "shortfall", "admittance", "group delay", "phase delay", "phase"]
# The exchange for a level ends by itself, unless rounding makes it cycle.
_MOST_EXCHANGES = 32


@dataclass(frozen=True, eq=False, kw_only=True)
class Curve:
    """One quantity of one measurement, which should be level once corrected.

    Each row is linear in the equalizer's loss (dB) or phase constant (radians):
    ``channel + sum(gains * response[taps])``. Losses are in dB and the rest in seconds, because
    phase near a line through the origin is phase delay near a level, with `allowed` falling as 1/f.
    """

    quantity: Quantity
    frequency_hz: Floats
    channel: Floats
    """The values with no equalizer, between the same source and load, less any target."""
    allowed: Floats
    """The departure from the level that counts as 1; inf where any will do."""
    measured: Bools
    """False for rows interpolated between sparse samples."""
    taps: Ints
    gains: Floats
    ceiling: float = np.inf
    """No corrected value may exceed this."""
    level: float | None = None
    """The level to hold, or None for whichever is best."""
    fitted: bool = False
    """Whether the fit tries to flatten this curve."""
    limited: bool = False
    """Whether `allowed` is the user's limit, rather than a mere scale."""
    quotes_between: bool = False
    """Whether the reported ripple takes in the rows between samples too."""
    mismatch: Mismatch | None = None
    """At each tap; None between terminations of z0."""

    @property
    def is_loss(self) -> bool:
        return self.quantity in ("loss", "shortfall", "admittance")

    @property
    def quoted(self) -> Bools:
        """The rows of the reported ripple."""
        return self.measured | self.quotes_between

    @property
    def sides(self) -> list[Ints]:
        """The rows that make one line each: all, or at any spacing the least loss and the most."""
        swing = self.mismatch.swing[:, 0] if self.mismatch else np.zeros(self.channel.size)
        return [np.flatnonzero(swing == side) for side in np.unique(swing)]

    def weigh(self, at_taps: Floats) -> Floats:
        """Each row's sum over its taps. Leading axes are kept."""
        total: Floats = np.einsum("...ij,ij->...i", at_taps, self.gains)
        return total

    def added(self, response: Response) -> Floats:
        """What an equalizer adds to each row, in place."""
        own = (response.loss_db if self.is_loss else response.phase_rad)[..., self.taps]
        if self.mismatch:
            own -= self._measure(self.mismatch.divisor(response.s[..., self.taps]))
        return self.weigh(own)

    def corrected(self, response: Response) -> Floats:
        return self.channel + self.added(response)

    def connect(self, terminations: Terminations, grid_hz: Floats) -> "Curve":
        """Between a source and a load. At any spacing a loss has two rows, for its extremes."""
        curve, swing = self, np.zeros_like(self.gains)
        if terminations.any_spacing and self.is_loss:
            curve = self.rows(np.arange(swing.size).repeat(2))
            swing = np.tile([[-1.0], [1.0]], swing.shape)
        wire, mismatch = terminations.at(grid_hz[curve.taps], swing)
        channel = curve.channel + curve.weigh(curve._measure(wire))
        return replace(curve, channel=channel, mismatch=mismatch)

    def when_matched(self, room_db: float = 0.0) -> "Curve":
        """With no mismatch, and so with one row a frequency; and this room under the ceiling."""
        once = np.flatnonzero(np.diff(self.frequency_hz, prepend=-1.0))
        curve = replace(self if once.size == self.channel.size else self.rows(once), mismatch=None)
        if not (room_db and self.quantity == "loss"):
            return curve
        return replace(curve, ceiling=max(self.ceiling, float(self.channel.max()) + room_db))

    def _measure(self, factor: Complexes) -> Floats:
        """The loss or the phase constant of a factor that turns by less than half a circle."""
        return loss_db_of(factor) if self.is_loss else -np.angle(factor)

    def best_level(self, corrected: Floats) -> Floats:
        """The level from which the worst share of `allowed` is least."""
        if self.level is not None:
            return np.full(corrected.shape[:-1], self.level)
        return _minimax_level(corrected, 1 / self.allowed)

    def shares(self, corrected: Floats) -> Floats:
        """Each row's signed departure from the best level, as a share of `allowed`."""
        return (corrected - self.best_level(corrected)[..., None]) / self.allowed

    def ripple(self, corrected: Floats) -> Floats:
        """The reported figure, over the quoted rows: dB, seconds, or degrees for phase."""
        values = corrected[..., self.quoted]
        weight = np.ones(values.shape[-1])
        if self.quantity == "phase":
            weight = 360 * self.frequency_hz[self.quoted]
        level = _minimax_level(values, weight)[..., None] if self.level is None else self.level
        worst: Floats = np.max(np.abs(values - level) * weight, axis=-1)
        return worst

    def rows(self, keep: Ints) -> "Curve":
        return replace(
            self,
            frequency_hz=self.frequency_hz[keep],
            channel=self.channel[keep],
            allowed=self.allowed[keep],
            measured=self.measured[keep],
            taps=self.taps[keep],
            gains=self.gains[keep],
            mismatch=self.mismatch and self.mismatch.rows(keep),
        )

    def critical_samples(self, corrected: Floats, count: int) -> Ints:
        """About `count` rows that carry the extremes of `corrected` in every part of the band."""
        size = self.frequency_hz.size
        if size <= count:
            return np.arange(size)
        shares = self.shares(corrected) if np.isfinite(self.allowed).any() else corrected
        edges = np.unique(np.searchsorted(self.position, np.linspace(0, 1, count // 2 + 1)[:-1]))
        widths = np.diff(edges, append=size)
        rows = [np.array([0, size - 1, corrected.argmax(), self.measured.argmax()])]
        for extreme in (np.minimum, np.maximum):
            ties = np.flatnonzero(shares == np.repeat(extreme.reduceat(shares, edges), widths))
            rows.append(ties[np.searchsorted(ties, edges).clip(max=ties.size - 1)])
        return np.unique(np.concatenate(rows))

    @cached_property
    def position(self) -> Floats:
        """Each row's place from 0 to 1, on an axis between the linear and the logarithmic."""
        f = self.frequency_hz
        if f[0] == f[-1]:
            return np.zeros(f.size)
        octaves = np.log(f + max(f[1] * 0.1, f[-1] * 1e-9))
        axes = (f, octaves, np.arange(f.size))
        place: Floats = np.mean([(axis - axis[0]) / (axis[-1] - axis[0]) for axis in axes], axis=0)
        return place


def _minimax_level(values: Floats, weight: Floats) -> Floats:
    counted = weight > 0
    if not counted.any():
        return np.zeros(values.shape[:-1])
    if not counted.all():
        values, weight = values[..., counted], weight[counted]
    level: Floats = (values.max(axis=-1) + values.min(axis=-1)) / 2
    if weight.min() == weight.max():
        return level
    # Balancing the worst row above against the worst below settles in a few exchanges.
    for _ in range(_MOST_EXCHANGES):
        shares = (values - level[..., None]) * weight
        pair = np.stack([shares.argmax(axis=-1), shares.argmin(axis=-1)], axis=-1)
        balanced = np.average(np.take_along_axis(values, pair, -1), axis=-1, weights=weight[pair])
        if np.array_equal(balanced, level):
            break
        level = np.asarray(balanced)
    return level
