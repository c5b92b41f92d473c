"""What a design returns."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from autosynth import export
from autosynth.base.signs import escape_controls
from autosynth.results._records import CandidateRecord, ResultRecord
from autosynth.results.showing import _plots as plots
from autosynth.results.showing._ranking import to_frame
from autosynth.results.showing._report import candidate_html, html_report, result_html
from autosynth.results.showing._text import candidate_text, to_text
from autosynth.results.showing._view import View
from autosynth.results.storing._document import to_json
from autosynth.results.storing._save import save

if TYPE_CHECKING:
    import pandas as pd
    import skrf
    from matplotlib.axes import Axes
    from numpy.typing import ArrayLike


@dataclass(frozen=True, eq=False, kw_only=True)
class Candidate(CandidateRecord):
    """One equalizer. Every figure comes from nodal analysis of `circuit`."""

    def spice(self) -> str:
        """The netlist: one flat `.subckt equalizer`."""
        return export.spice(self.circuit)

    def schematic(self) -> str:
        """The schematic, as the text of an SVG file."""
        return export.schematic(self.circuit)

    def parts_frame(self) -> pd.DataFrame:
        """One row a part, with its value in ohms, henries or farads."""
        return export.parts_frame(self.circuit, self.power_shares)

    def to_network(self, frequency_hz: ArrayLike) -> skrf.Network:
        """The circuit as a scikit-rf two-port; differential if it is balanced."""
        return export.to_network(self.circuit, frequency_hz)

    def _repr_html_(self) -> str:
        return candidate_html(self)

    def __str__(self) -> str:
        return candidate_text(self)

    def __repr__(self) -> str:
        figures = f"{self.parts} parts, ±{self.ripple_db:.3f} dB"
        return f"<Candidate {self.rank}: {self.name}, {figures}>"


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(ResultRecord):
    """Ranked candidates, with all that was read, asked and assumed."""

    candidates: tuple[Candidate, ...]

    @property
    def best(self) -> Candidate:
        return self.candidates[0]

    def to_frame(self) -> pd.DataFrame:
        """One row a candidate, with its figures."""
        return to_frame(self.candidates)

    def to_json(self) -> str:
        """The text of result.json, which `autosynth.load` reads back."""
        return to_json(self)

    def save(self, directory: str | os.PathLike[str], *, report: bool = True) -> tuple[Path, ...]:
        """Write result.json, each candidate's files and report.html; return their paths."""
        return save(self, directory, report=report)

    def report(self) -> str:
        """The text of report.html: one page that needs no other file."""
        return html_report(self)

    def plot_loss(self, *, rank: int = 1, ax: Axes | None = None) -> Axes:
        """The loss of the channel, of the equalizer, and of both."""
        return plots.plot_loss(View(self, rank), ax or export.new_axes())

    def plot_delay(self, *, rank: int = 1, ax: Axes | None = None) -> Axes:
        """The delay before and after."""
        return plots.plot_delay(View(self, rank), ax or export.new_axes())

    def plot_ripple(
        self,
        quantity: Literal["loss", "delay", "phase"] = "loss",
        *,
        rank: int = 1,
        ax: Axes | None = None,
    ) -> Axes:
        """What is left uncorrected, with the mask and the tolerance spread."""
        return plots.plot_ripple(View(self, rank), ax or export.new_axes(), quantity)

    def plot_return_loss(self, *, rank: int = 1, ax: Axes | None = None) -> Axes:
        """The return loss, with its limit and the tolerance spread."""
        return plots.plot_return_loss(View(self, rank), ax or export.new_axes())

    def plot_step(self, *, rank: int = 1, ax: Axes | None = None) -> Axes:
        """The step response before and after."""
        return plots.plot_step(View(self, rank), ax or export.new_axes())

    def plot_pulse(self, *, rank: int = 1, ax: Axes | None = None) -> Axes:
        """The response to one bit at the design's `bit_rate`, before and after."""
        return plots.plot_pulse(View(self, rank), ax or export.new_axes())

    def plot_orders(self, *, ax: Axes | None = None) -> Axes:
        """Each candidate's ripple against its order, with the floor."""
        return plots.plot_orders(View(self), ax or export.new_axes())

    def plot_candidates(self, *, ax: Axes | None = None) -> Axes:
        """What the leading candidates leave uncorrected, overlaid."""
        return plots.plot_candidates(View(self), ax or export.new_axes())

    def _repr_html_(self) -> str:
        return result_html(self)

    def __str__(self) -> str:
        return to_text(self)

    def __repr__(self) -> str:
        name = escape_controls(self.channel.name)
        return f"<Result for {name}: {len(self.candidates)} ranked, first {self.best!r}>"
