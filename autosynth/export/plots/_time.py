"""Step and pulse responses before and after."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from autosynth.evaluate import PulseResponse, StepResponse
from autosynth.export.plots._axes import AFTER, BEFORE, finish, label_ticks

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LOOKS = ((BEFORE, "channel"), (AFTER, "corrected"))
_RISES_SHOWN = 12
_BITS_SHOWN = 12


def plot_step(ax: Axes, steps: Sequence[StepResponse]) -> Axes:
    """The edges are aligned and scaled alike, since delay and flat loss do not distort."""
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


def plot_pulse(ax: Axes, pulses: Sequence[PulseResponse]) -> Axes:
    for pulse, (colour, label) in zip(pulses, _LOOKS, strict=True):
        bits = (pulse.time_s - pulse.sample_s) * pulse.bit_rate
        ax.plot(bits, pulse.value / pulse.cursor, color=colour, label=label)
    ax.set_xlim(max(ax.dataLim.x0, -_BITS_SHOWN), min(ax.dataLim.x1, _BITS_SHOWN))
    ax.set_xlabel("Bits from the sampling instant")
    ax.locator_params(axis="x", integer=True)
    return finish(ax, "Pulse, over its sampled value", "")
