"""The board that a specification asks for, and a circuit's layout on it."""

import math
from collections.abc import Iterable
from dataclasses import replace

from autosynth.base.errors import InputError
from autosynth.base.quantities import PART_UNITS, format_quantity
from autosynth.board import Board, Layout, lay_out
from autosynth.circuit import Circuit, Component
from autosynth.parts import LEADED, chip_holding, sold_range
from autosynth.spec.specification import Spec

# The smallest, since a board's parasitics matter where its parts are small.
_USUAL_PADS = "0402"
# A coil whose reactance stays under this share of z0 shapes nothing.
_USELESS_COIL = 0.1


def board_of(spec: Spec) -> Board | None:
    return None if spec.board is None else replace(Board.parse(spec.board), pads=spec.pads)


def pad_sizes(spec: Spec) -> dict[str, str]:
    """By kind: its package, or else the smallest package that any kind has."""
    usual = min(spec.package.values(), default=_USUAL_PADS)
    return {kind: spec.package.get(kind, usual) for kind in "RLC"}


def layout_of(circuit: Circuit, spec: Spec) -> Layout | None:
    """None if no board is asked for."""
    board = board_of(spec)
    return None if board is None else lay_out(circuit, board, pad_sizes(spec))


def check_chips_suffice(spec: Spec, makers_h: float | None) -> None:
    """Raise `InputError` if a board is to hold chip coils, and none can act in the band.

    `makers_h` is the largest of the makers' coils, if they replace the typical ones.
    """
    assert spec.band is not None
    assert spec.z0 is not None
    if spec.board and spec.return_loss_db and (size := spec.package.get("L")):
        henries, top_hz = makers_h or sold_range(size, "L")[1], spec.band[-1][1]
        if math.tau * top_hz * henries < _USELESS_COIL * spec.z0:
            coils = "the makers'" if makers_h else size
            raise InputError(
                f"The coils that this band needs do not fit the board's pads: {coils} coils stop "
                f"at {format_quantity(henries, 'H')}. Give models of larger chip coils with "
                "--stock, or --board none to allow leaded parts."
            )


def check_parts_fit(circuit: Circuit, spec: Spec) -> None:
    """Raise `InputError` if a board is to hold a part that is too large for its package."""
    parts = circuit.components if spec.board else ()
    if large := [p for p in parts if circuit.parasitics.package_of(p.kind, p.value) == LEADED]:
        raise InputError(
            f"{list_values(large[:1])} does not fit the board's {spec.package[large[0].kind]} "
            f"pads. {advise_on_size(large)}"
        )


def advise_on_size(parts: Iterable[Component]) -> str:
    """The way out for parts that are too large for their pads."""
    sizes = [chip_holding(part.kind, part.value) for part in parts]
    if not all(sizes):
        return "No usual chip is that large: give makers' models with --stock, or --board none."
    return f"Choose --package {max(filter(None, sizes))}."


def list_values(parts: Iterable[Component]) -> str:
    return ", ".join(f"{p.name} ({format_quantity(p.value, PART_UNITS[p.kind], 3)})" for p in parts)
