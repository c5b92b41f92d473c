"""A circuit as the search for fewer parts holds it: light enough to make many thousands a second.

It is always unbalanced. A balanced circuit is held as its unbalanced equivalent, in which each part
outside the shunt branches stands for two of half the impedance.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from autosynth.circuit import Circuit, Component, DirectCurrent, collapse, direct_current
from autosynth.parts import Kind

IN, OUT, COM, PINS = range(4)
RESISTOR, COIL, CAPACITOR = range(3)
KINDS: tuple[Kind, ...] = ("R", "L", "C")
_NETS = ("in", "out", "com")

Edge = tuple[int, int, int, float]
"""A part: its place in `KINDS`, its two nodes, and the logarithm of its value."""
_Arm = tuple[str, tuple[str, ...], tuple[int, ...]]
"""How its members are joined ("+", "|" or "" for one part), their shapes, and all its parts."""


class Shape(NamedTuple):
    """What is left of a wiring when its values, and the numbers of its nodes, are set aside."""

    key: tuple[tuple[str, ...], ...]
    skeleton: tuple[tuple[int, int], ...]
    """The ends of the branches, once all that is in series or in parallel has been merged."""
    shunts: frozenset[int]
    """The parts in the branches to the common."""


def edges_of(circuit: Circuit) -> list[Edge]:
    """Of an unbalanced circuit. Coupled coils lose their coupling."""
    nodes = {net: number for number, net in enumerate(_NETS)}
    for net in (net for component in circuit.components for net in component.nodes):
        nodes.setdefault(net, len(nodes))
    return [
        (KINDS.index(c.kind), nodes[c.nodes[0]], nodes[c.nodes[1]], math.log(c.value))
        for c in circuit.components
    ]


def circuit_of(edges: Sequence[Edge], z0: float, *, balanced: bool) -> Circuit:
    def net(node: int) -> str:
        return _NETS[node] if node < PINS else f"n{node}"

    components = (
        Component(f"{KINDS[kind]}{k}", KINDS[kind], math.exp(log), (net(a), net(b)))
        for k, (kind, a, b, log) in enumerate(edges, 1)
    )
    return Circuit.wired(components, z0=z0, balanced=balanced)


def direct_current_through(edges: Sequence[Edge]) -> DirectCurrent:
    return direct_current([(KINDS[kind], a, b) for kind, a, b, _ in edges], (IN, OUT, COM))


def shape_of(edges: Sequence[Edge], *, reversible: bool) -> Shape | None:
    """None if a part is idle: shorted, leading nowhere, or in series or parallel with its like.

    If it is `reversible`, a wiring and its mirror image have one key.
    """
    each: list[tuple[int, int, _Arm]] = [
        (a, b, ("", (KINDS[kind],), (k,))) for k, (kind, a, b, _) in enumerate(edges)
    ]
    try:
        arms = collapse(each, _in_series, _in_parallel, (IN, OUT, COM))
    except ValueError:
        return None
    branches = [(a, b, _format_arm(arm)) for (a, b), arm in arms.items()]
    if not any(a == IN for a, _, _ in branches) or not any(OUT in (a, b) for a, b, _ in branches):
        return None
    key = _key(branches, "iog")
    shunts = frozenset(k for ends, arm in arms.items() if COM in ends for k in arm[2])
    return Shape(
        min(key, _key(branches, "oig")) if reversible else key, tuple(sorted(arms)), shunts
    )


def is_ladder(skeleton: tuple[tuple[int, int], ...]) -> bool:
    """Whether the branches that do not end on the common close no loop."""
    series = [ends for ends in skeleton if COM not in ends]
    return len(series) < len({node for ends in series for node in ends})


@lru_cache(maxsize=4096)
def is_planar(skeleton: tuple[tuple[int, int], ...]) -> bool:
    """Whether it can be drawn with no crossing and all three pins on the outside."""
    if len({node for ends in skeleton for node in ends if node >= PINS}) < 2:
        return True
    import networkx as nx

    return bool(nx.is_planar(nx.Graph([*skeleton, *((-1, pin) for pin in range(PINS))])))


def _key(branches: list[tuple[int, int, str]], pins: str) -> tuple[tuple[str, ...], ...]:
    """For each node, the branches that meet there and the pins that they lead to."""
    meeting: dict[int, list[str]] = {}
    for a, b, arm in branches:
        for here, there in ((a, b), (b, a)):
            own = meeting.setdefault(here, [pins[here]] if here < PINS else [])
            own.append(arm + pins[there] if there < PINS else arm)
    return tuple(sorted(tuple(sorted(own)) for own in meeting.values()))


def _in_series(one: _Arm, other: _Arm) -> _Arm:
    return _join_arms("+", one, other)


def _in_parallel(one: _Arm, other: _Arm) -> _Arm:
    return _join_arms("|", one, other)


def _join_arms(sign: str, one: _Arm, other: _Arm) -> _Arm:
    first = one[1] if one[0] == sign else (_format_arm(one),)
    second = other[1] if other[0] == sign else (_format_arm(other),)
    if any(member in first for member in second if member in KINDS):
        raise ValueError("two parts do the work of one")
    return sign, first + second, one[2] + other[2]


def _format_arm(arm: _Arm) -> str:
    return f"({arm[0].join(sorted(arm[1]))})" if arm[0] else arm[1][0]
