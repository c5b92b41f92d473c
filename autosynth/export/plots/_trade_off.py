"""Each candidate's ripple against what it costs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from autosynth.export.plots._axes import AFTER, BEFORE, EQUALIZER, LIMIT, WIDE_RANGE, finish

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True)
class TradeOff:
    cost: str
    """What is counted, such as "Order"."""
    name: str
    unit: str
    uncorrected: float
    points: Mapping[int, tuple[int, float]]
    """Each candidate's cost and ripple, by rank."""
    exact: Sequence[tuple[int, float]] = ()
    """The same for the exact designs that the candidates were reduced from."""
    chosen: int
    floors: Mapping[int, float]
    """By cost."""
    limit: float | None


def plot_trade_off(ax: Axes, data: TradeOff) -> Axes:
    costs, ripples = zip(*data.points.values(), strict=True)
    ax.plot(0, data.uncorrected, "s", color=BEFORE, label="no equalizer")
    if data.exact:
        exact = zip(*data.exact, strict=True)
        ax.plot(*exact, "D", color=EQUALIZER, markersize=4, fillstyle="none", label="exact")
    label = "reduced" if data.exact else "candidates"
    ax.plot(costs, ripples, "o", color=AFTER, markersize=4.5, alpha=0.75, label=label)
    ring = (*data.points[data.chosen], "o")
    ax.plot(*ring, color=AFTER, markersize=11, fillstyle="none", label=f"rank {data.chosen}")
    # Where an order cannot obey the constraints its floor is huge, and would swamp the scale.
    highest = ax.dataLim.y1
    if floors := sorted((cost, floor) for cost, floor in data.floors.items() if floor <= highest):
        ax.plot(*zip(*floors, strict=True), "_-", color=EQUALIZER, linewidth=1.2, label="floor")
    if data.limit is not None:
        ax.axhline(data.limit, color=LIMIT, linestyle="--", label="limit")
    if 0 < WIDE_RANGE * min(ripples) < ax.dataLim.y1:
        ax.set_yscale("log")
        # A floor far below every design would squeeze them all into a line.
        ax.set_ylim(max(ax.dataLim.minposy, min(ripples) / 20) / 1.5, 1.5 * ax.dataLim.y1)
    else:
        ax.set_ylim(0, 1.1 * ax.dataLim.y1 or None)
    ax.set_xlabel(data.cost)
    ax.locator_params(axis="x", integer=True)
    return finish(ax, f"{data.name}, ±", data.unit)
