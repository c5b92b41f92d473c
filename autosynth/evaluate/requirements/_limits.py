"""What each curve is allowed: the user's limits or, failing those, a scale to weigh it by."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.base.errors import InputError
from autosynth.base.quantities import DB_PER_NEPER, format_quantity
from autosynth.channel import in_band
from autosynth.evaluate.requirements._curve import Curve
from autosynth.spec.specification import Band, Limit, Spec

# Gains too small to be worth a part: in loss, and as a share of what delay or phase is allowed.
_NEGLIGIBLE_DB = 0.005
_NEGLIGIBLE_SHARE = 0.002
# Interpolated rows are less sure than samples, so they bind only when notably worse.
_BETWEEN_SLACK = 1.1
# Roughness is what a polynomial of this degree leaves. A scale is at least so many times that.
_SMOOTH_DEGREE, _ROUGH_WEIGHT = 12, 8


def apply_limits(curve: Curve, curves: list[Curve], spec: Spec) -> Curve:
    """Give the curve its limits or, failing those, a scale by which it weighs against others."""
    assert spec.band is not None
    flag, limits = {
        "loss": ("--ripple", spec.ripple_db),
        "phase": ("--phase-ripple", spec.phase_ripple_deg),
    }.get(curve.quantity, ("--delay-ripple", spec.delay_ripple_s))
    if curve.is_loss:
        # With both limited, a fit of the delay alone would leave the droop of lossy parts.
        both = spec.limits_droop and (spec.delay_ripple_s or spec.phase_ripple_deg)
        fitted = spec.flatten != "delay" or bool(both)
    else:
        fitted = spec.flatten != "loss" and bool(limits or not spec.phase_ripple_deg)
    if limits:
        allowed = _mask(curve.frequency_hz, limits, flag)
        if curve.quantity == "phase":
            allowed /= 360 * curve.frequency_hz
    elif fitted:
        alike = [other for other in curves if other.quantity == curve.quantity]
        allowed = np.full(curve.frequency_hz.size, _scale(alike, spec.band, spec.flatten == "both"))
    else:
        return curve
    allowed[~curve.quoted] *= _BETWEEN_SLACK
    return replace(curve, allowed=allowed, fitted=fitted, limited=bool(limits))


def _mask(frequency_hz: Floats, limits: tuple[Limit, ...], flag: str) -> Floats:
    allowed = np.full(frequency_hz.size, np.inf)
    for limit in limits:
        low, high = limit.band or (0.0, np.inf)
        covered = in_band(frequency_hz, ((low, high),))
        if not covered.any():
            raise InputError(
                f"{flag} is given from {format_quantity(low, 'Hz')} to "
                f"{format_quantity(high, 'Hz')}, where the band has no sample. Move the limit "
                "or widen --band."
            )
        allowed[covered] = np.minimum(allowed[covered], limit.value)
    return allowed


def _scale(alike: list[Curve], bands: tuple[Band, ...], joint: bool) -> float:
    uncorrected = max(float(curve.ripple(curve.channel)) for curve in alike)
    # One cycle of delay ripple across the band makes the same echoes as 1 dB of loss ripple.
    one_db = 1.0 if alike[0].is_loss else 1 / (DB_PER_NEPER * (bands[-1][1] - bands[0][0]))
    if joint:
        # Roughness that no equalizer can remove must not hold back the fit of the other quantity.
        return max(uncorrected, one_db, *(_ROUGH_WEIGHT * _roughness(curve) for curve in alike))
    return 1.0 if alike[0].is_loss else max(uncorrected, one_db * 1e-3)


def _roughness(curve: Curve) -> float:
    degree = min(_SMOOTH_DEGREE, curve.channel.size - 1)
    smooth = np.polynomial.Chebyshev.fit(curve.position, curve.channel, degree)
    return float(np.ptp(curve.channel - smooth(curve.position)) / 2)


def negligible_of(curves: list[Curve]) -> float:
    def of(curve: Curve) -> float:
        if curve.is_loss:
            return _NEGLIGIBLE_DB / float(curve.allowed.min())
        return _NEGLIGIBLE_SHARE

    return min(of(curve) for curve in curves if curve.fitted)


def scale_notes(curves: list[Curve], spec: Spec) -> Iterator[str]:
    if spec.flatten != "both":
        return
    scales = {c.quantity: c.allowed.min() for c in curves if c.fitted and not c.limited}
    for quantity, scale in scales.items():
        loss = quantity == "loss"
        size = f"{scale:.3g} dB" if loss else format_quantity(scale, "s", 3)
        flag = "--ripple" if loss else "--delay-ripple"
        yield f"With no {flag}, the fit weighs {quantity} ripple as a share of ±{size}."
