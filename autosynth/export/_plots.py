"""The plots of a result. Each draws on the axes given, and returns them."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.base.errors import InputError
from autosynth.evaluate import Curve
from autosynth.export._axes import (
    AFTER,
    BEFORE,
    EQUALIZER,
    LIMIT,
    PALETTE,
    broken,
    finish,
    frequency_axis,
    new_axes,
    trace,
)
from autosynth.export._time import plot_pulse, plot_step
from autosynth.export._view import RIPPLES, Quantity, View, departure, unit_scale
from autosynth.results import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DEEPEST_RETURN_LOSS_DB = 125
_WIDE_RANGE = 6


def plot(
    result: Result, what: str, *, rank: int = 1, ax: Axes | None = None, **options: str
) -> Axes:
    """Draw the plot of this name for the candidate of this rank, on `ax` or in a new figure."""
    return PLOTS[what](View(result, rank), ax or new_axes(), **options)


def plot_loss(view: View, ax: Axes) -> Axes:
    spec = view.result.spec
    _before_and_after(view, "loss", ax)
    curve = view.curves("loss")[0]
    own = curve.added(*view.response)
    trace(ax, view.bands, curve.frequency_hz, own, color=EQUALIZER, label="equalizer")
    for stop in view.curves("shortfall"):
        own = -stop.added(*view.response)
        ax.plot(stop.frequency_hz, own, color=EQUALIZER, linewidth=1.4)
        ax.plot(stop.frequency_hz, stop.channel, "--", color=LIMIT, label="least loss")
    frequency_axis(ax, [*view.bands, *(limit.band for limit in spec.least_loss_db if limit.band)])
    shaped = spec.tilt_db or spec.target is not None
    return finish(ax, "Loss, less the target" if shaped else "Loss", "dB")


def plot_delay(view: View, ax: Axes) -> Axes:
    _before_and_after(view, "delay", ax)
    frequency_axis(ax, view.bands)
    spec = view.result.spec
    shaped = spec.target is not None and spec.target.phase_deg is not None
    return finish(ax, f"{spec.delay.capitalize()} delay{', less the target' * shaped}", "s")


def plot_ripple(view: View, ax: Axes, quantity: Quantity) -> Axes:
    curves = _curves(view, quantity)
    envelope = {"loss": view.spread.loss_change_db, "delay": view.spread.delay_change_s}.get(
        quantity
    )
    for curve in curves:
        values = departure(curve, view.response)
        trace(ax, view.bands, curve.frequency_hz, values, color=AFTER, label="corrected")
        if envelope:
            low, high = (
                values + np.interp(curve.frequency_hz, envelope.frequency_hz, edge)
                for edge in (envelope.low, envelope.high)
            )
            _shade(view, ax, curve.frequency_hz, low, high)
    _mask(view, ax, curves[0])
    frequency_axis(ax, view.bands)
    return finish(ax, _departure_label(curves[0]), RIPPLES[quantity].unit)


def plot_candidates(view: View, ax: Axes) -> Axes:
    quantity = view.judged[0]
    curves = view.curves(quantity)
    peaks = []
    for candidate, colour in zip(view.result.candidates, PALETTE, strict=False):
        response = view.response_of(candidate)
        look = {"label": f"{candidate.rank}: {candidate.structure}", "color": colour}
        for curve in curves:
            values = departure(curve, response)
            trace(ax, view.bands, curve.frequency_hz, values, zorder=2 + 1 / candidate.rank, **look)
            peaks.append(np.abs(values).max())
    # One poor candidate must not squeeze the rest into a line.
    if 0 < (reach := 3 * max(np.median(peaks), peaks[0])) < max(peaks):
        ax.set_ylim(-reach, reach)
    _mask(view, ax, curves[0], label=None)
    frequency_axis(ax, view.bands)
    return finish(ax, _departure_label(curves[0]), RIPPLES[quantity].unit)


def plot_return_loss(view: View, ax: Axes) -> Axes:
    frequency_hz = view.goal.frequency_hz[view.goal.in_band]
    nominal = view.candidate.circuit.return_losses_db(frequency_hz)
    trace(ax, view.bands, frequency_hz, nominal, color=AFTER, label="equalizer")
    envelope = view.spread.return_losses_db
    _shade(view, ax, *map(np.array, (envelope.frequency_hz, envelope.low, envelope.high)))
    ax.axhline(view.result.spec.return_loss_db, color=LIMIT, linestyle="--", label="limit")
    ax.set_ylim(min(ax.get_ylim()[1], _DEEPEST_RETURN_LOSS_DB), 0)
    frequency_axis(ax, view.bands)
    return finish(ax, "Return loss", "dB")


def plot_orders(view: View, ax: Axes) -> Axes:
    result, chosen = view.result, view.candidate
    quantity = view.judged[0]
    name, figure, unit = RIPPLES[quantity]
    orders = [candidate.order for candidate in result.candidates]
    ripples = [getattr(candidate, figure) for candidate in result.candidates]
    ax.plot(0, getattr(view.uncorrected, figure), "s", color=BEFORE, label="no equalizer")
    ax.plot(orders, ripples, "o", color=AFTER, markersize=4.5, alpha=0.75, label="candidates")
    ring = (chosen.order, getattr(chosen, figure), "o")
    ax.plot(*ring, color=AFTER, markersize=11, fillstyle="none", label=f"rank {chosen.rank}")
    # Where an order cannot obey the constraints its floor is huge, and would swamp the scale.
    highest = ax.dataLim.y1
    floors = sorted((order, floor) for order, floor in result.floor_db.items() if floor <= highest)
    if floors and quantity == "loss":
        ax.plot(*zip(*floors, strict=True), "_-", color=EQUALIZER, linewidth=1.2, label="floor")
    if len(limits := getattr(result.spec, figure)) == 1 and limits[0].band is None:
        ax.axhline(limits[0].value, color=LIMIT, linestyle="--", label="limit")
    if 0 < _WIDE_RANGE * min(ripples) < ax.dataLim.y1:
        ax.set_yscale("log")
        # A floor far below every design would squeeze them all into a line.
        ax.set_ylim(max(ax.dataLim.minposy, min(ripples) / 20) / 1.5, 1.5 * ax.dataLim.y1)
    else:
        ax.set_ylim(0, 1.1 * ax.dataLim.y1 or None)
    ax.set_xlabel("Order")
    ax.locator_params(axis="x", integer=True)
    return finish(ax, f"{name}, ±", unit)


def _before_and_after(view: View, quantity: Quantity, ax: Axes) -> None:
    for curve in _curves(view, quantity):
        corrected = curve.corrected(*view.response)
        trace(ax, view.bands, curve.frequency_hz, curve.channel, color=BEFORE, label="channel")
        trace(ax, view.bands, curve.frequency_hz, corrected, color=AFTER, label="corrected")


def _curves(view: View, quantity: Quantity) -> list[Curve]:
    if curves := view.curves(quantity):
        return curves
    raise InputError(
        f"There is no {quantity!r} to plot. Choose 'loss'; 'delay', if the channel has phase; or "
        "'phase', if the design had a phase limit."
    )


def _departure_label(curve: Curve) -> str:
    reference = "line" if curve.quantity == "phase" else "level"
    return f"{curve.quantity.capitalize()} about its {reference}"


def _mask(view: View, ax: Axes, curve: Curve, label: str | None = "limit") -> None:
    bounded = curve.measured & np.isfinite(curve.allowed)
    if not (curve.limited and bounded.any()):
        return
    mask = np.where(bounded, curve.allowed * unit_scale(curve), np.nan)
    look = {"color": LIMIT, "linestyle": "--", "drawstyle": "steps-mid", "label": label}
    for side in (mask, -mask):
        trace(ax, view.bands, curve.frequency_hz[curve.measured], side[curve.measured], **look)
    tightest, loosest = np.nanmin(mask), np.nanmax(mask)
    if loosest > _WIDE_RANGE * tightest:
        ax.set_yscale("symlog", linthresh=tightest)
        ax.set_yticks([-loosest, -tightest, 0, tightest, loosest])


def _shade(view: View, ax: Axes, frequency_hz: Floats, low: Floats, high: Floats) -> None:
    frequency_hz, low, high = broken(view.bands, frequency_hz, low, high)
    label = "90% of builds" + (", usual tolerances" if view.spread.assumed else "")
    ax.fill_between(frequency_hz, low, high, color=AFTER, alpha=0.16, linewidth=0, label=label)


PLOTS: dict[str, Callable[..., Axes]] = {
    "loss": plot_loss,
    "delay": plot_delay,
    "ripple": plot_ripple,
    "return_loss": plot_return_loss,
    "step": plot_step,
    "pulse": plot_pulse,
    "orders": plot_orders,
    "candidates": plot_candidates,
}
