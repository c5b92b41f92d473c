"""What a target, or a named shape, says about the design besides its own curve."""

from collections.abc import Sequence
from dataclasses import replace

from autosynth.base.errors import InputError
from autosynth.channel import Bands, Channel, fit_to_band, span_text
from autosynth.spec.specification import Limit, Spec

# Fitted in its pass band alone, a low-pass filter is most cheaply imitated by a notch.
_STOP_BAND_LOSS_DB = 20.0


def follow_shapes(channels: Sequence[Channel], spec: Spec) -> tuple[Spec, list[str]]:
    """The specification with what the shapes imply filled in, and a note on each."""
    target, notes = spec.target, []
    kinds = {_kind(channel) for channel in channels}
    if target is not None and kinds == {"flat"} and not spec.band:
        spec = replace(spec, band=fit_to_band(target, None, None)[1])
        notes.append(f"No --band was given, so the target's is used: {_span(spec.band)}.")

    kinds |= {"flat" if target is None else _kind(target)}
    limited = spec.ripple_db or spec.delay_ripple_s or spec.phase_ripple_deg
    if "delay" in kinds and not (spec.flatten or limited):
        spec = replace(spec, flatten="both" if "loss" in kinds or spec.tilt_db else "delay")

    stop_band = target._model.stop_band if target is not None and target._model else None
    phase_limits = spec.delay_ripple_s or spec.phase_ripple_deg
    all_pass = spec.flatten == "delay" or (phase_limits and not (spec.flatten or spec.ripple_db))
    if stop_band and not all_pass:
        stop = Limit(_STOP_BAND_LOSS_DB, stop_band)
        spec = replace(spec, least_loss_db=tuple(dict.fromkeys((*spec.least_loss_db, stop))))
        notes.append(
            f"The target is a low-pass filter, so the equalizer keeps {_STOP_BAND_LOSS_DB:g} dB "
            f"of loss from {_span((stop_band,))}."
        )
    return spec, notes


def fit_target(target: Channel, bands: Bands) -> tuple[Channel, list[str]]:
    """The target over the bands, and any doubt that they raise about a model."""
    try:
        fitted, _ = fit_to_band(target, bands, None)
    except InputError as error:
        span = target.frequency_hz[[0, -1]]
        # A target may be drawn with very few points, so long as they span the band.
        if span[0] <= bands[0][0] and span[1] >= bands[-1][1]:
            return target, []
        raise InputError(f"--target: {error}") from None
    return fitted, [note for note in fitted.notes if target._model and note not in target.notes]


def _kind(channel: Channel) -> str:
    return channel._model.kind if channel._model else "loss"


def _span(bands: Bands | None) -> str:
    return "; ".join(span_text(*band) for band in bands or ())
