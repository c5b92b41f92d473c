"""From measurements and a specification to a `Goal`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from autosynth.base.arrays import Floats, Ints
from autosynth.base.errors import InputError
from autosynth.base.interpolation import fill_frequencies, interpolate
from autosynth.base.quantities import DB_PER_NEPER, format_quantity
from autosynth.channel import Channel, in_band
from autosynth.evaluate._curve import Curve, Quantity
from autosynth.evaluate._requirements import Goal
from autosynth.spec.specification import Band, Limit, Spec

_NEGLIGIBLE_DB = 0.005
_NEGLIGIBLE_SHARE = 0.002
# Interpolated rows are less sure than samples, so they bind only when notably worse.
_BETWEEN_SLACK = 1.1
_SMOOTH_DEGREE, _ROUGH_WEIGHT = 12, 8


def goal_for(channels: Sequence[Channel], spec: Spec) -> Goal:
    """`spec` must be settled: its band, z0 and flatten are no longer None."""
    assert spec.band is not None
    assert spec.z0 is not None
    bands = spec.band
    samples = [[c.frequency_hz[in_band(c.frequency_hz, (b,))] for b in bands] for c in channels]
    fills = [np.concatenate([fill_frequencies(run) for run in runs]) for runs in samples]
    stops = [_covering(*limit.band) for limit in spec.least_loss_db if limit.band]
    # Phase delay needs the equalizer's whole turns, so its phase is followed up from near 0 Hz.
    top = bands[-1][1]
    absolute = spec.delay == "phase" or spec.phase_ripple_deg
    lead = _covering(top * 1e-9, top)
    lead = lead[~in_band(lead, bands)] if absolute else lead[:0]
    grid = np.unique(np.concatenate([*(r for runs in samples for r in runs), *fills, *stops, lead]))

    curves: list[Curve] = []
    for channel, runs, fill in zip(channels, samples, fills, strict=True):
        curves.append(_loss_curve(channel, np.concatenate(runs), fill, grid, spec))
        if channel.phase_deg is not None:
            curves.extend(_phase_curves(channel, runs, grid, spec))
    curves = [_scaled(curve, curves, spec) for curve in curves]
    for frequency_hz, limit in zip(stops, spec.least_loss_db, strict=True):
        least = np.full(frequency_hz.size, limit.value)
        curves.append(replace(_curve("shortfall", frequency_hz, least, grid, -1.0), ceiling=0.0))
    return Goal(
        frequency_hz=grid,
        in_band=in_band(grid, bands),
        curves=tuple(curves),
        z0=spec.z0,
        extra_loss_db=spec.extra_loss_db,
        negligible=_negligible(curves),
        notes=tuple(_notes(curves, spec)),
    )


def _covering(low: float, high: float) -> Floats:
    return np.union1d(np.linspace(low, high, 128), np.geomspace(low or high / 1e4, high, 128))


def _curve(
    quantity: Quantity, frequency_hz: Floats, channel: Floats, grid: Floats, gain: Floats | float
) -> Curve:
    return Curve(
        quantity=quantity,
        frequency_hz=frequency_hz,
        channel=channel,
        allowed=np.full(frequency_hz.size, np.inf),
        measured=np.ones(frequency_hz.size, dtype=bool),
        taps=np.searchsorted(grid, frequency_hz)[:, None],
        gains=(gain * np.ones(frequency_hz.size))[:, None],
    )


def _loss_curve(
    channel: Channel, sample_hz: Floats, fill: Floats, grid: Floats, spec: Spec
) -> Curve:
    assert spec.band is not None
    frequency_hz = np.union1d(sample_hz, fill)
    measured = np.isin(frequency_hz, sample_hz)
    loss_db = np.interp(frequency_hz, channel.frequency_hz, channel.loss_db)
    if fill.size:
        loss_db[~measured] = interpolate(fill, channel.frequency_hz, channel.loss_db)
    low, high = spec.band[0][0], spec.band[-1][1]
    loss_db += spec.tilt_db * (frequency_hz - high) / (high - low)
    if spec.target is not None:
        loss_db -= interpolate(frequency_hz, spec.target.frequency_hz, spec.target.loss_db)
    return replace(
        _curve("loss", frequency_hz, loss_db, grid, 1.0),
        measured=measured,
        ceiling=float(loss_db[measured].max() + spec.extra_loss_db),
    )


def _phase_curves(
    channel: Channel, runs: list[Floats], grid: Floats, spec: Spec
) -> Iterator[Curve]:
    assert channel.phase_deg is not None
    frequency_hz = np.concatenate(runs)
    phase_deg = np.interp(frequency_hz, channel.frequency_hz, channel.phase_deg)
    if spec.target is not None and spec.target.phase_deg is not None:
        phase_deg -= np.interp(frequency_hz, spec.target.frequency_hz, spec.target.phase_deg)
    lag = -np.radians(phase_deg)

    moving = frequency_hz > 0
    omega = 2 * np.pi * frequency_hz[moving]
    phase_delay = _curve("phase delay", frequency_hz[moving], lag[moving] / omega, grid, 1 / omega)
    if spec.delay == "phase":
        yield phase_delay
    else:
        stencils = [_gradient_stencil(2 * np.pi * run) for run in runs]
        starts = np.cumsum([0, *(run.size for run in runs[:-1])])
        taps = np.concatenate([t + start for (t, _), start in zip(stencils, starts, strict=True)])
        gains = np.concatenate([g for _, g in stencils])
        delay = _curve("group delay", frequency_hz, (lag[taps] * gains).sum(axis=1), grid, 0.0)
        yield replace(delay, taps=delay.taps[taps, 0], gains=gains)
    if spec.phase_ripple_deg:
        yield replace(phase_delay, quantity="phase")


def _gradient_stencil(x: Floats) -> tuple[Ints, Floats]:
    """`numpy.gradient` as three taps a row, so that any row can be judged without the rest."""
    row = np.arange(x.size)
    taps = np.clip(row[:, None] + [-1, 0, 1], 0, x.size - 1)
    # Every third sample is 1, so each row's three taps are probed one at a time.
    probes = np.gradient((row % 3 == np.arange(3)[:, None]).astype(float), x, axis=1)
    gains = probes[(row[:, None] + [-1, 0, 1]) % 3, row[:, None]]
    return taps.astype(np.int64), gains


def _scaled(curve: Curve, curves: list[Curve], spec: Spec) -> Curve:
    """Give the curve its limits or, failing those, a scale by which it weighs against others."""
    assert spec.band is not None
    flag, limits = {
        "loss": ("--ripple", spec.ripple_db),
        "phase": ("--phase-ripple", spec.phase_ripple_deg),
    }.get(curve.quantity, ("--delay-ripple", spec.delay_ripple_s))
    if curve.is_loss:
        fitted = spec.flatten != "delay"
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
    allowed[~curve.measured] *= _BETWEEN_SLACK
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


def _negligible(curves: list[Curve]) -> float:
    def of(curve: Curve) -> float:
        if curve.is_loss:
            return _NEGLIGIBLE_DB / float(curve.allowed.min())
        return _NEGLIGIBLE_SHARE

    return min(of(curve) for curve in curves if curve.fitted)


def _notes(curves: list[Curve], spec: Spec) -> Iterator[str]:
    if spec.flatten != "both":
        return
    scales = {c.quantity: c.allowed.min() for c in curves if c.fitted and not c.limited}
    for quantity, scale in scales.items():
        loss = quantity == "loss"
        size = f"{scale:.3g} dB" if loss else format_quantity(scale, "s", 3)
        flag = "--ripple" if loss else "--delay-ripple"
        yield f"With no {flag}, the fit weighs {quantity} ripple as a share of ±{size}."
