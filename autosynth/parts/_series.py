"""The preferred values of IEC 60063."""

from functools import cache

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.base.errors import InputError

# E24 predates the rule of equal ratios; E192 follows it but for 920.
_E24 = (10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30,
        33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91)  # fmt: skip
_E192 = tuple(920 if k == 185 else round(100 * 10 ** (k / 192)) for k in range(192))
SERIES = {
    **{f"E{24 // stride}": _E24[::stride] for stride in (4, 2, 1)},
    **{f"E{192 // stride}": _E192[::stride] for stride in (4, 2, 1)},
}


@cache
def series_values(name: str) -> Floats:
    if name not in SERIES:
        raise InputError(f"No series is called {name!r}. Choose from {', '.join(SERIES)}.")
    # Parsing gives the very floats that print as 4.7e-09; multiplying does not.
    return np.array([float(f"{x}e{power}") for power in range(-24, 13) for x in SERIES[name]])


def within(values: Floats, low: float, high: float) -> Floats:
    return values[slice(*np.searchsorted(values, [low * (1 - 1e-9), high * (1 + 1e-9)]))]
