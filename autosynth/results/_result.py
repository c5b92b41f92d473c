"""What a design returns."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from autosynth.catalog import Solution
from autosynth.channel import Channel
from autosynth.circuit import Circuit
from autosynth.evaluate import Spread
from autosynth.spec.specification import Spec
from autosynth.synthesis import Seed

if TYPE_CHECKING:
    import pandas as pd
    import skrf
    from matplotlib.axes import Axes
    from numpy.typing import ArrayLike


@dataclass(frozen=True, eq=False, kw_only=True)
class Candidate:
    """One equalizer. Every figure comes from nodal analysis of `circuit`."""

    rank: int
    sections: tuple[Solution, ...]
    """The exact design, from input to output, before stock values and losses."""
    circuit: Circuit
    seed: Seed
    meets_spec: bool
    deviation: float
    """The worst share of any limit. With no limit: the ripple in dB, or, where delay is
    flattened, the share of the uncorrected ripple that is left."""
    ripple_db: float
    delay_ripple_s: float | None
    phase_ripple_deg: float | None
    extra_loss_db: float
    return_loss_db: float
    cascade_ripple_db: float | None = None
    """The ripple with the reflections between channel and equalizer, given full S-parameters."""
    floor_db: float | None = None
    spread: Spread | None = None
    notes: tuple[str, ...] = ()

    @property
    def structure(self) -> str:
        return "+".join(section.network.name for section in self.sections)

    @property
    def order(self) -> int:
        return sum(section.order for section in self.sections)

    @property
    def parts(self) -> int:
        return self.circuit.part_count

    def spice(self) -> str:
        """The netlist: one flat `.subckt equalizer`."""
        from autosynth import export

        return export.spice(self.circuit)

    def schematic(self) -> str:
        """The schematic, as the text of an SVG file."""
        from autosynth import export

        return export.schematic(self.circuit)

    def parts_frame(self) -> pd.DataFrame:
        """One row a part, with its value in ohms, henries or farads."""
        from autosynth import export

        return export.parts_frame(self.circuit)

    def to_network(self, frequency_hz: ArrayLike) -> skrf.Network:
        """The circuit as a scikit-rf two-port; differential if it is balanced."""
        from autosynth import export

        return export.to_network(self.circuit, frequency_hz)

    def _repr_html_(self) -> str:
        from autosynth import export

        return export.candidate_html(self)

    def __str__(self) -> str:
        from autosynth import export

        return export.candidate_text(self)

    def __repr__(self) -> str:
        figures = f"{self.parts} parts, ±{self.ripple_db:.3f} dB"
        return f"<Candidate {self.rank}: {self.structure}, {figures}>"


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """Ranked candidates, with all that was read, asked and assumed."""

    channels: tuple[Channel, ...]
    spec: Spec
    candidates: tuple[Candidate, ...]
    reason: str
    """Why the first candidate is first."""
    floor_db: dict[int, float]
    """By order, where it was asked for and could be proved."""
    notes: tuple[str, ...]

    @property
    def best(self) -> Candidate:
        return self.candidates[0]

    @property
    def channel(self) -> Channel:
        """The first measurement, usually the only one."""
        return self.channels[0]

    def to_frame(self) -> pd.DataFrame:
        """One row a candidate, with its figures."""
        from autosynth import export

        return export.to_frame(self.candidates)

    def to_json(self) -> str:
        """The text of result.json, which `autosynth.load` reads back."""
        from autosynth import export

        return export.to_json(self)

    def save(self, directory: str | os.PathLike[str], *, report: bool = True) -> tuple[Path, ...]:
        """Write result.json, each candidate's files and report.html; return their paths."""
        from autosynth import export

        return export.save(self, directory, report=report)

    def report(self) -> str:
        """The text of report.html: one page that needs no other file."""
        from autosynth import export

        return export.html_report(self)

    def plot_loss(self, *, rank: int = 1, ax: Axes | None = None) -> Axes:
        """The loss of the channel, of the equalizer, and of both."""
        return self._plot("loss", rank=rank, ax=ax)

    def plot_delay(self, *, rank: int = 1, ax: Axes | None = None) -> Axes:
        """The delay before and after."""
        return self._plot("delay", rank=rank, ax=ax)

    def plot_ripple(
        self,
        quantity: Literal["loss", "delay", "phase"] = "loss",
        *,
        rank: int = 1,
        ax: Axes | None = None,
    ) -> Axes:
        """What is left uncorrected, with the mask and the tolerance spread."""
        return self._plot("ripple", quantity=quantity, rank=rank, ax=ax)

    def plot_return_loss(self, *, rank: int = 1, ax: Axes | None = None) -> Axes:
        """The return loss, with its limit and the tolerance spread."""
        return self._plot("return_loss", rank=rank, ax=ax)

    def plot_step(self, *, rank: int = 1, ax: Axes | None = None) -> Axes:
        """The step response before and after."""
        return self._plot("step", rank=rank, ax=ax)

    def plot_pulse(self, *, rank: int = 1, ax: Axes | None = None) -> Axes:
        """The response to one bit at the design's `bit_rate`, before and after."""
        return self._plot("pulse", rank=rank, ax=ax)

    def plot_orders(self, *, ax: Axes | None = None) -> Axes:
        """Each candidate's ripple against its order, with the floor."""
        return self._plot("orders", ax=ax)

    def plot_candidates(self, *, ax: Axes | None = None) -> Axes:
        """What the leading candidates leave uncorrected, overlaid."""
        return self._plot("candidates", ax=ax)

    def _plot(self, what: str, **options: Any) -> Axes:
        from autosynth import export

        return export.plot(self, what, **options)

    def _repr_html_(self) -> str:
        from autosynth import export

        return export.result_html(self)

    def __str__(self) -> str:
        from autosynth import export

        return export.to_text(self)

    def __repr__(self) -> str:
        return (
            f"<Result for {self.channel.name}: {len(self.candidates)} ranked, first {self.best!r}>"
        )
