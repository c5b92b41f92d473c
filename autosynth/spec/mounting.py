"""The board that a specification asks for, and a circuit's layout on it."""

import math
from dataclasses import replace

from autosynth.base.errors import InputError
from autosynth.base.quantities import PART_UNITS, format_quantity
from autosynth.board import Board, Layout, lay_out
from autosynth.circuit import Circuit
from autosynth.parts import LEADED, sold_range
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


def check_chips_suffice(spec: Spec) -> None:
    """Raise `InputError` if a board is to hold chip coils, and none can act in the band."""
    assert spec.band is not None
    assert spec.z0 is not None
    if spec.board and spec.return_loss_db and (size := spec.package.get("L")):
        henries, top_hz = sold_range(size, "L")[1], spec.band[-1][1]
        if math.tau * top_hz * henries < _USELESS_COIL * spec.z0:
            raise InputError(
                f"The coils that this band needs do not fit the board's pads: {size} coils stop "
                f"at {format_quantity(henries, 'H')}. Leave out --board to allow leaded parts."
            )


def check_parts_fit(circuit: Circuit, spec: Spec) -> None:
    """Raise `InputError` if a board is to hold a part that is too large for its package."""
    for part in circuit.components if spec.board else ():
        if circuit.parasitics.package_of(part.kind, part.value) == LEADED:
            raise InputError(
                f"{part.name} ({format_quantity(part.value, PART_UNITS[part.kind], 3)}) does not "
                f"fit the board's {spec.package[part.kind]} pads. Choose a larger --package, or "
                "design again with --board."
            )
