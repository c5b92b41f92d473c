"""Loss curves, relaxed to bounds on the equalizer's loss that widen with one number.

A ripple is measured about a level that is free, and the proof needs rows that are linear. So the
level is fixed where the extra loss allows it to be highest, which loses nothing, since flat loss is
passive. Every step only relaxes the problem, so what these rows rule out is truly ruled out.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from autosynth.base.arrays import Floats, Ints
from autosynth.evaluate import Curve

_MOST_ROWS = 1600
_POINTS_PER_DECADE = 40
# With no extra loss at all, nothing would obey the rows with a margin.
_LEAST_ROOM_DB = 0.002
_Rows = tuple[Floats, float, Floats | float, Floats | float]


@dataclass(frozen=True, eq=False)
class Bounds:
    """Row i asks that ``sign[i] * loss(x[point[i]]) <= base_db[i] + slope_db[i] * share``.

    Any network within `share` of the curves obeys every row, once a suitable flat loss is added.
    """

    x: Floats
    """Squared frequency, rising, in units of `unit_hz` squared."""
    unit_hz: float
    point: Ints
    sign: Floats
    base_db: Floats
    slope_db: Floats

    def share(self, loss_db: Floats) -> float:
        """The least share at which a loss, given at `x`, obeys the rows that widen."""
        widens = self.slope_db > 0
        over_db = self.sign * loss_db[self.point] - self.base_db
        return float(np.max(over_db[widens] / self.slope_db[widens]))


def bounds_for(curve: Curve, others: Sequence[Curve], shortfalls: Sequence[Curve]) -> Bounds:
    """Bounds from one measurement, and from what the `others` add once its level is known.

    A free level would make the problem bilinear. But flat loss is passive, so we may add it until
    the level is as high as the ceiling could ever let it be.
    """
    own = _critical_rows(curve)
    tightest = float(own.allowed.min())
    # That level is ceiling - tightest * share. Under a stepped mask it can be ceiling + tightest *
    # share, and we take the difference off every loss, so that no row tightens as the share grows.
    lift = 0.0 if np.all(curve.allowed == tightest) else 2 * tightest
    ceiling = max(curve.ceiling, own.channel.max() + _LEAST_ROOM_DB)
    rows = list(_about_level(own, ceiling, tightest, (0.0, 0.0), (0.0, 0.0)))
    for other in others:
        _, mine, theirs = np.intersect1d(
            curve.frequency_hz, other.frequency_hz, return_indices=True
        )
        gap_db = other.channel[theirs] - curve.channel[mine]
        play_db = other.allowed[theirs] + curve.allowed[mine]
        gap_db, play_db = gap_db[np.isfinite(play_db)], play_db[np.isfinite(play_db)]
        if gap_db.size:
            # Where both were measured, the gap between them bounds the gap between their levels.
            most, least = ((gap_db[i], play_db[i]) for i in (gap_db.argmin(), gap_db.argmax()))
            rows += _about_level(_critical_rows(other), ceiling, tightest, most, least)
    rows += [(short.frequency_hz, -1.0, -short.channel, lift) for short in shortfalls]

    grid_hz = _passivity_grid(own.frequency_hz)
    frequency_hz = np.unique(np.concatenate([grid_hz, *(row[0] for row in rows)]))
    rows.append((frequency_hz, -1.0, 0.0, lift))
    at_hz, sign, base_db, slope_db = np.hstack([np.broadcast_arrays(*row) for row in rows])
    unit_hz = float(own.frequency_hz[-1]) or 1.0
    x, point = np.unique((at_hz / unit_hz) ** 2, return_inverse=True)
    return Bounds(x, unit_hz, point, sign, base_db, slope_db)


def _critical_rows(curve: Curve) -> Curve:
    limited = curve.rows(np.flatnonzero(np.isfinite(curve.allowed)))
    return limited.rows(limited.critical_samples(limited.channel, _MOST_ROWS))


def _about_level(
    curve: Curve,
    ceiling: float,
    tightest: float,
    most: tuple[float, float],
    least: tuple[float, float],
) -> tuple[_Rows, _Rows]:
    """Rows about a level that is offset by at most and at least (dB, ± dB for each share)."""
    room_db = ceiling - curve.channel
    return (
        (curve.frequency_hz, 1.0, room_db + most[0], curve.allowed + most[1] - tightest),
        (curve.frequency_hz, -1.0, -room_db - least[0], curve.allowed + least[1] + tightest),
    )


def _passivity_grid(band_hz: Floats) -> Floats:
    """From 0 Hz to far above the band, and closest at its edges, where resonators are tuned."""
    low, high = band_hz[0], band_hz[-1] or 1.0
    start, stop = 1e-3 * np.min(band_hz[band_hz > 0], initial=high), 1e4 * high
    beyond = (high - low) * np.geomspace(1e-3, 10, 4 * _POINTS_PER_DECADE)
    wide = np.geomspace(start, stop, int(_POINTS_PER_DECADE * np.log10(stop / start)))
    grid = np.concatenate([[0.0], wide, low - beyond, high + beyond, np.linspace(low, high, 97)])
    return grid[grid >= 0]
