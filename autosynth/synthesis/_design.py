"""What synthesis proposes and tuning improves."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from autosynth.catalog import Solution
from autosynth.circuit import Circuit, can_be_built
from autosynth.evaluate import Requirements, evaluate


@dataclass(frozen=True, kw_only=True)
class Seed:
    """Where a candidate started, and how flat it was there.

    Attributes:
        method: How the start was found, in words.
        frequency_hz: The frequencies at which the linear equations were solved.
        ripple_db: Its ripple before refinement, in dB.
        delay_ripple_s: Its delay ripple then, in seconds, or None.
        grown_from: The sections taken over from a design already refined, if any were.
    """

    method: str
    frequency_hz: tuple[float, ...]
    ripple_db: float
    delay_ripple_s: float | None = None
    grown_from: str | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Design:
    """An exact tandem and a circuit that came from it, with enough to choose among many."""

    sections: tuple[Solution, ...]
    circuit: Circuit
    fit_error: float
    deviation: float
    find_seed: Callable[[], Seed]
    """Most designs are dropped, so their seeds are not worked out."""
    exact: bool = True
    """Whether the circuit is still the tandem itself."""
    shape: str | None = None
    """The name of its wiring, if that is no longer the tandem's."""
    offered: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """The ranges of values that the user can get, whether or not they are usually sold."""

    @property
    def buildable(self) -> bool:
        return can_be_built(self.circuit, self.offered)

    @property
    def structure(self) -> tuple[str, ...]:
        return tuple(sorted(section.network.name for section in self.sections))

    @property
    def order(self) -> int:
        return sum(section.order for section in self.sections)

    @property
    def parts(self) -> int:
        return self.circuit.part_count

    @property
    def coils(self) -> int:
        return sum(element.kind == "L" for element in self.circuit.elements)

    def with_circuit(self, circuit: Circuit, requirements: Requirements) -> "Design":
        verdict = evaluate(circuit, requirements)
        return replace(
            self,
            circuit=circuit,
            fit_error=float(verdict.fit_error),
            deviation=float(verdict.deviation),
            exact=self.exact and circuit is self.circuit,
        )
