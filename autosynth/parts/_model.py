"""A real part as a small network of ideal ones. The netlist and the analysis both use it."""

import math
from dataclasses import dataclass, replace
from typing import Literal

Kind = Literal["R", "L", "C"]
KINDS: tuple[Kind, ...] = ("R", "L", "C")
NOUNS = {"R": "resistors", "L": "coils", "C": "capacitors"}


@dataclass(frozen=True)
class Stray:
    """A parasitic resistance (ohms), inductance (henries) or capacitance (farads)."""

    kind: Kind
    value: float
    a: str
    b: str
    power: float = 0.0
    """It changes as this power of its part's value."""

    @property
    def is_wire(self) -> bool:
        return self.value == (math.inf if self.kind == "C" else 0)

    @property
    def is_open(self) -> bool:
        return self.value == (0 if self.kind == "C" else math.inf)


@dataclass(frozen=True)
class PartModel:
    """A part between the nodes "a" and "b": its nominal value, and the strays around that."""

    kind: Kind
    value: float
    body: tuple[str, str] = ("a", "b")
    """The nodes of the ideal element."""
    strays: tuple[Stray, ...] = ()
    part_number: str | None = None
    file: str | None = None

    def simplified(self) -> "PartModel":
        """The same network without the strays that are mere wires or gaps."""
        strays = tuple(stray for stray in self.strays if not stray.is_open)
        wire = next((stray for stray in strays if stray.is_wire), None)
        if wire is None:
            return replace(self, strays=strays)
        gone, kept = (wire.b, wire.a) if wire.a in ("a", "b") else (wire.a, wire.b)

        def node(name: str) -> str:
            return kept if name == gone else name

        joined = (replace(stray, a=node(stray.a), b=node(stray.b)) for stray in strays)
        return replace(
            self,
            body=(node(self.body[0]), node(self.body[1])),
            strays=tuple(stray for stray in joined if stray.a != stray.b),
        ).simplified()
