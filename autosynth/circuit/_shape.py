"""From components in any wiring to a stage as people would describe it.

Parts in series and in parallel are merged into branches until none are left to merge. What remains
is a skeleton of a few nodes, which gives the circuit its name: a T, a π, a bridged-T.
"""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable
from functools import partial
from itertools import pairwise
from typing import TypeVar

from autosynth.base.errors import InputError
from autosynth.catalog import Branch, Element, OnePort, Parallel, Section, Series
from autosynth.circuit._netlist import Component

_PINS = {"in": "i", "out": "o", "com": "g"}
# By the number of series arms and of shunt arms.
_LADDERS = {(0, 1): "shunt", (1, 0): "series", (1, 1): "L", (1, 2): "π", (2, 1): "T"}

Node = TypeVar("Node", int, str)
Arm = TypeVar("Arm")
Arms = dict[frozenset[str], OnePort]


def describe(components: Iterable[Component], z0: float) -> Section:
    """One stage, named for its shape. Within a branch, parts go in the order R, L, C."""
    each: list[tuple[str, str, OnePort]] = [
        (*c.nodes, Element(c.kind, c.name, c.value)) for c in components
    ]
    try:
        merged = collapse(each, partial(_sort_arms, Series), partial(_sort_arms, Parallel), _PINS)
    except ValueError as error:
        raise InputError(f"These components make no circuit: {error}.") from None
    arms: Arms = {frozenset(ends): arm for ends, arm in merged.items()}
    nodes = _from_input_to_output(arms)
    inner = (node for node in nodes if node not in _PINS)
    names = _PINS | {node: f"m{k}" if k > 1 else "m" for k, node in enumerate(inner, 1)}
    place = {node: k for k, node in enumerate([*nodes, "com"])}
    pairs = sorted((sorted(ends, key=place.__getitem__) for ends in arms), key=lambda pair: (
        pair[1] == "com", place[pair[1]] - place[pair[0]], place[pair[0]]
    ))  # fmt: skip
    branches = tuple(Branch(names[a], names[b], arms[frozenset((a, b))]) for a, b in pairs)
    return Section(_name([(place[a], place[b]) for a, b in pairs], len(nodes)), branches, (), z0)


def collapse(
    edges: Iterable[tuple[Node, Node, Arm]],
    in_series: Callable[[Arm, Arm], Arm],
    in_parallel: Callable[[Arm, Arm], Arm],
    pins: Container[Node],
) -> dict[tuple[Node, Node], Arm]:
    """The branches that cannot be merged, by their ends in rising order.

    Raises ValueError if an edge is shorted or leads nowhere.
    """
    near: defaultdict[Node, dict[Node, Arm]] = defaultdict(dict)
    for a, b, arm in edges:
        if a == b:
            raise ValueError(f"a part has both ends on {a}")
        near[a][b] = near[b][a] = in_parallel(near[a][b], arm) if b in near[a] else arm
    waiting = [node for node in near if node not in pins]
    while waiting:
        node = waiting.pop()
        if node in pins or node not in near or len(near[node]) > 2:
            continue
        if len(near[node]) < 2:
            raise ValueError(f"{node} leads nowhere")
        (a, one), (b, other) = near.pop(node).items()
        del near[a][node], near[b][node]
        arm = in_series(one, other)
        near[a][b] = near[b][a] = in_parallel(near[a][b], arm) if b in near[a] else arm
        waiting += (a, b)
    return {(a, b): arm for a, own in near.items() for b, arm in own.items() if a < b}


def _sort_arms(group: type[Series] | type[Parallel], *arms: OnePort) -> OnePort:
    def key(arm: OnePort) -> tuple[int, list[int], float]:
        return len(arm.elements), ["RLC".index(e.kind) for e in arm.elements], arm.elements[0].value

    return group.of(sorted((part for arm in arms for part in group.split(arm)), key=key))


def _from_input_to_output(arms: Arms) -> list[str]:
    """The nodes but the common, by their voltage if every branch were the same resistor."""
    inner = sorted({node for ends in arms for node in ends} - _PINS.keys())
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
