"""The order of a stage's nodes from left to right, and of its links from bottom to top.

Each node is drawn as an upright wire, each link between two nodes as a level run, and each shunt
as a drop to the common beneath them all. That is a visibility representation, which every circuit
has that is planar with its pins outside. It is found by a sweep from the input. The state is the
list of places, from bottom to top, at which the nodes drawn so far can still be reached from the
right. The next node takes one place of each neighbour, and hides the places between those; with a
shunt it also hides all below. Hiding the last place of a node that has links to come costs
crossings. A beam search keeps the states with the fewest crossings and the shortest links. A
planarity test would find a drawing too, but would neither choose the shortest nor give one for a
circuit that fails it.
"""

from collections.abc import Collection, Iterator, Mapping
from itertools import groupby, product
from typing import NamedTuple

Link = tuple[str, str]
"""Two nodes, the left one first."""
Neighbours = Mapping[str, Mapping[str, int]]
"""For every node but the common, how many runs in parallel join it to each of the others."""

INPUT, OUTPUT = "i", "o"
# The states multiply with the nodes. The wide beam is for when the narrow one leaves a crossing.
_NARROW_BEAM, _WIDE_BEAM = 30, 1000


class Order(NamedTuple):
    """Of two orders the lesser is the better drawing."""

    crossings: int
    dead_ends: int
    """Inner nodes that lead no further to the right."""
    length: int
    """Of all runs, in columns."""
    nodes: tuple[str, ...]
    stack: tuple[Link | str, ...]
    """From bottom to top: the links, and the places at which a node may take more."""

    @property
    def links(self) -> list[Link]:
        return [item for item in self.stack if not isinstance(item, str)]

    @property
    def places(self) -> tuple[str, ...]:
        return tuple(item for item in self.stack if isinstance(item, str))


def find_order(neighbours: Neighbours, shunted: Collection[str]) -> Order:
    """`shunted` are the nodes with a branch to the common."""
    order = _sweep(neighbours, shunted, _NARROW_BEAM)
    return _sweep(neighbours, shunted, _WIDE_BEAM) if order.crossings else order


def _sweep(neighbours: Neighbours, shunted: Collection[str], beam: int) -> Order:
    orders = [Order(0, 0, 0, (INPUT,), (INPUT,))]
    for _ in range(len(neighbours) - 1):
        grown = [
            longer
            for order in orders
            for node in _next_nodes(order, neighbours)
            for longer in _add_node(order, node, neighbours, node in shunted)
        ]
        best: dict[object, Order] = {}
        for order in sorted(grown, key=lambda order: order[:3]):
            best.setdefault((frozenset(order.nodes), order.places), order)
        orders = list(best.values())[:beam]
    return orders[0]


def _next_nodes(order: Order, neighbours: Neighbours) -> list[str]:
    """Those joined to what is drawn, if any are. The output comes last."""
    inner = [node for node in neighbours if node not in (*order.nodes, OUTPUT)]
    joined = [node for node in inner if any(other in order.nodes for other in neighbours[node])]
    return joined or inner or [OUTPUT]


def _add_node(order: Order, node: str, neighbours: Neighbours, shunted: bool) -> Iterator[Order]:
    """Every way to draw `node` next, those with its links highest first."""
    nodes = (*order.nodes, node)
    to_come = {x: sum(n for y, n in neighbours[x].items() if y not in nodes) for x in nodes}
    choices = (
        [k for k, item in enumerate(order.stack) if item == other][::-1]
        for other in neighbours[node]
        if other in order.nodes
    )
    for taken in product(*choices):
        stack: list[Link | str] = []
        links = []
        for k, item in enumerate(order.stack):
            if k in taken and isinstance(item, str):
                links.append(len(stack) + 1)
                stack += [item, (item, node)]
            stack.append(item)
        top = max(links, default=-1) + 1
        bottom = 0 if shunted else min(links, default=0)
        below, behind, above = stack[:bottom], stack[bottom:top], stack[top:]
        cut_off = {x for x in behind if isinstance(x, str)} - {*below, *above}
        behind = [x for x in behind if not isinstance(x, str) or x in cut_off]
        yield Order(
            order.crossings + sum(to_come[x] for x in cut_off),
            order.dead_ends + (node != OUTPUT and not to_come[node]),
            order.length + sum(to_come.values()),
            nodes,
            _drop_idle_places([*below, *behind, node, *above], to_come),
        )


def _drop_idle_places(
    stack: list[Link | str], to_come: Mapping[str, int]
) -> tuple[Link | str, ...]:
    """A finished node needs no place, and of a node's places in a row the highest will do."""
    places = [k for k, item in enumerate(stack) if isinstance(item, str) and to_come[item]]
    kept = {max(run) for _, run in groupby(places, key=stack.__getitem__)}
    return tuple(item for k, item in enumerate(stack) if k in kept or not isinstance(item, str))
