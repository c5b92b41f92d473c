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
    """The same as `ripple_db`."""
    floor_db: float | None = None
    """The floor at its order, if it is an exact design into z0."""
    spread: Spread | None = None
    eye_height: float | None = None
    """At the bit rate, in place, for levels 1 apart and the worst pattern. Negative if closed."""
    eye_opening: float | None = None
    """That height as a fraction of the pulse's own, so that flat loss does not count."""
    eye_width: float | None = None
    """The fraction of a bit for which the eye is open."""
    notes: tuple[str, ...] = ()
    shape: str | None = None
    """The name of a reduced circuit's wiring. Its `structure` and `order` are then its parent's."""
    margins: dict[str, float] = field(default_factory=dict)
    """By requirement, and negative where it is broken: a share of a limit, or else dB."""
    power_shares: dict[str, float] = field(default_factory=dict)
    """By name, the most that each resistor takes of the input power, in the band and in place."""
    buildable: bool = True
    """Whether every value is one that can be bought."""

    @property
    def structure(self) -> str:
        return "+".join(section.network.name for section in self.sections)

    @property
    def name(self) -> str:
        """Its `shape` if it is reduced, else its `structure`."""
        return self.shape or self.structure

    @property
    def order(self) -> int:
        return sum(section.order for section in self.sections)

    @property
    def parts(self) -> int:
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
    """One of Zobel's tandems with ideal parts, to set reduced circuits against."""

    parts: int
    ripple_db: float
    delay_ripple_s: float | None = None
    phase_ripple_deg: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class ResultRecord:
    channels: tuple[Channel, ...]
    spec: Spec
    candidates: tuple[CandidateRecord, ...]
    reason: str
    """Why the first candidate is first."""
    floor_db: dict[int, float]
    """By order, where it was asked for and could be proved."""
    notes: tuple[str, ...]
    exact: tuple[Exact, ...] = ()
    """With `reduce`, the tandems that the search started from."""

    @property
    def best(self) -> CandidateRecord:
        return self.candidates[0]

    @property
    def channel(self) -> Channel:
        """The first measurement, usually the only one."""
        return self.channels[0]


@dataclass(frozen=True, kw_only=True)
class Setting:
    """One position of the switches, judged with its members in tandem."""

    members: tuple[int, ...]
    """Indices of those switched in, from input to output."""
    steps: int
    error: float
    """The ± departure from the aim, in dB or degrees."""
    deviation: float
    """The worst share of the limit; with no limit, the same as `error`."""
    extra_loss_db: float
    return_loss_db: float


@dataclass(frozen=True, eq=False, kw_only=True)
class FamilyRecord:
    members: tuple[CandidateRecord, ...]
    """Each one's figures are for it alone. Its `rank` is its place here, counted from 1."""
    sizes: tuple[int, ...]
    """Each member's size in steps."""
    settings: tuple[Setting, ...]
    unit: Literal["dB", "deg"]
    """Of `step` and of every error."""
    step: float
    at_hz: float
    """Where one step is `step`."""
    meets_spec: bool
    channel: Channel
    spec: Spec
    notes: tuple[str, ...]
    yield_share: float | None = None
    """With a tolerance or a yield asked: the share of sets that meet every requirement."""
    yield_interval: tuple[float, float] | None = None
    """Its 95 % confidence interval."""

    @property
    def worst(self) -> Setting:
        return max(self.settings, key=lambda setting: setting.error)

    @property
    def parts(self) -> int:
        return sum(member.parts for member in self.members)
