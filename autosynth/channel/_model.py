"""A channel given by a formula."""

from collections.abc import Callable
from dataclasses import dataclass

from autosynth.base.arrays import Complexes, Floats


@dataclass(frozen=True, kw_only=True)
class Model:
    """`exponent(frequency_hz, z0)` is the paper's transfer exponent a + ib, with b continuous.

    `reflections(frequency_hz, z0)` gives a real line's S11 and S22 about `z0`: the first with `z0`
    at its far end, the second looking back into it with its own source resistance attached.
    `matched` marks a loss law that holds only between terminations of its own `z0`.
    """

    name: str
    exponent: Callable[[Floats, float], Complexes]
    reflections: Callable[[Floats, float], tuple[Complexes, Complexes]] | None = None
    z0: float
    usual_band: tuple[float, float]
    lowest_hz: float = 0.0
    matched: bool = False
    differential: bool = False
    notes: tuple[str, ...] = ()
