"""The requirements as the refiner's rows, scaled so that frequency and delay are near 1."""

from dataclasses import dataclass

import numpy as np

from autosynth.base.arrays import Floats, Ints
from autosynth.evaluate import Curve, Requirements
from autosynth.synthesis.refining._response import Rows

_KIND = {"loss": 0, "shortfall": 0, "group delay": 1, "phase delay": 2, "phase": 2}


@dataclass(frozen=True)
class Scaled:
    """Every row of the curves that the search can affect."""

    rows: Rows
    curves: tuple[Curve, ...]
    spans: tuple[slice, ...]
    omega: float
    """The angular frequency that counts as 1."""
    cost_per_fit_error: float
    """Costs are in dB where loss is fitted, so that they weigh fairly against the ceilings."""

    def subset(self, index: Ints) -> Rows:
        """The rows at a rising `index`."""
        rows = self.rows
        loss_end, delay_end = np.searchsorted(index, [rows.loss_end, rows.delay_end or 0]).tolist()
        return Rows(
            rows.omega[index],
            rows.channel[index],
            rows.gain[index],
            rows.weight[index],
            rows.group[index],
            rows.ceiling[index],
            loss_end,
            None if rows.delay_end is None else delay_end,
            rows.sharpest,
        )

    def critical_samples(self, values: Floats, count: int) -> Ints:
        """About `count` rows a curve, which carry the extremes of `values`."""
        chosen = []
        for curve, span in zip(self.curves, self.spans, strict=True):
            chosen.append(
                span.start + curve.critical_samples(self.corrected(curve, values[span]), count)
            )
        return np.concatenate(chosen)

    def corrected(self, curve: Curve, values: Floats) -> Floats:
        """A curve's rows, back in its own units."""
        return values / (1 if curve.is_loss else self.omega) + _offset(curve)


def scale(requirements: Requirements) -> Scaled:
    curves = [c for c in requirements.curves if (requirements.fits_loss if c.is_loss else c.fitted)]
    curves.sort(key=lambda curve: _KIND[curve.quantity])
    lead = curves[0].frequency_hz
    omega = 2 * np.pi * float(lead[-1])
    unit = requirements.unit

    columns = []
    free = 0
    for curve in curves:
        to_row = 1.0 if curve.is_loss else omega
        frequency_hz, gain = curve.frequency_hz, curve.gains[:, 0] * to_row
        if curve.quantity == "group delay":
            # At a band's ends the difference is one-sided, so it measures the delay half a step in.
            below, _, above = requirements.frequency_hz[curve.taps].T
            end = (below == frequency_hz) | (above == frequency_hz)
            frequency_hz, gain = np.where(end, (below + above) / 2, frequency_hz), np.ones(end.size)
        floating = curve.fitted and curve.level is None
        offset = _offset(curve)
        columns.append(
            (
                2 * np.pi * frequency_hz / omega,
                (curve.channel - offset) * to_row,
                gain,
                unit / (curve.allowed * to_row),
                np.full(gain.size, free if floating else -1),
                np.full(gain.size, curve.ceiling - offset),
            )
        )
        free += floating
    ends = np.cumsum([0] + [curve.frequency_hz.size for curve in curves]).tolist()
    kinds = [_KIND[curve.quantity] for curve in curves]
    w, channel, gain, weight, group, ceiling = map(np.concatenate, zip(*columns, strict=True))
    loss_end, delay_end = (ends[sum(kind <= k for kind in kinds)] for k in (0, 1))
    sharpest = _sharpest(lead[curves[0].measured] * 2 * np.pi / omega)
    return Scaled(
        Rows(
            w,
            channel,
            gain,
            weight,
            group,
            ceiling,
            loss_end,
            delay_end if any(kinds) else None,
            sharpest,
        ),
        tuple(curves),
        tuple(map(slice, ends[:-1], ends[1:])),
        omega,
        unit,
    )


def _offset(curve: Curve) -> float:
    """A level to be held, or else the bulk of a delay, which would swamp its ripple in rounding."""
    if curve.level is not None:
        return curve.level
    return 0.0 if curve.is_loss else float(curve.channel[-1])


def _sharpest(omega: Floats) -> Floats:
    """A resonance must be as wide as the step between samples, or it would chase just one."""
    if omega.size < 2:
        return np.array([omega, omega])
    at = np.unique(np.linspace(0, omega.size - 1, 48).astype(int))
    return np.array([omega[at], np.gradient(omega)[at] / 2])
