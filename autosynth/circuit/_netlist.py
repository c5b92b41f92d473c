"""A circuit as parts on nodes: first those to buy, and then with every parasitic in place."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from autosynth.catalog import Coupling, Element, OnePort, Parallel, Section, Series
from autosynth.parts import Kind, Parasitics, PartModel, Stray

BOARD = "board"


@dataclass(frozen=True)
class Component:
    """A resistor, coil or capacitor to buy, between two nets.

    Attributes:
        name: Its designator, such as "R1".
        kind: "R", "L" or "C".
        value: In ohms, henries or farads.
        nodes: Its two nets. A coil's dot is at the first.
        part_number: The maker's; None for a generic part.
        file: The file of the maker's model; None for a generic part.
        stage: Its place in `Circuit.stages`, from 0.
    """

    name: str
    kind: Kind
    value: float
    nodes: tuple[str, str]
    part_number: str | None = None
    file: str | None = None
    stage: int = 0


@dataclass(frozen=True)
class Part:
    """One line of the netlist: a component, or a parasitic.

    Attributes:
        name: As in the netlist, such as "L1" or "RP1".
        kind: "R", "L" or "C".
        value: In ohms, henries or farads.
        a: One node, where a coil has its dot.
        b: The other.
        stage: Its place in `Circuit.stages`, from 0.
        owner: For a parasitic, the name of the part it belongs to, or "board".
        power: A parasitic changes as this power of its owner's value.
    """

    name: str
    kind: Kind
    value: float
    a: str
    b: str
    stage: int
    owner: str | None = None
    power: float = 0.0

    @property
    def parasitic(self) -> bool:
        """Whether it belongs to another part or to the board, and so is not bought."""
        return self.owner is not None


@dataclass(frozen=True)
class Interconnect:
    """What a board puts between the components.

    Attributes:
        terminals: Each component's name, and the nodes that its ends touch in place of its nets.
        strays: Pads, tracks and vias, between those nodes, the pins and any nodes of their own.
    """

    terminals: tuple[tuple[str, str, str], ...]
    strays: tuple[Stray, ...]


def pins_of(stages: Sequence[Section]) -> tuple[str, ...]:
    """The subcircuit's pins. A network with no output is a shunt, to be set across a load."""
    if stages[0].balanced:
        return ("in_p", "in_n", "out_p", "out_n")
    through = any("o" in (b.a, b.b) for stage in stages for b in stage.branches)
    return ("in", "out", "com") if through else ("in", "com")


def connect(stages: Sequence[Section], parasitics: Parasitics) -> tuple[Component, ...]:
    """The components of the stages in tandem."""
    fresh = (f"n{number}" for number in count(1))
    components = []
    balanced = stages[0].balanced
    entry = ("in_p", "in_n") if balanced else ("in", "com")
    for index, stage in enumerate(stages):
        if index == len(stages) - 1:
            leaving = ("out_p", "out_n") if balanced else ("out", "com")
        else:
            leaving = (next(fresh), next(fresh) if balanced else "com")
        nets = dict(zip("ijopg", (*entry, *leaving, "com"), strict=True))
        for node in (node for branch in stage.branches for node in (branch.a, branch.b)):
            if node not in nets:
                nets[node] = next(fresh)
        for branch in stage.branches:
            for e, ends in _place(branch.arm, nets[branch.a], nets[branch.b], fresh):
                model = _model(e, stage.couplings, parasitics)
                components.append(
                    Component(e.name, e.kind, e.value, ends, model.part_number, model.file, index)
                )
        entry = leaving
    return tuple(components)


def flatten(
    components: Sequence[Component],
    couplings: Sequence[Coupling],
    parasitics: Parasitics,
    interconnect: Interconnect | None,
) -> tuple[Part, ...]:
    """Every component, each followed by its parasitics; and then those of the board."""
    board = interconnect or Interconnect((), ())
    ends = {c.name: c.nodes for c in components} | {name: (a, b) for name, a, b in board.terminals}
    taken = {node for pair in ends.values() for node in pair}
    taken |= {node for stray in board.strays for node in (stray.a, stray.b)}
    fresh = (node for number in count(1) if (node := f"n{number}") not in taken)
    # Coupled coils stay joined at their tap, so their parasitics go at the far ends.
    taps = {
        name: set(ends[c.first]) & set(ends[c.second])
        for c in couplings
        for name in (c.first, c.second)
    }
    serials: Counter[str] = Counter()

    def parasitic(stray: Stray, a: str, b: str, stage: int, owner: str) -> Part:
        serials[stray.kind] += 1
        name = f"{stray.kind}P{serials[stray.kind]}"
        return Part(name, stray.kind, stray.value, a, b, stage, owner, stray.power)

    parts = []
    for c in components:
        model = _model(c, couplings, parasitics).simplified()
        way = -1 if ends[c.name][1] in taps.get(c.name, ()) else 1
        nodes = defaultdict(fresh.__next__, zip("ab", ends[c.name][::way], strict=True))
        # Inner nodes are numbered from the far end, as in saved results' netlists.
        spans = [(nodes[s.a], nodes[s.b]) for s in model.strays[::-1]][::-1]
        a, b = (nodes[node] for node in model.body[::way])
        parts.append(Part(c.name, c.kind, c.value, a, b, c.stage))
        parts += [
            parasitic(s, *at, c.stage, c.name) for s, at in zip(model.strays, spans, strict=True)
        ]
    return (*parts, *(parasitic(s, s.a, s.b, 0, BOARD) for s in board.strays))


def _model(
    part: Element | Component, couplings: Sequence[Coupling], parasitics: Parasitics
) -> PartModel:
    """Coupled coils are wound to order, so no maker's model stands for one."""
    wound = any(part.name in (coupling.first, coupling.second) for coupling in couplings)
    return (parasitics.limited_to(()) if wound else parasitics).model(part.kind, part.value)


def _place(
    arm: OnePort, a: str, b: str, fresh: Iterator[str]
) -> Iterator[tuple[Element, tuple[str, str]]]:
    if isinstance(arm, Element):
        yield arm, (a, b)
    elif isinstance(arm, Parallel):
        for part in arm.parts:
            yield from _place(part, a, b, fresh)
    else:
        chain = Series.split(arm)
        nodes = [a, *(next(fresh) for _ in chain[1:]), b]
        for part, start, end in zip(chain, nodes, nodes[1:], strict=False):
            yield from _place(part, start, end, fresh)
