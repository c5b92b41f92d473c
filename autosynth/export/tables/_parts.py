"""A circuit's parts: as words for people, and as numbers for programs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from autosynth.base.quantities import PART_UNITS
from autosynth.base.signs import spell_signs
from autosynth.circuit import Circuit
from autosynth.export.schematic import part_value
from autosynth.export.tables._csv import csv_text

if TYPE_CHECKING:
    import pandas as pd

_PARTS_A_LINE = 4
_PART_WIDTH = 18


def parts_list(circuit: Circuit) -> list[tuple[str, str]]:
    """Designator and value of each part, by kind, and then the couplings."""
    elements = sorted(circuit.elements, key=lambda element: "RLC".index(element.kind))
    return [(element.name, part_value(element)) for element in elements] + [
        (f"{c.first}–{c.second}", f"k = {c.k:.4g}") for c in circuit.couplings
    ]


def parts_text(circuit: Circuit, width: int | None) -> str:
    """The parts of each stage in engineering units, within `width` characters if that is given."""
    count = _PARTS_A_LINE if width is None else min(_PARTS_A_LINE, max(1, width // _PART_WIDTH))
    lines = []
    for number, stage in enumerate(circuit.stages, 1):
        lines.append(f"  Stage {number}, {stage.kind}")
        entries = [f"{e.name:<4} {part_value(e)} ".ljust(_PART_WIDTH) for e in stage.elements]
        lines += [
            "    " + "".join(entries[k : k + count]).rstrip() for k in range(0, len(entries), count)
        ]
        lines += [
            f"    {c.first} and {c.second} are coupled, k = {c.k:.4g}" for c in stage.couplings
        ]
    return "\n".join(lines)


def parts_frame(circuit: Circuit, power_shares: Mapping[str, float]) -> pd.DataFrame:
    """One row a part to buy, with its value in ohms, henries or farads."""
    import pandas as pd

    return pd.DataFrame(_part_records(circuit, power_shares)).astype(
        {"k": float, "power_share": float}
    )


def parts_csv(circuit: Circuit, power_shares: Mapping[str, float]) -> str:
    """The rows of `parts_frame`, in ASCII so that any spreadsheet opens it alike."""
    return csv_text(_part_records(circuit, power_shares), line_end="\n")


def _part_records(circuit: Circuit, power_shares: Mapping[str, float]) -> list[dict[str, Any]]:
    partners: dict[str, tuple[str | None, float | None]] = {}
    for c in circuit.couplings:
        partners |= {c.first: (c.second, c.k), c.second: (c.first, c.k)}
    return [
        {
            "designator": element.name,
            "kind": element.kind,
            "value": float(element.value),
            "unit": PART_UNITS[element.kind],
            "label": spell_signs(part_value(element)),
            "stage": number,
            **dict(zip(("coupled_to", "k"), partners.get(element.name, (None, None)), strict=True)),
            "power_share": power_shares.get(element.name),
        }
        for number, stage in enumerate(circuit.stages, 1)
        for element in stage.elements
    ]
