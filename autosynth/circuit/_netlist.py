"""A circuit as a flat list of two-terminal parts, with the parasitics of each."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Literal

from autosynth.catalog import Element, OnePort, Parallel, Section, Series
from autosynth.spec.specification import Spec

Kind = Literal["R", "L", "C"]
# The power of a part's value that a parasitic follows, by (part, parasitic). Leads do not change.
PARASITIC_POWER = {("L", "R"): 1, ("L", "C"): -1, ("C", "R"): -1}


@dataclass(frozen=True)
class Part:
    """A resistor (ohms), coil (henries) or capacitor (farads). A coil's dot is at node `a`."""

    name: str
    kind: Kind
    value: float
    a: str
    b: str
    stage: int
    """Its place in `Circuit.stages`, from 0."""
    owner: str | None = None
    """For a parasitic, the name of the part it belongs to."""

    @property
    def parasitic(self) -> bool:
        return self.owner is not None


@dataclass(frozen=True, kw_only=True)
class Parasitics:
    """How real parts depart from ideal ones. The defaults are ideal.

    A Q is that of a fixed series resistor at the frequency beside it. A capacitor across each coil
    and its resistor sets the self-resonance. The lead inductance is in series with every part.
    """

    coil_q: float = math.inf
    coil_q_hz: float = 0.0
    coil_resonance_hz: float = math.inf
    capacitor_q: float = math.inf
    capacitor_q_hz: float = 0.0
    lead_inductance_h: float = 0.0


def parasitics_of(spec: Spec, top_hz: float) -> Parasitics:
    """Those that `spec` asks for, where a Q with no frequency of its own holds at `top_hz`."""
    return Parasitics(
        coil_q=spec.coil_q,
        coil_q_hz=(spec.coil_q_hz or top_hz) if spec.coil_q < math.inf else 0.0,
        coil_resonance_hz=spec.coil_resonance_hz,
        capacitor_q=spec.capacitor_q,
        capacitor_q_hz=(spec.capacitor_q_hz or top_hz) if spec.capacitor_q < math.inf else 0.0,
        lead_inductance_h=spec.lead_inductance_h,
    )


def flatten(stages: Sequence[Section], parasitics: Parasitics) -> tuple[Part, ...]:
    """Every part of the stages in tandem, each followed by its parasitics."""
    fresh = (f"n{number}" for number in count(1))
    serials: Counter[str] = Counter()
    parts = []
    balanced = stages[0].balanced
    entry = ("in_p", "in_n") if balanced else ("in", "com")
    for index, stage in enumerate(stages):
        if index == len(stages) - 1:
            leaving = ("out_p", "out_n") if balanced else ("out", "com")
        else:
            leaving = (next(fresh), next(fresh) if balanced else "com")
        nodes = dict(zip("ijopg", (*entry, *leaving, "com"), strict=True))
        for node in (node for branch in stage.branches for node in (branch.a, branch.b)):
            if node not in nodes:
                nodes[node] = next(fresh)
        placed = {
            element.name: (element, a, b)
            for branch in stage.branches
            for element, a, b in _place(branch.arm, nodes[branch.a], nodes[branch.b], fresh)
        }
        # Coupled coils stay joined at their tap, so their parasitics go at the far ends.
        taps = {
            name: set(placed[c.first][1:]) & set(placed[c.second][1:])
            for c in stage.couplings
            for name in (c.first, c.second)
        }
        for name, (element, a, b) in placed.items():
            backwards = b in taps.get(name, ())
            body, *strays = _model(element, *((b, a) if backwards else (a, b)), parasitics, fresh)
            ends = body[2:][::-1] if backwards else body[2:]
            parts.append(Part(name, element.kind, element.value, *ends, index))
            for kind, value, start, end in strays:
                serials[kind] += 1
                parts.append(Part(f"{kind}P{serials[kind]}", kind, value, start, end, index, name))
        entry = leaving
    return tuple(parts)


def _place(
    arm: OnePort, a: str, b: str, fresh: Iterator[str]
) -> Iterator[tuple[Element, str, str]]:
    if isinstance(arm, Element):
        yield arm, a, b
    elif isinstance(arm, Parallel):
        for part in arm.parts:
            yield from _place(part, a, b, fresh)
    else:
        chain = Series.split(arm)
        nodes = [a, *(next(fresh) for _ in chain[1:]), b]
        for part, start, end in zip(chain, nodes, nodes[1:], strict=False):
            yield from _place(part, start, end, fresh)


def _model(
    element: Element, near: str, far: str, parasitics: Parasitics, fresh: Iterator[str]
) -> list[tuple[Kind, float, str, str]]:
    """The element, which touches `near`, and then its parasitics."""
    ohms, henries = _series_ohms(element, parasitics), parasitics.lead_inductance_h
    inside_lead = next(fresh) if henries else far
    inside_loss = next(fresh) if ohms else inside_lead
    model: list[tuple[Kind, float, str, str]] = [
        (element.kind, element.value, near, inside_loss),
        ("R", ohms, inside_loss, inside_lead),
        ("C", _shunt_farads(element, parasitics), near, inside_lead),
        ("L", henries, inside_lead, far),
    ]
    return [part for part in model if part[1]]


def _series_ohms(element: Element, parasitics: Parasitics) -> float:
    if element.kind == "L":
        return math.tau * parasitics.coil_q_hz * element.value / parasitics.coil_q
    if element.kind == "C" and parasitics.capacitor_q < math.inf:
        return 1 / (math.tau * parasitics.capacitor_q_hz * element.value * parasitics.capacitor_q)
    return 0.0


def _shunt_farads(element: Element, parasitics: Parasitics) -> float:
    if element.kind == "L":
        return 1 / ((math.tau * parasitics.coil_resonance_hz) ** 2 * element.value)
    return 0.0
