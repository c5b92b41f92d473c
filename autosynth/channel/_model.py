"""A channel given by a formula."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from autosynth.base.arrays import Complexes, Floats


@dataclass(frozen=True, kw_only=True)
class Model:
    """What `sample` turns into a `Channel`.

    Attributes:
        exponent: Of `(frequency_hz, z0)`: the paper's transfer exponent a + ib, with b continuous.
        reflections: Of `(frequency_hz, z0)`: a real line's S11 and S22 about `z0`, the first with
            `z0` at its far end, the second looking back into it with its own source attached.
        kind: "flat" if it has no shape at all, and "delay" if its shape is all in its phase.
        checked_band: Where a cable's loss has been compared with published figures.
        stop_band: Where a low-pass filter passes next to nothing, and so must its imitation.
        null_hz: It passes nothing at any multiple of this frequency.
        matched: It is a loss law that holds only between terminations of its own `z0`.
    """

    name: str
    exponent: Callable[[Floats, float], Complexes]
    reflections: Callable[[Floats, float], tuple[Complexes, Complexes]] | None = None
    z0: float
    kind: Literal["loss", "delay", "flat"] = "loss"
    usual_band: tuple[float, float]
    checked_band: tuple[float, float] | None = None
    stop_band: tuple[float, float] | None = None
    lowest_hz: float = 0.0
    null_hz: float | None = None
    matched: bool = False
    differential: bool = False
    notes: tuple[str, ...] = ()
