"""What a network and a ranking of them hold. The public classes add the methods."""

from dataclasses import dataclass, field

from autosynth.catalog import Element, OnePort, Parallel, Series
from autosynth.channel import Impedance
from autosynth.circuit import Circuit
from autosynth.evaluate import DepartureSpread
from autosynth.spec.specification import Spec


@dataclass(frozen=True, eq=False, kw_only=True)
class NetworkRecord:
    """The fields of `ImpedanceCandidate`, which describes them."""

    rank: int
    circuit: Circuit
    impedance_ohm: float
    departure: float
    meets_spec: bool
    power_shares: dict[str, float] = field(default_factory=dict)
    spread: DepartureSpread | None = None
    notes: tuple[str, ...] = ()

    @property
    def parts(self) -> int:
        """The number of resistors, coils and capacitors to buy."""
        return self.circuit.part_count

    @property
    def structure(self) -> str:
        """Its wiring: R-C is a chain in series, and || joins branches side by side."""
        return _spell(self.circuit.stages[0].branches[0].arm)


@dataclass(frozen=True, eq=False, kw_only=True)
class ImpedanceRecord:
    """The fields of `ImpedanceResult`, which describes them."""

    load: Impedance
    spec: Spec
    within: float
    uncorrected: float
    candidates: tuple[NetworkRecord, ...]
    reason: str
    notes: tuple[str, ...]
    advice: str = ""

    @property
    def best(self) -> NetworkRecord:
        return self.candidates[0]


def _spell(arm: OnePort, *, in_chain: bool = False) -> str:
    if isinstance(arm, Element):
        return arm.kind
    if isinstance(arm, Series):
        return "-".join(_spell(part, in_chain=True) for part in arm.parts)
    branches = " || ".join(map(_spell, Parallel.split(arm)))
    return f"({branches})" if in_chain else branches
