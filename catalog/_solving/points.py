"""The points that a network is asked to pass through."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._algebra.polynomials import Floats
from .._errors import CatalogError

# At this loss, the last digit of an element moves it by 1e-5 Np.
_MOST_NP = 25


@dataclass(frozen=True)
class Points:
    """Losses in nepers, then phases in radians, each in rising frequency.

    `frequency` is in units of `scale_hz`, which brings it near 1.
    """

    frequency: Floats
    value: Floats
    is_phase: NDArray[np.bool_]
    scale_hz: float = 1.0

    @classmethod
    def of(cls, loss_np: Mapping[float, float], phase_rad: Mapping[float, float]) -> Points:
        rows = [(f, a, False) for f, a in sorted(loss_np.items())]
        rows += [(f, b, True) for f, b in sorted(phase_rad.items())]
        if not rows:
            raise CatalogError("No points were given. Give the loss, the phase or both.")
        for f, value, is_phase in rows:
            if not f >= 0:
                raise CatalogError(f"A frequency must be 0, positive or inf, not {f:g} Hz.")
            if not math.isfinite(value):
                raise CatalogError(f"The value at {f:g} Hz must be finite, not {value:g}.")
            if value < 0 and not is_phase:
                raise CatalogError(
                    f"The loss at {f:g} Hz is {value:g} Np, and a passive network has no gain. "
                    "Raise every loss by the same amount."
                )
            if value > _MOST_NP and not is_phase:
                raise CatalogError(
                    f"The loss at {f:g} Hz is {value:g} Np, and over {_MOST_NP} Np a lattice's "
                    "balance is lost in rounding. Share the loss among several sections."
                )
        inner = [math.log(f) for f, _, _ in rows if 0 < f < math.inf]
        scale = math.exp((min(inner) + max(inner)) / 2) if inner else 1.0
        frequency, values, kinds = np.array(rows, dtype=float).T
        return cls(frequency / scale, values, kinds > 0, scale)

    def __len__(self) -> int:
        return len(self.frequency)

    def __getitem__(self, chosen: NDArray[Any]) -> Points:
        return replace(
            self,
            frequency=self.frequency[chosen],
            value=self.value[chosen],
            is_phase=self.is_phase[chosen],
        )

    @property
    def losses(self) -> Points:
        return self[~self.is_phase]

    @property
    def phases(self) -> Points:
        return self[self.is_phase]

    @property
    def at_limit(self) -> NDArray[np.bool_]:
        """Which points are at 0 Hz or at infinity."""
        return np.asarray((self.frequency == 0) | np.isinf(self.frequency))

    @property
    def rounding(self) -> float:
        """The miss that rounding may leave. A great loss is a small difference of two arms."""
        return 1e-12 + 2e-15 * math.exp(self.losses.value.max(initial=0.0))

    def thin(self, count: int) -> Points:
        """At most `count` of the points, evenly spread and with both ends."""
        return self[np.linspace(0, len(self) - 1, min(count, len(self))).round().astype(int)]

    def miss(self, exponent: NDArray[Any]) -> Floats:
        """How far Γ, given at the points along its last axis, is from each; phase modulo 2π."""
        lag = (exponent.imag - self.value + np.pi) % (2 * np.pi) - np.pi
        return np.asarray(np.where(self.is_phase, lag, exponent.real - self.value))
