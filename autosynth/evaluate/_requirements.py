from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from autosynth.base.arrays import Bools, Complexes, Floats
from autosynth.evaluate._curve import Curve

# Rounding in nodal analysis must not fail a design that sits on its limit.
_SLACK_DB = 1e-6


@dataclass(frozen=True, eq=False, kw_only=True)
class Figures:
    """How an equalizer does. Each is an array over the leading axes of the transfer judged."""

    ripple_db: Floats
    delay_ripple_s: Floats | None
    phase_ripple_deg: Floats | None
    extra_loss_db: Floats
    deviation: Floats
    """The worst share of any limit; with no limit, the same as `misfit`."""
    misfit: Floats
    """What a fit minimises: the worst share of `allowed` over the fitted curves."""
    excess_db: Floats
    """How far the extra loss or the least loss is beyond its bound; negative when within."""
    meets_limits: Bools

    @property
    def obeys_constraints(self) -> Bools:
        return self.excess_db <= _SLACK_DB


@dataclass(frozen=True, eq=False, kw_only=True)
class Goal:
    """Every curve that an equalizer is judged on, over one or more measurements."""

    frequency_hz: Floats
    """Where the equalizer's response is needed, rising. The curves' taps index it."""
    in_band: Bools
    curves: tuple[Curve, ...]
    z0: float
    extra_loss_db: float
    negligible: float
    """A difference in deviation too small to be worth a part."""
    notes: tuple[str, ...] = ()

    @property
    def has_limits(self) -> bool:
        return any(curve.limited for curve in self.curves)

    @property
    def fits_loss(self) -> bool:
        return any(curve.fitted and curve.is_loss for curve in self.curves)

    @property
    def fits_phase(self) -> bool:
        return any(curve.fitted and not curve.is_loss for curve in self.curves)

    @cached_property
    def uncorrected(self) -> Figures:
        """The figures with no equalizer."""
        return self.figures(np.ones(self.frequency_hz.size, dtype=complex))

    def as_flat(self, deviation: float, best: float, *, unit: float = 1.0) -> bool:
        """Whether `deviation` is no worse than `best`, within what a fit can resolve."""
        return deviation <= 1.002 * best + 0.02 * self.negligible * unit

    @staticmethod
    def response(transfer: Complexes) -> tuple[Floats, Floats]:
        """Loss (dB) and continuous phase constant (radians) of a transfer at `frequency_hz`."""
        loss_db = -20 * np.log10(np.maximum(np.abs(transfer), 1e-150))
        return loss_db, -np.unwrap(np.angle(transfer))

    def figures(self, transfer: Complexes) -> Figures:
        """Judge the equalizer whose transfer, on the last axis, is given at `frequency_hz`."""
        response = self.response(transfer)
        judged = [(curve, curve.corrected(*response)) for curve in self.curves]

        def ripple(*quantities: str) -> Floats | None:
            each = [curve.ripple(v) for curve, v in judged if curve.quantity in quantities]
            return _worst(each) if each else None

        losses = [(curve, v) for curve, v in judged if curve.quantity == "loss"]
        shares = {
            curve: np.abs(curve.shares(v)).max(axis=-1)
            for curve, v in judged
            if curve.fitted or curve.limited
        }
        misfit = _worst([share for curve, share in shares.items() if curve.fitted])
        limited = [share for curve, share in shares.items() if curve.limited]
        deviation = _worst(limited) if limited else misfit
        over_ceiling = [v[..., curve.measured].max(axis=-1) - curve.ceiling for curve, v in losses]
        return Figures(
            ripple_db=_worst([curve.ripple(v) for curve, v in losses]),
            delay_ripple_s=ripple("group delay", "phase delay"),
            phase_ripple_deg=ripple("phase"),
            extra_loss_db=_worst(over_ceiling) + self.extra_loss_db,
            deviation=deviation,
            misfit=misfit,
            excess_db=_worst([v.max(axis=-1) - c.ceiling for c, v in judged if c.is_loss]),
            meets_limits=deviation <= (1 if limited else np.inf),
        )

    def thinned(self, transfer: Complexes, count: int) -> "Goal":
        """A quick stand-in for equalizers near `transfer`, on about `count` rows a curve."""
        response = self.response(transfer)
        curves = [c.rows(c.telling_rows(c.corrected(*response), count)) for c in self.curves]
        needed = ~self.in_band
        for curve in curves:
            needed[curve.taps] = True
        renumber = np.cumsum(needed) - 1
        return replace(
            self,
            frequency_hz=self.frequency_hz[needed],
            in_band=self.in_band[needed],
            curves=tuple(replace(curve, taps=renumber[curve.taps]) for curve in curves),
        )


def _worst(figures: list[Floats]) -> Floats:
    return np.asarray(np.max(figures, axis=0))
