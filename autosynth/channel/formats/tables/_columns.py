"""From a block to labelled columns: by `--columns`, by the header, or by a known layout."""

import re
from dataclasses import dataclass, replace

import numpy as np

from autosynth.base.arrays import Floats
from autosynth.base.errors import InputError
from autosynth.channel._options import Columns
from autosynth.channel.formats.tables._advice import guess_columns
from autosynth.channel.formats.tables._blocks import Block
from autosynth.channel.formats.tables._cell_units import with_cell_units
from autosynth.channel.formats.tables._cells import Dialect
from autosynth.channel.formats.tables._header import find_headings, header_mismatch
from autosynth.channel.formats.tables._labels import Label, read_label
from autosynth.channel.formats.tables._neighbours import (
    doubt_among_others,
    mend_phases,
    pair_parts,
    read_labels,
)
from autosynth.channel.formats.tables._roles import ROLES, given_labels, role_label
from autosynth.channel.formats.tables._settings import (
    headings_from_settings,
    shared_heading,
    stated_per_m,
    with_settings,
)

_WRDATA = re.compile(r"(?:[ -]\d\.\d{8}e[-+]\d\d ?)+")


@dataclass(frozen=True, kw_only=True)
class Column:
    """Numbers still to be multiplied by `label.scale`. `position` is None outside a table."""

    label: Label
    values: Floats
    position: int | None


def labelled_columns(
    block: Block, dialect: Dialect, roles: Columns | None, name: str, notes: list[str]
) -> list[Column]:
    """The block's numeric columns. `name` is the file's."""
    if block.fault:
        raise InputError(block.fault)
    values, numeric = block.numeric_values()
    headings, settings = find_headings(block, numeric, dialect)
    if roles is not None:
        headed = headings or headings_from_settings(block, len(numeric)) or [""] * len(numeric)
        labels = _header_labels(headed, block, values[:, numeric])
        labels = given_labels(roles, numeric, block.width, labels, notes)
    else:
        while headings is None and len(numeric) > 2 and not values[:, numeric[-1]].any():
            numeric.pop()  # analysers pad a scalar trace with a column of zeros
            headings, settings = find_headings(block, numeric, dialect)
        headings = headings or headings_from_settings(block, len(numeric))
        if headings is None and not block.units:
            headings = _known_layout(block, values, numeric, dialect, name, notes)
        labels = _header_labels(headings or [""] * len(numeric), block, values[:, numeric])
    settings = [*settings, *filter(stated_per_m, block.footnotes)]
    columns = []
    for column, label in zip(numeric, labels, strict=False):
        numbers = values[:, column].copy()
        if label.kind:
            block.check_numeric(
                column, label.text, "Mend them, or mark the column skip in --columns."
            )
        if column in block.units and label.text != "skip":
            label = with_cell_units(label, numbers, block.units[column])
        label = with_settings(label, settings, name)
        columns.append(Column(label=label, values=numbers, position=column))
    return columns


def _header_labels(headings: list[str], block: Block, values: Floats) -> list[Label]:
    """What each heading says, and then what it means beside the others."""
    if all(heading.lower() in ROLES for heading in headings):
        return [role_label(heading.lower()) for heading in headings]
    labels = doubt_among_others(read_labels(headings))
    if not any(label.kind for label in labels[1:]) and (shared := shared_heading(block)):
        labels[1:] = (
            label
            if label.other_quantity or not label.text
            else replace(read_label(shared), text=label.text, name=label.name)
            for label in labels[1:]
        )
    labels = pair_parts(labels, headings, values, repeats_names=_is_wrdata(block))
    return mend_phases(_as_simulated(labels, headings))


def _as_simulated(labels: list[Label], headings: list[str]) -> list[Label]:
    """Simulators write hertz, whatever expression heads the other columns."""
    ngspice, xyce = (headings[:2] == ["Index", word] for word in ("frequency", "FREQ"))
    if not (ngspice or xyce or any(label.program == "spice" for label in labels)):
        return labels

    def simulated(label: Label) -> Label:
        if label.kind == "frequency":
            return replace(label, scale=label.scale or 1.0)
        if ngspice and not label.program:  # a bare name is a node's, and ph(out) is in radians
            return replace(label, program="spice" if label.kind == "phase" else "schematic")
        return label

    return list(map(simulated, labels))


def _is_wrdata(block: Block) -> bool:
    return bool(_WRDATA.fullmatch(block.first_text[:400].rstrip()))


def _known_layout(
    block: Block, table: Floats, numeric: list[int], dialect: Dialect, name: str, notes: list[str]
) -> list[str]:
    """Headings for the formats that have none: FRD, and ngspice's wrdata where it is plain."""
    count, values = len(numeric), table[:, numeric]
    if name.lower().endswith(".frd") and count <= 3:
        return ["frequency_hz", "gain_db", "phase_deg"][:count]
    if _is_wrdata(block):
        decibels = (values[:, 1] < 0).any()
        layout = None
        if count == 3 and values[:, 1].max() > 0 and np.hypot(*values.T[1:]).max() <= 1 + 1e-6:
            layout, what = ["real", "imag"], "a complex voltage"
        elif count == 4 and decibels and np.array_equal(values[:, 0], values[:, 2]):
            layout, what = ["vdb(out)", "frequency_hz", "vp(out)"], "vdb and vp"
        elif count == 2 and decibels:
            layout, what = ["gain_db"], "vdb"
        if layout:
            notes.append(f"Read as ngspice's wrdata of {what}; --columns says otherwise.")
            return ["frequency_hz", *layout]
    cause = header_mismatch(block, count, dialect) or (
        "no header names the columns, so the response may be loss or gain, and frequency has no "
        "unit"
    )
    way_out = guess_columns({at: table[:, at] for at in numeric}, dict.fromkeys(numeric, Label()))
    raise InputError(f"{cause}. {way_out}")
