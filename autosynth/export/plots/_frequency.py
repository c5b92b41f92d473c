"""Plots against frequency. Each draws on the axes given, and returns them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.export.plots._axes import (
    AFTER,
    BEFORE,
    EQUALIZER,
    LIMIT,
    PALETTE,
    WIDE_RANGE,
    break_between_bands,
    finish,
    frequency_axis,
    trace,
)
from autosynth.spec.specification import Band

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_OVERLAID = len(PALETTE)
_DEEPEST_RETURN_LOSS_DB = 125


class Frame(NamedTuple):
    """The bands, between which lines are broken, and what the vertical axis shows."""

    bands: Sequence[Band]
    label: str
    unit: str


class Trace(NamedTuple):
    frequency_hz: Floats
    values: Floats


class Comparison(NamedTuple):
    frequency_hz: Floats
    before: Floats
    after: Floats


class StopBand(NamedTuple):
    frequency_hz: Floats
    loss_db: Floats
    least_db: Floats


class BuildRange(NamedTuple):
    """The edges between which 90 % of builds lie."""

    frequency_hz: Floats
    low: Floats
    high: Floats
    assumed: bool
    """Whether the tolerances are the usual ones, since none were given."""


def plot_before_and_after(
    ax: Axes,
    frame: Frame,
    curves: Sequence[Comparison],
    *,
    equalizer: Trace | None = None,
    stop_bands: Sequence[StopBand] = (),
    also_shown: Sequence[Band] = (),
) -> Axes:
    for frequency_hz, before, after in curves:
        trace(ax, frame.bands, frequency_hz, before, color=BEFORE, label="channel")
        trace(ax, frame.bands, frequency_hz, after, color=AFTER, label="corrected")
    if equalizer:
        trace(ax, frame.bands, *equalizer, color=EQUALIZER, label="equalizer")
    for stop in stop_bands:
        ax.plot(stop.frequency_hz, stop.loss_db, color=EQUALIZER, linewidth=1.4)
        ax.plot(stop.frequency_hz, stop.least_db, "--", color=LIMIT, label="least loss")
    frequency_axis(ax, [*frame.bands, *also_shown])
    return finish(ax, frame.label, frame.unit)


def plot_ripple(
    ax: Axes, frame: Frame, curves: Sequence[tuple[Trace, BuildRange | None]], mask: Trace | None
) -> Axes:
    for departure, builds in curves:
        trace(ax, frame.bands, *departure, color=AFTER, label="corrected")
        if builds:
            shade(ax, frame.bands, builds)
    if mask:
        _draw_mask(ax, frame.bands, mask, label="limit")
    frequency_axis(ax, frame.bands)
    return finish(ax, frame.label, frame.unit)


def plot_overlay(
    ax: Axes, frame: Frame, curves: Mapping[str, Sequence[Trace]], mask: Trace | None
) -> Axes:
    """Up to `MOST_OVERLAID` labelled sets of curves, the first on top."""
    peaks = []
    for place, (label, departures) in enumerate(curves.items()):
        look: dict[str, Any] = {
            "label": label,
            "color": PALETTE[place],
            "zorder": 2 + 1 / (place + 1),
        }
        for departure in departures:
            trace(ax, frame.bands, *departure, **look)
            peaks.append(np.abs(departure.values).max())
    # One poor candidate must not squeeze the rest into a line.
    if 0 < (reach := 3 * max(np.median(peaks), peaks[0])) < max(peaks):
        ax.set_ylim(-reach, reach)
    if mask:
        _draw_mask(ax, frame.bands, mask, label=None)
    frequency_axis(ax, frame.bands)
    return finish(ax, frame.label, frame.unit)


def plot_return_loss(
    ax: Axes, bands: Sequence[Band], nominal: Trace, builds: BuildRange, least: Trace
) -> Axes:
    trace(ax, bands, *nominal, color=AFTER, label="equalizer")
    shade(ax, bands, builds)
    if np.isfinite(least.values).any():
        trace(ax, bands, *least, color=LIMIT, linestyle="--", drawstyle="steps-mid", label="limit")
    ax.set_ylim(min(ax.get_ylim()[1], _DEEPEST_RETURN_LOSS_DB), 0)
    frequency_axis(ax, bands)
    return finish(ax, "Return loss", "dB")


def _draw_mask(ax: Axes, bands: Sequence[Band], mask: Trace, label: str | None) -> None:
    look = {"color": LIMIT, "linestyle": "--", "drawstyle": "steps-mid", "label": label}
    for side in (mask.values, -mask.values):
        trace(ax, bands, mask.frequency_hz, side, **look)
    tightest, loosest = np.nanmin(mask.values), np.nanmax(mask.values)
    if loosest > WIDE_RANGE * tightest:
        ax.set_yscale("symlog", linthresh=tightest)
        ax.set_yticks([-loosest, -tightest, 0, tightest, loosest])


def shade(ax: Axes, bands: Sequence[Band], builds: BuildRange) -> None:
    frequency_hz, low, high = break_between_bands(
        bands, builds.frequency_hz, builds.low, builds.high
    )
    label = "90% of builds" + (", usual tolerances" if builds.assumed else "")
    ax.fill_between(frequency_hz, low, high, color=AFTER, alpha=0.16, linewidth=0, label=label)
