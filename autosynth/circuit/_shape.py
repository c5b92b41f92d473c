"""From components in any wiring to a stage as people would describe it.

Parts in series and in parallel are merged into branches until none are left to merge. What remains
is a skeleton of a few nodes, which gives the circuit its name: a T, a π, a bridged-T.
"""

from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

from autosynth.base.errors import InputError
from autosynth.catalog import Branch, Element, OnePort, Parallel, Section, Series
from autosynth.circuit._netlist import Component

_PINS = {"in": "i", "out": "o", "com": "g"}
# By the number of series arms and of shunt arms.
_LADDERS = {(0, 1): "shunt", (1, 0): "series", (1, 1): "L", (1, 2): "π", (2, 1): "T"}

Arms = dict[frozenset[str], OnePort]


def describe(components: Iterable[Component], z0: float) -> Section:
    """One stage, named for its shape. Within a branch, parts go in the order R, L, C."""
    arms: Arms = {}
    for c in components:
        if c.nodes[0] == c.nodes[1]:
            raise InputError(f"Both ends of {c.name} are on {c.nodes[0]}. Leave it out.")
        _join(arms, frozenset(c.nodes), Element(c.kind, c.name, c.value))
    while node := next((n for n, d in _inner_degrees(arms).items() if d <= 2), None):
        touching = [ends for ends in arms if node in ends]
        if len(touching) == 1:
            raise InputError(f"The net {node} leads nowhere. Connect it, or leave its parts out.")
        chain = _sorted(Series, [arms.pop(ends) for ends in touching])
        _join(arms, touching[0] ^ touching[1], chain)

    nodes = _from_input_to_output(arms)
    inner = (node for node in nodes if node not in _PINS)
    names = _PINS | {node: f"m{k}" if k > 1 else "m" for k, node in enumerate(inner, 1)}
    place = {node: k for k, node in enumerate([*nodes, "com"])}
    pairs = sorted((sorted(ends, key=place.__getitem__) for ends in arms), key=lambda pair: (
        pair[1] == "com", place[pair[1]] - place[pair[0]], place[pair[0]]
    ))  # fmt: skip
    branches = tuple(Branch(names[a], names[b], arms[frozenset((a, b))]) for a, b in pairs)
    return Section(_name([(place[a], place[b]) for a, b in pairs], len(nodes)), branches, (), z0)


def _join(arms: Arms, ends: frozenset[str], arm: OnePort) -> None:
    arms[ends] = _sorted(Parallel, [arms[ends], arm]) if ends in arms else arm


def _sorted(group: type[Series] | type[Parallel], arms: list[OnePort]) -> OnePort:
    def key(arm: OnePort) -> tuple[int, list[int], float]:
        return len(arm.elements), ["RLC".index(e.kind) for e in arm.elements], arm.elements[0].value

    return group.of(sorted((part for arm in arms for part in group.split(arm)), key=key))


def _inner_degrees(arms: Arms) -> Counter[str]:
    return Counter(node for ends in arms for node in sorted(ends) if node not in _PINS)


def _from_input_to_output(arms: Arms) -> list[str]:
    """The nodes but the common, by their voltage if every branch were the same resistor."""
    inner = list(_inner_degrees(arms))
    near = {n: [m for ends in arms if n in ends for m in ends - {n, "com"}] for n in inner}
    level = dict.fromkeys(inner, 0.5) | {"in": 0.0, "out": 1.0}
    for _ in range(8 * len(inner)):
        for node in inner:
            level[node] = sum(level[other] for other in near[node]) / len(near[node])
    through = any("out" in ends for ends in arms)
    return ["in", *sorted(inner, key=lambda n: round(level[n], 6)), *(["out"] if through else [])]


def _name(pairs: list[tuple[int, int]], common: int) -> str:
    """`pairs` join nodes that are numbered from the input; the last number is the common's."""
    series = [(a, b) for a, b in pairs if b != common]
    shunts = {a for a, b in pairs if b == common}
    # The circuit falls into sections in tandem at each node that no branch passes over.
    cuts = [node for node in range(common) if not any(a < node < b for a, b in series)]
    if len(cuts) == common:
        return _LADDERS.get((len(series), len(shunts)), "ladder")
    names = []
    for first, last in pairwise(cuts):
        if last - first == 2:
            names.append("bridged-T")
        elif last - first == 3 and (first + 1, first + 2) not in series:
            names.append("twin-T")
        elif last - first > 1:
            names.append("bridged ladder")
        else:
            names.append("L" if shunts & {first, last} else "series")
    return "+".join(names) + (" with shunt" if len(names) == 1 and shunts & set(cuts) else "")
