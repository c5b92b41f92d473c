"""From a circuit to its layout, and to the parasitics that a typical layout has."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from autosynth.base.errors import InputError
from autosynth.board._board import Board
from autosynth.board._layout import GROUND, LANDS, Layout
from autosynth.board._strays import interconnect_of
from autosynth.board.placing._place import place_circuit
from autosynth.board.placing._rows import Step
from autosynth.circuit import Circuit, Component, balanced_twins

Packages = str | Mapping[str, str]
"""One size for all parts, or one for each of "R", "L" and "C"."""


@dataclass(frozen=True)
class TypicalStrays:
    """What a board adds, on average, before the layout is known."""

    series_h: float
    """In series with each part."""
    pad_f: float
    """From each end of each part to the plane."""


def lay_out(circuit: Circuit, board: Board, packages: Packages) -> Layout:
    """Place and route `circuit`. The result follows from its wiring, and not from its values.

    Raises `NoLayoutError`, an `InputError`, if the wiring cannot be drawn.
    """
    steps = tuple(Step(c.name, c.kind, *c.nodes) for c in circuit.components)
    images = _images(circuit) if circuit.balanced else {}
    layout = _lay_out(steps, tuple(images.items()), board, _by_kind(packages), circuit.z0)
    return replace(layout, wound=tuple((pair.first, pair.second) for pair in circuit.couplings))


def typical_strays(board: Board, packages: Packages, z0: float) -> TypicalStrays:
    """The parasitics of a bridged-T of eight parts, shared evenly among them.

    For a search that tries too many wirings to lay out each.
    """
    wiring = "R in m, R m out, R in out, C in out, R in a, C a out, R m b, L b com"
    components = [
        Component(f"{kind}{k}", kind, 1.0, (a, b))  # type: ignore[arg-type]
        for k, (kind, a, b) in enumerate(map(str.split, wiring.split(",")))
    ]
    layout = lay_out(Circuit.wired(components, z0=z0), board, packages)
    strays = interconnect_of(layout).strays
    henries, farads = (sum(s.value for s in strays if s.kind == kind) for kind in "LC")
    pads = sum(net != GROUND for c in components for net in c.nodes)
    return TypicalStrays(henries / len(components), farads / pads)


@lru_cache(maxsize=256)
def _lay_out(
    steps: tuple[Step, ...],
    images: tuple[tuple[str, str], ...],
    board: Board,
    packages: tuple[str, ...],
    z0: float,
) -> Layout:
    lands = {kind: LANDS[package] for kind, package in zip("RLC", packages, strict=True)}
    return place_circuit(steps, lands, dict(images), board, z0)


def _by_kind(packages: Packages) -> tuple[str, ...]:
    sizes = tuple(packages if isinstance(packages, str) else packages[kind] for kind in "RLC")
    if unknown := [size for size in sizes if size not in LANDS]:
        raise InputError(f"There are no pads for {unknown[0]!r}. Choose from {', '.join(LANDS)}.")
    return sizes


def _images(circuit: Circuit) -> dict[str, str]:
    """The twin of each part and net of the two wires."""
    nodes = {c.name: c.nodes for c in circuit.components}
    wound = {(coupling.first, coupling.second) for coupling in circuit.couplings}
    pairs = [("in_p", "in_n"), ("out_p", "out_n")]
    for one, other in balanced_twins(circuit):
        if one in nodes and (one, other) not in wound:
            pairs += [(one, other), *zip(nodes[one], nodes[other], strict=True)]
    return dict(pairs) | {other: one for one, other in pairs}
