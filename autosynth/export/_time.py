"""Step and pulse responses before and after, as plots and tables."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from autosynth.base.quantities import format_quantity
from autosynth.export._axes import AFTER, BEFORE, finish, label_ticks
from autosynth.export._tables import NOTHING, Column, percent
from autosynth.export._view import View

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LOOKS = ((BEFORE, "channel"), (AFTER, "corrected"))
_RISES_SHOWN = 12
_BITS_SHOWN = 12


def plot_step(view: View, ax: Axes) -> Axes:
    """The edges are aligned and scaled alike, since delay and flat loss do not distort."""
    steps = view.steps
    rises = [step.rise_time_s for step in steps if step.rise_time_s is not None]
    levelled = len(rises) == len(steps)
    ends = []
    for step, (colour, label) in zip(steps, _LOOKS, strict=True):
        time_s = step.time_s - (step.delay_s or 0.0) * levelled
        ax.plot(time_s, step.value / (step.final if levelled else 1.0), color=colour, label=label)
        ends.append(time_s[-1])
    if levelled:
        ax.axhline(1.0, color=BEFORE, linewidth=0.6, linestyle=":")
        # A cable's tail is so long that showing it all would hide the edge.
        end = min(max(ends), max(_RISES_SHOWN * min(rises), 2 * max(rises)))
        ax.set_xlim(max(ax.dataLim.x0, -end / 4), end)
    ax.set_xlabel("Time from half height" if levelled else "Time")
    label_ticks(ax.xaxis, "s")
    return finish(ax, "Step, over its final value" if levelled else "Step response", "")


def plot_pulse(view: View, ax: Axes) -> Axes:
    for pulse, (colour, label) in zip(view.pulses, _LOOKS, strict=True):
        bits = (pulse.time_s - pulse.sample_s) * pulse.bit_rate
        ax.plot(bits, pulse.value / pulse.cursor, color=colour, label=label)
    ax.set_xlim(max(ax.dataLim.x0, -_BITS_SHOWN), min(ax.dataLim.x1, _BITS_SHOWN))
    ax.set_xlabel("Bits from the sampling instant")
    ax.locator_params(axis="x", integer=True)
    return finish(ax, "Pulse, over its sampled value", "")


def step_table(view: View) -> list[Column]:
    steps = view.steps
    return [
        Column("step", ["channel", "corrected"], numeric=False),
        _column("rise, 10 to 90%", steps, "rise_time_s", _seconds),
        _column("overshoot", steps, "overshoot", percent),
        _column(f"settling to {percent(steps[0].settle_within)}", steps, "settling_s", _seconds),
    ]


def pulse_table(view: View) -> list[Column]:
    pulses = view.pulses
    rate = format_quantity(pulses[0].bit_rate, "bit/s")
    return [
        Column(f"eye at {rate}", ["channel", "corrected"], numeric=False),
        _column("height", pulses, "eye_height", lambda x: f"{x:.3g}" if x > 0 else "closed"),
        _column("opening", pulses, "eye_opening", lambda x: percent(max(x, 0.0))),
        _column("width", pulses, "eye_width", percent),
    ]


def _column(heading: str, pair: Sequence[Any], name: str, words: Callable[[float], str]) -> Column:
    values = (getattr(response, name) for response in pair)
    return Column(heading, [NOTHING if value is None else words(value) for value in values])


def _seconds(time_s: float) -> str:
    return format_quantity(time_s, "s", 3)
