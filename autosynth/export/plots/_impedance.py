"""A load's impedance, alone and with a network across it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from autosynth.export.plots._axes import AFTER, BEFORE, LIMIT, finish, frequency_axis, trace
from autosynth.export.plots._frequency import BuildRange, Comparison, Frame, Trace, shade
from autosynth.spec.specification import Band

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_impedance(ax: Axes, frame: Frame, curves: Comparison) -> Axes:
    frequency_hz, before, after = curves
    trace(ax, frame.bands, frequency_hz, before, color=BEFORE, label="load")
    trace(ax, frame.bands, frequency_hz, after, color=AFTER, label="with the network")
    if frame.unit == "ohm":
        ax.set_ylim(bottom=0)
    frequency_axis(ax, frame.bands)
    return finish(ax, frame.label, frame.unit)


def plot_departure(
    ax: Axes, bands: Sequence[Band], nominal: Trace, builds: BuildRange, limit: float
) -> Axes:
    trace(ax, bands, *nominal, color=AFTER, label="as designed")
    shade(ax, bands, builds)
    ax.axhline(limit, color=LIMIT, linestyle="--", label="limit")
    ax.set_ylim(bottom=0)
    frequency_axis(ax, bands)
    return finish(ax, "Departure", "%")
