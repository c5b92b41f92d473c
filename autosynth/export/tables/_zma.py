"""An impedance as crossover simulators read it."""

import numpy as np

from autosynth.base.arrays import Complexes, Floats


def zma(frequency_hz: Floats, ohms: Complexes) -> str:
    """Rows of hertz, ohms and degrees, with no heading, which some programs would refuse."""
    rows = zip(frequency_hz, np.abs(ohms), np.angle(ohms, deg=True), strict=True)
    return "".join(f"{hertz:.10g} {size:.7g} {angle:.4f}\n" for hertz, size, angle in rows)
