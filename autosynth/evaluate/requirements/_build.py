"""From measurements and a specification to `Requirements`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.base.errors import InputError
from autosynth.base.interpolation import fill_frequencies, interpolate
from autosynth.channel import Channel, in_band
from autosynth.evaluate.requirements._admittance import admittance_curve, driven_hz
from autosynth.evaluate.requirements._curve import Curve, Quantity
from autosynth.evaluate.requirements._delay import delay_rows, lag_rad
from autosynth.evaluate.requirements._limits import apply_limits, negligible_of, scale_notes
from autosynth.evaluate.requirements._match import Match
from autosynth.evaluate.requirements._requirements import Requirements
from autosynth.evaluate.requirements._terminations import INPUT, OUTPUT, Terminations
from autosynth.spec.specification import Band, Spec

# Where nothing was measured, as in a stop band: so many evenly, and as many by octaves.
_POINTS_A_COVERING = 128

# A curve whose taps wait for the grid, and the frequencies that they will stand for.
_Draft = tuple[Curve, Floats]


def requirements_for(channels: Sequence[Channel], spec: Spec) -> Requirements:
    """`spec` must be settled: its band, z0 and flatten are no longer None."""
    assert spec.band is not None
    assert spec.z0 is not None
    _check_covered(spec, spec.band)
    drafts = [(channel, list(_drafts(channel, spec, spec.band))) for channel in channels]
    stops = [_shortfall(limit.value, limit.band) for limit in spec.least_loss_db if limit.band]
    loss_hz = (curve.frequency_hz for _, own in drafts for curve, _ in own if curve.is_loss)
    masks = (_covering(*limit.band) for limit in spec.return_loss_mask if limit.band)
    match_hz = np.unique(np.concatenate([*loss_hz, *masks]))
    tap_hz = [hz.ravel() for _, hz in (*(draft for _, own in drafts for draft in own), *stops)]
    drive_hz = driven_hz(spec.band) if spec.least_impedance_ohm else match_hz[:0]
    grid = np.unique(np.concatenate([match_hz, *tap_hz, drive_hz, _lead_in(spec, spec.band)]))

    curves = [
        replace(curve, taps=np.searchsorted(grid, hz)).connect(terminations_of(channel, spec), grid)
        for channel, own in drafts
        for curve, hz in own
    ]
    curves = [apply_limits(curve, curves, spec) for curve in curves]
    curves += [replace(curve, taps=np.searchsorted(grid, hz)) for curve, hz in stops]
    if least_ohm := spec.least_impedance_ohm:
        ends = (terminations_of(channel, spec) for channel in channels)
        curves += [admittance_curve(least_ohm, drive_hz, each, grid) for each in ends]
    return Requirements(
        frequency_hz=grid,
        curves=tuple(curves),
        match=Match(
            taps=np.searchsorted(grid, match_hz),
            least_db=_least_return_loss_db(match_hz, spec, spec.band),
            in_band=in_band(match_hz, spec.band),
            load=terminations_of(None, spec).given_load(match_hz),
        ),
        z0=spec.z0,
        extra_loss_db=spec.extra_loss_db,
        negligible=negligible_of(curves),
        dc=spec.dc,
        notes=(*scale_notes(curves, spec), *_spacing_notes(curves, spec)),
    )


def terminations_of(channel: Channel | None, spec: Spec) -> Terminations:
    assert spec.z0 is not None
    return Terminations(
        channel=channel,
        z0=spec.z0,
        source=spec.source,
        load=spec.load,
        channel_port=INPUT if spec.position == "after" else OUTPUT,
        any_spacing=spec.spacing == "any",
    )


def _spacing_notes(curves: list[Curve], spec: Spec) -> Iterator[str]:
    timed = spec.bit_rate or any(not c.is_loss and (c.fitted or c.limited) for c in curves)
    if spec.spacing == "any" and timed and any(curve.mismatch for curve in curves):
        yield (
            "An echo on a line of unknown length has a worst loss but no worst delay. So with "
            "--spacing any, delay and phase leave the channel's reflection out, and time responses "
            "take it as joined directly."
        )


def _check_covered(spec: Spec, bands: tuple[Band, ...]) -> None:
    masks = [limit.band for limit in spec.return_loss_mask if limit.band]
    needs = {"--source": (spec.source, bands), "--load": (spec.load, (*bands, *masks))}
    for flag, (impedance, spans) in needs.items():
        try:
            for span in spans if impedance else ():
                assert impedance is not None
                impedance.check_covers(*span)
        except InputError as error:
            raise InputError(f"{flag}: {error}") from None


def _covering(low: float, high: float) -> Floats:
    even = np.linspace(low, high, _POINTS_A_COVERING)
    return np.union1d(even, np.geomspace(low or high / 1e4, high, _POINTS_A_COVERING))


def _lead_in(spec: Spec, bands: tuple[Band, ...]) -> Floats:
    """Phase delay needs the equalizer's whole turns, so its phase is followed up from near 0 Hz."""
    top_hz = bands[-1][1]
    lead = _covering(top_hz * 1e-9, top_hz)
    return (
        lead[~in_band(lead, bands)] if spec.delay == "phase" or spec.phase_ripple_deg else lead[:0]
    )


def _least_return_loss_db(frequency_hz: Floats, spec: Spec, bands: tuple[Band, ...]) -> Floats:
    masked = np.full(frequency_hz.size, -np.inf)
    for limit in spec.return_loss_mask:
        covered = in_band(frequency_hz, (limit.band,) if limit.band else bands)
        masked[covered] = np.maximum(masked[covered], limit.value)
    return np.where(masked < 0, spec.return_loss_db, masked)


def _drafts(channel: Channel, spec: Spec, bands: tuple[Band, ...]) -> Iterator[_Draft]:
    runs = [channel.frequency_hz[in_band(channel.frequency_hz, (band,))] for band in bands]
    yield _loss(channel, runs, spec, bands)
    if channel.phase_deg is None:
        return
    moving_hz = np.concatenate([run[run > 0] for run in runs])
    omega = 2 * np.pi * moving_hz
    phase_delay_s = lag_rad(channel, spec.target, moving_hz) / omega
    if spec.delay == "phase":
        yield _draft("phase delay", moving_hz, phase_delay_s, 1 / omega)
    else:
        rows = delay_rows(channel, spec.target, runs)
        curve, _ = _draft("group delay", rows.frequency_hz, rows.delay_s, 0.0)
        between = channel.delay_s is None
        curve = replace(curve, measured=rows.measured, gains=rows.gains, quotes_between=between)
        yield curve, rows.tap_hz
    if spec.phase_ripple_deg:
        yield _draft("phase", moving_hz, phase_delay_s, 1 / omega)


def _loss(channel: Channel, runs: list[Floats], spec: Spec, bands: tuple[Band, ...]) -> _Draft:
    sample_hz, fill = np.concatenate(runs), np.concatenate([fill_frequencies(run) for run in runs])
    frequency_hz = np.union1d(sample_hz, fill)
    measured = np.isin(frequency_hz, sample_hz)
    loss_db = np.interp(frequency_hz, channel.frequency_hz, channel.loss_db)
    if fill.size:
        loss_db[~measured] = interpolate(fill, channel.frequency_hz, channel.loss_db)
    low, high = bands[0][0], bands[-1][1]
    loss_db += spec.tilt_db * (frequency_hz - high) / (high - low)
    if spec.target is not None:
        loss_db -= interpolate(frequency_hz, spec.target.frequency_hz, spec.target.loss_db)
    curve, tap_hz = _draft("loss", frequency_hz, loss_db, 1.0)
    ceiling = float(loss_db[measured].max() + spec.extra_loss_db)
    return replace(curve, measured=measured, ceiling=ceiling), tap_hz


def _shortfall(least_db: float, band: Band) -> _Draft:
    frequency_hz = _covering(*band)
    curve, tap_hz = _draft("shortfall", frequency_hz, np.full(frequency_hz.size, least_db), -1.0)
    return replace(curve, ceiling=0.0), tap_hz


def _draft(quantity: Quantity, at_hz: Floats, channel: Floats, gain: Floats | float) -> _Draft:
    curve = Curve(
        quantity=quantity,
        frequency_hz=at_hz,
        channel=channel,
        allowed=np.full(at_hz.size, np.inf),
        measured=np.ones(at_hz.size, dtype=bool),
        taps=np.empty((at_hz.size, 0), dtype=np.int64),
        gains=(gain * np.ones(at_hz.size))[:, None],
    )
    return curve, at_hz[:, None]
