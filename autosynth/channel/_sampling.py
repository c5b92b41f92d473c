"""From a formula to samples.

Every figure is taken over the samples, so they must show all that the formula does. Steps are
halved wherever a straight line misses the loss at their middle. A smooth cable then costs few
samples, and the ripple of a mismatched line gets many.
"""

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.base.errors import InputError
from autosynth.base.quantities import DB_PER_NEPER
from autosynth.channel._channel import Bands, Channel, hertz, in_band, span_text
from autosynth.channel._limits import HIGHEST_HZ, LARGEST_DB
from autosynth.channel._model import Model

_POINTS = 301
_MOST_POINTS = 4000
# A step is halved if its middle is off by more than this, and this share of the whole swing.
_RESOLUTION_DB, _RESOLUTION_SHARE = 0.005, 1e-4
_MOST_HALVINGS = 6


def sample(model: Model, bands: Bands | None = None) -> Channel:
    """The model over the bands, or over its usual one, finely enough to show any ripple."""
    bands = bands or (model.usual_band,)
    low, high = min(band[0] for band in bands), max(band[1] for band in bands)
    if low < model.lowest_hz or high > HIGHEST_HZ:
        raise InputError(
            f"{model.name} is not defined from {span_text(low, high)}. Give a --band that "
            f"starts at {hertz(model.lowest_hz)} or above and ends below {hertz(HIGHEST_HZ)}."
        )
    for band in bands:
        _check_no_null(model, *band)
    with np.errstate(all="ignore"):
        # Sorted through a set, since np.unique imports numpy.ma.
        frequency = np.array(sorted({f for band in bands for f in _grid(model, *band).tolist()}))
        exponent = model.exponent(frequency, model.z0)
        reflections = model.reflections and np.column_stack(model.reflections(frequency, model.z0))
    if not (np.isfinite(exponent).all() and exponent.real.max() * DB_PER_NEPER < LARGEST_DB):
        raise InputError(
            f"{model.name} passes no signal at {hertz(high)}. Check its length, constants and band."
        )
    channel = Channel(
        frequency_hz=frequency,
        loss_db=exponent.real * DB_PER_NEPER,
        phase_deg=0.0 - np.degrees(exponent.imag),
        z0=model.z0,
        name=model.name,
        differential=model.differential,
        notes=model.notes,
        reflections=reflections,
    )
    object.__setattr__(channel, "_model", model)
    return channel


def _check_no_null(model: Model, low: float, high: float) -> None:
    if model.null_hz and (null_hz := model.null_hz * max(np.ceil(low / model.null_hz), 1)) <= high:
        raise InputError(
            f"{model.name} passes nothing at {hertz(null_hz)}, and no passive network can make up "
            "for that. Give a --band that leaves it out."
        )


def extrapolation_notes(model: Model, bands: Bands) -> list[str]:
    """A warning if the bands reach outside the range over which the model was checked."""
    checked = model.checked_band
    if checked is None or in_band(np.array(bands), (checked,)).all():
        return []
    return [
        f"{model.name} rests on published figures only from {span_text(*checked)}. "
        "The band reaches outside that, where real cable may differ: measure it if you can."
    ]


def _grid(model: Model, low: float, high: float) -> Floats:
    # From 0 Hz, even steps in √f follow the skin effect.
    grid = np.geomspace(low, high, _POINTS) if low else high * np.linspace(0, 1, _POINTS) ** 2
    for _ in range(_MOST_HALVINGS):
        middle = (grid[1:] + grid[:-1]) / 2
        loss, between = (model.exponent(f, model.z0).real * DB_PER_NEPER for f in (grid, middle))
        error = np.abs(between - (loss[1:] + loss[:-1]) / 2)
        coarse = np.flatnonzero(error > max(_RESOLUTION_DB, _RESOLUTION_SHARE * np.ptp(loss)))
        if not 0 < len(coarse) <= _MOST_POINTS - len(grid):
            break
        grid = np.insert(grid, coarse + 1, middle[coarse])
    return grid
