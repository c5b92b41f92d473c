"""Units typed in a column's cells, as in "1 GHz", "10k" or "-43m"."""

import math
from dataclasses import replace

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.base.errors import InputError
from autosynth.base.quantities import parse_quantity
from autosynth.channel.formats._text import shown
from autosynth.channel.formats.tables._labels import Label, read_label
from autosynth.channel.formats.tables._roles import role_label

_SMALL_PREFIXES = {"m": 1e-3, "u": 1e-6, "µ": 1e-6, "n": 1e-9, "p": 1e-12}


def with_cell_units(label: Label, numbers: Floats, units: dict[str, list[int]]) -> Label:
    """Bring `numbers` to one unit, in place, and give the label that then describes them."""
    units = _without_prefixes(label, numbers, units)
    if not units:
        return label
    # A role names its column's kind for good, and no part of a complex number is in dB.
    fixed = label.form == "db" or (label.program == "role" and label.kind != "frequency")
    if units.keys() in ({"re"}, {"im"}) and not fixed:
        return _part_label(label, "real" if "re" in units else "imag")
    typed = {unit: _unit_label(unit, label) for unit in units}
    first = next(iter(typed.values()))
    same = len({(unit.kind, unit.form, unit.per_m) for unit in typed.values()}) == 1
    open_kind = label.kind is None or (label.kind != "frequency" and not label.scale)
    if label.kind is None and (label.text or not same or first.kind is None):
        return replace(first, text=label.text, name=label.name) if same else label
    bare = np.isfinite(numbers)
    for rows in units.values():
        bare[rows] = False
    scales = {unit.scale for unit in typed.values()}
    # Beside 10k and 1M a bare number is in hertz; beside 10 kHz and 1 MHz it could be either.
    prefixes = first.kind == "frequency" and not any("z" in unit.lower() for unit in units)
    usual = label.scale or (1.0 if prefixes else first.scale if len(scales) == 1 else None)
    unsure = bare.any() and (
        label.form not in (None, first.form)
        or (first.kind == "frequency" and not (label.scale or prefixes))
    )
    if not same or unsure or not (open_kind or label.kind == first.kind):
        raise InputError(
            f"the cells under {shown(label.text)} have units ({', '.join(list(units)[:4])}) that "
            "do not agree with it or with each other, or some have none. Give each cell the "
            "same kind of unit."
        )
    numbers[bare] *= usual or 1.0
    for unit, rows in units.items():
        numbers[rows] *= typed[unit].scale or 1.0
    return replace(
        label,
        kind=first.kind,
        scale=math.copysign(1.0, label.scale or 1.0),
        form=first.form,
        sense=label.sense or first.sense,
        absolute=first.absolute,
        per_m=first.per_m or label.per_m,
    )


def _part_label(label: Label, kind: str) -> Label:
    """Half of a column of complex cells. Some simulators print even frequency so."""
    if label.kind == "frequency" and label.text.lower().startswith("freq"):  # not a node named f
        return label if kind == "real" else role_label("skip")
    return label if label.other_quantity else replace(label, kind=kind, form=None)


def _without_prefixes(
    label: Label, numbers: Floats, units: dict[str, list[int]]
) -> dict[str, list[int]]:
    """Apply, in place, the prefixes of a simulator's "−43m" or "2.5u", and give the other units."""
    prefixes = _SMALL_PREFIXES if label.kind else {}
    if label.kind == "frequency":  # "100m" is megahertz, unless it comes before plain hertz
        after = max(units.get("m", [len(numbers)])) + 1
        plain = after < len(numbers) and not any(after in rows for rows in units.values())
        prefixes = _SMALL_PREFIXES if plain and units["m"][0] == 0 else {}
    for unit in units.keys() & prefixes:
        numbers[units[unit]] *= prefixes[unit]
    return {unit: rows for unit, rows in units.items() if unit not in prefixes}


def _unit_label(unit: str, column: Label) -> Label:
    if unit.lower() in ("k", "m", "g", "meg") and column.kind in (None, "frequency"):
        return Label(kind="frequency", scale=parse_quantity(f"1{unit}", "Hz"))
    return read_label(f"delay {unit}" if column.kind == "delay" else unit)
