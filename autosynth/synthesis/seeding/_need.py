"""What is left for a new section to do: equation (8)."""

from typing import NamedTuple

import numpy as np

from autosynth.base.arrays import Floats, Ints
from autosynth.base.quantities import DB_PER_NEPER
from autosynth.synthesis.refining._response import Rows

# A new section is aimed at a worst row, or at an edge of the band, where a filter's skirts are.
_AT_THE_WORST, _AT_AN_EDGE = 0.35, 0.25
# More networks can fill a peak of loss than a trough.
_AT_A_PEAK = 0.65


class Need(NamedTuple):
    """The loss (nepers) or phase (radians) that each tandem lacks, but for a level or a delay."""

    omega: Floats
    lacking: Floats
    focus: Floats
    """A place from 0 to 1 on which to centre the new section, or NaN for anywhere."""

    def at(self, owner: Ints, places: Floats) -> tuple[Floats, Floats]:
        """The frequencies at each row of `places`, and what that row's `owner` lacks there."""
        exact = places * (self.omega.size - 1)
        below = np.minimum(exact.astype(int), self.omega.size - 2)
        part, row = exact - below, owner[:, None]
        return (
            self.omega[below] * (1 - part) + self.omega[below + 1] * part,
            self.lacking[row, below] * (1 - part) + self.lacking[row, below + 1] * part,
        )


def need_of(values: Floats, rows: Rows, rng: np.random.Generator, *, phase: bool) -> Need:
    """`values` holds the corrected `rows` of each tandem."""
    start = rows.loss_end if phase and rows.loss_end < rows.omega.size else 0
    # The first curve speaks for the rest. With sparse phase its rows are out of order.
    count = np.argmax(np.append(rows.group[start:] != rows.group[start], True))
    omega, lead = np.unique(rows.omega[start : start + count], return_index=True)
    values = np.nan_to_num(values[:, start + lead], posinf=0.0, neginf=0.0)
    side = np.where(rng.random((len(values), 1)) < _AT_A_PEAK, 1.0, -1.0)
    # A fitted tandem has many extremes of one size, and any of them will do.
    jitter = 0.1 * np.ptp(values, axis=1, keepdims=True) * rng.random(values.shape)
    worst = np.argmax(side * values + jitter, axis=1) / max(omega.size - 1, 1)
    kind = rng.random(worst.size)
    focus = np.where(kind < _AT_THE_WORST, worst, rng.integers(0, 2, worst.size))
    focus[kind > _AT_THE_WORST + _AT_AN_EDGE] = np.nan
    lacking = values.max(axis=1, keepdims=True) - values
    if not phase:
        lacking /= DB_PER_NEPER
    elif start < (rows.delay_end or 0):
        lacking = np.cumsum(lacking * np.gradient(omega), axis=1)
    else:
        lacking *= omega
    return Need(omega, lacking, focus)
