"""Skin loss as resistors and coils.

A winding's resistance is steady up to a corner and then grows as √f, which no finite circuit does.
Over a band, a few sections of R ∥ L in series come close: each adds its R above its own corner.
The corners are spread evenly over the band, the resistances are found by least squares on the
relative error, and the fewest sections that are close enough are kept.
"""

from functools import cache
from itertools import product

import numpy as np

from autosynth.base.arrays import Floats

# The law itself is about 7 % from makers' own models.
_CLOSE_ENOUGH = 0.05
_MOST_SECTIONS = 6


@cache
def skin_ladder(low: float, high: float) -> tuple[float, tuple[tuple[float, float], ...]]:
    """A fixed resistance, and each section's resistance and corner, for (1 + f²)^¼ in a band.

    Frequencies are in units of the winding's corner, and resistances in units of that at 0 Hz.
    """
    # Far below the corner nothing changes. A narrow band gets a slope too, for the flanks.
    low = min(max(low, 0.3), high / 2)
    f = np.geomspace(low, high, 64)
    wanted = (1 + f**2) ** 0.25
    least = float(wanted[-1] - 1)
    best: tuple[Floats, Floats] = np.ones(1), np.empty(0)
    for count in range(1, _MOST_SECTIONS + 1):
        if least < _CLOSE_ENOUGH:
            break
        for first, last in product((1.0, 1.5, 2.2, 3.3), (0.5, 0.7, 1.0)):
            corners = np.geomspace(last * high, first * low, count)
            basis = np.column_stack((f**0, *(f**2 / (f**2 + corner**2) for corner in corners)))
            ohms = np.linalg.lstsq(basis / wanted[:, None], f**0)[0].astype(float)
            error = float(np.abs(basis @ ohms / wanted - 1).max())
            if error < least and ohms.min() > 0:
                least, best = error, (ohms, corners)
    ohms, corners = best
    return float(ohms[0]), tuple(zip(ohms[1:].tolist(), corners.tolist(), strict=True))
