"""What `impedance` returns."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from autosynth import export
from autosynth.base.errors import InputError
from autosynth.results.impedance import _showing, _storing
from autosynth.results.impedance._records import ImpedanceRecord, NetworkRecord

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, kw_only=True)
class ImpedanceCandidate(NetworkRecord):
    """One network to set across the load. Every figure comes from nodal analysis of `circuit`.

    Attributes:
        rank: Its place in the result, from 1.
        circuit: The network as it will be built, between the pins in and com.
        impedance_ohm: The resistance R that the load and this network make together.
        departure: The worst complex |Z/R − 1| in the band, as a fraction.
        meets_spec: Whether that is within the limit.
        power_shares: By name, the most that each resistor takes of the input power in the band.
        spread: With a tolerance, the departure of many builds; else None.
        notes: Warnings about its parts.
    """

    def spice(self) -> str:
        """The netlist: one flat `.subckt equalizer in com`."""
        return export.spice(self.circuit)

    def schematic(self) -> str:
        """The schematic, as the text of an SVG file."""
        return export.schematic(self.circuit)

    def parts_frame(self) -> pd.DataFrame:
        """One row a part, with its value in ohms, henries or farads."""
        return export.parts_frame(self.circuit, self.power_shares)

    def __str__(self) -> str:
        return _showing.network_text(self)

    def __repr__(self) -> str:
        return f"<Candidate {self.rank}: {self.structure}, within {self.departure:.2%}>"


@dataclass(frozen=True, eq=False, kw_only=True)
class ImpedanceResult(ImpedanceRecord):
    """Ranked networks that make a load look like a resistor, as `impedance` returns.

    Attributes:
        load: The load, as read.
        spec: What was asked, with the defaults settled.
        within: The limit on the departure, |Z/R − 1|, as a fraction.
        uncorrected: The departure of the load alone, from the first candidate's resistance.
        candidates: In rank order. `best` is the first.
        reason: Why the first candidate is first.
        notes: What was assumed, or looks doubtful.
        advice: What to try next, if the first candidate misses the limit.

    Example:
        Across R + L, the Zobel network is R in series with L/R²:

        >>> import autosynth
        >>> best = autosynth.impedance("10+1mH", band=(20, 20e3)).best
        >>> [f"{part.name} {part.value:.3g}" for part in best.circuit.components]
        ['R1 10', 'C1 1e-05']
    """

    candidates: tuple[ImpedanceCandidate, ...]

    @property
    def best(self) -> ImpedanceCandidate:
        """The first candidate. If none meets the limit, its `meets_spec` is false."""
        return self.candidates[0]

    def to_json(self) -> str:
        """The text of result.json."""
        return _storing.to_json(self)

    def report(self) -> str:
        """The text of report.html: one page that needs no other file."""
        return _showing.html_report(self, None)

    def save(
        self, directory: str | os.PathLike[str], *, report: bool = True, command: str | None = None
    ) -> tuple[Path, ...]:
        """Write result.json and each candidate's files.

        Args:
            directory: The folder, which is made if need be.
            report: Whether to write report.html too.
            command: The command line for the report to show, in place of the call from Python.

        Returns:
            The paths written.
        """
        return _storing.save(self, directory, report, command)

    def plot(
        self, quantity: _showing.Quantity = "magnitude", *, rank: int = 1, ax: Axes | None = None
    ) -> Axes:
        """Plot the impedance before and after, and return the Matplotlib axes.

        Args:
            quantity: "magnitude" in ohms, "phase" in degrees, or "departure".
            rank: Which candidate.
            ax: The axes to draw on; by default those of a new figure.
        """
        if rank not in range(1, len(self.candidates) + 1):
            raise InputError(f"There is no rank {rank}. Give 1 to {len(self.candidates)}.")
        if quantity not in ("magnitude", "phase", "departure"):
            raise InputError(f"Cannot plot {quantity!r}. Give magnitude, phase or departure.")
        return _showing.plot(self, self.candidates[rank - 1], quantity, ax or export.new_axes())

    def _repr_html_(self) -> str:
        return _showing.notebook_html(self)

    def __str__(self) -> str:
        return _showing.impedance_text(self)

    def __repr__(self) -> str:
        return f"<Networks for {self.load.name}: {len(self.candidates)}, first {self.best!r}>"
