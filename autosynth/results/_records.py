"""What a candidate, a result and a family hold.

Storing and showing read these records. The public classes add the methods that call them, so that
no import runs in a circle.
"""

from dataclasses import dataclass, field
from typing import Literal

from autosynth.catalog import Solution
from autosynth.channel import Channel
from autosynth.circuit import Circuit, Component, DirectCurrent, direct_current_of
from autosynth.evaluate import Spread
from autosynth.spec.specification import Spec
from autosynth.synthesis import Seed


@dataclass(frozen=True, eq=False, kw_only=True)
class CandidateRecord:
    """The fields of `Candidate`, which describes them."""

    rank: int
    sections: tuple[Solution, ...]
    circuit: Circuit
    seed: Seed
    meets_spec: bool
    deviation: float
    ripple_db: float
    delay_ripple_s: float | None
    phase_ripple_deg: float | None
    extra_loss_db: float
    return_loss_db: float
    cascade_ripple_db: float | None = None
    floor_db: float | None = None
    spread: Spread | None = None
    eye_height: float | None = None
    eye_opening: float | None = None
    eye_width: float | None = None
    notes: tuple[str, ...] = ()
    shape: str | None = None
    margins: dict[str, float] = field(default_factory=dict)
    power_shares: dict[str, float] = field(default_factory=dict)
    buildable: bool = True

    @property
    def structure(self) -> str:
        """Its networks from input to output, as in "7+1b"."""
        return "+".join(section.network.name for section in self.sections)

    @property
    def name(self) -> str:
        """Its `shape` if it is reduced, else its `structure`."""
        return self.shape or self.structure

    @property
    def order(self) -> int:
        """The number of coils and capacitors in the z11 of all its `sections`."""
        return sum(section.order for section in self.sections)

    @property
    def parts(self) -> int:
        """The number of resistors, coils and capacitors to buy."""
        return self.circuit.part_count

    @property
    def components(self) -> tuple[Component, ...]:
        """The parts to buy, on the schematic's nets."""
        return self.circuit.components

    @property
    def dc(self) -> DirectCurrent:
        """What it does with direct current: "pass" or "block" as for the option, or "neither"."""
        return direct_current_of(self.circuit)


@dataclass(frozen=True)
class Exact:
    """One of Zobel's tandems with ideal parts, to set reduced circuits against.

    Attributes:
        parts: The number of parts.
        ripple_db: In dB, as for a `Candidate`.
        delay_ripple_s: In seconds, or None.
        phase_ripple_deg: In degrees, or None.
    """

    parts: int
    ripple_db: float
    delay_ripple_s: float | None = None
    phase_ripple_deg: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class ResultRecord:
    """The fields of `Result`, which describes them."""

    channels: tuple[Channel, ...]
    spec: Spec
    candidates: tuple[CandidateRecord, ...]
    reason: str
    floor_db: dict[int, float]
    notes: tuple[str, ...]
    advice: str = ""
    exact: tuple[Exact, ...] = ()

    @property
    def best(self) -> CandidateRecord:
        return self.candidates[0]

    @property
    def channel(self) -> Channel:
        """The first measurement, usually the only one."""
        return self.channels[0]


@dataclass(frozen=True, kw_only=True)
class Setting:
    """One position of the switches, judged with its members in tandem.

    Attributes:
        members: Indices of those switched in, from input to output.
        steps: The sum of their sizes.
        error: The ± departure from the aim, in dB or degrees.
        deviation: The worst share of the limit; with no limit, the same as `error`.
        extra_loss_db: In dB, as for a `Candidate`.
        return_loss_db: The worst, in dB.
    """

    members: tuple[int, ...]
    steps: int
    error: float
    deviation: float
    extra_loss_db: float
    return_loss_db: float


@dataclass(frozen=True, eq=False, kw_only=True)
class FamilyRecord:
    """The fields of `Family`, which describes them."""

    members: tuple[CandidateRecord, ...]
    sizes: tuple[int, ...]
    settings: tuple[Setting, ...]
    unit: Literal["dB", "deg"]
    step: float
    at_hz: float
    meets_spec: bool
    channel: Channel
    spec: Spec
    notes: tuple[str, ...]
    advice: str = ""
    yield_share: float | None = None
    yield_interval: tuple[float, float] | None = None

    @property
    def worst(self) -> Setting:
        """The setting with the largest error."""
        return max(self.settings, key=lambda setting: setting.error)

    @property
    def parts(self) -> int:
        """The number of parts in all the members, without the switches."""
        return sum(member.parts for member in self.members)
