"""The look that all plots share, and their way into a page."""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.base.quantities import format_quantity
from autosynth.spec.specification import Band

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

# Colours that colour-blind readers can tell apart.
AFTER, BEFORE, EQUALIZER, LIMIT = "#0072b2", "#6b7480", "#009e73", "#d55e00"
PALETTE = (AFTER, "#e69f00", EQUALIZER, "#cc79a7", "#56b4e9", "#000000", "#999933", "#882255")
# Values that differ by more than this factor get a logarithmic axis.
WIDE_RANGE = 6
_SIZE_INCHES = (5.2, 3.4)
# A band whose ends differ by more than this factor gets a logarithmic axis.
_WIDE_RATIO = 30


def new_axes() -> Axes:
    """Axes that `pyplot.show` and notebooks display."""
    from matplotlib import pyplot

    return pyplot.subplots(figsize=_SIZE_INCHES, layout="constrained")[1]


def as_svg(draw: Callable[[Axes], object], salt: str) -> str:
    """What `draw` plots, as an <svg> element. Plots that share a page need different salts."""
    from matplotlib import style
    from matplotlib.figure import Figure

    settings = {"svg.fonttype": "none", "svg.hashsalt": salt, "font.size": 9.5}
    with style.context(["default", settings]):
        figure = Figure(figsize=_SIZE_INCHES, layout="constrained")
        draw(figure.subplots())
        text = io.StringIO()
        figure.savefig(
            text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
        )
    svg = text.getvalue()
    svg = svg[svg.index("<svg") :]
    # Matplotlib's style sheet would apply to the whole page, and its group ids repeat.
    svg = re.sub(r'<style.*?</style>|(?<=<g) id="[^"]*"', "", svg, flags=re.DOTALL)
    svg = re.sub(r"font-family: [^;\"]*", "font-family: Arial, Helvetica, sans-serif", svg)
    svg = re.sub(r'(?<= d=")[^"]*', lambda path: re.sub(r"(?<=\.\d\d)\d+", "", path[0]), svg)
    return re.sub(r"\s+", " ", svg).replace("<svg ", '<svg stroke-linejoin="round" ', 1)


def trace(
    ax: Axes, bands: Sequence[Band], frequency_hz: Floats, values: Floats, **look: Any
) -> None:
    """A line that is broken between separate bands."""
    ax.plot(*break_between_bands(bands, frequency_hz, values), linewidth=1.4, **look)


def break_between_bands(
    bands: Sequence[Band], frequency_hz: Floats, *columns: Floats
) -> list[Floats]:
    gaps = [(first[1] + second[0]) / 2 for first, second in pairwise(bands)]
    at = np.searchsorted(frequency_hz, gaps)
    return [np.insert(column, at, np.nan) for column in (frequency_hz, *columns)]


def frequency_axis(ax: Axes, bands: Sequence[Band]) -> None:
    low, high = min(band[0] for band in bands), max(band[1] for band in bands)
    ax.set_xlabel("Frequency")
    if 0 < _WIDE_RATIO * low < high:
        ax.set_xscale("log")
    ax.set_xlim(low, high)
    label_ticks(ax.xaxis, "Hz")


def label_ticks(axis: Axis, unit: str) -> None:
    """Each tick in engineering units."""
    from matplotlib import ticker

    if axis.get_scale() == "log":
        low, high = axis.get_view_interval()
        subs = (1, 2, 5) if high < 40 * low else (1, 3) if high < 500 * low else (1,)
        axis.set_major_locator(ticker.LogLocator(subs=subs, numticks=7))
        axis.set_minor_formatter(ticker.NullFormatter())
    elif axis.get_scale() == "linear":
        axis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(lambda value, _: format_quantity(value, unit, 7).replace("-", "−"))


def finish(ax: Axes, y_label: str, unit: str) -> Axes:
    """Label the axes, and put the legend above them, where it can hide no curve."""
    ax.set_ylabel(y_label)
    label_ticks(ax.yaxis, unit)
    ax.grid(color="#e3e6ea", linewidth=0.7)
    ax.set_axisbelow(True)
    ax.spines[["top", "right"]].set_visible(False)
    handles, labels = ax.get_legend_handles_labels()
    entries = {
        label.replace("$", r"\$"): handle for handle, label in zip(handles, labels, strict=True)
    }
    ax.legend(
        entries.values(),
        entries.keys(),
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=3 if sum(sorted(map(len, entries))[-3:]) < 50 else 2,
        frameon=False,
        borderaxespad=0.2,
        borderpad=0.2,
        handlelength=1.5,
        columnspacing=1.2,
        labelspacing=0.2,
        fontsize=9,
    )
    return ax
